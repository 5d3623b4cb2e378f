"""Reduce a job at one point modulo a prime, or record the arithmetic that does so at any point."""

import random
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction

from syzibp.engine.field import Field
from syzibp.engine.job import Job, Progress, Solution, no_progress
from syzibp.engine.memory import MemoryGuard
from syzibp.engine.pipeline import Pipeline
from syzibp.engine.program import Recording
from syzibp.engine.workers import Workers

RECORDING_PRIME = 2**64 - 59  # the largest there is: two values that are equal by accident would share a node


def reduce_at_point(
    job: Job,
    values: Mapping[str, Fraction],
    modulus: int,
    progress: Progress = no_progress,
    executor: Executor | None = None,
) -> Solution[int]:
    """The coefficients modulo a prime, with every one of `job.symbols` given a value.

    With an executor, each spanning cut is one of its tasks.
    """

    def solve_cuts(jobs: Sequence[Job]) -> list[Solution[int]]:
        assert executor is not None
        futures = [executor.submit(reduce_at_point, on_cut, dict(values), modulus) for on_cut in jobs]
        return [future.result() for future in futures]

    field = Field(modulus, values)
    with _workers(job, field, progress) as workers:
        return Pipeline(job, values, field, workers, solve_cuts if executor else None).solve()


def record(job: Job, values: Mapping[str, Fraction], progress: Progress = no_progress) -> Recording:
    """A program whose inputs are the symbols of `job.symbols` that `values` leaves free, in that order."""
    inputs = _random_point([name for name in job.symbols if name not in values])
    field = Field(RECORDING_PRIME, values, inputs)
    with _workers(job, field, progress) as workers:
        solution = Pipeline(job, values, field, workers).solve()
    outputs: dict[int, int] = {}
    rows = [{k: outputs.setdefault(value, len(outputs)) for k, value in row.items()} for row in solution.rows]
    return Recording(tuple(inputs), field.program(list(outputs)), replace(solution, rows=rows))


def list_masters(job: Job, values: Mapping[str, Fraction] | None = None, progress: Progress = no_progress) -> Solution[int]:
    """All masters in the targets' sectors and below, without rows. Symbols that `values` leaves out are generic."""
    values = values or {}
    point = {name: Fraction(value) for name, value in _random_point(job.symbols).items()}
    field = Field(RECORDING_PRIME, {**point, **values})
    with _workers(job, field, progress) as workers:
        return Pipeline(job, values, field, workers).all_masters()


def _workers(job: Job, field: Field, progress: Progress) -> Workers:
    return Workers(field, job.threads, MemoryGuard(job.memory_limit), progress)


def _random_point(symbols: Sequence[str]) -> dict[str, int]:
    """The same in every run, so that a job always records the same program."""
    generator = random.Random(2507_11140)
    return {name: generator.randrange(RECORDING_PRIME) for name in symbols}
