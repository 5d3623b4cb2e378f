"""The triangular system of a job as a user-defined system of Kira."""

from collections.abc import Mapping
from fractions import Fraction

from syzibp.engine.equations import exact_system, triangular_system
from syzibp.engine.job import Job
from syzibp.parsers.kira_writers import write_system


def kira_system(job: Job, values: Mapping[str, Fraction], modulus: int | None) -> str:
    return write_system(exact_system(job, values) if modulus is None else triangular_system(job, values, modulus))
