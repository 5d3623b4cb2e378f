"""Reduce a job at one point modulo a prime, or record the arithmetic that does so at any point."""

from collections.abc import Mapping
from fractions import Fraction

from syzibp.engine.job import Job, Progress, Solution, no_progress
from syzibp.engine.program import Recording


def reduce_at_point(
    job: Job, values: Mapping[str, Fraction], modulus: int, progress: Progress = no_progress
) -> Solution[int]:
    """The coefficients modulo a prime, with every one of `job.symbols` given a value."""
    raise NotImplementedError


def record(job: Job, values: Mapping[str, Fraction], progress: Progress = no_progress) -> Recording:
    """A program whose inputs are the symbols of `job.symbols` that `values` leaves free, in that order."""
    raise NotImplementedError
