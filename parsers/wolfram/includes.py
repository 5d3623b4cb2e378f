"""Further text that a script draws on: the user's own files, and strings such as "p" <> ToString[i].

It is evaluated by the same harmless rules as the script. Packages are never loaded.
"""

import os
import re
from typing import TYPE_CHECKING

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.syntax import parse
from syzibp.parsers.wolfram.tree import NULL, Call, Node, Symbol, call

if TYPE_CHECKING:
    from syzibp.parsers.wolfram.script import Script

_PACKAGE = re.compile(r"`$|(?:^|[/\\])(?:FIRE|LiteRed|AMFlow|FeynCalc|FIESTA)[\w.]*$")


def included(script: "Script", node: Call) -> Node | None:
    folder = os.path.dirname(os.path.abspath(script.place.source.path or "text"))
    match node.name, node.arguments:
        case "NotebookDirectory" | "Directory", ():
            return os.path.join(folder, "")
        case "DirectoryName", (name,) if isinstance(name, str) or name == Symbol("$InputFileName"):
            return os.path.join(os.path.dirname(name.rstrip("/")) if isinstance(name, str) else folder, "")
        case "FileNameJoin", (Call(name="List") as names,) if all(isinstance(x, str) for x in names.arguments):
            return "/".join(map(str, names.arguments))
        case "Symbol" | "ToExpression", (str() as text,):
            script.spend(len(text))
            try:
                statements = parse(Source(text))
            except InputError as error:
                raise InputError(f"in the string {text[:40]!r}: {error.cause}") from None
            return script.evaluate(call("CompoundExpression", NULL, *[statement.node for statement in statements]))
        case "Get" | "Import", (str() as name,) if node.name == "Get" or name.endswith((".m", ".wl")):
            return None if _PACKAGE.search(name) else _file(script, name, folder)
    return None


def _file(script: "Script", name: str, folder: str) -> Node:
    """A file that cannot be read may have set anything, so the user hears of it even if nothing seems amiss."""
    path = os.path.normpath(os.path.join(folder, name))
    try:
        if not os.path.isfile(path):
            raise InputError(f"the file {name} is not there")
        if path in script.reading:
            raise InputError(f"the file {name} reads itself")
        source = Source.read(path)
        script.spend(100 + len(source.text) // 100)
        return NULL if "BeginPackage[" in source.text else script.run(source)
    except InputError as error:
        where = f"{script.place.source.path}, line {script.place.source.line(script.place.offset)}"
        script.notes.append(f"{where}: {name} could not be read, so any definitions in it are missing")
        raise error from None
