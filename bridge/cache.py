"""The cache folder, and the digest that names what is stored in it."""

import dataclasses
import hashlib
import os
import sys
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from pathlib import Path

from syzibp import __version__, engine
from syzibp.engine.integrals import Integral
from syzibp.engine.job import Job
from syzibp.engine.rational import RationalFunction

_RESOURCES = {"threads", "memory_limit"}  # fields of a job that do not change its result


def cache_folder() -> Path:
    """SYZIBP_CACHE, or the platform's usual place. It may not exist yet."""
    if chosen := os.environ.get("SYZIBP_CACHE"):
        return Path(os.path.expanduser(chosen))
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home / "AppData" / "Local", "syzibp", "cache")
    if sys.platform == "darwin":
        return home / "Library" / "Caches" / "syzibp"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache", "syzibp")


def job_digest(job: Job, values: Mapping[str, Fraction], *extra: str) -> str:
    """A name for everything that decides a job's result, the installed engine included."""
    fields = [getattr(job, field.name) for field in dataclasses.fields(job) if field.name not in _RESOURCES]
    return digest((_engine_stamp(), fields, values, extra))


def digest(value: object) -> str:
    return hashlib.sha256(_canonical(value).encode(errors="backslashreplace")).hexdigest()


def _canonical(value: object) -> str:
    """Text that differs for values that differ."""
    if isinstance(value, RationalFunction):
        return f"<{value.symbols}{value.numerator}|{value.denominator}>" if value else "<>"
    if isinstance(value, Integral):
        return f"{value.family!r}{value.indices}"
    if isinstance(value, tuple | list):
        return f"({','.join(map(_canonical, value))})"
    if isinstance(value, Mapping):
        return f"{{{','.join(sorted(map(_canonical, value.items())))}}}"
    if isinstance(value, frozenset | set):
        return f"{{{','.join(sorted(map(_canonical, value)))}}}"
    if isinstance(value, Fraction):
        return f"{value.numerator:x}/{value.denominator:x}"
    if dataclasses.is_dataclass(value):
        return _canonical([getattr(value, field.name) for field in dataclasses.fields(value)])
    if value is None or isinstance(value, int | str):
        return repr(value)
    raise TypeError(f"no canonical text for {type(value).__name__}")


@cache
def _engine_stamp() -> str:
    """The version, and the size and age of the engine's files: a rebuilt engine never reads an older one's results."""
    stamps = []
    for folder, subfolders, names in os.walk(engine.__path__[0]):
        subfolders[:] = [name for name in subfolders if name != "__pycache__"]
        for name in names:
            if name.endswith((".py", ".so", ".pyd")):
                status = os.stat(os.path.join(folder, name))
                stamps.append((name, status.st_size, int(status.st_mtime)))
    return f"{__version__} {sorted(stamps)}"
