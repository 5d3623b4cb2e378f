"""Reduce on a spanning set of cuts and merge the results (paper, section 2.2)."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from syzibp.engine.field import Row
from syzibp.engine.integrals import Combination, Integral, sector_of
from syzibp.engine.job import Job, Solution
from syzibp.engine.reducers import Reducers


def spanning_cuts(sectors: Iterable[int]) -> list[int]:
    """The lowest of the sectors that have masters. Every master survives on one of these cuts."""
    cuts: list[int] = []
    for sector in sorted(set(sectors), key=lambda sector: (sector.bit_count(), sector)):
        if not any(cut & sector == cut for cut in cuts):
            cuts.append(sector)
    return cuts


def jobs_on_cuts(job: Job, reducers: Reducers) -> list[Job]:
    """A job for each spanning cut of each family, which ends in the default masters without symmetries."""
    jobs = []
    for name, reducer in reducers.reducers.items():
        targets = [_part_in(target, name) for target in job.targets]
        for cut in spanning_cuts(map(sector_of, reducer.leftovers)):
            family = replace(reducer.family, cut=cut, top_sectors=tuple(reducers.tops(name)))
            jobs.append(Job([family], targets, symmetries=False, threads=job.threads, memory_limit=job.memory_limit))
    return jobs


def merged(
    jobs: Sequence[Job], solutions: Sequence[Solution[int]], count: int
) -> tuple[list[Row], list[Integral]] | None:
    """Rows over the masters of all cuts, and those. None if two cuts disagree on a master that both can see."""
    rows: list[Row] = [{} for _ in range(count)]
    masters: list[Integral] = []
    for number, solution in enumerate(solutions):
        earlier = [job.families[0] for job in jobs[:number]]
        family = jobs[number].families[0]
        shared = {k for k, m in enumerate(masters) if m.family == family.name and _survives(m, family.cut)}
        columns = []
        for master in solution.masters:
            assert isinstance(master, Integral)
            if master not in masters:
                if any(other.name == master.family and _survives(master, other.cut) for other in earlier):
                    return None
                masters.append(master)
            columns.append(masters.index(master))
        for row, on_cut in zip(rows, solution.rows, strict=True):
            found = {columns[k]: value for k, value in on_cut.items()}
            if any(row.get(k) != found.get(k) for k in shared):
                return None
            row.update(found)
    return rows, masters


def _survives(integral: Integral, cut: int) -> bool:
    return sector_of(integral.indices) & cut == cut


def _part_in(target: Integral | Combination, family: str) -> Integral | Combination:
    if isinstance(target, Integral):
        return target if target.family == family else {}
    return {integral: coefficient for integral, coefficient in target.items() if integral.family == family}
