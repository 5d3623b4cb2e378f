"""Permutations of the lines that turn one polynomial into another (Pak, arXiv:1111.0868).

As in Pak's ordering, lines are placed one at a time, and a choice survives only while the sorted terms agree.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property

_BASE = 64  # above any power of one Feynman parameter


class Pattern:
    """A polynomial with integer labels for coefficients. A line can only be matched with one of the same kind."""

    def __init__(self, terms: Mapping[tuple[int, ...], int], kinds: Sequence[Hashable]) -> None:
        self.labels = list(terms.values())
        self.columns = [[powers[i] for powers in terms] for i in range(len(kinds))]
        self.traits = [(kind, *sorted(_refined(self.labels, c))) for kind, c in zip(kinds, self.columns, strict=True)]
        self.signature = tuple(sorted(map(hash, self.traits)))

    @cached_property
    def _stages(self) -> list[list[int]]:
        """The sorted terms, as far as the first one, two, ... lines tell them apart."""
        stages, terms = [], self.labels
        for column in self.columns:
            terms = _refined(terms, column)
            stages.append(sorted(terms))
        return stages

    def match(self, other: "Pattern", start: Sequence[int] = ()) -> list[int] | None:
        """For each line its image in `other`, beginning with `start`, such that the two are equal term by term."""

        def extended(images: list[int], terms: list[int]) -> list[int] | None:
            line = len(images)
            if line == len(self.columns):
                return images
            for image in start[line : line + 1] or range(len(other.columns)):
                if image not in images and other.traits[image] == self.traits[line]:
                    refined = _refined(terms, other.columns[image])
                    if sorted(refined) == self._stages[line] and (found := extended([*images, image], refined)):
                        return found
            return None

        return extended([], other.labels) if self.signature == other.signature else None

    def automorphisms(self) -> list[list[int]]:
        """Generators of the group that keeps the polynomial, from the stabiliser of most lines outwards."""
        generators: list[list[int]] = []
        for line in reversed(range(len(self.columns))):
            for image in range(line + 1, len(self.columns)):
                if self.traits[image] != self.traits[line] or image in _orbit(line, generators):
                    continue
                if found := self.match(self, [*range(line), image]):
                    generators.append(found)
        return generators


def _refined(terms: list[int], column: list[int]) -> list[int]:
    return [term * _BASE + power for term, power in zip(terms, column, strict=True)]


def _orbit(line: int, generators: list[list[int]]) -> list[int]:
    orbit = [line]
    for member in orbit:
        orbit += {generator[member] for generator in generators} - set(orbit)
    return orbit
