"""The built-ins that steer evaluation: assignments, scopes, loops, branches, pure functions and replacement."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram import includes
from syzibp.parsers.wolfram.functions import arithmetic_range
from syzibp.parsers.wolfram.patterns import has_pattern, substituted
from syzibp.parsers.wolfram.printer import excerpt
from syzibp.parsers.wolfram.tree import (
    FALSE,
    NULL,
    TRUE,
    Call,
    Node,
    Symbol,
    call,
    flattened,
    is_call,
    is_rule,
    list_of,
    parts,
)

if TYPE_CHECKING:
    from syzibp.parsers.wolfram.script import Script

# These evaluate each argument once, so assignments inside them hold.
RUN_ONCE = frozenset(["Print", "Echo", "Timing", "AbsoluteTiming", "MatrixForm", "TableForm", "Column", "Length"])

_TRANSPARENT = ("Quiet", "Check", "CheckAbort", "Monitor", "Catch", "TimeConstrained", "MemoryConstrained")
_UPDATES = {"AddTo": "Plus", "SubtractFrom": "Subtract", "TimesBy": "Times", "DivideBy": "Divide"}
_UPDATES |= {"AppendTo": "Append", "PrependTo": "Prepend"}
_STEPS = {"Increment": 1, "PreIncrement": 1, "Decrement": -1, "PreDecrement": -1}
_ASSIGNMENTS = ("Set", "SetDelayed", "UpSet", "UpSetDelayed", "Unset", "ApplyTo", *_UPDATES, *_STEPS)
_local_numbers = count(1)


def assigned_in(statement: Node) -> Iterator[Node]:
    """The variables that a statement could change."""
    for part in parts(statement):
        if is_call(part, *_ASSIGNMENTS, "TagSet", "TagSetDelayed") and len(part.arguments) > part.name.startswith(
            "Tag"
        ):
            for target in flattened(part.arguments[part.name.startswith("Tag")]):
                while is_call(target, "Part", "Condition") and target.arguments:
                    target = target.arguments[0]
                literal = isinstance(target, Call) and all(isinstance(x, str) for x in target.arguments)
                yield target.head if isinstance(target, Call) and not literal else target


def held(script: "Script", node: Call) -> Node | None:
    """The value of a call that decides by itself which of its arguments to evaluate."""
    evaluate = script.evaluate
    match node.name, node.arguments:
        case "Function" | "Hold" | "HoldForm" | "HoldPattern" | "Pattern" | "Condition" | "MessageName", _:
            return node
        case "RuleDelayed", (left, right):
            return Call(node.head, [evaluate(left), right])
        case "CompoundExpression", (*statements, last):
            for statement in statements:
                script.attempt(statement)
            return evaluate(last)
        case name, (body, *_) if name in _TRANSPARENT:
            return evaluate(body)
        case "Out", (-1,):
            return script.last
        case "If", (test, *branches) if branches:
            return _branch(script, evaluate(test), branches)
        case "Which", (test, value, *others):
            return evaluate(call("If", test, value, call("Which", *others) if others else NULL))
        case "Switch", (subject, form, value, *others):
            otherwise = call("Switch", subject, *others) if others else NULL
            test = TRUE if form == call("Blank") else call("SameQ", subject, form)
            return None if test != TRUE and has_pattern(form) else evaluate(call("If", test, value, otherwise))
        case "Table" | "Do" | "Sum", (body, iterator, *inner):
            return _loop(script, node.name, Call(node.head, [body, *inner]) if inner else body, iterator)
        case "For", (start, test, step, body):
            evaluate(start)
            while script.matcher.holds(test):
                evaluate(call("CompoundExpression", body, step))
            return NULL
        case "With" | "Module" | "Block", (Call(name="List") as variables, body):
            return _scope(script, node.name, variables.arguments, body)
        case "Break" | "Continue" | "Return" | "Throw" | "Goto", _:
            script.abandon(f"{node.name} is not understood")
    return _assignment(script, node)


def applied(script: "Script", node: Call) -> Node | None:
    """The value of a call whose arguments are evaluated and which evaluates further code."""
    if is_call(node.head, "Function"):
        return script.evaluate(function_body(node.head, node.arguments))
    match node.name, node.arguments:
        case "ReplaceAll" | "ReplaceRepeated", (value, rules):
            return _replaced(script, value, rules, node.name == "ReplaceRepeated")
        case "Select", (Call(name="List") as items, test):
            return list_of([item for item in items.arguments if script.matcher.holds(Call(test, [item]))])
        case "DeleteCases", (Call(name="List") as items, pattern):
            return list_of([item for item in items.arguments if script.matcher.rewritten(item, pattern, NULL) is None])
        case "Scan", (function, Call(name="List") as items):
            script.evaluate(call("Map", function, items))
            return NULL
    return includes.included(script, node)


def _assignment(script: "Script", node: Call) -> Node | None:
    match node.name, node.arguments:
        case ("Set" | "UpSet", (target, value)) | ("TagSet", (_, target, value)):
            value = script.evaluate(value)
            _store(script, target, value)
            return value
        case ("SetDelayed" | "UpSetDelayed", (target, value)) | ("TagSetDelayed", (_, target, value)):
            _store(script, target, value)
            return NULL
        case name, (target, value) if name in _UPDATES:
            return script.evaluate(call("Set", target, call(_UPDATES[name], target, value)))
        case name, (target,) if name in _STEPS:
            before, after = script.evaluate(target), script.evaluate(call("AddTo", target, _STEPS[name]))
            return after if name.startswith("Pre") else before
        case "ApplyTo", (target, function):
            return script.evaluate(call("Set", target, Call(function, [target])))
        case "Clear" | "ClearAll" | "Remove" | "Unset", targets:
            for target in targets:
                _clear(script, target)
            return NULL
    return None


def _store(script: "Script", target: Node, value: Node) -> None:
    match target:
        case Symbol():
            script.assign(target, value)
        case Call(name="List") if is_call(value, "List") and len(value.arguments) == len(target.arguments):
            for part, item in zip(target.arguments, value.arguments, strict=True):
                _store(script, part, item)
        case Call(name="Part", arguments=(whole, place)):
            items, place = script.evaluate(whole), script.evaluate(place)
            if not (is_call(items, "List") and isinstance(place, int) and 0 < abs(place) <= len(items.arguments)):
                raise InputError(f"the assignment to {excerpt(target)} is not understood")
            changed = list(items.arguments)
            changed[place - (place > 0)] = value
            _store(script, whole, list_of(changed))
        case Call(name="Evaluate", arguments=(inner,)):
            _store(script, script.evaluate(inner), value)
        case Call(name="Condition"):
            script.assign(target, value)
        case Call() if target.name not in ("List", "Part", "Plus", "Times", "Power"):
            script.assign(Call(target.head, script.arguments(target)), value)
        case _:
            raise InputError(f"the assignment to {excerpt(target)} is not understood")


def _clear(script: "Script", target: Node) -> None:
    everything = target == "Global`*"
    target = Symbol(target) if isinstance(target, str) else target
    script.spend(len(script.settings) // 10)
    for key in list(script.settings):
        if everything or key == target or (isinstance(key, Call) and key.head == target):
            del script.settings[key]
    for name in list(script.definitions):
        if everything or Symbol(name) == target:
            del script.definitions[name]


def _branch(script: "Script", test: Node, branches: Sequence[Node]) -> Node:
    if test in (TRUE, FALSE):
        return script.evaluate((*branches, NULL)[test == FALSE])
    for branch in branches:
        with script.in_doubt(call("If", test)):
            script.attempt(branch)
    return call("If", test, *[call("Hold", branch) for branch in branches])


def _loop(script: "Script", name: str, body: Node, iterator: Node) -> Node:
    specification = iterator.arguments if is_call(iterator, "List") else (iterator,)
    variables = specification[:1] if len(specification) > 1 else ()
    bounds = [script.evaluate(bound) for bound in specification[len(variables) :]]
    listed = bounds[0].arguments if len(bounds) == 1 and is_call(bounds[0], "List") else None
    values = arithmetic_range(bounds, script.spend) if listed is None else listed
    if values is None:
        raise InputError(f"the range {excerpt(iterator)} is not understood")
    results = [_block(script, dict.fromkeys(variables, value), body) for value in values]
    return NULL if name == "Do" else script.evaluate(call("Plus" if name == "Sum" else "List", *results))


def _scope(script: "Script", name: str, variables: Sequence[Node], body: Node) -> Node:
    values: dict[Node, Node] = {}
    for variable in variables:
        if is_call(variable, "Set") and len(variable.arguments) == 2:
            values[variable.arguments[0]] = script.evaluate(variable.arguments[1])
        else:
            values[variable] = variable
    if name == "Block":
        return _block(script, values, body)
    if name == "Module":
        renamed: dict[Node, Node] = {old: Symbol(f"{excerpt(old)}${next(_local_numbers)}") for old in values}
        for old, value in values.items():
            if value is not old:
                script.assign(renamed[old], value)
        values = renamed
    return script.evaluate(substituted(body, values))


def _block(script: "Script", values: dict[Node, Node], body: Node) -> Node:
    before = {variable: script.settings.get(variable) for variable in values}
    try:
        for variable, value in values.items():
            script.assign(variable, value, passing=True)
        return script.evaluate(body)
    finally:
        for variable, setting in before.items():
            script.settings.pop(variable, None)
            if setting is not None:
                script.settings[variable] = setting


def function_body(function: Call, arguments: Sequence[Node]) -> Node:
    def filled(node: Node) -> Node:
        match node:
            case Call(name="Slot", arguments=(int() as place,)) if 0 < place <= len(arguments):
                return arguments[place - 1]
            case Call(name="SlotSequence", arguments=(int() as place,)) if place > 0:
                return call("Sequence", *arguments[place - 1 :])
            case Call(name="Function", arguments=(_,)):
                return node
            case Call():
                return Call(filled(node.head), [filled(argument) for argument in node.arguments])
        return node

    match function.arguments:
        case (body,):
            return filled(body)
        case (names, body) if len(flattened(names)) <= len(arguments):
            return substituted(body, dict(zip(flattened(names), arguments, strict=False)))
    raise InputError(f"the function {excerpt(function)} is not understood")


def _replaced(script: "Script", value: Node, rules: Node, repeat: bool) -> Node:
    items = rules.arguments if is_call(rules, "List") else (rules,)
    if items and all(is_call(item, "List") for item in items):
        return list_of([_replaced(script, value, item, repeat) for item in items])
    checked = [rule for rule in items if is_rule(rule)]
    if len(checked) != len(items):
        raise InputError(f"{excerpt(rules)} is used with /. but is not known to be a list of rules")
    while True:
        before, value = value, script.evaluate(script.matcher.replaced(value, checked))
        if not repeat or value == before:
            return value
