"""The files of the Wolfram Language paclet."""
