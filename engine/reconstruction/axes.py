"""What the functions look like along each coordinate axis through one random point."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from syzibp.engine.reconstruction.residues import small_fraction
from syzibp.engine.reconstruction.sampling import BlackBox, Residues, UnluckyError
from syzibp.engine.reconstruction.slices import Powers, Slice

NUMERATORS_SEARCHED = 24


@dataclass
class Axis:
    """The dependence on one variable, the others being fixed.

    A root that is a small fraction cannot depend on the random values of the others, so it gives an exact factor.
    The remaining factors of the denominators are grouped by their powers, which are the same on every line and so
    tell which groups on different lines belong together. `groups` has the degree of each, by the bytes of its powers.
    """

    roots: dict[Fraction, Powers]
    groups: dict[bytes, int]
    degrees: NDArray[np.int32]  # of the numerators, without any of these factors
    elasticities: Residues  # x f'(x) / f(x) at the point


def survey_axes(box: BlackBox, prime: int) -> list[Axis]:
    point = box.workspace.residues(prime, len(box.coordinates))
    return [_survey(box, prime, point, variable) for variable in range(len(point))]


def _survey(box: BlackBox, prime: int, point: list[int], variable: int) -> Axis:
    origin = [0 if i == variable else x for i, x in enumerate(point)]
    line = Slice(box, box.everything, prime, origin, [int(i == variable) for i in range(len(point))])
    if (line.degrees()[0] < 0).any():
        raise UnluckyError("a function vanishes on a whole line")
    elasticities = line.kernel.elasticities(point[variable])[:, 0]
    roots = {Fraction(0): line.divide_out(nmod_poly([0, 1], prime))}
    groups: dict[bytes, int] = {}
    for factor, powers in line.denominator_factors():
        if factor.degree() == 1 and (root := small_fraction(-int(factor[0]), prime)) is not None:
            roots[root] = powers
        else:
            groups[powers.tobytes()] = groups.get(powers.tobytes(), 0) + factor.degree()
    _add_numerator_roots(line, roots)
    return Axis(roots, groups, line.degrees()[0], elasticities)


def _add_numerator_roots(line: Slice, roots: dict[Fraction, Powers]) -> None:
    """Only the numerators of highest degree decide how many points are needed, so only they are searched."""
    searched: list[int] = []
    degrees = line.degrees()[0]
    for _ in range(NUMERATORS_SEARCHED):
        degrees[searched] = 0
        if not degrees.any():
            return
        searched.append(int(degrees.argmax()))
        for residue, _ in line.numerator(searched[-1]).roots():
            if (root := small_fraction(int(residue), line.prime)) is not None:
                roots[root] = line.divide_out(nmod_poly([-residue, 1], line.prime))
                degrees = line.degrees()[0]
