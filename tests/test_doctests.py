"""The examples in the source's docstrings."""

import doctest
import pkgutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest


def modules_with_examples():
    # An editable install hides the other folders from a walk of the top package.
    for top in ("syzibp", "syzibp.engine", "syzibp.parsers"):
        for name in [top, *(found.name for found in pkgutil.walk_packages(import_module(top).__path__, f"{top}."))]:
            source = Path(find_spec(name).origin)
            if source.suffix == ".py" and ">>> " in source.read_text(encoding="utf-8"):
                yield name


@pytest.mark.parametrize("name", sorted(set(modules_with_examples())))
def test_examples(name):
    failed, attempted = doctest.testmod(import_module(name), verbose=False)
    assert attempted
    assert not failed
