"""AMFlow's assignments to AMFlowInfo, and the list of rules with the same keys that it caches."""

from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.parsers.model import Project
from syzibp.parsers.wolfram import settings
from syzibp.parsers.wolfram.family_text import FamilyText, braced, column, only_family
from syzibp.parsers.wolfram.printer import excerpt
from syzibp.parsers.wolfram.script import Script
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.tree import Call, Node, Symbol, call, flattened, is_rule

_SOLVERS = ("SolveIntegrals", "SolveIntegralsGaugeLink", "BlackBoxAMFlow", "BlackBoxReduce", "BlackBoxDiffeq")


def read_info(source: Source) -> Project:
    """A script may define several families in turn. The symbols stay analytic whatever "Numeric" says."""
    families: dict[str, Family] = {}

    def collect(script: Script, _: Call | None = None) -> None:
        family = _family(script)
        if families.setdefault(family.name, family) != family:
            raise InputError(f"two different families are called {family.name}")

    script = Script(source, dict.fromkeys(_SOLVERS, collect), dispensable=_SOLVERS)
    last = script.run()
    if _key(script, "Propagator") not in script.settings:
        for rule in filter(is_rule, flattened(last)):
            script.assign(call("AMFlowInfo", rule.arguments[0]), rule.arguments[1])
    name = script.value_of(_key(script, "Family"))
    if not families or (name is not None and excerpt(name).strip('"') not in families):
        collect(script)
    return Project(list(families.values()), notes=script.notes)


def _key(script: Script, name: str) -> Node:
    qualified = Call(Symbol("AMFlow`AMFlowInfo"), [name])
    return qualified if qualified in script.settings else call("AMFlowInfo", name)


def _family(script: Script) -> Family:
    name, place = settings.required(script, _key(script, "Family"))
    with place.blamed():
        name = settings.name_of(name, "the family")
    family = settings.family_from_lists(
        name,
        settings.required(script, _key(script, "Loop")),
        settings.optional(script, _key(script, "Leg")),
        settings.required(script, _key(script, "Propagator")),
        [settings.optional(script, _key(script, key)) for key in ("Conservation", "Replacement")],
    )
    mask, place = settings.optional(script, _key(script, "Cut"))
    with place.blamed():
        return family.with_cut([i + 1 for i, flag in enumerate(settings.integers(mask, '"Cut"', (0, 1))) if flag])


def write_family(project: Project) -> str:
    text = FamilyText(only_family(project, "AMFlow"), project, "eps")
    values = {
        "Family": text.name,
        "Loop": braced(text.loops),
        "Leg": braced(text.externals),
        "Conservation": "{}",
        "Replacement": text.rules(),
        "Propagator": column(text.propagators()),
        **({"Cut": braced(text.cut_mask)} if text.family.cut else {}),
    }
    return text.remarks + "".join(f'AMFlowInfo["{key}"] = {value};\n' for key, value in values.items())
