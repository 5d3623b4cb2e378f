"""FeynCalc's FCTopology[id, {propagators}, {loop momenta}, {external momenta}, {rules}, {}]."""

from collections.abc import Sequence
from functools import partial

from syzibp.engine.definition import define_family
from syzibp.engine.errors import InputError
from syzibp.engine.family import Family
from syzibp.parsers.kinematics import apply_rules, check_propagators, external_products
from syzibp.parsers.mathematica_rules import topology_name
from syzibp.parsers.model import Project
from syzibp.parsers.wolfram import settings
from syzibp.parsers.wolfram.arithmetic import power, times
from syzibp.parsers.wolfram.family_text import FamilyText, braced, column
from syzibp.parsers.wolfram.printer import excerpt
from syzibp.parsers.wolfram.script import Place, Script
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.tree import Call, Node, Symbol, call, flattened, is_call, list_of, parts

_PRODUCTS = ("SPD", "SP", "ScalarProduct", "Pair")


def read_topologies(source: Source) -> Project:
    """Every topology in the file."""
    found: dict[str, tuple[Call, Place]] = {}

    def collect(script: Script, node: Call) -> Node:
        node = Call(node.head, script.arguments(node))
        if not any(is_call(part, "Blank", "BlankSequence", "BlankNullSequence") for part in parts(node)):
            if len(node.arguments) < 4:
                raise InputError("FCTopology needs a name, propagators, loop momenta and external momenta")
            name = settings.name_of(node.arguments[0], "the name of a topology")
            # A replacement may change a topology after it is written, so the last version counts.
            found[name] = node, found[name][1] if name in found else script.place
        return node

    def clear_products(script: Script, _: Call) -> None:
        script.settings = {key: x for key, x in script.settings.items() if not is_call(key, *_PRODUCTS)}

    script = Script(source, {"FCTopology": collect, "FCClearScalarProducts": clear_products})
    for value in (script.run(), *map(script.value_of, script.settings)):
        topologies = {item for item in flattened(value or 0) if is_call(item, "FCTopology")}
        if len({topology.arguments[:1] for topology in topologies}) < len(topologies):
            raise InputError("two different topologies in one list have the same name", path=source.path)
    if not found:
        raise InputError("no topology is defined here", path=source.path)
    makers = {name: (partial(_family, name, node, script), place) for name, (node, place) in found.items()}
    return Project(settings.independent_families(makers, script.notes), notes=script.notes)


def _family(name: str, node: Call, script: Script) -> Family:
    loops = settings.names(node.arguments[2], "the list of loop momenta")
    externals = settings.names(node.arguments[3], "the list of external momenta")
    formulas = settings.Formulas({*loops, *externals})
    items = settings.entries(node.arguments[1], "the list of propagators")
    denominators = [formulas.value(script.evaluate(_denominator(item))) for item in items]
    # Where the script assigns a product, the left side of a rule for it has become that value.
    rules = [rule for rule in formulas.rules(list_of(node.arguments[4:5])) if rule[0] != rule[1]]
    assigned = [call("Rule", key, script.evaluate(key)) for key in list(script.settings) if is_call(key, *_PRODUCTS)]
    rules += [rule for rule in formulas.rules(list_of(assigned)) if rule[0].free_symbols & {*externals}]
    externals, denominators, rules = apply_rules(loops, externals, denominators, rules)
    check_propagators([*loops, *externals], denominators)
    products, free = external_products(rules, externals, [], "SPD")
    if free:
        script.notes.append(f"{name} gives no value to {', '.join(free)}, which stays as a symbol")
    return define_family(name, loops, externals, denominators, products, "D")


def _denominator(node: Node) -> Node:
    """An entry stands for one over its denominator. The sign of i eta does not matter to the identities."""
    match node:
        case Call(name="FeynAmpDenominator", arguments=(inner,)):
            return _denominator(inner)
        case Call(name="StandardPropagatorDenominator", arguments=(momentum, linear, constant, Call() as last)):
            return _once(node, last.arguments[:1], _quadratic(momentum, linear, constant))
        case Call(name="GenericPropagatorDenominator", arguments=(denominator, Call() as last)):
            return _once(node, last.arguments[:1], denominator)
        case Call(name="PropagatorDenominator", arguments=(momentum, mass)):
            return _quadratic(momentum, 0, times(-1, power(mass, 2)))
        case Call(name="FAD", arguments=(inner,)):
            momentum, *rest = _items(inner)
            return _once(node, rest[1:], _quadratic(momentum, 0, times(-1, power((*rest, 0)[0], 2))))
        case Call(name="SFAD", arguments=(inner,)):
            first, *rest = _items(inner)
            momentum, linear = (*_items(first), 0)[:2]
            return _once(node, rest[1:], _quadratic(momentum, linear, times(-1, _items((*rest, 0)[0])[0])))
        case Call(name="GFAD", arguments=(inner,)):
            first, *rest = _items(inner)
            return _once(node, rest, _items(first)[0])
    raise InputError(f"the propagator {excerpt(node)} is not understood: expected one SFAD, FAD or GFAD")


def _items(node: Node) -> tuple[Node, ...]:
    return node.arguments if is_call(node, "List") and node.arguments else (node,)


def _once(node: Node, powers: Sequence[Node], denominator: Node) -> Node:
    if any(exponent != 1 for exponent in powers):
        raise InputError(f"the propagator {excerpt(node)} must have the power 1")
    return denominator


def _quadratic(momentum: Node, linear: Node, constant: Node) -> Node:
    """I p for a momentum stands for -p^2."""
    if Symbol("I") in parts(momentum):
        imaginary = call("Expand", call("Times", Symbol("I"), _without_wrappers(momentum)))
        return call("Plus", call("Times", -1, call("Power", imaginary, 2)), linear, constant)
    return call("Plus", call("Power", momentum, 2), linear, constant)


def _without_wrappers(node: Node) -> Node:
    if not isinstance(node, Call):
        return node
    inner = [_without_wrappers(argument) for argument in node.arguments]
    return inner[0] if node.name == "Momentum" and inner else Call(node.head, inner)


def write_family(project: Project) -> str:
    """A list of topologies, as FeynCalc's own functions take it."""
    if cut := [family.name for family in project.families if family.cut]:
        raise InputError(f"{cut[0]} has cut lines, which an FCTopology cannot say")
    return column(_topology(FamilyText(family, project, "D", "SPD")) for family in project.families) + "\n"


def _topology(text: FamilyText) -> str:
    propagators = []
    for line in range(text.family.size):
        sign, momentum, linear, constant = text.parts(line, "{}.{}".format)
        square = f"I*({momentum})" if sign < 0 else momentum or 0
        mass = f"-({constant})" if constant else 0
        propagators.append(f"SFAD[{{{{{square}, {linear or 0}}}, {{{mass}, {sign}}}, 1}}]")
    rules = text.rules("Hold[SPD][{}, {}]".format)
    lists = ["{\n    " + ",\n    ".join(propagators) + "\n  }", braced(text.loops), braced(text.externals), rules, "{}"]
    return f"{text.remarks}FCTopology[{topology_name(text.family.name)}, {', '.join(lists)}]"
