"""Recognise a file or folder by its content and hand it to its reader. Each reader is imported only when needed."""

from pathlib import Path

from syzibp.engine.errors import InputError
from syzibp.engine.integrals import Combination, Integral
from syzibp.parsers.expressions import parse_combinations, parse_rules
from syzibp.parsers.fire.plain import plain_family
from syzibp.parsers.heads import Heads, UnknownHeads
from syzibp.parsers.model import Project, Table
from syzibp.parsers.text import PathLike, read_text
from syzibp.parsers.wolfram.source import Source


def read_project(path: PathLike) -> Project:
    """The families that a file or folder defines."""
    family = plain_family(Source.read(path), Path(path).stem)
    if family is None:
        raise InputError("this file is not understood", path=str(path))
    return Project([family])


def read_targets(path: PathLike, project: Project) -> list[Integral | Combination]:
    """The integrals and combinations that a file lists."""
    return parse_combinations(read_text(path), project.families, path, project.problem_numbers)


def read_table(path: PathLike, project: Project | None = None) -> Table:
    """The rules of a table."""
    return parse_rules(
        Source.read(path), Heads(project.families, project.problem_numbers) if project else UnknownHeads()
    )
