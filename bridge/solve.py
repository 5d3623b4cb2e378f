"""Solve a job in the way that its options ask for: at a point modulo a prime, exactly, or as a series."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from syzibp.engine.job import Job, Progress, Solution, no_progress
from syzibp.jobs import check_point
from syzibp.parsers.model import Series


def solve(
    job: Job,
    values: Mapping[str, Fraction],
    modulus: int | None = None,
    *,
    progress: Progress = no_progress,
    series: Series | None = None,
    scheduler: object = None,
    rules: Path | None = None,
    use_cache: bool = True,
) -> Solution[Any]:
    """Coefficients are integers with a modulus, mappings from powers to functions with a series, or else functions."""
    check_point(job, values, modulus)
    if not job.targets:
        return Solution([], [])
    if modulus is not None:
        from syzibp.engine.reduction import reduce_at_point

        return reduce_at_point(job, values, modulus, progress)
    from syzibp.analytic import solve_analytically

    return solve_analytically(job, values, progress)
