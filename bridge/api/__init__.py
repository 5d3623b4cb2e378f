"""The Python API. Its public names are those of `syzibp.__all__`; docs/python.md describes them."""
