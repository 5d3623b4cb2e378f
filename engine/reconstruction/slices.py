"""The functions along one straight line, modulo a prime: their degrees, and the factors of their denominators."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from syzibp.engine.errors import ReductionError
from syzibp.engine.kernel import _interpolation
from syzibp.engine.reconstruction.sampling import BlackBox, Places

# How often a factor divides the denominator of each function. It is negative for a factor of the numerator.
Powers: TypeAlias = NDArray[np.int32]

MAX_POINTS = _interpolation.MAX_DEGREE


class Slice:
    """Each of the outputs at `origin + t * direction`, as a rational function of t."""

    def __init__(
        self, box: BlackBox, outputs: Places, prime: int, origin: Sequence[int], direction: Sequence[int]
    ) -> None:
        self.prime = prime
        self.kernel = _interpolation.Slice(prime, len(outputs))
        start, step = box.workspace.residues(prime, 2)
        pending = np.arange(len(outputs))
        values = np.empty((0, len(outputs)), dtype=np.uint64)

        def fit(begin: int, end: int) -> None:
            self.kernel.fit(values, pending, start, step, begin, end)

        while len(pending):
            known = len(values)
            if known == MAX_POINTS:
                raise ReductionError(f"a coefficient's degrees add up to more than the limit of {MAX_POINTS - 2}")
            more = range(known, min(MAX_POINTS, known + 16 * (1 + known // 64)))
            points = [
                [(a + (start + k * step) * b) % prime for a, b in zip(origin, direction, strict=True)] for k in more
            ]
            values = np.concatenate([values, box.values(prime, points, outputs[pending])])
            box.workspace.in_parallel(fit, len(pending))
            unsolved = self.degrees()[1][pending] < 0
            pending, values = pending[unsolved], np.ascontiguousarray(values[:, unsolved])

    def degrees(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Those of the numerators and of the denominators, less what has been divided out."""
        both = self.kernel.degrees()
        return both[:, 0], both[:, 1]

    def numerator(self, place: int) -> nmod_poly:
        return nmod_poly(self.kernel.function(place)[0], self.prime)

    def divide_out(self, factor: nmod_poly) -> Powers:
        """Remove a factor from every function."""
        monic = factor / factor.leading_coefficient()
        return self.kernel.divide_out([int(c) for c in monic.coeffs()])[:, 0]

    def denominator_factors(self) -> Iterator[tuple[nmod_poly, Powers]]:
        """Divide out the irreducible factors of all denominators, one after another."""
        while (degrees := self.degrees()[1]).any():
            denominator = nmod_poly(self.kernel.function(int(degrees.argmax()))[1], self.prime)
            for factor, _ in denominator.factor()[1]:
                yield factor, self.divide_out(factor)
