"""The engine's inner stages, set up at a Laporta's point."""

from fractions import Fraction

from syzibp.engine.field import Field
from syzibp.engine.job import no_progress
from syzibp.engine.memory import MemoryGuard
from syzibp.engine.queue import Reducer
from syzibp.engine.sectors import Sectors
from syzibp.engine.workers import Workers


def reducer_for(laporta, threads=1):
    family = laporta.example.family
    field = Field(laporta.modulus, {name: Fraction(value) for name, value in laporta.point.items()})
    return Reducer(family, Sectors(family), field, Workers(field, threads, MemoryGuard(None), no_progress))


def table_of(reducer, targets, rows):
    return {t: {reducer.leftovers[k]: x for k, x in row.items()} for t, row in zip(targets, rows, strict=True)}
