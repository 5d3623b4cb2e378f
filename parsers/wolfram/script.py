"""Evaluate the harmless part of a Wolfram Language script. No built-in here can write, run or connect to anything.

A statement that is not understood is skipped, and whatever it would have assigned becomes unknown. That is an error
only once a reader asks for it, and the error names the statement.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, NoReturn, Self, TypeAlias

from syzibp.engine.errors import InputError
from syzibp.parsers.limits import MAX_DEPTH, MAX_STEPS
from syzibp.parsers.wolfram import constructs, functions
from syzibp.parsers.wolfram.patterns import Matcher, has_pattern
from syzibp.parsers.wolfram.printer import excerpt
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.syntax import parse
from syzibp.parsers.wolfram.tree import NULL, Call, Node, Symbol, is_call, parts

# A reader's own function, such as FIRE's SaveStart. It gets the call unevaluated, and its errors end the reading.
Command: TypeAlias = Callable[["Script", Call], Node | None]

_STEPS_PER_CHARACTER = 10
_NOTHING = Symbol("Nothing")
_INERT = frozenset(["List", "Rule", "Plus", "Times", "Power"])


class Place(NamedTuple):
    source: Source
    offset: int

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.offset)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Errors that have no place yet get this one."""
        try:
            yield
        except InputError as error:
            raise (error if error.line else self.error(error.cause)) from None
        except RecursionError:
            raise self.error(f"a definition refers to itself, or nests past the limit of {MAX_DEPTH} levels") from None


class Setting(NamedTuple):
    """What was assigned, or why that is not known."""

    value: Node | InputError
    place: Place


class _Recast(InputError):
    @classmethod
    def of(cls, error: InputError) -> Self:
        return cls(error.cause, path=error.path, line=error.line, column=error.column, source_line=error.source_line)


class Fatal(_Recast):
    """An error that skipping the statement would not mend."""


class Jump(_Recast):
    """Control would leave the statement, so those around it cannot be trusted either."""


class Script:
    def __init__(self, source: Source, commands: Mapping[str, Command] | None = None) -> None:
        self.place = Place(source, 0)
        self.settings: dict[Node, Setting] = {}  # of symbols, and of calls without patterns such as m[1]
        self.definitions: dict[str, dict[Node, Node]] = {}  # f: {f[x_]: body}
        self.notes: list[str] = []
        self.last: Node = NULL
        self.matcher = Matcher(self.evaluate, self.spend)
        self.reading: list[str | None] = []
        self._commands = commands or {}
        self._steps = MAX_STEPS
        self._paid: set[str | None] = set()
        self._assigned: list[Node] = []

    def run(self, source: Source | None = None) -> Node:
        """Evaluate a file's statements, and give the value of the last."""
        source, caller = source or self.place.source, self.place
        self.allow_for(source)
        self.reading.append(source.path and os.path.abspath(source.path))
        try:
            for statement in parse(source):
                if is_call(statement.node, "Exit", "Quit"):
                    break
                self.place = Place(source, statement.offset)
                self.last = self.attempt(statement.node, whole=True)
        finally:
            self.place = caller
            self.reading.pop()
        return self.last

    def allow_for(self, source: Source) -> None:
        if source.path not in self._paid:
            self._paid.add(source.path)
            self._steps += _STEPS_PER_CHARACTER * len(source.text)

    def spend(self, steps: int) -> None:
        self._steps -= max(steps, 0)
        if self._steps < 0:
            raise Fatal.of(self.place.error(f"evaluating this takes more than the limit of {MAX_STEPS:,} steps"))

    def abandon(self, cause: str) -> NoReturn:
        raise Jump.of(self.place.error(cause))

    def lookup(self, key: Node) -> tuple[Node, Place] | None:
        """The present value of a variable and where it was set, or None if it never was."""
        if key not in self.settings:
            return None
        place = self.settings[key].place
        with place.blamed():
            return self.evaluate(key), place

    def attempt(self, statement: Node, whole: bool = False) -> Node:
        """Evaluate a statement, or skip it. After a jump such as Break[] only a `whole` one can be skipped."""
        mark = len(self._assigned)
        try:
            with self.place.blamed():
                return self.evaluate(statement)
        except Fatal:
            raise
        except InputError as error:
            if isinstance(error, Jump) and not whole:
                raise
            if any(isinstance(part, Symbol) and part.name in self._commands for part in parts(statement)):
                raise Fatal.of(error) from None
            for key in (*self._assigned[mark:], *constructs.assigned_in(statement)):
                self.assign(key, error)
            return Symbol("$Failed")

    def assign(self, key: Node, value: Node | InputError, passing: bool = False) -> None:
        """`passing` is for a loop's or a block's own variable, whose old value comes back."""
        if isinstance(key, Call) and has_pattern(key) and not isinstance(value, InputError):
            pattern = key.arguments[0] if is_call(key, "Condition") else key
            self.definitions.setdefault(pattern.name if isinstance(pattern, Call) else "", {})[key] = value
            return
        self.settings.pop(key, None)  # keeps the settings in the order of their last assignment
        self.settings[key] = Setting(value, self.place)
        if not passing:
            self._assigned.append(key)

    @contextmanager
    def in_doubt(self, reason: Node) -> Iterator[None]:
        """For code that may run never, once or often: what it changes is unknown afterwards."""
        mark = len(self._assigned)
        yield
        for key in dict.fromkeys(self._assigned[mark:]):
            if key in self.settings:
                cause = f"{excerpt(key)} is assigned inside {excerpt(reason)}, which is not understood"
                self.settings[key] = Setting(self.place.error(cause), self.place)

    def evaluate(self, node: Node) -> Node:
        self.spend(1)
        if not isinstance(node, Call):
            return self._stored(node) if isinstance(node, Symbol) else node
        head = self.evaluate(node.head)
        node = node if head is node.head else Call(head, node.arguments)
        if node.name in self._commands:
            return self._command(node)
        if (value := constructs.held(self, node)) is not None:
            return value
        mark = len(self._assigned)
        node = Call(head, self.arguments(node))
        if node in self.settings:
            return self._stored(node)
        for pattern, body in list(self.definitions.get(node.name, {}).items()):
            if (value := self.matcher.rewritten(node, pattern, body)) is not None:
                return self.evaluate(value)
        if (value := functions.computed(node, self.spend)) is not None:
            return self._counted(value)
        if (value := functions.rewritten(node, self.spend)) is not None:
            return self.evaluate(self._counted(value))
        if (value := constructs.applied(self, node)) is not None:
            return value
        if len(self._assigned) > mark and node.name not in _INERT and node.name not in constructs.RUN_ONCE:
            assigned = self._assigned[mark:]
            with self.in_doubt(head):
                self._assigned += assigned
        return node

    def arguments(self, node: Call) -> list[Node]:
        values: list[Node] = []
        for argument in node.arguments:
            value = self.evaluate(argument)
            if is_call(value, "Sequence"):
                values += value.arguments
            elif value != _NOTHING or node.name != "List":
                values.append(value)
        return values

    def _counted(self, value: Node) -> Node:
        """Lists share their entries, so one can be far larger than the work of making it."""
        if is_call(value, "List"):
            self.spend(value.size // 4)
        return value

    def _stored(self, key: Node) -> Node:
        if key not in self.settings:
            return key
        value = self.settings[key].value
        if isinstance(value, InputError):
            raise value
        return key if value == key else self.evaluate(value)

    def _command(self, node: Call) -> Node:
        try:
            with self.place.blamed():
                value = self._commands[node.name](self, node)
        except InputError as error:
            raise Fatal.of(error) from None
        return NULL if value is None else value
