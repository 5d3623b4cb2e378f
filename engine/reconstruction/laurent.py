"""Laurent series in eps. The program itself is expanded, so that d is no longer a variable of the reconstruction."""

import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from syzibp.engine.errors import ReductionError
from syzibp.engine.evaluator import compact
from syzibp.engine.kernel import _interpolation
from syzibp.engine.program import Program
from syzibp.engine.reconstruction.functions import Check
from syzibp.engine.reconstruction.residues import first_prime
from syzibp.engine.reconstruction.sampling import BlackBox
from syzibp.engine.reconstruction.slices import Slice

MAX_ORDER = 100
TRIAL_TERMS = (12, 32, 96)  # more are needed only if a pivot's leading terms cancel
MAX_WORDS = 1 << 28


@dataclass
class Expanded:
    """Each original output j has become its coefficients of eps^lowest[j] to eps^order, in turn."""

    program: Program
    lowest: NDArray[np.int32]
    order: int


def expand_program(program: Program, variable: int, dimension: int, order: int) -> Expanded:
    """The expansion with input `variable` at dimension - 2 eps. The new program lacks that input."""
    program, prime = compact(program), first_prime()
    point = random.Random(0).sample(range(prime), program.inputs)
    for terms in TRIAL_TERMS:
        found = _interpolation.laurent_program(
            program.inputs, program.code, program.outputs, variable, dimension, order, prime, point, terms, MAX_WORDS
        )
        if found is not None:
            return Expanded(Program(program.inputs - 1, found[0], found[1]), found[2], order)
    raise ReductionError("the reduction is too long to expand in eps; ask for the full result")


def series_check(box: BlackBox, check: Check, name: str, dimension: int, expanded: Expanded) -> Check:
    """The coefficients at the check's point, by another way: each output as a rational function of eps, expanded."""
    names, prime = sorted(check.point), check.prime
    origin = [dimension % prime if other == name else check.point[other] for other in names]
    line = Slice(box, box.everything, prime, origin, [prime - 2 if other == name else 0 for other in names])
    lowest = int(expanded.lowest.min(initial=expanded.order))
    coefficients = line.kernel.expand(lowest, expanded.order)
    wanted = np.arange(lowest, expanded.order + 1) >= expanded.lowest[:, None]
    if coefficients is None or coefficients[~wanted].any():
        raise ReductionError("the expansion in eps missed a pole, so no result is given; please report this")
    return Check({other: value for other, value in check.point.items() if other != name}, prime, coefficients[wanted])
