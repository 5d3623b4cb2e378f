"""A request from the Wolfram Language package as engine objects, and the pieces of the reply to it.

Arithmetic arrives as text in the variables v1, v2, ... and the families f1, f2, ... It goes back as text in the slots
#1, #2, ..., so the user's own symbols never pass through a parser. wl/SyzIBP/Kernel/Text.wl is the other side.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from wolframclient.language import wlexpr

from syzibp.engine.errors import InputError
from syzibp.engine.integrals import Combination, Integral
from syzibp.engine.rational import RationalFunction
from syzibp.jobs import family_named, merged, with_cut
from syzibp.parsers.expressions import parse_combinations, parse_expression
from syzibp.parsers.kinematics import family_with_rules
from syzibp.parsers.model import Project
from syzibp.wolfram.expressions import Expression, unescaped


class Request:
    def __init__(self, fields: Mapping[str, Any], folder: Path) -> None:
        self.fields = fields
        self._folder = folder
        self._sources: dict[str, Project] = {}
        specifications = fields.get("families", [])
        self.places: dict[str, int] = {}  # each symbol's place among the variables, counted from 1
        for name, place in (binding for family in specifications for binding in family.get("bindings", ())):
            if self.places.setdefault(name, place) != place:
                raise InputError(f"the families were imported with different symbols for {name}; import them again")
        bound = set(self.places.values())
        for place, name in enumerate(map(unescaped, fields["variables"]), 1):
            if place not in bound:
                self.places[f"v{place}`{name}" if name in self.places else name] = place
        self.names = {place: name for name, place in self.places.items()}
        self._images = {f"v{place}": RationalFunction.symbol(name) for place, name in self.names.items()}
        self.project = merged([self._project(family) for family in specifications])
        self.project = with_cut(self.project, None, fields.get("cut", ()) if specifications else ())

    def source(self, fields: Mapping[str, Any]) -> Project:
        """The project at a path, or in the text of a FeynCalc topology."""
        from syzibp.parsers.detect import read_project

        key = fields.get("path") or fields["text"]
        if key not in self._sources and "path" in fields:
            self._sources[key] = read_project(Path(key))
        elif key not in self._sources:
            path = self._folder / "topology.m"
            path.write_text(key, encoding="utf-8")
            try:
                self._sources[key] = read_project(path)
            except InputError as error:
                raise InputError(error.cause) from None
        return self._sources[key]

    def _project(self, fields: Mapping[str, Any]) -> Project:
        if "loops" in fields:
            family = family_with_rules(
                fields["name"],
                [self._name(text) for text in fields["loops"]],
                [self._name(text) for text in fields["externals"]],
                [self.function(text) for text in fields["propagators"]],
                [(self.function(left), self.function(right)) for left, right in fields["products"]],
                self._name(fields["dimension"]),
            )
        else:
            family = family_named(self.source(fields), fields["name"])
            if not {name for name, _ in fields["bindings"]}.issuperset(family.symbols):
                raise InputError(f"the files of {family.name} have changed; import it again")
        numbers = {} if fields["number"] is None else {family.name: fields["number"]}
        return Project([family.with_cut(fields["cut"])], problem_numbers=numbers)

    def _name(self, text: str) -> str:
        if not re.fullmatch("v[0-9]+", text):
            raise InputError("a momentum or the dimension of the family has been given a value; clear it")
        return self.names[int(text[1:])]

    def function(self, text: str) -> RationalFunction:
        return parse_expression(text).substitute(self._images)

    def target(self, text: str) -> Integral | Combination:
        if match := re.fullmatch(r"f([0-9]+)\[([-0-9,]+)\]", text):
            return self._integral(match)
        for match in re.finditer(r"f([0-9]+)\[([-0-9,]+)\]", text):
            self._integral(match)  # so that an error has the family's real name
        real = {f"f{place}": family for place, family in enumerate(self.project.families, 1)}
        try:
            (parsed,) = parse_combinations(text, [replace(family, name=name) for name, family in real.items()])
        except InputError as error:
            raise InputError(error.cause) from None
        if isinstance(parsed, Integral):
            return Integral(real[parsed.family].name, parsed.indices)
        return {Integral(real[i.family].name, i.indices): c.substitute(self._images) for i, c in parsed.items()}

    def _integral(self, match: re.Match[str]) -> Integral:
        family = self.project.families[int(match[1]) - 1]
        return Integral(family.name, family.checked_indices([int(index) for index in match[2].split(",")]))

    def values(self) -> dict[str, Fraction]:
        numbers = {place: parse_expression(text).as_fraction() for place, text in self.fields["values"]}
        return {name: x for name, place in self.places.items() if (x := numbers.get(place)) is not None}

    def reference(self, integral: Integral) -> list[Any]:
        """The place of its family, and its indices."""
        names = [family.name for family in self.project.families]
        return [names.index(integral.family) + 1, list(integral.indices)]


def slot_text(function: int | RationalFunction, places: Mapping[str, int]) -> str:
    if isinstance(function, int):
        return str(function)
    return function.text({name: f"#{places.get(name, 0)}" for name in function.symbols})


def in_slots(function: RationalFunction, places: Mapping[str, int]) -> Expression:
    return wlexpr(slot_text(function, places))


def sum_in_slots(terms: Iterable[tuple[int, int | RationalFunction]], places: Mapping[str, int]) -> Expression:
    """The sum of coefficients times the slots with these numbers."""
    return wlexpr("+".join(f"({slot_text(c, places)})*#{slot}" for slot, c in terms) or "0")
