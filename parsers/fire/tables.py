"""FIRE's .tables: rows that refer to integrals by number, then the integral of each number."""

import json
import re
from fractions import Fraction
from typing import Any

from syzibp.engine.errors import InputError
from syzibp.engine.integrals import Integral
from syzibp.engine.rational import RationalFunction
from syzibp.parsers import algebra
from syzibp.parsers.expressions import parse_expression
from syzibp.parsers.heads import Heads, Written
from syzibp.parsers.mathematica_rules import wolfram_text
from syzibp.parsers.model import Table
from syzibp.parsers.results import Results
from syzibp.parsers.wolfram.source import Source

_AS_JSON = str.maketrans({"{": "[", "}": "]", "\\": "/", ";": " "})
_ROW = re.compile(r"\{\s*+([0-9]++)\s*+,\s*+\{")
_FLOAT = re.compile(r"\s*-?[0-9]+(?:\.[0-9]*)?[eE][-+]?[0-9]{1,3}\s*")


def is_tables(source: Source) -> bool:
    return re.match(r"\s*\{\s*\{\s*(?:\}|\{\s*[0-9]+\s*,\s*\{)", source.text) is not None


def read_tables(source: Source, heads: Heads) -> Table:
    """The numbers mean nothing by themselves. Floating-point coefficients, which one fork writes, are taken exactly."""
    offsets: dict[str, int] = {}
    for row in _ROW.finditer(source.text):
        offsets.setdefault(row[1], row.start())
    table, number = Table({}), ""
    integrals: dict[str, Integral | None] = {}
    coefficients: dict[str, RationalFunction] = {}
    rows, names = _parts(source)
    try:
        for number, (problem, indices) in names:
            integrals[number] = heads.integral(Written("G", str(int(problem)), tuple(map(int, indices))))
        for number, row in rows:
            for _, text in row:
                if text not in coefficients:
                    coefficients[text] = _coefficient(text)
            terms = algebra.as_terms(algebra.total([{}, *({_known(integrals, k): coefficients[c]} for k, c in row)]))
            integral = _known(integrals, number)
            # A target that is a master has a row under each of its two numbers.
            if table.rules.get(integral) in (None, {integral: 1}):
                table.rules[integral], table.lines[integral] = terms, source.line(offsets.get(number, 0))
            elif terms not in (table.rules[integral], {integral: 1}):
                raise InputError(f"{integral} has another row in line {table.lines[integral]}")
    except (TypeError, ValueError):
        raise source.error("this is not laid out as a FIRE table", offsets.get(str(number), 0)) from None
    except InputError as error:
        raise source.error(error.cause, offsets.get(str(number), 0)) from None
    return table


def _parts(source: Source) -> tuple[Any, Any]:
    """With square brackets, the file is JSON."""
    try:
        rows, names = json.loads(source.text.translate(_AS_JSON), parse_int=str, parse_float=str, strict=False)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(source.text.rstrip())
        cause = "the table is cut short" if cut_short else "syntax error: this does not belong in a FIRE table"
        raise source.error(cause, min(error.pos, len(source.text.rstrip()) - 1)) from None
    except (ValueError, RecursionError):
        raise source.error("a FIRE table is a list of two lists, the rows and the integrals", 0) from None
    return rows, names


def _known(integrals: dict[str, Integral | None], number: str) -> Integral:
    integral = integrals.get(number)
    if integral is None:
        raise InputError(f"the second part of the table does not say which integral {number} is")
    return integral


def _coefficient(text: str) -> RationalFunction:
    if _FLOAT.fullmatch(text):
        return RationalFunction.of(Fraction(text))
    try:
        return parse_expression(text.replace("/[", "\\[").replace("/:", "\\:"))
    except InputError as error:
        raise InputError(f"in the coefficient {text[:40]!r}, column {error.column}: {error.cause}") from None


def write_tables(results: Results) -> str:
    """Every target has a row, and so has every master, which points at itself."""
    if results.definitions:
        raise InputError("a FIRE table holds single integrals, not linear combinations: choose another format")
    places = {family: place for place, family in enumerate(results.problem_numbers)}

    def number(integral: Integral) -> str:
        """As FIRE numbers its masters, with a prefix of its own for each family."""
        return str(2 + places[integral.family]) + "".join(f"{(n + 127) % 1000:03}" for n in integral.indices)

    masters = [number(master) for master in results.masters]
    rows = {
        target: [(masters[k], results.text(c, wolfram_text)) for k, c in sorted(row.items())]
        for target, row in zip(results.targets, results.rows, strict=True)
    }
    for master, own in zip(results.masters, masters, strict=True):
        rows.setdefault(master, [(own, "1")])
    first = [
        f"        {{{number(integral)},\n            {{\n"
        + ",\n".join(f'                {{{master},"{text}"}}' for master, text in row)
        + "\n" * bool(row)
        + "            }\n        }"
        for integral, row in rows.items()
    ]
    second = [
        f"        {{{number(i)},{{{results.problem_numbers[i.family]},{{{','.join(map(str, i.indices))}}}}}}}"
        for i in rows
    ]
    return "{\n    {\n" + ",\n".join(first) + "\n    },\n    {\n" + ",\n".join(second) + "\n    }\n}\n"
