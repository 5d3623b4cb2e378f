"""Check the leftovers against plain IBP identities, whatever the rule search did.

Every plain identity at the low seeds of every sector must reduce to zero. What does not is a relation between
leftovers: a false master, or a magic relation, in which a higher sector relates the masters of lower ones. The seeds
grow until a further shell of them brings no new relation.
"""

import os
from collections.abc import Iterable
from math import comb

from syzibp.engine.excess import Excess, excess_of, indices_at, monomials
from syzibp.engine.field import Field, Row
from syzibp.engine.integrals import Indices, sector_of
from syzibp.engine.kernel import _core
from syzibp.engine.queue import Reducer, Sum
from syzibp.engine.sectors import subsectors

MAX_IDENTITIES = 3_000_000  # in one sector


class Closure:
    """The relations between the leftovers of a reducer."""

    def __init__(self, reducer: Reducer) -> None:
        self.relations: list[Row] = []
        self.unchecked: set[int] = set()  # sectors whose seeds could not grow as far as they had to
        self.magic = False
        self._reducer = reducer
        self._checked: dict[int, int] = {}  # the total excess of the seeds so far, by sector
        self._fruitful: dict[int, int] = {}  # the highest of those that gave a new relation
        self._echelon = _core.Echelon(Field(reducer.field.prime, {}).kernel)

    def extend(self, tops: Iterable[int]) -> None:
        """Check these sectors, all below them, and those checked before."""
        reducer, size = self._reducer, self._reducer.family.size
        for top in tops:
            for sector in reducer.sectors.below(top):
                self._checked.setdefault(sector, -1)
        while wanted := {s: depth for s, depth in self._depths().items() if depth > self._checked[s]}:
            everything = (1 << size) - 1
            seeds = {
                sector: [x for d in range(self._checked[sector] + 1, depth + 1) for x in monomials(size, everything, d)]
                for sector, depth in wanted.items()
            }
            left = reducer.reduce_identities(seeds, "checking masters")
            self._checked.update(wanted)
            count = len(reducer.family.generators)
            broken = sorted(
                (sum(seeds[sector][k // count]), sector.bit_count(), sector, k)
                for sector in seeds
                for k, row in enumerate(left[sector])
                if row
            )
            identities = []
            for depth, _, sector, k in broken:
                if self._echelon.insert(left[sector][k]) is not None:
                    self._fruitful[sector] = depth
                    self.magic |= all(sector_of(reducer.leftovers[c]) != sector for c in left[sector][k])
                    identities.append(self._identity(sector, seeds[sector][k // count], k % count))
            if identities:
                self.relations += reducer.reduce(identities, "checking masters")

    def _depths(self) -> dict[int, int]:
        """The rule search has tried seeds one step beyond each leftover, so the check goes two steps."""
        family = self._reducer.family
        highest: dict[int, int] = {}
        for leftover in self._reducer.leftovers:
            sector = sector_of(leftover)
            highest[sector] = max(highest.get(sector, 0), sum(excess_of(leftover)))
        depths = {}
        for sector in self._checked:
            below = max((highest.get(sub, 0) for sub in subsectors(sector)), default=0)
            depth = max(below + 1, highest.get(sector, -2) + 2, self._fruitful.get(sector, 0) + 1)
            while len(family.generators) * comb(family.size + depth, depth) > MAX_IDENTITIES:
                self.unchecked.add(sector)
                depth -= 1
            depths[sector] = depth
        return depths

    def _identity(self, sector: int, seed: Excess, generator: int) -> Sum:
        rules, field = self._reducer.rules[sector], self._reducer.field
        terms: dict[Indices, int] = {}
        for shift, constant, slopes in rules.kernel.terms(rules.plain[generator]):
            if value := field.kernel.dot([(constant, 1), *((slope, seed[i]) for i, slope in slopes.items())]):
                terms[indices_at(tuple(map(sum, zip(seed, shift, strict=True))), sector)] = value
        return terms
