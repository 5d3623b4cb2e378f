"""The files of LiteRed 1 and 2."""
