"""Reduce Feynman integrals to master integrals with syzygy-constrained symbolic rules."""

__version__ = "0.1.0"
