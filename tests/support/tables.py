"""The engine's results at a point, in the form that the plain Laporta uses."""

from fractions import Fraction

from support.laporta import PRIME
from syzibp.engine.integrals import Integral
from syzibp.engine.job import Job
from syzibp.engine.reduction import reduce_at_point


def engine_table(family, targets, point, **options):
    """{target: {master: residue}}, all as tuples of indices. Every master must have been confirmed."""
    targets = sorted(set(targets))
    job = Job([family], [Integral(family.name, target) for target in targets], **options)
    solution = reduce_at_point(job, {name: Fraction(point[name]) for name in job.symbols}, PRIME)
    assert not solution.unconfirmed
    return {
        target: {solution.masters[k].indices: x for k, x in row.items()}
        for target, row in zip(targets, solution.rows, strict=True)
    }


def masters_of(table):
    return {master for row in table.values() for master in row}
