"""Pattern matching and replacement. A pattern that this cannot decide is an error, never a silent mismatch."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram.arithmetic import Spend
from syzibp.parsers.wolfram.printer import excerpt
from syzibp.parsers.wolfram.tree import FALSE, TRUE, Call, Node, Symbol, call, is_call, parts

Bindings: TypeAlias = Mapping[Node, Node]
Evaluate: TypeAlias = Callable[[Node], Node]

_SEQUENCES = ("BlankSequence", "BlankNullSequence")
_UNSUPPORTED = ("Optional", "Repeated", "RepeatedNull", "Except", "OptionsPattern", "Verbatim", "Longest", "Shortest")
_PATTERNS = ("Blank", "Pattern", "Alternatives", "Condition", "PatternTest", "HoldPattern", *_SEQUENCES, *_UNSUPPORTED)


def has_pattern(node: Node) -> bool:
    return any(is_call(part, *_PATTERNS) for part in parts(node))


def head_of(node: Node) -> Node:
    if isinstance(node, Call):
        return node.head
    return Symbol({int: "Integer", Fraction: "Rational", str: "String", Symbol: "Symbol"}[type(node)])


def substituted(node: Node, bindings: Bindings) -> Node:
    if isinstance(node, Call):
        return Call(substituted(node.head, bindings), [substituted(part, bindings) for part in node.arguments])
    return bindings.get(node, node)


class Matcher:
    def __init__(self, evaluate: Evaluate, spend: Spend) -> None:
        self._evaluate = evaluate
        self._spend = spend

    def rewritten(self, node: Node, pattern: Node, body: Node) -> Node | None:
        """The body with the pattern's names filled in, if the node matches as a whole."""
        if is_call(body, "Condition") and len(body.arguments) == 2:
            pattern, body = call("Condition", pattern, body.arguments[1]), body.arguments[0]
        bindings = next(self.matches(node, pattern, {}), None)
        if bindings:
            body = substituted(body, bindings)
            self._spend(body.size if isinstance(body, Call) else 1)
        return None if bindings is None else body

    def replaced(self, node: Node, rules: Sequence[Call]) -> Node:
        """As ReplaceAll does it, not yet evaluated."""
        for rule in rules:
            pattern, body = rule.arguments
            result = self.rewritten(node, pattern, body)
            if result is not None:
                return result
            if is_call(node, "Plus", "Times") and is_call(pattern, node.name):
                rest = [part for part in node.arguments if not any(self._same(part, x) for x in pattern.arguments)]
                if len(rest) + len(pattern.arguments) == len(node.arguments):
                    return Call(node.head, [body, *rest])
        if isinstance(node, Call):
            return Call(self.replaced(node.head, rules), [self.replaced(part, rules) for part in node.arguments])
        return node

    def matches(self, node: Node, pattern: Node, bound: Bindings) -> Iterator[Bindings]:
        self._spend(1)
        if not isinstance(pattern, Call):
            if node == pattern:
                yield bound
            return
        match pattern.name, pattern.arguments:
            case "Blank" | "BlankSequence" | "BlankNullSequence", heads:
                items = node.arguments if is_call(node, "Sequence") else (node,)
                if not heads or all(head_of(item) == heads[0] for item in items):
                    yield bound
            case "Pattern", (name, inner):
                if bound.get(name, node) == node:
                    yield from self.matches(node, inner, {**bound, name: node})
            case "HoldPattern", (inner,):
                yield from self.matches(node, inner, bound)
            case "Alternatives", choices:
                for choice in choices:
                    yield from self.matches(node, choice, bound)
            case "PatternTest", (inner, test):
                yield from (found for found in self.matches(node, inner, bound) if self.holds(Call(test, [node])))
            case "Condition", (inner, test):
                yield from (found for found in self.matches(node, inner, bound) if self.holds(substituted(test, found)))
            case name, _ if name in _UNSUPPORTED or (name in ("Plus", "Times") and has_pattern(pattern)):
                raise InputError(f"the pattern {excerpt(pattern)} is not understood")
            case "Plus" | "Times", wanted:
                given = node.arguments if is_call(node, pattern.name) else ()
                if len(given) == len(wanted) and all(any(self._same(x, y) for x in given) for y in wanted):
                    yield bound
            case _, wanted if isinstance(node, Call):
                for found in self.matches(node.head, pattern.head, bound):
                    yield from self._all_match(node.arguments, wanted, found)

    def holds(self, test: Node) -> bool:
        value = self._evaluate(test)
        if value not in (TRUE, FALSE):
            raise InputError(f"cannot tell whether {excerpt(value)} holds")
        return value == TRUE

    def _same(self, node: Node, literal: Node) -> bool:
        return next(self.matches(node, literal, {}), None) is not None

    def _all_match(self, nodes: Sequence[Node], patterns: Sequence[Node], bound: Bindings) -> Iterator[Bindings]:
        if not patterns:
            if not nodes:
                yield bound
            return
        blank = patterns[0].arguments[-1] if is_call(patterns[0], "Pattern") and patterns[0].arguments else patterns[0]
        if is_call(blank, *_SEQUENCES):
            for count in range(blank.name == "BlankSequence", len(nodes) + 1):
                for found in self.matches(call("Sequence", *nodes[:count]), patterns[0], bound):
                    yield from self._all_match(nodes[count:], patterns[1:], found)
        elif is_call(blank, "Optional") and len(blank.arguments) == 2:
            yield from self._all_match(nodes, [blank.arguments[0], *patterns[1:]], bound)
            yield from self._all_match([blank.arguments[1], *nodes], [blank.arguments[0], *patterns[1:]], bound)
        elif nodes or is_call(blank, *_UNSUPPORTED):
            for found in self.matches(nodes[0] if nodes else 0, patterns[0], bound):
                yield from self._all_match(nodes[1:], patterns[1:], found)
