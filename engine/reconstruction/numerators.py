"""Polynomials with rational coefficients from their values, prime after prime.

All of them are sampled on one grid. The first prime finds each one's terms, by Newton interpolation that goes on in a
direction only while its coefficients do not vanish. A later prime samples only as far as some coefficient is too long
for the primes before it. A polynomial is finished when one more prime changes nothing.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from syzibp.engine.errors import ReductionError
from syzibp.engine.kernel import _interpolation
from syzibp.engine.reconstruction.sampling import BlackBox, Residues, UnluckyError

BATCH = 96  # the first prime guesses ahead until it has this many points, to fill the evaluator's lanes
SPOILED_PRIMES = 3  # in a row, before the accident is sought elsewhere
BYTES_PER_TERM = 64


def estimated_terms(degrees: NDArray[np.int32], dimension: int | None) -> NDArray[np.float64]:
    """A guess for each row of degrees: but for the dimension, the total degree is little above the highest one."""
    others = np.delete(degrees, [] if dimension is None else [dimension], axis=1)
    highest, simplex = others.max(axis=1, initial=0), np.ones(len(degrees))
    for k in range(1, others.shape[1] + 1):
        simplex *= (highest + k) / k
    terms: NDArray[np.float64] = np.minimum(simplex, np.prod(others + 1.0, axis=1))
    return terms if dimension is None else terms * (degrees[:, dimension] + 1)


def find_strides(box: BlackBox, variables: Sequence[int], prime: int) -> list[int]:
    """2 for each variable, such as a mass, in which all the polynomials are even, and otherwise 1."""
    if not variables:
        return []
    point = box.workspace.residues(prime, len(box.coordinates))
    mirrored = [[prime - x if i == variable else x for i, x in enumerate(point)] for variable in variables]
    values = box.values(prime, [point, *mirrored], box.everything)
    return [2 if (row == values[0]).all() else 1 for row in values[1:]]


class Interpolation:
    """Axis k is variables[k] to the power strides[k], and has degree at most degrees[j, k] in output j.

    The other coordinates are 1. Points that differ only on axis 0 are asked for together, as the evaluator likes them.
    """

    def __init__(
        self, box: BlackBox, variables: Sequence[int], strides: Sequence[int], degrees: NDArray[np.int32]
    ) -> None:
        self._box, self._workspace = box, box.workspace
        self._variables, self._strides, self._degrees = variables, strides, degrees
        self._nodes: list[Residues] = []
        self.kernel = _interpolation.Interpolator(degrees)

    def run(self, primes: Iterator[int], expected_points: int) -> None:
        lifted = spoiled = 0
        while self.kernel.open_terms():
            if lifted == _interpolation.MAX_PRIMES:
                raise ReductionError(f"a coefficient has numbers that need more than {lifted} primes")
            try:
                self._solve(next(primes), lifted + 1, expected_points)
            except UnluckyError:
                # One bad point spoils a grid, so the next prime takes this one's place.
                if (spoiled := spoiled + 1) == SPOILED_PRIMES:
                    raise
                if not lifted:
                    self.kernel = _interpolation.Interpolator(self._degrees)
                continue
            self._workspace.in_parallel(self.kernel.lift, len(self._degrees))
            self.kernel.commit()
            lifted, spoiled = lifted + 1, 0

    def _solve(self, prime: int, number: int, expected_points: int) -> None:
        kernel, workspace, count = self.kernel, self._workspace, len(self._degrees)
        nodes = [workspace.residues(prime, size) for size in kernel.node_counts]
        self._nodes = [np.array(axis, dtype=np.uint64) for axis in nodes]
        kernel.begin(prime, [[pow(x, e, prime) for x in axis] for axis, e in zip(nodes, self._strides, strict=True)])
        stage = f"numerators, points of prime {number}"
        if number == 1:
            workspace.begin(stage, expected_points)
            kernel.grow(BATCH)
            while self._sample(prime):
                workspace.in_parallel(kernel.examine, count)
                kernel.grow(BATCH)
                self._check_memory()
        else:
            self._sample(prime, stage)
        while all(workspace.in_parallel(kernel.solve, count)):
            if not self._sample(prime):
                return
        raise UnluckyError("a numerator is not the polynomial that its samples give")

    def _sample(self, prime: int, stage: str | None = None) -> bool:
        """Evaluate whatever the kernel wants, and return whether there was anything."""
        places, outputs = self.kernel.request()
        if stage:
            self._workspace.begin(stage, len(places))
        if not len(places):
            return False
        points = np.ones((len(places), len(self._box.coordinates)), dtype=np.uint64)
        for axis, variable in enumerate(self._variables):
            points[:, variable] = self._nodes[axis][places[:, axis]]
        for block in self._box.samples(prime, points, outputs.astype(np.intp), self.kernel.pick):
            self.kernel.store(*block)
        return True

    def _check_memory(self) -> None:
        limit = self._workspace.memory_limit
        if limit is not None and (terms := self.kernel.open_terms()) * BYTES_PER_TERM > limit:
            raise ReductionError(
                f"the numerators have over {terms:,} terms, too many for the memory limit of {limit:,} bytes;"
                " raise it, or give some symbols a value"
            )
