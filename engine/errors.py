"""The errors that reach users. The command line maps each to an exit status."""


class SyzIBPError(Exception):
    """Base class of every error that SyzIBP raises on purpose."""


class InputError(SyzIBPError):
    """The input is wrong or past a stated limit (exit status 2). Lines and columns count from 1."""

    def __init__(
        self,
        cause: str,
        *,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
        source_line: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.line = line
        self.column = column
        self.source_line = source_line

    def located(self, path: str, line: int | None = None) -> "InputError":
        """This error, with its place filled in where it has none yet."""
        if self.path is None:
            self.path = path
        if self.line is None and self.path == path:
            self.line = line
        return self

    def __str__(self) -> str:
        parts = (self.path, self.line and f"line {self.line}", self.column and f"column {self.column}")
        place = ", ".join(str(part) for part in parts if part)
        message = f"{place}: {self.cause}" if place else self.cause
        if self.source_line is None or self.column is None:
            return message
        start = max(0, self.column - 60)
        excerpt = self.source_line[start : self.column + 40].replace("\t", " ")
        return f"{message}\n    {excerpt}\n    {' ' * (self.column - 1 - start)}^"


class SingularPointError(InputError):
    """The reduction is not defined at the requested values of the symbols."""


class ReductionError(SyzIBPError):
    """The engine could not finish, or could not be sure of its result (exit status 1)."""
