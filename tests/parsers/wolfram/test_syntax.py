import pytest

from syzibp.engine.errors import InputError
from syzibp.parsers.wolfram.source import Source
from syzibp.parsers.wolfram.syntax import parse


def trees(text):
    return [statement.node for statement in parse(Source(text))]


@pytest.mark.parametrize(
    ("text", "full_form"),
    [
        ("-a^b^c d/e", "Times[Times[-1, Power[a, Power[b, c]]], d, Power[e, -1]]"),
        ("a - 2 (b + c)", "Plus[a, Times[-1, Times[2, Plus[b, c]]]]"),
        ("2x^-1", "Times[2, Power[x, -1]]"),
        ("#^2 & /@ x /. a -> b", "ReplaceAll[Map[Function[Power[Slot[1], 2]], x], Rule[a, b]]"),
        ("x = f @ g @ y // h", "Set[x, h[f[g[y]]]]"),
        ("f @@@ x[[1, 2 ;; 3]]", "MapApply[f, Part[x, 1, Span[2, 3]]]"),
        ("f[g[[1]]]", "f[Part[g, 1]]"),
        ("a ~Join~ b ~Join~ c", "Join[Join[a, b], c]"),
        ("2 k.p", "Times[2, Dot[k, p]]"),
        ("x /. 1 -> .5", "ReplaceAll[x, Rule[1, 0.5]]"),
        ("(n_)?Positive /; !a == b || c :> 1",
         "RuleDelayed[Condition[PatternTest[Pattern[n, Blank[]], Positive], Or[Not[Equal[a, b]], c]], 1]"),
        ("b /: f[b] := 1", "TagSetDelayed[b, f[b], 1]"),
        ("f[a; b;]", "f[CompoundExpression[a, b, Null]]"),
        ("<< FIRE6`", 'Get["FIRE6`"]'),
        ('<|"a" -> 1|>', 'Association[Rule["a", 1]]'),
        ("1.5*^3 + 2`16", "Plus[1500, 2]"),
        ("Global`a", "a"),
        (r"\[Mu] \[Rule] \:03bc", "Rule[\u03bc, \u03bc]"),
        ("a \u2212 b \u2192 c\u00b2", "Rule[a - b, c^2]"),
        ('a (* b (* c *) " *) + "(* d *)"', 'Plus[a, "(* d *)"]'),
        ("12\\\n34 +\n b", "Plus[1234, b]"),
    ],
)  # fmt: skip
def test_operators_group_as_in_wolfram_language(text, full_form):
    assert trees(text) == trees(full_form)


def test_a_line_ends_a_statement_only_if_it_is_complete():
    assert trees("#!/usr/bin/env wolframscript -local\na = 1\n-b\nc = {1\n-2}; d =\n3") == trees("a=1;-b;c={1-2};d=3")


@pytest.mark.parametrize("text", ["x \u2208 Reals", "16^^ff", 'Off[a::"b"]', "f'[x]", "a >> out.m", "f[x_.] =.", "%%"])
def test_unrelated_syntax_is_accepted(text):
    assert len(trees(f"{text}\nnext")) == 2


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("a = 1;\nb = {1, 2 +};", 2, 12, "unexpected '}'"),
        ("a = {(1,\n2};", 1, 8, "unexpected ','"),
        ("a = {1,\n(2};", 2, 3, "the '(' in line 2 is still open"),
        ("(* one\ntwo *) a = f[1;\nb = 2", 2, 13, "this '[' is never closed"),
        ("\\[Mu] = \\[Nu] ^ * 2", 1, 17, "unexpected '*'"),
        ("a = 1 +", 1, 7, "ends in the middle"),
        ('\ta = "x', 1, 6, "string is never closed"),
        ("a (* b", 1, 3, "comment is never closed"),
        ("a = 1 \u00a7", 1, 7, "unexpected character"),
    ],
)
def test_a_syntax_error_has_its_line_column_and_caret(text, line, column, cause):
    with pytest.raises(InputError) as caught:
        parse(Source(text, "f.m"))
    heading, shown, caret = str(caught.value).split("\n")
    assert heading.startswith(f"f.m, line {line}, column {column}: syntax error") and cause in heading
    assert shown[caret.index("^")] == text.split("\n")[line - 1][column - 1]


@pytest.mark.parametrize(
    "text",
    ["(" * 10**6, "f[" * 10**5 + "]" * 10**5, "-" * 2001 + "a", "a" + "^a" * 2000, "a" + "[1]" * 2000],
    ids=lambda text: text[:6],
)
def test_absurd_nesting_is_refused(text):
    with pytest.raises(InputError, match="limit of 200 levels"):
        trees(text)
