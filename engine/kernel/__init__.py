"""The C++ inner loops. Each folder here is compiled into one extension module."""
