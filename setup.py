"""Map the source folders onto the one package `syzibp` and build its C++ extensions."""

import os
import sys
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup
from setuptools.command.build_ext import build_ext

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


class QuickBindings(build_ext):
    """Optimising pybind11's templates in each module.cpp would be half of the build, and gain nothing."""

    def build_extensions(self) -> None:
        compile_file = self.compiler._compile

        def compile_lightly(
            target: str, source: str, suffix: str, arguments: list[str], flags: list[str], options: list[str]
        ) -> None:
            lighter = ["-O1"] if Path(source).name == "module.cpp" else []
            compile_file(target, source, suffix, arguments, [*flags, *lighter], options)

        self.compiler._compile = compile_lightly
        super().build_extensions()


ParallelCompile("SYZIBP_BUILD_JOBS").install()
setup(
    package_dir=FOLDERS,
    packages=packages(),
    package_data={"": ["py.typed", "*.pyi", "*.lark"], "syzibp.wl": ["**/*.wl", "**/*.m", "**/*.wls"]},
    include_package_data=False,
    ext_modules=extensions(),
    cmdclass={"build_ext": QuickBindings},
    # Each extension has one long file, during which the other cores would otherwise be idle.
    options={"build_ext": {"parallel": 1 if os.environ.get("SYZIBP_BUILD_JOBS") else 3}},
)
