"""The massless bubble and its closed form: the quick case with a known answer for tests of the front ends."""

from fractions import Fraction
from math import factorial, prod

from support.families import evaluate

TEXT = "Internal = {k};\nExternal = {p};\nPropagators = {k^2, (k + p)^2};\nReplacements = {p^2 -> s};\n"
POINT = {"d": Fraction(37, 11), "s": Fraction(5, 3)}
AT = "d=37/11,s=5/3"
PRIME = 2**61 - 1


def _shifted(x, steps):
    """Gamma(x + steps) / Gamma(x)."""
    return prod(x + i for i in range(steps)) / prod((x + i for i in range(steps, 0)), start=Fraction(1))


def ratio(a, b, point=POINT):
    """B[a,b] / B[1,1], from the ratio of Gamma functions that the one-loop integral is."""
    if min(a, b) < 1:
        return Fraction(0)
    half, dots = point["d"] / 2, a + b - 2
    above = _shifted(half - 1, 1 - a) * _shifted(half - 1, 1 - b) * _shifted(2 - half, dots)
    return above / (factorial(a - 1) * factorial(b - 1) * _shifted(point["d"] - 2, -dots) * point["s"] ** dots)


def value(text, point=POINT):
    """A coefficient's text at the point."""
    return evaluate(text, point.__getitem__, Fraction)


def residue(number):
    return number.numerator * pow(number.denominator, -1, PRIME) % PRIME
