import pytest

from support.cli import run_cli
from support.mathics import string

DEFINITIONS = """
bubble = SyzFamily[B, {k}, {p}, {k^2, (k + p)^2}, {p^2 -> s}];
sunrise = SyzFamily[F, {k, l}, {p}, {k^2 - m2, l^2 - m2, (k + l - p)^2 - m2, k p, l p}, {p^2 -> s}];
Tests`families = {bubble, sunrise};
"""


@pytest.fixture(scope="session")
def paclet(_mathics_kernel, tmp_path_factory):
    """The package, installed and loaded as a user does it."""
    folder = tmp_path_factory.mktemp("wl") / "My Applications"
    assert run_cli("install-wl", "--folder", folder).status == 0
    _mathics_kernel.run(f'AppendTo[$Path, {string(folder)}]; Needs["SyzIBP`"]')
    _mathics_kernel.run(f'ClearAll["Global`*"]\n{DEFINITIONS}')
    return folder / "SyzIBP"


@pytest.fixture
def kernel(paclet, mathics):
    """Mathics3 with the package loaded, and the families `bubble` and `sunrise` defined."""
    mathics.run("{bubble, sunrise} = Tests`families;")
    return mathics
