"""Map the source folders onto the one package `syzibp` and build its C++ extensions."""

import os
import sys
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup

FOLDERS = {"syzibp": "bridge", "syzibp.engine": "engine", "syzibp.parsers": "parsers", "syzibp.wl": "wl"}


def packages() -> list[str]:
    return [
        ".".join([name, *marker.parent.relative_to(folder).parts])
        for name, folder in FOLDERS.items()
        for marker in sorted(Path(folder).rglob("__init__.py"))
    ]


def extensions() -> list[Pybind11Extension]:
    """Each folder of C++ sources in engine/kernel becomes one module, named after it with a leading underscore."""
    flags = ["/O2"] if sys.platform == "win32" else ["-O3", "-Wall", "-Wextra", "-ffp-contract=off"]
    if os.environ.get("SYZIBP_WERROR"):
        flags.append("-Werror")
    kernel = Path("engine/kernel")
    return [
        Pybind11Extension(
            f"syzibp.engine.kernel._{folder.name}",
            sorted(source.as_posix() for source in folder.glob("*.cpp")),
            depends=sorted(header.as_posix() for header in kernel.rglob("*.hpp")),
            include_dirs=[kernel.as_posix()],
            cxx_std=17,
            extra_compile_args=flags,
        )
        for folder in sorted({source.parent for source in kernel.glob("*/*.cpp")})
    ]


ParallelCompile("SYZIBP_BUILD_JOBS").install()
setup(
    package_dir=FOLDERS,
    packages=packages(),
    package_data={"": ["py.typed", "*.pyi", "*.lark"], "syzibp.wl": ["**/*.wl", "**/*.m", "**/*.wls"]},
    include_package_data=False,
    ext_modules=extensions(),
    # Each extension has one long file, during which the other cores would otherwise be idle.
    options={"build_ext": {"parallel": 1 if os.environ.get("SYZIBP_BUILD_JOBS") else 3}},
)
