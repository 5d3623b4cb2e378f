"""Reduce Feynman integrals to master integrals with syzygy-constrained symbolic rules."""
