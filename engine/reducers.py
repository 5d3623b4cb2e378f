"""The reducers of all families of a job, seen as one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from syzibp.engine.closure import Closure
from syzibp.engine.family import Family
from syzibp.engine.field import Field, Row
from syzibp.engine.integrals import Combination, Indices, Integral, corner_of, sector_of
from syzibp.engine.job import Master
from syzibp.engine.queue import Reducer
from syzibp.engine.sectors import Sectors, maximal
from syzibp.engine.workers import Workers


class Reducers:
    """Each family gets its reducer when it is first needed. Sectors are zero if they are so at `values`."""

    def __init__(
        self, families: Sequence[Family], values: Mapping[str, Fraction], field: Field, workers: Workers
    ) -> None:
        self.families = {family.name: family for family in families}
        self.position = {name: position for position, name in enumerate(self.families)}
        self.values, self.field, self.workers = values, field, workers
        self.reducers: dict[str, Reducer] = {}
        self.closures: dict[str, Closure] = {}
        self._sectors: dict[str, set[int]] = defaultdict(set)

    def of(self, name: str) -> Reducer:
        if name not in self.reducers:
            family = self.families[name]
            self.reducers[name] = Reducer(family, Sectors(family, self.values), self.field, self.workers)
            self.closures[name] = Closure(self.reducers[name])
        return self.reducers[name]

    def split(self, targets: Sequence[Integral | Combination]) -> dict[str, dict[int, dict[Indices, int]]]:
        """Each family's part of each target. The sectors that these lie in will be checked."""
        parts: dict[str, dict[int, dict[Indices, int]]] = defaultdict(lambda: defaultdict(dict))
        for position, target in enumerate(targets):
            if isinstance(target, Integral):
                parts[target.family][position] = {target.indices: 1}
                continue
            for integral, coefficient in target.items():
                parts[integral.family][position][integral.indices] = self.field.evaluate(coefficient)
        for name, sums in parts.items():
            self._sectors[name].update(sector_of(indices) for terms in sums.values() for indices in terms)
        return parts

    def reduce(self, targets: Sequence[Integral | Combination], stage: str) -> tuple[list[Row], list[Integral]]:
        """Each target as a row over the leftovers, and those."""
        rows: list[Row] = [{} for _ in targets]
        leftovers: list[Integral] = []
        for name, sums in self.split(targets).items():
            reducer, first = self.of(name), len(leftovers)
            for position, row in zip(sums, reducer.reduce(list(sums.values()), stage), strict=True):
                rows[position] = rows[position] | {first + k: value for k, value in row.items()} if first else row
            leftovers += (Integral(name, indices) for indices in reducer.leftovers)
        return rows, leftovers

    def tops(self, name: str) -> list[int]:
        """The sectors whose identities count: those asked about, or the declared top sectors that hold them.

        A declared one with more lines than a diagram can have only says that no sector is barred.
        """
        family, sectors = self.families[name], self.of(name).sectors
        asked = maximal({sector for sector in self._sectors[name] if not sectors.is_zero(sector)})
        declared = (top for top in family.top_sectors if top.bit_count() <= family.most_lines)
        return maximal({*asked, *(top for top in declared if any(top & s == s for s in asked))})

    def corners(self) -> list[Integral]:
        """Those of the sectors asked about, even if they vanish at these values."""
        sizes = {name: family.size for name, family in self.families.items()}
        return [Integral(name, corner_of(s, sizes[name])) for name, asked in self._sectors.items() for s in asked]

    def check(self) -> None:
        for name in list(self._sectors):
            tops = self.tops(name)
            self.closures[name].extend(tops)

    def leftovers(self) -> list[Integral]:
        return [Integral(name, indices) for name, reducer in self.reducers.items() for indices in reducer.leftovers]

    def relations(self) -> Iterable[dict[Master, int]]:
        for name, closure in self.closures.items():
            leftovers = self.reducers[name].leftovers
            for row in closure.relations:
                yield {Integral(name, leftovers[column]): value for column, value in row.items()}
