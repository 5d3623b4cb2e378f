import os
from pathlib import Path

import pytest

from support.mathics import Mathics, mathics_python, string

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of outside reference material beside the checkout. Tests that need it skip without it."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("no ../shared beside the checkout")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session", autouse=True)
def _session_cache(tmp_path_factory):
    """Keep wider-scoped fixtures away from the user's cache too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYZIBP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYZIBP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def _mathics_kernel():
    python = mathics_python()
    if not python:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Mathics3 is not installed")
    kernel = Mathics(python)
    yield kernel
    kernel.close()


@pytest.fixture
def mathics(_mathics_kernel, _empty_cache):
    """The shared Mathics3 kernel, with the user's symbols cleared."""
    cache = string(os.environ["SYZIBP_CACHE"])
    _mathics_kernel.run(f'ClearAll["Global`*"]; SetEnvironment["SYZIBP_CACHE" -> {cache}];')
    return _mathics_kernel
