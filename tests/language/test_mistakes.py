"""Each mistake gets a hint that suits it, and several mistakes are reported at once."""

import pytest

import kbc


def error_of(call, *arguments, **options):
    with pytest.raises(kbc.InputError) as caught:
        call(*arguments, **options)
    return caught.value


FORMULAS = [
    ("a implies b", "write -> for 'implies'"),
    ("a REQUIRES b", "write -> for 'REQUIRES'"),
    ("a iff b", "write <-> for 'iff'"),
    ("a excludes b", "`a -> !b`"),
    ("if a then b", "for `if a then b`, write `a -> b`"),
    ("if (a & b) then b", "for `if a then b`"),
    ("b if a", "for `a if b`, write `b -> a`"),
    ("a only if b", "for `a only if b`, write `a -> b`"),
    ("a <- b", "no reversed arrow"),
    ("a<-b", "no reversed arrow"),
    ("a <- !b", "no reversed arrow"),
    ("a <- (a & b)", "no reversed arrow"),
    ("a ← b", "no reversed arrow"),
    ("a --> b", "write -> for"),
    ("a ==> b", "write -> for"),
    ("a <==> b", "write <-> for"),
    ("a /\\ b", "write & for and"),
    ("a -> E-Motor", '"E-Motor"'),
    ("a -> CONFIG_X=y", '"CONFIG_X=y"'),
]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        *FORMULAS,
        ("a :- b, c", "`b & c -> a`"),
        ("[priority 1] r: a ~> b", "abnormal ab(name) priority 1"),
        ("[weight 0.5] a", "whole number"),
        ("[weight=3] a", "[weight 3]"),
        ("[soft] a", "soft unless"),
        ("no-smoking: a", '"no-smoking"'),
        ("atoms E-Motor", '"E-Motor"'),
        ('a b "if then" # implies', "an operator or a comma is missing"),
    ],
)
def test_hints_in_rules(text, hint):
    assert hint in error_of(kbc.parse, text, "kb").hint


@pytest.mark.parametrize(("text", "hint"), FORMULAS)
def test_hints_in_queries(text, hint):
    assert hint in error_of(kbc.parse("a | b").query, text).hint


@pytest.mark.parametrize(
    "name", ["E-Motor", "CONFIG_X=y", "Big Screen", "a.b", "C++", "x[0]", "or"]
)
def test_a_name_of_the_base_that_needs_quotes(cli, folder, name):
    (folder / "a.kb").write_text(f'a | "{name}"')
    for arguments in (f"query a.kb 'a & {name}'", f"count a.kb --over 'a,{name}'"):
        assert cli(f"{arguments} --json").json["error"]["hint"].endswith(f'write "{name}"')


def test_a_comparison_with_a_negative_number_is_no_arrow():
    assert kbc.parse("var x, y in -2..2\nx <- y\nx <-1").count() == 4


@pytest.mark.parametrize(
    ("format", "text", "lines"),
    [
        ("kb", "a implies b\nfine\na <- b\n[weight 0.5] c\nx ~> y\nfine\n", [1, 3, 4, 5]),
        ("kb", "a & (b c |\n  d |\n  e)\nfine\na b &\n  c\nr: a\nr: b", [1, 5, 8]),
        ("kb", "a & (b\nc -> d\ne f", [2, 3]),
        ("kb", "x ~> y\n) a\n", [1, 2]),
        ("kb", "var x in 1...3\nx = 1\na b", [1, 3]),
        ("kb", "r: a b\nweaken r by c", [1]),
        ("kb", "a b\n" * 20, [1, 2, 3, 4, 5]),
        ("dimacs", "p cnf 2 3\n1 a 0\n1 2 0\r\n3 0\n1 é 0", [2, 4, 5]),
        ("wcnf", "h 1 a 0\n1 2 0\n0.5 1 0\n", [1, 3]),
        ("opb", "+1 y1 >= 1;\n+1 x1 >= 1;\n+1 x1 ~ 0;", [1, 3]),
        ("col", "p edge 2 3\ne 1 3\ne 1 2\ne 1", [2, 4]),
        ("bench", "INPUT(a)\nb = MUX(a)\nc = NOT(a)\nd := a", [2, 4]),
        ("uvl", "features\n\tR\nconstraints\n\tA\n\tR\n\tR &", [4, 6]),
        ("xcsp", "<instance><constraints>\n<mdd/>\n<circuit/></constraints></instance>", [2, 3]),
    ],
)
def test_several_mistakes_at_once(format, text, lines):
    error = error_of(kbc.parse, text, format, colours=2 if format == "col" else None)
    assert [each.line for each in (error, *error.others)] == lines
    assert len(str(error).splitlines()) == len(lines)


def test_the_command_shows_them_all(cli):
    outcome = cli("check - --json", b"a b\nc\nd e\n")
    assert outcome.err.count("error:") == 2
    assert [other["line"] for other in outcome.json["error"]["others"]] == [3]


@pytest.mark.parametrize("word", ["atoms", "abnormal", "fixed"])
def test_a_binding_in_the_place_of_the_first_name(word):
    error = error_of(kbc.parse, f"{word} x in 1..2")
    assert (error.message, error.column) == ("a variable cannot be bound here", len(word) + 2)
