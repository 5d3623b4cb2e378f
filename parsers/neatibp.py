"""NeatIBP's kinematics.txt, with the cut from the config.txt beside it."""

from pathlib import Path

from syzibp.engine.errors import InputError
from syzibp.parsers.model import Project
from syzibp.parsers.wolfram import settings
from syzibp.parsers.wolfram.characters import wolfram_name
from syzibp.parsers.wolfram.family_text import FamilyText, braced, column, only_family
from syzibp.parsers.wolfram.script import Script
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.tree import Symbol


def read_kinematics(source: Source) -> Project:
    """The family is called G, as NeatIBP's integrals are."""
    script = Script(source)
    script.run()
    family = settings.family_from_lists(
        "G",
        settings.required(script, Symbol("LoopMomenta")),
        settings.optional(script, Symbol("ExternalMomenta")),
        settings.required(script, Symbol("Propagators")),
        [settings.optional(script, Symbol("Kinematics"))],
    )
    config = Path(source.path or "").with_name("config.txt") if source.path else None
    if Symbol("CutIndices") not in script.settings and config and config.is_file():
        script.run(Source.read(config))
    cut, place = settings.optional(script, Symbol("CutIndices"))
    if not isinstance(cut, str):  # "spanning cuts" gives the uncut result
        with place.blamed():
            family = family.with_cut(settings.integers(cut, "CutIndices", range(1, family.size + 1)))
    return Project([family], notes=script.notes)


def write_family(project: Project) -> str:
    text = FamilyText(only_family(project, "NeatIBP"), project, "d")
    if any("[" in name for name in text.symbols):
        raise InputError("NeatIBP needs plain names for the invariants")
    point = [f"{wolfram_name(name)} -> {97 + 18 * i * i}/{1009 + 30 * i}" for i, name in enumerate(text.symbols)]
    lines = [
        f"LoopMomenta = {braced(text.loops)};",
        f"ExternalMomenta = {braced(text.externals)};",
        f"Propagators = {column(text.propagators())};",
        f"Kinematics = {text.rules()};",
        f"GenericPoint = {braced(point)};",
        "GenericD = {d -> 1/137};",
    ]
    if cut := [line + 1 for line, flag in enumerate(text.cut_mask) if flag]:
        lines.append(f"CutIndices = {braced(cut)};  (* set this in config.txt as well *)")
    return text.remarks + "\n".join([*lines, ""])
