"""Solve, for linear equations with numbers as coefficients, such as the conservation of momentum."""

from collections.abc import Sequence
from fractions import Fraction

from syzibp.parsers.wolfram.arithmetic import Spend, expanded, operands, plus, times
from syzibp.parsers.wolfram.tree import Node, call, is_call, list_of, parts


def solved(equations: Sequence[Node], unknowns: Sequence[Node], spend: Spend) -> Node | None:
    """{{unknown -> value, ...}}, or None unless there is exactly that one solution."""
    sides = [x.arguments for x in equations if is_call(x, "Equal") and len(x.arguments) == 2]
    if not len(sides) == len(equations) == len(unknowns):
        return None
    rows = [expanded(plus(left, times(-1, right)), spend) for left, right in sides]
    for i, unknown in enumerate(unknowns):
        pivot = next((k for k in range(i, len(rows)) if _coefficient(rows[k], unknown)), None)
        if pivot is None:
            return None
        rows[i], rows[pivot] = rows[pivot], rows[i]
        unit = expanded(times(1 / Fraction(_coefficient(rows[i], unknown)), rows[i]), spend)
        rows = [expanded(plus(row, times(-_coefficient(row, unknown), unit)), spend) for row in rows]
        rows[i] = unit
    values = [plus(unknown, times(-1, row)) for unknown, row in zip(unknowns, rows, strict=True)]
    if any(part in unknowns for part in parts(list_of(values))):
        return None
    return list_of([list_of(call("Rule", *pair) for pair in zip(unknowns, values, strict=True))])


def _coefficient(row: Node, unknown: Node) -> int | Fraction:
    for term in operands(row, "Plus"):
        weight, *factors = operands(term, "Times") if term != unknown else (1, term)
        if factors == [unknown] and isinstance(weight, int | Fraction):
            return weight
    return 0
