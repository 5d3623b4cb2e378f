"""Kira's job files: what to reduce, and what to export."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from math import comb
from pathlib import Path
from typing import NamedTuple

from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.engine.integrals import Integral
from syzibp.engine.limits import MAX_DOTS, MAX_RANK
from syzibp.parsers.kira_arithmetic import parse_arithmetic
from syzibp.parsers.kira_config import project_folder, read_sector
from syzibp.parsers.kira_lists import read_integral_list
from syzibp.parsers.model import Project
from syzibp.parsers.orderings import integrals_at
from syzibp.parsers.text import read_text
from syzibp.parsers.yaml_file import Node, read_yaml

MAX_RANGE = 10_000_000  # integrals that one range may select
EXPORT_EXTENSIONS = {"kira2math": ".m", "kira2form": ".inc", "kira2formfill": ".h", "kira2file": ".kira"}

_STEPS = ("run_symmetries", "run_initiate", "run_triangular", "run_back_substitution", "run_firefly", "run_pyred")
_TUNING = (
    *("conditional", "data_file", "write_numerical_system", "pyred_database", "iterative_reduction", "factor_scan"),
    *("algebraic_reconstruction", "weight_notation", "lorenz_invariance", "symbols_2_nums", "insert_prefactors"),
    *("truncate_sp", "truncate_more", "truncate_more_dots", "reduce_automatic"),
    *("select_optional_list", "select_optional_recursively"),
)
_SYSTEM_HINT = "`syzibp reduce --format kira-system` writes a system for Kira"
_UNSUPPORTED = {
    "reduce_user_defined_system": "SyzIBP reduces families, not given equations",
    "input_system": "SyzIBP reduces families, not given equations",
    "generate_input": _SYSTEM_HINT,
    "amplitude_translate": "give the amplitude to `syzibp reduce --targets` instead",
    "select_masters_reduction": "remove it to get the coefficients of all masters",
    "set_zero_sectors": "list the sectors as zero_sectors in integralfamilies.yaml instead",
    "create_denominator_database": "there is no database",
    "merge": "there are no databases to merge",
    "dgl": "SyzIBP does not derive differential equations",
}
_BASIS = ("preferred_masters", "select_masters", "extra_relations", "check_masters")
_SELECTION = ("select_mandatory_list", "select_mandatory_recursively", *_BASIS, *_TUNING)
_REDUCTION = (
    *("reduce", "sector_selection", "identities", "select_integrals", "integral_ordering", "alt_dir"),
    *("numerical_points", *_BASIS, *_STEPS, *_TUNING, *_UNSUPPORTED),
)


class Range(NamedTuple):
    """The integrals at and below a sector with positive indices summing to at most r, rank to s and dots to d."""

    family: Family
    sector: int
    r: int
    s: int
    d: int

    def _levels(self, lines: int) -> list[tuple[int, int]]:
        ranks = range(self.s + 1 if lines < self.family.size else 1)
        return [(dots, rank) for dots in range(min(self.d, self.r - lines) + 1) for rank in ranks]

    def integrals(self) -> Iterator[Integral]:
        top, size = self.sector.bit_count(), self.family.size
        count = sum(
            comb(top, lines) * comb(lines + dots - 1, dots) * comb(max(size - lines + rank - 1, 0), rank)
            for lines in range(1, top + 1)
            for dots, rank in self._levels(lines)
        )
        if count > MAX_RANGE:
            what = f"the range r: {self.r}, s: {self.s} of {self.family.name} holds {count:,} integrals"
            raise InputError(f"{what}, past the limit of {MAX_RANGE:,}; list the ones you need in a file")
        sector = 0
        while sector := (sector - self.sector) & self.sector:
            for dots, rank in self._levels(sector.bit_count()):
                yield from integrals_at(self.family, sector, dots, rank)


@dataclass
class Reduction:
    """The reduce_sectors jobs that share a results folder."""

    seeds: list[Range] = field(default_factory=list)
    listed: list[Integral] = field(default_factory=list)
    ranges: list[Range] = field(default_factory=list)
    preferred: Path | None = None
    extra_relations: Path | None = None
    check_masters: bool = False
    ordering: int | None = None
    wants_coefficients: bool = False
    points: Path | None = None
    points_per_file: int = 1000


class Export(NamedTuple):
    format: str
    file: str  # within the results folder
    targets: list[Integral]
    reconstruct_mass: bool


@dataclass
class KiraJobs:
    """Reductions and exports by their alt_dir, which is "." by default."""

    folder: Path
    reductions: dict[str, Reduction] = field(default_factory=dict)
    exports: dict[str, list[Export]] = field(default_factory=dict)
    ignored: set[str] = field(default_factory=set)
    inputs: list[Path] = field(default_factory=list)


def read_kira_jobs(path: Path, project: Project) -> KiraJobs:
    reader = _Reader(KiraJobs(project_folder(path), inputs=[path]), project)
    document = read_yaml(path)
    if not document["jobs"]:
        raise InputError("the file has no jobs", path=str(path))
    for job in document["jobs"].items("a list of jobs"):
        for key in job.entries().keys() & {"setup_sector_mappings", "select_reductions", "reduce_files"}:
            raise job[key].error(f"{key} is a job of Reduze; give this project and its integrals to `syzibp reduce`")
        for key, node in reader.checked(job, ("reduce_sectors", *EXPORT_EXTENSIONS, *_REDUCTION)).items():
            if key == "reduce_sectors":
                reader.reduction(node)
            elif key in EXPORT_EXTENSIONS:
                reader.export(key, node)
            elif key in (*_STEPS, *_TUNING):
                reader.jobs.ignored.add(key)
            elif key not in _UNSUPPORTED:
                raise node.error(f"{key} is beside its job, where Kira would pass it over; indent it or remove it")
    return reader.jobs


class _Reader:
    def __init__(self, jobs: KiraJobs, project: Project) -> None:
        self.jobs = jobs
        self.families = {family.name: family for family in project.families}

    def checked(self, node: Node, allowed: tuple[str, ...]) -> dict[str, Node]:
        entries = node.entries(allowed)
        for key, value in entries.items():
            if key in _UNSUPPORTED and value and value.value != "false":
                raise value.error(f"{key} is not supported: {_UNSUPPORTED[key]}")
        self.jobs.ignored.update(entries.keys() & _TUNING)
        return entries

    def family(self, node: Node) -> Family:
        name = node.text("a family's name")
        if name not in self.families:
            raise node.error(f"there is no family {name[:80]}; the project has {', '.join(self.families)}")
        return self.families[name]

    def file(self, node: Node) -> Path:
        path = self.jobs.folder / node.text("a file name")
        if not path.is_file():
            raise node.error(f"the project lacks the file {path}")
        self.jobs.inputs.append(path)
        return path

    def listed(self, node: Node) -> tuple[Family, str, list[Integral]]:
        """[family, file], [file] or a bare file name."""
        parts = [node] if isinstance(node.value, str) else node.items("[family, file]")
        if not 1 <= len(parts) <= 2:
            raise node.error("expected [family, file] here")
        family = self.family(parts[0]) if len(parts) == 2 else next(iter(self.families.values()))
        path = self.file(parts[-1])
        items = read_integral_list(read_text(path), list(self.families.values()), str(path), family.name)
        integrals = [item for item in items if isinstance(item, Integral)]
        if len(integrals) < len(items):
            raise InputError("a job's list takes no coefficients; `syzibp reduce --targets` does", path=str(path))
        return family, parts[-1].text("a file name"), integrals

    def ranges(self, node: Node) -> list[Range]:
        """{topologies, sectors, r, s, d}, or Kira 1's [family, sector, d, s]."""
        if not isinstance(node.value, dict):
            name, top, dots, rank = node.items("{r: ..., s: ...} or [family, sector, dots, rank]", 4)
            sector, d = read_sector(top, self.family(name).size), dots.integer("d", 0, MAX_DOTS)
            return [Range(self.family(name), sector, sector.bit_count() + d, rank.integer("s", 0, MAX_RANK), d)]
        node.entries(("topologies", "sectors", "r", "s", "d"))
        r, s = node["r"].integer("a value for r", 0, MAX_DOTS), node["s"].integer("a value for s", 0, MAX_RANK)
        d = node["d"].integer("d") if node["d"] else r
        found = []
        for family in [self.family(name) for name in node["topologies"].one_or_more()] or self.families.values():
            sectors = [read_sector(item, family.size) for item in node["sectors"].one_or_more()]
            for sector in sectors or family.top_sectors or [2 ** (family.size - family.added_numerators) - 1]:
                if sector.bit_count() > r:
                    raise node.error(f"r: {r} is less than the {sector.bit_count()} lines of sector {sector}")
                found.append(Range(family, sector, r, s, d))
        return found

    def old_seeds(self, node: Node) -> Iterator[Range]:
        """Kira 1's sector_selection and identities, in which t stands for the number of lines."""
        node["sector_selection"].entries(["select_recursively"])
        for item in node["sector_selection"]["select_recursively"].items():
            name, top = item.items("[family, sector]", 2)
            sector = read_sector(top, self.family(name).size)
            for bounds in node["identities"].entries(["ibp"]).get("ibp", node["identities"]).items():
                highest = bounds["r"].items("r: [t, highest]", 2)[1]
                s = bounds["s"].items("s: [lowest, highest]", 2)[1].integer("s", 0, MAX_RANK)
                match = re.fullmatch(r"t(?: *\+ *([0-9]{1,2}))?", highest.text("a number or t+number"))
                r = sector.bit_count() + int(match[1] or 0) if match else highest.integer("r", 0, MAX_DOTS)
                yield Range(self.family(name), sector, r, s, r - sector.bit_count() if match else r)

    def reduction(self, node: Node) -> None:
        entries = {**self.checked(node, _REDUCTION), **self.checked(node["select_integrals"], _SELECTION)}
        reduction = self.jobs.reductions.setdefault(_alt_dir(node), Reduction())
        seeds = [*(seed for item in node["reduce"].items() for seed in self.ranges(item)), *self.old_seeds(node)]
        lists = node["select_integrals"]["select_mandatory_list"].items()
        ranges = node["select_integrals"]["select_mandatory_recursively"].items()
        if not (seeds or lists or ranges):
            raise node.error("this job has nothing to reduce: it needs `reduce` or `select_integrals`")
        reduction.seeds += seeds
        reduction.listed += [integral for item in lists for integral in self.listed(item)[2]]
        reduction.ranges += [r for item in ranges for r in self.ranges(item)] if lists or ranges else seeds

        for key in ("preferred_masters", "select_masters"):
            if entries.get(key):
                reduction.preferred = reduction.preferred or self.file(entries[key])
        if entries.get("extra_relations"):
            reduction.extra_relations = reduction.extra_relations or self.file(entries["extra_relations"])
        if "check_masters" in entries and entries["check_masters"].flag("check_masters"):
            reduction.check_masters = True
        if node["integral_ordering"]:
            reduction.ordering = reduction.ordering or node["integral_ordering"].integer("integral_ordering", 1, 8)
        if node["run_initiate"].value == "input":
            raise node["run_initiate"].error(f"run_initiate: input is not supported: {_SYSTEM_HINT}")
        if points := node["numerical_points"]:
            if isinstance(points.value, dict) and points["points_per_output_file"]:
                reduction.points_per_file = points["points_per_output_file"].integer("points_per_output_file", 1)
            reduction.points = self.file(points["file"] if isinstance(points.value, dict) else points)
            return
        steps = {key for key in _STEPS if node[key] and node[key].value != "false"}
        reduction.wants_coefficients |= not steps or not steps.isdisjoint(("run_back_substitution", "run_firefly"))

    def export(self, format_name: str, node: Node) -> None:
        node.entries(("target", "reconstruct_mass", "alt_dir"))
        files: dict[tuple[str, str], list[Integral]] = {}
        for item in node["target"].items("a list of targets"):
            if isinstance(item.value, dict) or (isinstance(item.value, list) and len(item.value) == 4):
                for selected in self.ranges(item):
                    old = isinstance(item.value, list) and "_".join(part.text("a number") for part in item.items()[1:])
                    try:
                        integrals = list(selected.integrals())
                    except InputError as error:
                        raise item.error(error.cause) from None
                    files.setdefault((selected.family.name, old or selected.family.name), []).extend(integrals)
            else:
                family, name, integrals = self.listed(item)
                files.setdefault((family.name, re.sub(r"[/\\]", "", name)), []).extend(integrals)
        if not files:
            self.jobs.ignored.add(f"{format_name} without a target")
            return
        mass, extension = node["reconstruct_mass"].flag("reconstruct_mass"), EXPORT_EXTENSIONS[format_name]
        self.jobs.exports.setdefault(_alt_dir(node), []).extend(
            Export(format_name, f"{family}/kira_{name}{extension}", list(dict.fromkeys(targets)), mass)
            for (family, name), targets in files.items()
        )


def _alt_dir(node: Node) -> str:
    return str(Path(node["alt_dir"].text("a folder"))) if node["alt_dir"] else "."


def read_points(path: Path) -> dict[int, list[dict[str, Fraction]]]:
    """The file of numerical_points: blocks of a line `prime P`, a line of symbols, and a line for each point."""
    blocks: dict[int, list[dict[str, Fraction]]] = {}
    prime, symbols = 0, list[str]()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = line.partition("#")[0].split()
        try:
            if len(words) == 2 and words[0] == "prime" and re.fullmatch("[0-9]{1,30}", words[1]):
                prime, symbols = int(words[1]), []
            elif words and not prime:
                raise InputError("expected a line such as `prime 2147483647` first")
            elif not symbols:
                symbols = words
            elif words:
                values = [value for word in words if (value := parse_arithmetic(word).as_fraction()) is not None]
                if not len(values) == len(words) == len(symbols):
                    raise InputError(f"expected a number for each of {', '.join(symbols)}")
                blocks.setdefault(prime, []).append(dict(zip(symbols, values, strict=True)))
        except InputError as error:
            raise InputError(error.cause, path=str(path), line=number) from None
    if not blocks:
        raise InputError("the file has no points", path=str(path))
    return blocks
