"""A reduction in any output format: those of the other programs, and WXF, which wolframclient writes."""

import os

from syzibp.files import Content, PathLike
from syzibp.parsers import writers
from syzibp.parsers.results import Results

FORMATS = (*writers.TABLE_FORMATS, "wxf")


def format_for(path: PathLike | None) -> str:
    return "wxf" if path is not None and os.fspath(path).lower().endswith(".wxf") else writers.format_for(path)


def written(results: Results, format_name: str) -> Content:
    if format_name == "json":
        from syzibp.parsers.json_table import json_pieces

        return json_pieces(results)
    if format_name != "wxf":
        return writers.write_table(results, format_name)
    from syzibp.wolfram import expressions

    return expressions.wxf(expressions.rules(results))
