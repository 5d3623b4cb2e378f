"""Do a FIRE .config, and leave the table that FIRE would."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from syzibp import foreign_basis
from syzibp.engine.errors import InputError
from syzibp.engine.integrals import Combination, Integral, sector_of
from syzibp.engine.job import Job, Master
from syzibp.engine.rational import ONE, ZERO
from syzibp.jobs import project_notes, values_for
from syzibp.parsers.fire.config import FireConfig, read_config
from syzibp.parsers.fire.lbases import read_lbases
from syzibp.parsers.orderings import Ordering, fire_ordering
from syzibp.parsers.results import Results
from syzibp.parsers.symbolic_rules import SymbolicRule
from syzibp.parsers.writers import write_table
from syzibp.running import Run
from syzibp.sampling import PRIME, at_random_point


def run_fire(path: Path, run: Run) -> None:
    config = read_config(path)
    project, files, ordering = config.project, config.files, fire_ordering(config.pos_pref)
    output = _output(config, run.folder)
    targets, chosen = _single(config, "integrals"), _single(config, "preferred")
    rules = config.rules().rules
    maps = read_lbases(files["lbases"].existing(), project.families[0]) if "lbases" in files else []
    relations = [_vanishing(integral, right) for integral, right in rules.items()]
    # FIRE enters no sector above its targets, whatever the .start file allows.
    job = run.job([replace(family, top_sectors=()) for family in project.families], [*targets, *relations], chosen)
    values, modulus = values_for(job, project, run.values), config.modulus
    if modulus is not None and (free := [name for name in job.symbols if name not in values]):
        raise InputError(f"#prime needs a value for {', '.join(free)}, in #variables or with --at", path=str(path))
    run.inputs += [path, *(file.path for file in files.values() if file.directive not in ("output", "masters"))]
    run.prepare(output)
    run.pass_over(config.ignored)
    for note in project_notes(project, project.families):
        run.note(note)

    masters, mapped = _masters_and_maps(job, values, ordering, maps)
    relations += mapped
    job = run.preferring(job, ordering, foreign_basis.candidates(job, ordering, masters))
    job = replace(job, targets=targets)
    mapped_sectors = {rule.sector for rule in maps if _leaves_its_sector(rule)}

    def weight(master: Master) -> tuple[int, ...]:
        assert isinstance(master, Integral)
        return (
            master in rules,
            sector_of(master.indices) in mapped_sectors,
            master not in chosen,
            *ordering.key(master),
        )

    if "output" in files:
        solution = foreign_basis.solve_with_relations(
            job, relations, weight, lambda part: run.solve(part, values, modulus), modulus
        )
    else:
        solution = foreign_basis.solve_with_relations(
            job,
            relations,
            weight,
            lambda part: at_random_point(part.symbols, values, lambda point: run.solve(part, point, PRIME)),
            PRIME,
        )
        job, solution = replace(job, targets=[]), replace(solution, rows=[])
    results = Results.of(job, solution, values=values, modulus=modulus, problem_numbers=project.problem_numbers)
    run.write(output, write_table(results, "fire-tables"))


def _output(config: FireConfig, folder: Path | None) -> Path:
    """#masters in place of #output asks for the masters alone."""
    files = config.files
    if "masters" in files and ("output" in files or config.master_range):
        cause = "#masters beside #output, which keeps only some masters, is not supported; remove it to get them all"
        raise InputError(cause, path=str(config.path), line=files["masters"].line)
    named = files.get("output") or files.get("masters")
    if named is None or "integrals" not in files:
        raise InputError(f"{'#output' if named is None else '#integrals'} is missing", path=str(config.path))
    return named.path if folder is None else folder / named.path.name


def _single(config: FireConfig, directive: str) -> list[Integral]:
    items = config.integrals(directive)
    integrals = [item for item in items if isinstance(item, Integral)]
    if len(integrals) < len(items):
        raise InputError(f"#{directive} takes single integrals", path=str(config.files[directive].path))
    return list(dict.fromkeys(integrals))


def _vanishing(left: Integral, right: Combination) -> Combination:
    terms = {**right, left: right.get(left, ZERO) - ONE}
    return {integral: coefficient for integral, coefficient in terms.items() if coefficient}


def _leaves_its_sector(rule: SymbolicRule) -> bool:
    corner = [1 if low else 0 for low, _ in rule.bounds]
    return any(sector_of(image.indices) != rule.sector for image in rule.apply(corner) or ())


def _masters_and_maps(
    job: Job, values: Mapping[str, Fraction], ordering: Ordering, maps: Sequence[SymbolicRule]
) -> tuple[list[Integral], list[Combination]]:
    """The masters of every sector that the job or the maps reach, and what the maps say about them."""
    corners = foreign_basis.top_corners(foreign_basis.integrals_in(job.targets))
    while True:
        masters = foreign_basis.ibp_masters(job, values, ordering, corners)
        images = ((master, rule.apply(master.indices)) for master in masters for rule in maps)
        relations = [terms for master, image in images if image is not None and (terms := _vanishing(master, image))]
        reached = foreign_basis.top_corners([*corners, *foreign_basis.integrals_in(relations)])
        if set(reached) == set(corners):
            return masters, relations
        corners = reached
