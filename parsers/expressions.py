"""Coefficients, integrals, their combinations and tables of rules, from infix text."""

import json
import re
from collections.abc import Iterable, Mapping
from copy import copy

from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.engine.integrals import Combination, Integral
from syzibp.engine.limits import MAX_DOTS, MAX_RANK
from syzibp.engine.rational import RationalFunction
from syzibp.parsers.algebra import Terms, Value, as_terms, negative, total
from syzibp.parsers.heads import Heads, Written
from syzibp.parsers.model import Table
from syzibp.parsers.text import PathLike
from syzibp.parsers.wolfram.infix import Entry, NotPlain, plain_entries
from syzibp.parsers.wolfram.source import Source

_HASH_COMMENT = re.compile(r"(?:^|(?<=[],)\s]))#(?![^\n]*&\s*(?:/@|@@|\[))[^\n]*", re.MULTILINE)
_INDEX = r"-?+(?:0|[1-9][0-9]{0,8}+)"
_ONE_PER_LINE = re.compile(
    rf"[ \n]*+(?=([A-Za-z][A-Za-z0-9]*+))(?:\1\[{_INDEX}(?:, ?+{_INDEX})*+\] *+(?:\n[ \n]*+|\Z))++"
)
_PAIR = re.compile(r"\{(\s*+[0-9]++\s*+,\s*+\{[^{}]*+\}\s*+)\}")


def parse_expression(text: str, path: PathLike | None = None) -> RationalFunction:
    """One rational function. Line breaks mean nothing.

    >>> parse_expression("-1/2 (s + m[1]^2) t^-1")
    (-m[1]^2-s)/(2*t)
    """
    source = Source(text, path)
    entries = _entries(source, None)
    if len(entries) != 1 or entries[0].left is not None or source.text.lstrip().startswith("{"):
        offset = entries[1].offset if len(entries) > 1 else 0
        raise source.error("expected one expression" if entries else "the expression is empty", offset)
    value = entries[0].value
    assert not isinstance(value, dict)
    return value


def parse_values(source: Source, start: int, end: int) -> list[RationalFunction]:
    """The entries of a list, and of the lists in it, in a stretch of the text."""
    try:
        entries = plain_entries(source, None, start, end)
    except NotPlain:
        part = copy(source)
        part.text = " " * start + source.text[start:end]
        entries = _entries(part, None)
    return [entry.value for entry in entries if not isinstance(entry.value, dict)]


def parse_combinations(
    text: str,
    families: Iterable[Family],
    path: PathLike | None = None,
    problem_numbers: Mapping[str, int] | None = None,
) -> list[Integral | Combination]:
    """Integrals and linear combinations, one to a line or in lists, in the spelling of any program."""
    heads = Heads(families, problem_numbers)
    if "#" in text:
        text = _HASH_COMMENT.sub("", text)
    if (match := _ONE_PER_LINE.fullmatch(text)) and (integrals := _lines(text, match[1], heads)):
        return integrals
    source = Source(text, path)
    if re.match(r"\s*\{\s*\{\s*[0-9]+\s*,\s*\{", source.text):
        source = Source(_PAIR.sub(r"G[\1]", source.original), path)  # FIRE's {1,{1,0}}
    targets: list[Integral | Combination] = []
    for entry in _entries(source, heads):
        if entry.left is not None:
            raise source.error("expected an integral or a combination of integrals, not a rule", entry.offset)
        terms = _terms(source, entry.offset, entry.value)
        targets.append(_lone_integral(terms) or terms)
    return targets


def parse_rules(source: Source, heads: Heads) -> Table:
    """A table of rules `integral -> combination`."""
    table = Table({})
    for entry in _entries(source, heads):
        integral = _lone_integral(entry.left) if isinstance(entry.left, dict) else None
        if integral is None:
            raise source.error("expected a rule with one integral on its left", entry.offset)
        terms = _terms(source, entry.offset, entry.value)
        if table.rules.setdefault(integral, terms) is terms:
            table.lines[integral] = source.line(entry.offset)
        elif table.rules[integral] != terms:
            raise source.error(f"{integral} has another rule in line {table.lines[integral]}", entry.offset)
    return table


def parse_identities(source: Source, heads: Heads) -> list[tuple[int, Combination]]:
    """A list of combinations that vanish, such as NeatIBP's IBP_all.txt, each with its line."""
    identities: list[tuple[int, Combination]] = []
    for offset, left, right in _entries(source, heads):
        difference = right if left is None else total([_terms(source, offset, left), negative(right)])
        identities.append((source.line(offset), _terms(source, offset, difference)))
    return identities


def _lines(text: str, head: str, heads: Heads) -> list[Integral | Combination] | None:
    """Integrals of one head, one to a line. None if anything is unusual, which the slower reader then looks into."""
    rows = [tuple(row) for row in json.loads(f"[{text.replace(f'{head}[', '[').replace(']', '],').rstrip()[:-1]}]")]
    try:
        first = heads.integral(Written(head, None, rows[0]))
    except InputError:
        return None
    # No rank and no number of dots can be past its limit if the sizes of the indices add up to less.
    if first is None or {len(row) for row in rows} != {len(first.indices)}:
        return None
    if max(sum(map(abs, row)) for row in rows) > min(MAX_RANK, MAX_DOTS):
        return None
    return [Integral(first.family, row) for row in rows]


def _entries(source: Source, heads: Heads | None) -> list[Entry]:
    try:
        return plain_entries(source, heads)
    except NotPlain as stop:
        from syzibp.parsers.wolfram.values import evaluated_entries

        return evaluated_entries(source, heads, stop)


def _terms(source: Source, offset: int, value: Value) -> Terms:
    try:
        return as_terms(value)
    except InputError as error:
        raise source.error(error.cause, offset) from None


def _lone_integral(terms: Combination) -> Integral | None:
    if len(terms) != 1:
        return None
    ((integral, coefficient),) = terms.items()
    return integral if coefficient.numerator.is_one() and coefficient.denominator.is_one() else None
