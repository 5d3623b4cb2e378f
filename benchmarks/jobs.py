"""What is reduced, and the figures that stand beside each job."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product
from typing import TypeAlias

from support import families
from support.families import Example

Indices: TypeAlias = tuple[int, ...]
Target: TypeAlias = Mapping[Indices, int]  # integrals with integer weights

RANKS = (4, 6, 8, 10, 12, 16, 20, 24, 28, 32, 36, 40)
PAPER = "arXiv:2507.11140, published"

# Seconds for one top-sector integral of the double box at one point, by rank, on one thread of another 2-core machine.
PEERS_BY_RANK = {
    "FIRE 6.5.2 (measured elsewhere)": {4: 1.1, 6: 6.5, 8: 21.0, 10: 64.0},
    "plain Laporta in C++ (measured elsewhere)": {4: 0.1, 8: 0.8, 12: 5.1, 16: 22.0},
}


@dataclass(frozen=True)
class Job:
    """Without `fixed`, every symbol gets a random value modulo a prime. With it, the other symbols stay analytic."""

    about: str
    example: Example
    targets: Callable[[], Sequence[Target]]
    goal: str = ""
    beside: str = ""
    fixed: Mapping[str, int] | None = None
    symmetries: bool = False
    options: Sequence[str] = ()


def _listed(*integrals: Indices) -> Callable[[], list[Target]]:
    return lambda: [{indices: 1} for indices in integrals]


def _spread(places: Sequence[int], most: int) -> list[tuple[int, ...]]:
    """Every way to put at most `most` units on the places."""
    return [picks for count in range(most + 1) for picks in combinations_with_replacement(places, count)]


def _in_sector(corner: Indices, dotted: Sequence[int], dots: int, rank: int) -> Iterator[Indices]:
    numerators = [i for i, n in enumerate(corner) if not n]
    for up, down in product(_spread(dotted, dots), _spread(numerators, rank)):
        yield tuple(n + up.count(i) - down.count(i) for i, n in enumerate(corner))


def _random_of_rank(example: Example, rank: int, count: int) -> Callable[[], list[Target]]:
    """Distinct top-sector integrals without dots."""

    def targets() -> list[Target]:
        pool = [x for x in _in_sector(example.top, (), 0, rank) if sum(example.top) - sum(x) == rank]
        return [{indices: 1} for indices in random.Random(rank).sample(pool, count)]

    return targets


def _blackhole_table() -> list[Target]:
    """The paper does not publish its 47,365 targets. These 66,066 stand in for them."""
    return [{indices: 1} for indices in _in_sector(families.blackhole.top, range(4), 10, 10)]


def _blackhole_amplitude() -> list[Target]:
    generator = random.Random(0)
    return [{indices: generator.randint(1, 1000) for target in _blackhole_table() for indices in target}]


def _suite(example: Example, lines: int, rank: int, dots: int, one: str, seconds: float) -> Job:
    """A job of github.com/magv/ibp-benchmark: whole sectors, with positive indices that sum to at most `lines`."""

    def targets() -> list[Target]:
        return [
            {indices: 1}
            for corner in product(*(range(n + 1) for n in example.top))
            if any(corner)
            for indices in _in_sector(
                corner, [i for i, n in enumerate(corner) if n], min(dots, lines - sum(corner)), rank
            )
        ]

    beside = f"best of Kira and ratracer, published (2022, EPYC 7282, 8 threads): {seconds:g} s"
    about = f"ibp-benchmark's {example.name}, analytic with {one} = 1"
    return Job(about, example, targets, f"{seconds:g} s", beside, {one: 1}, symmetries=True)


def _doublebox(*numerators: int) -> Indices:
    return (1,) * 7 + numerators


_PAPER_DOUBLEBOX = _listed(_doublebox(-10, -10), (1, 2, 1, 1, 1, 1, 1, -6, -6), _doublebox(-2, -15))
_PAPER_PENTABOX = _listed((1,) * 8 + (-10, -10, 0), (1,) * 8 + (-5, -6, -3))

AT_ONE_POINT = {
    "doublebox": Job(
        "double box, the paper's three targets, uncut",
        families.doublebox,
        _PAPER_DOUBLEBOX,
        "0.8 s, 200 MB",
        "plain Laporta in C++, measured elsewhere: over 55 s and 6.4 GB",
    ),
    "doublebox-16": Job(
        "double box, five targets of rank 16",
        families.doublebox,
        _random_of_rank(families.doublebox, 16, 5),
        "0.73 s",
        "plain Laporta in C++, measured elsewhere: 22 s",
    ),
    "pentabox-10": Job(
        "pentabox, five targets of rank 10",
        families.pentabox,
        _random_of_rank(families.pentabox, 10, 5),
        "2.2 s",
        "plain Laporta in C++, measured elsewhere: 33 s",
    ),
    "pentabox": Job(
        "pentabox, the paper's two targets, uncut",
        families.pentabox,
        _PAPER_PENTABOX,
        "15 s, 2 GB",
        f"{PAPER}: 42,731 s on six cuts",
    ),
    "blackhole": Job(
        "black hole, 66,066 targets",
        families.blackhole,
        _blackhole_table,
        "10 s",
        f"{PAPER}: about 9 h for 47,365 targets",
    ),
    "doublepentagon": Job(
        "double pentagon, one target of rank 20",
        families.doublepentagon,
        _listed((1,) * 8 + (-7, -7, -6)),
        "10 min, 12 GB",
    ),
}

ANALYTIC = {
    "doublebox-6-analytic": Job(
        "double box, one target of rank 6, analytic with s = 1",
        families.doublebox,
        _listed(_doublebox(-3, -3)),
        "3 s",
        "FIRE 6.5.2, measured elsewhere: 54 s",
        {"s": 1},
    ),
    "box1l": _suite(families.box1l, 10, 6, 6, "m2", 13.6),
    "diamond2l": _suite(families.diamond2l, 8, 3, 3, "s", 8.7),
    "diamond3l": _suite(families.diamond3l, 10, 2, 1, "s", 21.3),
    "box2l": _suite(families.box2l, 9, 2, 2, "m2", 435),
    "xbox2l2m": _suite(families.xbox2l2m, 7, 2, 0, "ma2", 412),
    "blackhole-amplitude": Job(
        "black hole, the 66,066 targets summed with random weights, analytic in d and y",
        families.blackhole,
        _blackhole_amplitude,
        "5 min",
        f"{PAPER}: 11 h to build and sample its system",
        {},
    ),
    "doublebox-analytic": Job(
        "double box, the paper's three targets, analytic with s = 1",
        families.doublebox,
        _PAPER_DOUBLEBOX,
        "30 min",
        fixed={"s": 1},
    ),
}

# The cost of each further point, on one core and on every vector path.
PER_POINT = {
    "points-doublebox-6": replace(
        ANALYTIC["doublebox-6-analytic"],
        about="double box, one target of rank 6",
        goal="0.5 ms",
        beside="measured elsewhere: ratracer 9.9 ms, FiniteFlow 49 ms",
    ),
    "points-doublebox": replace(AT_ONE_POINT["doublebox"], goal="5 ms", beside="", fixed={"s": 1}),
    "points-blackhole": replace(
        AT_ONE_POINT["blackhole"], goal="30 ms", beside=f"{PAPER}: 8 s for 47,365 targets", fixed={}
    ),
}

BY_RANK = {
    f"rank-{rank}": Job(
        f"double box, one target of rank {rank}", families.doublebox, _listed(_doublebox(-rank // 2, -rank // 2))
    )
    for rank in RANKS
}

BY_TARGETS = {
    f"targets-{count}": Job(
        f"double box, {count} targets of rank 20", families.doublebox, _random_of_rank(families.doublebox, 20, count)
    )
    for count in (2, 20)
}

# The same jobs again, to show the gain from the second core.
ON_ONE_THREAD = {
    f"{name}-1-thread": replace((AT_ONE_POINT | ANALYTIC)[name], options=("--jobs", "1"))
    for name in ("doublebox", "pentabox", "blackhole", "diamond3l")
}

GROUPS = {
    "numeric": AT_ONE_POINT,
    "analytic": ANALYTIC,
    "points": PER_POINT,
    "ranks": BY_RANK,
    "targets": BY_TARGETS,
    "threads": ON_ONE_THREAD,
}
JOBS = {name: job for group in GROUPS.values() for name, job in group.items()}
