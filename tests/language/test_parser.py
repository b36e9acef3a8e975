"""The syntax of .kb text: operators, names, the places of errors, and printing it back."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.language.lalr import load_tables
from kbc.language.parser import parse_formula
from kbc.language.pasted import plain_name
from kbc.language.printer import formula_text, name_text
from kbc.language.source import Source
from tests import logic


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("!a & b ^ c | d -> e <-> f", "(((((!a) & b) ^ c) | d) -> e) <-> f"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a <-> b <-> c <-> d", "((a <-> b) <-> c) <-> d"),
        ("~a && ¬b ∧ NOT c AnD d", "!a & !b & !c & d"),
        ("a || b ∨ c Or d", "a | b | c | d"),
        ("a ⊕ b XOR c", "(a ^ b) ^ c"),
        ("a => b → c ⇒ d", "a -> b -> c -> d"),
        ("a <=> b ↔ c ⇔ d", "a <-> b <-> c <-> d"),
        ("⊤ & TRUE & !⊥ & !False", "true"),
        ("a -> b unless c unless d & e", "(a -> b) | c | (d & e)"),
        ("a\u00a0&\u200b “b”.", "a & b"),
    ],
)
def test_operators(written, meant):
    base = kbc.parse("atoms a, b, c, d, e, f")
    assert base.entails(meant, given=written)
    assert base.entails(written, given=meant)


def test_rules_keep_their_names_and_places():
    text = (
        "# top\r\n[hard] one: a |\r\n  b.  # why\r\n\r\n[weight 3] c\r\n[hard, weight 2] p(x): d;"
    )
    assert list(kbc.parse(text, name="f.kb").rules) == [
        kbc.Rule("one", "[hard] one: a |\r\n  b", "f.kb", 2, hard=True),
        kbc.Rule("#2", "[weight 3] c", "f.kb", 5, weight=3),
        kbc.Rule("p(x)", "[hard, weight 2] p(x): d", "f.kb", 6, hard=True, weight=2),
    ]


def test_atom_spellings():
    decomposed = unicodedata.normalize("NFD", "mouillé")
    text = (
        f'parent( ann , 03, -1 ) | "Big \\"S\\" # 1" | 4wd | {decomposed} | mouillé | f(g("a b"))'
    )
    names = ("parent(ann,3,-1)", 'Big "S" # 1', "4wd", "mouillé", "f(g(a b))", "हिन्दी", "android")
    assert kbc.parse(text + " | हिन्दी | android").atoms == names


@pytest.mark.parametrize(
    "word",
    [
        "atoms",
        "abnormal",
        "fixed",
        "priority",
        "probability",
        "hard",
        "weight",
        "domain",
        "var",
        "include",
        "weaken",
        "by",
        "in",
        "if",
        "for",
        "count",
        "exists",
    ],
)
def test_declaration_words_are_names_too(word):
    base = kbc.parse(f"{word}: {word} -> b\n{word} or c\n{word}\natoms {word}\n{word}(1)")
    assert base.atoms == (word, "b", "c", f"{word}(1)")
    assert base.entails(f"b and {word}")


def test_abnormality_atoms_and_defaults():
    base = kbc.parse(
        "abnormal odd, ab_x priority 2\nabnormal low priority -1\nfixed bird\n"
        "fly: bird ~> flies\nsing(tweety): bird ~> sings unless Ab_mute\nabout | ab | ab_R1"
    )
    expected = {"odd": 2, "ab_x": 2, "low": -1, "ab(fly)": 0, "ab(sing,tweety)": 0, "Ab_mute": 0}
    assert base.abnormal == expected
    assert base.entails("flies", given="bird & !ab(fly)")
    assert not base.entails("flies", given="bird")
    assert kbc.parse("c 1 ab_x\nc 2 ab_R1\np cnf 2 0").abnormal == {}


@pytest.mark.parametrize(
    ("text", "line", "column", "says"),
    [
        ("a\nb & | c", 2, 5, "operand is missing"),
        ("a &", 1, 4, "missing after '&'"),
        ("r:\na", 1, 3, "missing after ':'"),
        ("x\n(a | b\n", 2, 1, "never closed"),
        ("(a | b\nc -> d", 2, 1, "on line 1 is still open"),
        ("a)", 1, 2, "no bracket"),
        ("Big Screen", 1, 5, "double quotes"),
        ('"Big', 1, 1, "close the quotes"),
        ('""', 1, 1, "empty"),
        ("a\n& b", 2, 1, "end of the line above"),
        ("a; b", 1, 4, "one statement a line"),
        ("-a", 1, 1, "write !"),
        ("12", 1, 1, "not an atom"),
        ("é $ b", 1, 3, "'$'"),
        ("a ~> b", 1, 3, "needs a name"),
        ("r: (a ~> b)", 1, 7, "whole rule"),
        ("r: a\r\rr: b", 3, 1, "on line 1"),
        ('"#2": a\nb', 2, 1, "already a rule"),
        ("[soft] a", 1, 2, "[hard]"),
        ("[weight 0] a", 1, 9, "positive"),
        ("[weight " + "9" * 5000 + "] a", 1, 9, "too large"),
        ("[hard hard] a", 1, 7, "twice"),
        ("atoms a, or", 1, 10, "reserved"),
        ("var x in 0..2\nx + z <= 2", 2, 5, "not a declared variable"),
        ("var x in 0..2\nx -> a", 2, 1, "a variable, not an atom"),
        ("var x, y in 0..2\nx * y = 2", 2, 5, "not linear"),
        ("var x in 3..2", 1, 10, "empty"),
        ("var c in {red}\nc = rde", 2, 5, "not a value of c"),
        ("var c in {red}\nc < red", 2, 1, "not a number"),
        ("r(x in D): p(x)", 1, 8, "not a domain"),
        ("r(x in 1..2 if p): q", 1, 16, "no value here"),
        ("r(x in 1..9999, y in 1..9999): p(x, y)", 1, 1, "the limit is"),
        ("a\nweaken b by ab_R1", 2, 8, "no soft rule"),
        ("big-screen", 1, 1, "hyphen"),
        ("fixed ab_x", 1, 7, "cannot be fixed"),
        ("abnormal ab_R1", 1, 10, "reserved"),
        ("abnormal a priority 0\nabnormal a priority 1", 2, 10, "already has priority 0"),
    ],
)
def test_errors_have_a_place_and_a_hint(text, line, column, says):
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(text, "kb", name="f.kb")
    error = caught.value
    assert (error.file, error.line, error.column) == ("f.kb", line, column)
    assert error.text == text.splitlines()[line - 1]
    assert error.hint
    assert says in str(error)


@given(
    st.text(st.characters(exclude_characters="\r\n"), min_size=1)
    | st.text('or(1,0"\\) ', min_size=1)
)
def test_any_name_can_be_written(name):
    name = plain_name(name)
    assert kbc.parse(f"{name_text(name)}", "kb").atoms == (name,)


@pytest.mark.parametrize(
    "formula",
    [
        "(" * 10_000 + "a" + ")" * 10_000,
        "!" * 10_000 + "a",
        "".join(f"b{i} {'&|^'[i % 3]} (" for i in range(3000)) + "a" + ")" * 3000,
        " -> ".join(f"a{i}" for i in range(10_000)),
    ],
    ids=["brackets", "negations", "gates", "implications"],
)
def test_depth_needs_no_recursion(formula):
    assert kbc.parse(formula).entails(formula)


def test_an_unusable_cache_is_no_obstacle(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    pattern = load_tables().pattern
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    load_tables()
    (cached,) = (tmp_path / "kbc").iterdir()
    assert load_tables().pattern == pattern
    cached.write_bytes(cached.read_bytes().replace(b"STRAY", b"SPRAY"))
    assert load_tables().pattern == pattern


@given(logic.formulas(leaves=12))
def test_a_printed_formula_means_the_same(formula):
    printed = formula_text(parse_formula(Source("", logic.text(formula))), lambda atom: atom.name)
    assert logic.Sample(()).base().entails(f"({printed}) <-> {logic.text(formula)}")


def test_quotes_keep_a_name_ordinary():
    base = kbc.parse('"ab_x" | "ab_R1" | "ab_y" | ab_y')
    assert (base.atoms, base.abnormal) == (("ab_x", "ab_R1", "ab_y"), {"ab_y": 0})
