"""The real package in Mathics3, against the real engine. Expected values are closed forms and IBP identities."""

import os
import re
from pathlib import Path

import pytest
from wolframclient.serializers import export

import syzibp
from support.cli import run_cli
from support.mathics import string

KINEMATICS = """\
kinematics:
  incoming_momenta: [p]
  kinematic_invariants: [[s, 2], [m_t2, 2]]
  scalarproduct_rules: [[[p, p], s]]
  symbol_to_replace_by_one: s
"""
FAMILIES = """\
integralfamilies:
  - {name: light, loop_momenta: [k], propagators: [[k, 0], [k+p, 0]]}
  - {name: Quit, loop_momenta: [k], propagators: [[k, m_t2], [k+p, 0]]}
"""


def assert_equal(kernel, found, expected):
    assert kernel.value(f"Together[({found}) - ({expected})]") == "0", kernel.value(found)


def test_sunrise_amplitude_is_an_ibp_identity(kernel):
    """p . d/dk at the seed F[1,1,1,-2,0] vanishes, whatever multiplies it."""
    kernel.run("""
        identity = s F[1,1,1,-1,0] - F[2,1,1,-3,0] - F[1,1,2,-3,0] - F[1,1,2,-2,-1] + s F[1,1,2,-2,0];
        {whole, weighted, broken} = SyzReduce[
          {identity, Expand[(CF + I Log[s]) identity] + x F[2,1,0,0,0] + 7, identity + F[1,1,1,0,0]}, sunrise,
          "Symmetries" -> False];
    """)
    assert kernel.value("{whole, broken}") == "{0, F[1, 1, 1, 0, 0]}"
    assert_equal(kernel, "weighted", "7 + x (d - 2)/(2 m2) F[1,1,0,0,0]")


def test_any_expression_keeps_its_shape(kernel):
    kernel.run('r = SyzReduce[{B[2,1]^2, a -> Sin[B[2,1]], Hold[1 + 1, B[0,1]], <|"x" -> B[2,1]|>, 1.5, {}}, bubble];')
    one = "(3 - d)/s B[1,1]"
    for found, expected in (("r[[1]]", f"({one})^2"), ("r[[2,2,1]]", one), ('r[[4]]["x"]', one)):
        assert_equal(kernel, found, expected)
    assert kernel.value("r[[{3, 5, 6}]]") == "{Hold[1 + 1, 0], 1.5, {}}"


@pytest.mark.parametrize("spelling", ["LiteRed`j[B, #1, #2]", "G[1, {#1, #2}]", 'GLI["B", {#1, #2}]'])
def test_heads_are_kept(kernel, spelling):
    kernel.run(f"i = {spelling} &; rules = SyzRules[i[2, 1] + i[1, 1] + i[0, 3], bubble];")
    assert kernel.value("Sort[First /@ rules] === {i[0, 3], i[2, 1]}") == "True"
    assert_equal(kernel, "i[2, 1] + i[0, 3] /. rules", "(3 - d)/s i[1, 1]")


def test_symbols_keep_their_contexts(kernel):
    mass = r"(a`m + 2 b`m + m[1] + Subscript[\[Mu], t] + \[CapitalLambda]/10^60 + v1)"
    kernel.run(f"""
        tadpole = SyzFamily[my`T, {{q[1]}}, {{}}, {{sp[q[1]] - {mass}}}, {{}}, "Dimension" -> D];
        result = SyzReduce[my`T[2], tadpole];
    """)
    assert_equal(kernel, "result", f"(D - 2)/(2 {mass}) my`T[1]")


def test_a_string_stays_a_string(kernel):
    name = string('"]; hacked = 1; ["\\ é μ')
    kernel.run(f"result = SyzReduce[GLI[{name}, {{2}}], SyzFamily[{name}, {{k}}, {{}}, {{k^2 - m2}}, {{}}]];")
    assert_equal(kernel, "result", f"(d - 2)/(2 m2) GLI[{name}, {{1}}]")
    assert kernel.value("hacked") == "hacked"


def test_values_cuts_and_chosen_masters(kernel):
    options = '"Values" -> {d -> 1/3, s -> 10^30, x -> 2}, "PreferredMasters" -> {B[2, 1]}'
    assert kernel.value(f"SyzReduce[x Log[s] B[1, 1], bubble, {options}] === 3/4 10^30 Log[10^30] B[2, 1]") == "True"
    assert kernel.value('SyzReduce[F[1, 1, 0, 0, 0], sunrise, "Cut" -> {3}]') == "0"


def test_series_absorbs_the_coefficients(kernel):
    kernel.run(r'r = SyzReduce[{B[2, 1]/(d - 4) + eps B[1, 1], Gamma[d]}, bubble, "Series" -> {eps, 1}];')
    assert kernel.value("List @@ Drop[List @@ r[[1]], {3}]") == "{eps, 0, -1, 2, 1}"
    assert_equal(kernel, "Normal[r[[1]]]", "(1/(2 eps s) - 1/s + eps) B[1, 1]")
    assert kernel.value("r[[2]]") == "Gamma[4 - 2*eps]"


def test_kira_project(kernel, tmp_path):
    config = tmp_path / "my project é" / "config"
    config.mkdir(parents=True)
    (config / "kinematics.yaml").write_text(KINEMATICS)
    (config / "integralfamilies.yaml").write_text(FAMILIES)
    assert kernel.output(f"families = SyzImport[{string(config.parent)}];") == [
        "SyzImport::note: the project fixes s = 1",
        "SyzImport::renamed: The name Quit belongs to a built-in symbol, so Quit$ stands for it.",
    ]
    assert kernel.run("Print[families]") == ["{SyzFamily[light, <2 propagators>], SyzFamily[Quit, <2 propagators>]}"]
    kernel.run("result = SyzReduce[light[2, 1] + Quit$[2, 0], families];")
    assert_equal(kernel, "result", "(3 - d) light[1, 1] + (d - 2)/(2 m$t2) Quit$[1, 0]")

    (config / "kinematics.yaml").write_text(KINEMATICS.replace("m_t2", "other"))
    (config / "integralfamilies.yaml").write_text(FAMILIES.replace("m_t2", "other"))
    assert "have changed; import it again" in kernel.output("SyzReduce[Quit$[2, 0], families]")[0]


def test_feyncalc_topology(kernel):
    kernel.run("""
        family = SyzImport[FCTopology["top", {SFAD[{{k, 0}, {m[1]^2, 1}, 1}], SFAD[{{k + q, 0}, {0, 1}, 1}]}, {k}, {q},
          {Hold[SPD][q, q] -> s}, {}]];
        result = SyzReduce[GLI["top", {2, 0}], family];
    """)
    assert_equal(kernel, "result", '(family["Dimension"] - 2)/(2 m[1]^2) GLI["top", {1, 0}]')
    assert kernel.value("SyzMasters[family]") == '{GLI["top", {1, 0}], GLI["top", {1, 1}]}'


def test_exported_table_is_verified_by_the_command_line(kernel, tmp_path):
    family, table = tmp_path / "B.m", tmp_path / "B.tables"
    kernel.run(f"""
        SyzExport[{string(family)}, bubble, "FIRE"];
        SyzExport[{string(table)}, {{G[1, {{2, 1}}] -> (3 - d)/s G[1, {{1, 1}}], G[1, {{0, 1}}] -> 0}}, bubble, "FIRE"];
    """)
    assert run_cli("verify", family, table).status == 0
    assert "{1,{2,1}}" in "".join(table.read_text().split())


def test_symbolic_rules_reduce_without_the_engine(kernel):
    """The closed form of the massless bubble, in a head and a symbol that the rules' own patterns must not capture."""
    kernel.run("""
        family = SyzFamily["b", {k}, {p}, {k^2, (k + p)^2}, {p^2 -> n1}];
        rules = SyzSymbolicRules[family, GLI["b", {3, 2}]];
    """)
    found = '(GLI["b", {3, 2}] + GLI["b", {2, -3}] //. rules) /. GLI["b", {1, 1}] -> master'
    assert_equal(kernel, found, "(3 - d) (5 - d) (8 - d)/(2 n1^3) master")


def test_the_apis_objects_evaluate_in_a_kernel(kernel):
    """A WolframLanguageSession is sent what `export` gives. A name that is a built-in's must stay a name."""
    family = syzibp.define_family("Quit", ["k"], [], ["k^2 - μ"])
    objects = [family, syzibp.reduce(family, "Quit[3]"), syzibp.symbolic_rules(family, [3])]
    kernel.run(f"{{family, table, rules}} = {export(objects, target_format='wl').decode()};")
    assert kernel.value('family["Propagators"] === {k^2 - μ}') == "True"
    for found in ("Global`Quit[3] /. table", "Global`Quit[3] //. rules"):
        assert_equal(kernel, found, "(d - 2) (d - 4)/(8 μ^2) Global`Quit[1]")


def test_a_repeated_call_comes_from_the_cache(kernel):
    kernel.run("SyzRules[{B[2, 1], B[3, 1]}, bubble];")
    (entry,) = Path(os.environ["SYZIBP_CACHE"], "results").iterdir()
    assert_equal(kernel, "SyzReduce[B[2, 1], bubble]", "(3 - d)/s B[1, 1]")
    assert list(entry.parent.iterdir()) == [entry]


def test_progress_is_printed_and_an_abort_ends_the_engine(kernel):
    """Abort stands in for Print, so it comes with the first report of progress."""
    lines = kernel.run("""
        Block[{SyzIBP`Private`$printInterval = 0, Print = (shown = #2; Abort[]) &},
          outcome = CheckAbort[SyzReduce[F[1, 1, 1, -90, -90], sunrise], "aborted"]];
        Print[outcome]; Print[shown]; Print[Tests`RunningProcesses[]]
    """)
    assert lines[0] == "aborted"
    assert re.search(r", \d+ s so far", lines[1])
    assert lines[2] == "0"
