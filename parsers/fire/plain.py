"""The fast path for a preparation file that only assigns the four lists: it needs no grammar and no evaluator."""

import re

from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.engine.rational import RationalFunction
from syzibp.parsers.kinematics import family_with_rules, lone_symbol
from syzibp.parsers.wolfram.infix import NotPlain, plain_entries
from syzibp.parsers.wolfram.source import Source

_ASSIGNMENT = re.compile(
    r"\s*+(Internal|External|Propagators|Replacements)[ \t]*+=\s*+(\{[^{}_]*+\})[ \t]*+(?:;|\n|\Z)"
)


def plain_family(source: Source, name: str) -> Family | None:
    """None if the file has anything else in it, or anything wrong, which the full reader then places."""
    values: dict[str, list[RationalFunction]] = {}
    rules, position = [], 0
    try:
        while match := _ASSIGNMENT.match(source.text, position):
            if match[1] in values or re.search(r"[{,]\s*,|,\s*\}", match[2]):
                return None
            values[match[1]], position = [], match.end()
            for _, left, value in plain_entries(source, None, *match.span(2)):
                if isinstance(left, dict) or isinstance(value, dict) or (left is None) == (match[1] == "Replacements"):
                    return None
                values[match[1]].append(value)
                rules += [] if left is None else [(left, value)]
        if len(values) < 4 or source.text[position:].strip():
            return None
        loops, externals = ([lone_symbol(x) or "" for x in values[key]] for key in ("Internal", "External"))
        return (
            family_with_rules(name, loops, externals, values["Propagators"], rules) if all(loops + externals) else None
        )
    except (NotPlain, InputError):
        return None
