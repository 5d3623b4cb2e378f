import re
import sys

import pytest

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram.printer import input_form
from syzibp.parsers.wolfram.script import Script
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.tree import Symbol

PROGRAMS = r"""
(-Power[##, 2]) & /@ {k, k + p}
(#1^2 - #2^2) & @@@ {{k, m}, {k + p, 0}}
Map[Function[q, q^2 - m], {k, l}, {1}]
{k, k + p}^2 - {m, 0}
{p^2 -> a, p q -> (s - a - b)/2} /. (# -> 0 & /@ {a, b})
{p q, 2 p q r, p^2, p^3} /. {q p -> s, p^2 -> 0}
{a, b} //. {a -> b, b -> c}
x /. {{x -> 1}, {x -> 2}}
{f[1], f[a], g[2, 3]} /. {f[n_Integer] :> n + 1, g[n__] :> Plus[n]}
Expand[(a - b)^3 - (I a)^2]
Thread[{p^2, q^2} -> 0]
MapThread[#1^2 - #2 &, {{k, l}, {m, 0}}]
MapIndexed[#1 - m[First[#2]] &, {a, b}]
Flatten[Table[p[i] p[j] -> If[i == j, 0, s[i, j]/2], {i, 2}, {j, i, 2}]]
{Sum[p[i], {i, 1, 5, 2}], Product[i, {i, {2, a}}], Total[Array[p, 2]], Times @@ {a, b}}
Flatten[Outer[Times, {a, b}, {c, e}], 1]
{Accumulate[{k, p, q}], FoldList[Plus, k, {p, q}], Fold[f, 0, {1, 2}]}
{{{1, 0}, {1, -1}} . {k, l}, {1, 2} . {a, b}}
{Take[Range[5], {2, 3}], Take[Range[5], -2], Drop[Range[5], {2, 3}], Drop[Range[5], -1], Drop[Range[5], {2}]}
{Rest[{1, 2}], Most[{1, 2}], Last[{1, 2}], Reverse[{1, 2}], Length[{1, 2}], Join[{1}, {2}, {}]}
{Insert[{1, 2}, a, 2], Delete[{1, 2, 3}, -1], ReplacePart[{0, 0, 0}, {1 -> a, 3 -> b}]}
{PadRight[{1}, 3], PadLeft[{1}, 3, a], PadLeft[{1, 2, 3}, 2], ConstantArray[0, 2], -IdentityMatrix[2]}
{RotateLeft[{1, 2, 3}], RotateRight[{1, 2, 3}, 4], Partition[Range[5], 2], Transpose[{{1, 2}, {3, 4}}]}
{Sort[{p2, p10, k, l}], Union[{3, 1}, {1/2, 3}], Complement[{q, p, k}, {p}], DeleteDuplicates[{2, 1, 2}]}
Union[{F[1, 1], F[1, -1]}, {F[0, 2], F[1, 1]}]
{Subsets[{a, b, c}, {2}], Tuples[{0, 1}, 2], Tuples[{{a}, {1, 2}}], Permutations[{1, 2, 3}]}
{Select[Range[5], OddQ], Cases[{1, a}, _Integer], DeleteCases[{0, a}, 0], MemberQ[{a}, b], FreeQ[a + b, a]}
{{{1, 2}, {3, 4}}[[All, 2]], {a, b, c}[[2 ;;]], {a, b, c}[[{3, 1}]], {a -> b}[[1, 2]]}
{Max[1, 2], Min[{3, 1/2}], Mod[-1, 3], Quotient[7, 2], Floor[-1/2], Abs[-2], Boole[1 < 2]}
Solve[{p + q + r == 0, 2 q - r == s}, {q, r}]
{a, b} = {1, 2}; a += 2; b *= a; v = {0, 0}; v[[2]] = b; AppendTo[v, a]; v
w = {}; Do[AppendTo[w, i], {i, 2}]; For[n = 0, n < 2, n++, PrependTo[w, n]]; While[n < 4, n++]; {w, n, i}
y = z^2; z = 3; u := z; z = 4; {y, u}
prop[q_, m_: 0] := q^2 - m^2; {prop[k], prop[k + p, M]}
h[0] = 1; h[n_ /; n > 0] := n h[n - 1]; h[4]
r = 1; {With[{r = 2}, r], Module[{r = 3}, r++; r], Block[{r = 5}, r], r}
o = 1; Clear[o]; {o, Which[1 > 2, 1, True, 2], Switch[2, 1, e, _, g]}
ToExpression["p" <> ToString[#]] & /@ Range[2]
t = <|"a" -> {1, 2}, "b" -> 3|>; {t["a"], Keys[t], Values[t]}
""".strip().split("\n")


def value(text, path=None):
    script = Script(Source(text, path))
    script.run()
    return input_form(script.lookup(Symbol("result"))[0])


def test_programs_give_what_mathics_gives(mathics):
    different = []
    for program in PROGRAMS:
        ours = value(f"result = ({program})")
        # Mathics puts our value in its own order, and must find nothing else left to do in it.
        assert not set(re.findall(r"[A-Z]\w+", ours)) - {"True", "False"}, ours
        if mathics.value(f'ClearAll["Global`*"]; ({ours}) === ({program})') != "True":
            different.append((program, ours))
    assert not different


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{1, Nothing, Sequence @@ {2, 3}}; result = %", "{1,2,3}"),
        ('t = <|"a" -> 1|>; t["a"] = 2; result = {t["a"], t[["a"]], Lookup[t, "a"]}', "{2,2,2}"),
        ("result = {Insert[{1, 2}, a, -1], UnitVector[3, 2], KroneckerDelta[1, 2]}", "{{1,2,a},{0,1,0},0}"),
        ('result = {Mod[3, 3, 1], Normal[<|"a" -> 1|>]}', '{3,{"a"->1}}'),
        ("result = 1; Quit[]; result = 2", "1"),
        ("result = 1; x = {}[[1]]; Foo[Module[{result}, result = #] &]", "1"),
        ("result = 1; Do[x = i, {i, 10^9}]; result = result + 1", "2"),
        ("If[$FrontEnd === Null, x = 1, x = 2]; result = 0.25", "1/4"),
    ],
)
def test_what_does_not_matter_is_skipped(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    "statement",
    [
        "If[$Flag, result = 2]",
        "f[] := (result = 2); If[flag, f[]]",
        "Do[result = i, {i, n}]",
        "Do[result = i; Break[], {i, 3}]",
        "NestWhile[(result = #) &, 1, test]",
        "Foo[result = 2]",
        "x = {}[[1]]; result = x",
        "result = a b /. x_ y_ -> x",
        "f[x_] := 1; f[x_Integer] := 2; result = f[1]",
        'result = Get["absent.m"]',
    ],
)
def test_what_is_not_understood_names_its_line_and_never_gives_a_stale_value(statement):
    with pytest.raises(InputError) as caught:
        value(f"result = 1\n{statement}\nother = 3")
    assert caught.value.line == 2


def test_sums_are_not_put_in_an_order_that_may_not_be_mathematicas():
    assert value("result = Union[{(k + p)^2, k^2}]").startswith("Union[")


@pytest.mark.parametrize(
    "text",
    [
        "result = Range[10^12]",
        "result = Tuples[{0, 1}, 100]",
        "result = Permutations[Range[50]]",
        "result = Expand[(a + b + c + e)^5000]",
        "result = 9^9^9^9",
        "result = 1*^999999999",
        "result = 3; Do[result = result^1000, {5}]",
        'result = "x"; Do[result = result <> result, {100}]',
        "result = {1}; Do[result = ConstantArray[result, 99], {100}]",
        "result = result + 1",
        "Range[10^9]; Range[10^9]; Range[10^9]; result = 1",
    ],
)
def test_absurd_work_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        value(text)


def test_own_files_are_read_but_packages_are_not(tmp_path):
    (tmp_path / "masses.m").write_text('m = 2; Get["main.m"]; {m, 3}')
    (tmp_path / "Tool.m").write_text('BeginPackage["Tool`"]; m = 7')
    main = 'x = Get[FileNameJoin[{DirectoryName[$InputFileName], "masses.m"}]]; <<Tool.m\n<<FIRE6.m\nresult = {m, x}'
    (tmp_path / "main.m").write_text(main)
    assert value(main, tmp_path / "main.m") == "{2,{2,3}}"


def test_nothing_in_a_script_is_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "keep").write_text("text")
    text = """Run["touch a"]; RunProcess[{"touch", "b"}]; <<"!touch c"\nImport["!touch e.m"]; 1 >> f
        Export["g.m", 1]; DeleteFile["keep"]; ToExpression["Put[1, \\"h\\"]"]; CreateDirectory["i"]
        ExternalEvaluate["Python", "open('j', 'w')"]; result = 1"""
    assert value("result = 0") == "0"  # builds the grammar, which does compile code of its own
    events, watching = [], [True]
    acting = ("exec", "subprocess.", "os.system", "os.exec", "os.posix_spawn", "os.remove", "os.mkdir", "socket.")
    sys.addaudithook(lambda event, _: events.append(event) if watching and event.startswith(acting) else None)
    try:
        assert value(text, tmp_path / "main.m") == "1"
    finally:
        watching.clear()
    assert not events
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("keep", "text")]
