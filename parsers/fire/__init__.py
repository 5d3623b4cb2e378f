"""The files of FIRE."""
