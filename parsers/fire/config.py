"""FIRE's .config: one `#directive value` to a line."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from flint import fmpz

from syzibp.engine.errors import InputError
from syzibp.engine.integrals import Combination, Integral
from syzibp.parsers.expressions import parse_combinations, parse_expression, parse_rules
from syzibp.parsers.fire.declarations import with_positive_range
from syzibp.parsers.fire.start import read_start
from syzibp.parsers.heads import Heads
from syzibp.parsers.kinematics import lone_symbol
from syzibp.parsers.model import Project, Table
from syzibp.parsers.text import PathLike, read_text
from syzibp.parsers.wolfram.source import Source

_DIRECTIVE = re.compile(r"[ \t]*#([A-Za-z_]\w*)[ \t]*(.*?)[ \t]*")
_FILES = ("problem", "integrals", "output", "preferred", "rules", "lbases", "masters")
_MAX_PRIME_INDEX = 1000


class NamedFile(NamedTuple):
    """A file that a config names. `path` is where FIRE would look, or else where the file is found."""

    path: Path
    config: Path
    line: int
    directive: str

    def existing(self) -> Path:
        if not self.path.is_file():
            cause = f"#{self.directive} names the file {self.path}, which is not there"
            raise InputError(cause, path=str(self.config), line=self.line)
        return self.path


@dataclass
class FireConfig:
    """What a config says. Only the .start file has been read; the methods read the others."""

    path: Path
    project: Project  # with the values that #variables fixes and the problem number
    files: dict[str, NamedFile]  # by directive: problem, integrals, output, preferred, rules, lbases, masters
    modulus: int | None = None
    master_range: tuple[int, int] | None = None  # of #masters, from 1: FIRE sets the masters outside it to zero
    pos_pref: int = 1
    ignored: list[str] = field(default_factory=list)  # directives that only tune FIRE

    def integrals(self, directive: str) -> list[Integral | Combination]:
        """The list that #integrals, #preferred or #masters names. It is empty if the directive is absent."""
        if directive not in self.files:
            return []
        path = self.files[directive].existing()
        return parse_combinations(read_text(path), self.project.families, path, self.project.problem_numbers)

    def rules(self) -> Table:
        if "rules" not in self.files:
            return Table({})
        heads = Heads(self.project.families, self.project.problem_numbers)
        return parse_rules(Source.read(self.files["rules"].existing()), heads)


def read_config(path: PathLike) -> FireConfig:
    config = FireConfig(Path(path), Project([]), {})
    folder, number, positive = "", 0, None
    for line, text in enumerate(read_text(path).split("\n"), 1):
        directive = _DIRECTIVE.fullmatch(text)
        if directive is None:
            continue  # a comment, as FIRE takes every other line
        name, value = directive[1].replace("prefered", "preferred"), directive[2]
        value = re.sub(r"[ \t]+#.*", "", value)
        try:
            if name == "problem":
                number, positive, value = _problem(value)
            elif name == "masters" and (bounds := re.fullmatch(r"\|([0-9]{1,9})(?:-([0-9]{1,9}))?\|\s*(.*)", value)):
                config.master_range, value = (int(bounds[1]), int(bounds[2] or bounds[1])), bounds[3]
            elif name == "output":
                value = value.removeprefix("!")  # with which FIRE leaves an existing table alone
            if name in _FILES:
                if name in config.files or not value:
                    raise InputError(f"#{name} must name one file, once")
                found = _found(config.path.parent, folder, value, name == "output")
                config.files[name] = NamedFile(found, config.path, line, name)
            elif name == "folder":
                folder = value
            elif name == "variables":
                config.project.values.update(_fixed_values(value))
            elif name == "prime":
                config.modulus = fire_prime(_integer(value, name))
            elif name == "pos_pref":
                config.pos_pref = _integer(value or "1", name)
            elif name != "start" and f"#{name}" not in config.ignored:
                config.ignored.append(f"#{name}")
        except InputError as error:
            raise InputError(error.cause, path=str(path), line=line) from None
    if "problem" not in config.files:
        raise InputError("#problem is missing", path=str(path))
    start = config.files["problem"].existing()
    family = read_start(Source.read(start), start.stem)
    try:
        config.project.families.append(with_positive_range(family, *positive) if positive else family)
    except InputError as error:
        raise error.located(str(path), config.files["problem"].line) from None
    config.project.problem_numbers[family.name] = number
    config.project.values = {name: x for name, x in config.project.values.items() if name in family.symbols}
    return config


def fire_prime(index: int) -> int:
    """#prime counts down through the primes below 2^64, from 1. Number 0 is a small one for tests."""
    if not 0 <= index <= _MAX_PRIME_INDEX:
        raise InputError(f"#prime takes the number of a prime, from 0 to {_MAX_PRIME_INDEX}, not the prime itself")
    candidate = 2**64 + 1
    for _ in range(index):
        candidate = next(n for n in range(candidate - 2, 0, -2) if fmpz(n).is_prime())
    return candidate if index else 2017


def _integer(text: str, name: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", text):
        raise InputError(f"#{name} needs an integer")
    return int(text)


def _problem(text: str) -> tuple[int, tuple[int, int] | None, str]:
    parts = re.fullmatch(r"([0-9]{1,9})\s+(?:\|(?:([0-9]{1,9}),)?([0-9]{1,9})\|\s*)?([^|]+)", text)
    if parts is None:
        raise InputError("#problem needs a number and a file, as in #problem 1 box.start")
    return int(parts[1]), (int(parts[2] or 1), int(parts[3])) if parts[3] else None, parts[4]


def _fixed_values(text: str) -> dict[str, Fraction]:
    values = {}
    for left, arrow, right in (entry.partition("->") for entry in text.split(",")):
        if arrow:
            name, value = lone_symbol(parse_expression(left)), parse_expression(right).as_fraction()
            if name is None or value is None:
                raise InputError(f"#variables can set a symbol only to a number: {left.strip()}->{right.strip()}")
            values[name] = value
    return values


def _found(home: Path, folder: str, name: str, output: bool) -> Path:
    """FIRE resolves paths from where it is started, which is often above the config's folder.

    A project that was moved may have lost that layout, so the config's own folder is tried as well.
    """
    name, folder = name.replace("\\", "/"), folder.replace("\\", "/")
    written = Path(name if name.startswith("/") else folder + name)
    # Only a #folder that names a folder tells where FIRE is started.
    starts = [home, *home.resolve().parents, Path()] if Path(folder).parts else [home, Path(), *home.resolve().parents]
    for start in starts:
        if (start / folder).is_dir() if output else (start / written).is_file():
            return start / written
    if output:
        return home / name
    return next((path for path in (home / name, home / written.name) if path.is_file()), home / written)
