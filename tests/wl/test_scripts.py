"""The Wolfram Language that users copy or run: the README's session, the tutorial and the test script."""

import re
import shutil
import subprocess

import pytest

from support.cli import run_cli
from support.mathics import mathics_python, string


def test_the_readme_session_needs_no_stand_in(paclet, examples, tmp_path):
    """In Mathics3 as it is installed."""
    (session,) = re.findall(r"```wolfram\n(.*?)```", (examples.parent / "README.md").read_text(), re.DOTALL)
    script = tmp_path / "session.wl"
    script.write_text(f"""
        AppendTo[$Path, {string(paclet.parent)}];
        {session}
        Print[InputForm[{{masters, First /@ rules, Union[Cases[{{reduced, Last /@ rules}}, _F, Infinity]]}}]]
    """)
    command = [mathics_python(), "-m", "mathics", "--quiet", "--file", script]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=300)
    assert done.stdout.split("\n") == [
        "{{F[1, 1, 0, 0, 0], F[1, 1, 1, 0, 0], F[1, 1, 1, -2, 0]}, {F[1, 1, 1, -3, 0]}, "
        "{F[1, 1, 0, 0, 0], F[1, 1, 1, -2, 0], F[1, 1, 1, 0, 0]}}",
        "",
    ]


def test_tutorial(kernel, examples):
    kernel.run(f"Get[{string(examples / 'tutorial.wl')}];")
    assert kernel.value('{Length[masters], Length[rules], Head[series], Length[imported["Propagators"]]}') == (
        "{3, 1, SeriesData, 5}"
    )
    assert kernel.value("Union[Cases[{dotted, amplitude, residues}, _F, Infinity]] === Union[masters]") == "True"
    assert kernel.value("Together[applied - (d - 2) (d - 4)/(8 m2^2) T[1]]") == "0"


def test_the_users_script_in_mathics(kernel, paclet):
    assert kernel.run(f"Get[{string(paclet / 'Tests' / 'run.wls')}]") == ["10 passed, 0 failed", "Exit: 0"]
    assert kernel.value("Tests`RunningProcesses[]") == "0"


@pytest.mark.skipif(not shutil.which("wolframscript"), reason="there is no Wolfram kernel")
def test_the_users_script_in_mathematica(tmp_path):
    run_cli("install-wl", "--folder", tmp_path)
    script = tmp_path / "SyzIBP" / "Tests" / "run.wls"
    done = subprocess.run(["wolframscript", "-file", script], capture_output=True, text=True, timeout=600)
    assert done.stdout.splitlines()[-1] == "10 passed, 0 failed"
