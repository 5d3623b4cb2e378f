"""The built-in functions that only rearrange their evaluated arguments. A call that fits no case stays as it is."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import comb, prod

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram.arithmetic import expanded, plus, power, threaded, times
from syzibp.parsers.wolfram.patterns import head_of
from syzibp.parsers.wolfram.printer import input_form
from syzibp.parsers.wolfram.tree import (
    FALSE,
    TRUE,
    Call,
    Node,
    Symbol,
    call,
    exact,
    flattened,
    is_call,
    list_of,
    parts,
)

Spend = Callable[[int], None]

COMPARISONS: dict[str, Callable[[int | Fraction, int | Fraction], bool]] = {
    "Equal": operator.eq,
    "Unequal": operator.ne,
    "Less": operator.lt,
    "LessEqual": operator.le,
    "Greater": operator.gt,
    "GreaterEqual": operator.ge,
}
SIGN_TESTS = {"Positive": "Greater", "Negative": "Less", "NonPositive": "LessEqual", "NonNegative": "GreaterEqual"}

# These change only how a value is written or shown.
_SAME_VALUE = frozenset(
    [
        "Simplify",
        "FullSimplify",
        "Together",
        "Factor",
        "Cancel",
        "Apart",
        "Collect",
        "Collectj",
        "Identity",
        "Evaluate",
        "Dispatch",
        "Rationalize",
        "InputForm",
        "FCI",
        "FCE",
        "FeynCalcInternal",
        "FeynCalcExternal",
        "ExpandScalarProduct",
    ]
)
_DECIDED_HEADS = ("List", "Plus", "Times", "Power", "Rule")


def computed(node: Call, spend: Spend) -> Node | None:
    """The value of a call, if it needs no further evaluation."""
    arguments = node.arguments
    match node.name, arguments:
        case "Plus" | "Times", _:
            return threaded(plus if node.name == "Plus" else times, arguments, spend)
        case "Power", (_, _):
            return threaded(power, arguments, spend)
        case "Expand" | "ExpandAll", (value,):
            return expanded(value, spend)
        case name, (value, *_) if name in _SAME_VALUE:
            return value
        case "Head", (value,) if _is_decided(value):
            return head_of(value)
        case "ToString", (str() as text,):
            return text
        case "ToString", (int() | Symbol() as atom,):
            return input_form(atom)
        case "StringJoin", _ if all(isinstance(text, str) for text in flattened(list_of(arguments))):
            spend(sum(len(str(text)) for text in flattened(list_of(arguments))) // 100)
            return "".join(map(str, flattened(list_of(arguments))))
        case "Range", _ if (values := arithmetic_range(arguments, spend)) is not None:
            return list_of(values)
        case "ConstantArray", (value, int() as count) | (value, Call(name="List", arguments=(int() as count,))):
            spend(count)
            return list_of([value] * count)
        case "Part", (Call(name="List" | "Rule") as whole, *places):
            return _part(whole, places)
        case _, (Call(name="List") as first, *rest) if (result := _of_list(node.name, first, rest, spend)) is not None:
            return result
    decision = _decision(node)
    return None if decision is None else TRUE if decision else FALSE


def rewritten(node: Call, spend: Spend) -> Node | None:
    """An expression that a call stands for, still to be evaluated."""
    match node.name, node.arguments:
        case "Sqrt", (value,):
            return call("Power", value, Fraction(1, 2))
        case "Minus", (value,):
            return call("Times", -1, value)
        case "Subtract", (a, b):
            return call("Plus", a, call("Times", -1, b))
        case "Divide" | "Rational", (a, b):
            return call("Times", a, call("Power", b, -1))
        case "Complex", (a, b):
            return call("Plus", a, call("Times", b, Symbol("I")))
        case "Total", (Call(name="List") as items,):
            return call("Plus", *items.arguments)
        case "Dot", (Call(name="List") as a, Call(name="List") as b) if len(a.arguments) == len(b.arguments):
            if not any(is_call(item, "List") for item in a.arguments):
                return call("Plus", *[call("Times", x, y) for x, y in zip(a.arguments, b.arguments, strict=True)])
        case "Map", (function, Call(name="List" | "Rule") as items):
            return Call(items.head, [Call(function, [item]) for item in items.arguments])
        case "MapIndexed", (function, Call(name="List") as items):
            return list_of(Call(function, [item, list_of([i])]) for i, item in enumerate(items.arguments, 1))
        case "Apply", (function, Call() as items) if items.name in ("List", "Rule") or _is_integral_like(items):
            return Call(function, items.arguments)
        case "MapApply", (function, Call(name="List") as items):
            return list_of(call("Apply", function, item) for item in items.arguments)
        case "MapThread", (function, Call(name="List") as lists):
            return call("Thread", call("Hold", function, *lists.arguments))
        case "Thread", (Call() as inner,):
            return _thread(inner)
        case "Array", (function, int() as count):
            spend(count)
            return list_of(Call(function, [i + 1]) for i in range(count))
        case "Outer", (function, Call(name="List") as a, Call(name="List") as b):
            spend(len(a.arguments) * len(b.arguments))
            if not any(is_call(item, "List") for item in (*a.arguments, *b.arguments)):
                return list_of(list_of(Call(function, [x, y]) for y in b.arguments) for x in a.arguments)
        case "ReleaseHold", (Call(name="Hold" | "HoldForm", arguments=(inner,)),):
            return inner
    return None


def arithmetic_range(bounds: Sequence[Node], spend: Spend) -> list[Node] | None:
    numbers = [bound for bound in bounds if isinstance(bound, int | Fraction)]
    if len(numbers) != len(bounds) or not 1 <= len(numbers) <= 3:
        return None
    first, last, step = (1, numbers[0], 1) if len(numbers) == 1 else (*numbers, 1)[:3]
    if step == 0:
        return None
    count = max(0, (last - first) // step + 1)
    spend(count)
    return [exact(first + i * step) for i in range(count)]


def _thread(inner: Call) -> Node | None:
    head, arguments = (
        (inner.arguments[0], inner.arguments[1:]) if inner.name == "Hold" else (inner.head, inner.arguments)
    )
    lengths = {len(argument.arguments) for argument in arguments if is_call(argument, "List")}
    if len(lengths) != 1:
        return None
    rows = ([x.arguments[i] if is_call(x, "List") else x for x in arguments] for i in range(lengths.pop()))
    return list_of(Call(head, row) for row in rows)


def _is_integral_like(node: Call) -> bool:
    return node.name not in _DECIDED_HEADS and all(isinstance(part, int) for part in node.arguments[1:])


def _of_list(name: str, whole: Call, rest: Sequence[Node], spend: Spend) -> Node | None:
    items = whole.arguments
    lists = [item.arguments for item in items if is_call(item, "List")]
    match name, rest:
        case "Length", []:
            return len(items)
        case "First" | "Last", []:
            return _part(whole, [1 if name == "First" else -1])
        case "Rest" | "Most" | "Reverse", []:
            return list_of(items[1:] if name == "Rest" else items[:-1] if name == "Most" else items[::-1])
        case "Append" | "Prepend", [item]:
            return list_of([*items, item] if name == "Append" else [item, *items])
        case "Join", _ if all(is_call(other, "List") for other in rest):
            return list_of([*items, *(item for other in rest if isinstance(other, Call) for item in other.arguments)])
        case "Flatten", []:
            return list_of(flattened(whole))
        case "Flatten", [int() as levels] if levels > 0:
            once = list_of(x for item in items for x in (item.arguments if is_call(item, "List") else [item]))
            return _of_list(name, once, [levels - 1], spend) if levels > 1 and lists else once
        case "Take" | "Drop", [int() as count] if abs(count) <= len(items):
            front, back = items[:count], items[count:]
            return list_of(front if (name == "Take") == (count >= 0) else back)
        case "PadRight", [int() as count] if count >= 0 and not lists:
            spend(count)
            return list_of([*items, *[0] * count][:count])
        case "DeleteDuplicates", []:
            return list_of(dict.fromkeys(items))
        case "Transpose", [] if len(lists) == len(items) and len({len(row) for row in lists}) == 1:
            return list_of(list_of(column) for column in zip(*lists, strict=True))
        case "Subsets", [Call(name="List", arguments=(int() as count,))] if 0 <= count <= len(items):
            spend(comb(len(items), count) * (count + 1))
            return list_of(list_of(subset) for subset in combinations(items, count))
        case "Tuples", [] if len(lists) == len(items):
            spend(prod(len(row) for row in lists) * (len(lists) + 1))
            return list_of(list_of(choice) for choice in product(*lists))
    return None


def _part(whole: Node, places: Sequence[Node]) -> Node:
    if not places:
        return whole
    if not is_call(whole, "List", "Rule"):
        raise InputError("a part is taken of something that is not a list")
    items, chosen = whole.arguments, places[0]

    def position(place: Node) -> int:
        if not isinstance(place, int) or not 0 < abs(place) <= len(items):
            raise InputError(f"a list of {len(items)} has no part {input_form(place)}")
        return place - 1 if place > 0 else len(items) + place

    match chosen:
        case Symbol("All"):
            pass
        case Call(name="Span", arguments=(first, last)):
            items = items[position(first) : None if last == Symbol("All") else position(last) + 1]
        case Call(name="List"):
            items = tuple(items[position(place)] for place in chosen.arguments)
        case _:
            return _part(items[position(chosen)], places[1:])
    return Call(whole.head, [_part(item, places[1:]) for item in items])


def _is_decided(node: Node) -> bool:
    """Whether Mathematica would have the same value, and not one that only it knows, such as $FrontEnd."""
    return all(
        part.name in _DECIDED_HEADS
        if isinstance(part, Call)
        else not (isinstance(part, Symbol) and part.name[0] == "$")
        for part in parts(node)
    )


def _decision(node: Call) -> bool | None:
    arguments = node.arguments
    numbers = [argument for argument in arguments if isinstance(argument, int | Fraction)]
    match node.name, arguments:
        case name, (_, _, *_) if name in COMPARISONS and len(numbers) == len(arguments):
            pairs = combinations(numbers, 2) if name == "Unequal" else pairwise(numbers)
            return all(COMPARISONS[name](a, b) for a, b in pairs)
        case name, (int() | Fraction() as value,) if name in SIGN_TESTS:
            return COMPARISONS[SIGN_TESTS[name]](value, 0)
        case "Equal" | "Unequal", (a, b) if a == b or (isinstance(a, str) and isinstance(b, str)):
            return (a == b) == (node.name == "Equal")
        case "SameQ" | "UnsameQ", (a, b) if a == b or (_is_decided(a) and _is_decided(b) and not isinstance(a, Call)):
            return (a == b) == (node.name == "SameQ")
        case "Not", (value,) if value in (TRUE, FALSE):
            return value == FALSE
        case "TrueQ", (value,) if _is_decided(value):
            return value == TRUE
        case "And" | "Or", _:
            decisive, neutral = (FALSE, TRUE) if node.name == "And" else (TRUE, FALSE)
            if decisive in arguments or all(argument == neutral for argument in arguments):
                return (decisive if decisive in arguments else neutral) == TRUE
        case "IntegerQ" | "NumberQ" | "ListQ", (value,) if _is_decided(value):
            return {"IntegerQ": isinstance(value, int), "NumberQ": bool(numbers)}.get(node.name, is_call(value, "List"))
        case "EvenQ" | "OddQ", (int() as value,):
            return value % 2 == (node.name == "OddQ")
    return None
