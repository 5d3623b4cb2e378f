"""The Python side of the Wolfram Language package, and results as native expressions through wolframclient."""
