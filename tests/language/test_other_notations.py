"""Text in another language's notation gets a warning, or a hint with the .kb spelling."""

import re
import warnings

import pytest

import kbc

NUMBERS = "var x, y in 0..3\n"
BIRDS = "domain D = {a, b}\nf(x in D): bird(x) ~> flies(x)\n"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Implies(a, b)", "not a function; write it like a -> b"),
        ("c | OneHot(a, b, c)", "exactly(1, a, b)"),
        *((f"{name}(a, b)", "not a function") for name in ("Equivalent", "Nand", "Nor", "Xnor")),
        *((f"{name}(a, b, c)", "not a function") for name in ("ITE", "If", "OneHot0", "Distinct")),
        ("f: bird ~> flies\nfixed brid", "has the atom brid; did you mean bird?"),
        ("f: bird ~> flies\nfixed plumage", "has the atom plumage"),
        ("broken | works\nabnormal brokn", "did you mean broken?"),
        (BIRDS + "fixed bird", "write fixed bird(x) for x in SET"),
        (BIRDS + "input bird", "write input bird(x) for x in SET"),
        (BIRDS + "fixed brid(x) for x in D", "did you mean bird(a)?"),
    ],
)
def test_one_warning(text, says):
    with pytest.warns(kbc.InputWarning, match=re.escape(says)) as caught:
        kbc.parse(text)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "text",
    [
        'equal(a, b) & nand(1, 2) & "Implies(a,b)" & implies(a)',
        "f: bird ~> flies\natoms brid\nfixed brid, bird",
        "var s in {a, b}\nf: s = a ~> flies\nfixed s",
        "f: bird(a) ~> flies\nfixed bird(x) for x in {a, b}",
    ],
)
def test_no_warning(text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        kbc.parse(text)
    assert caught == []


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("And(p, q)", "a & b"),
        ("r -> Or(p, q)", "a | b"),
        ("Implies(p & q, r)", "a -> b"),
        ("Implies(p, Not(q))", "a -> b"),
        ("AtMost(p, q, 1)", "atmost(1, a, b)"),
        ("p == False", "!x for `x == False`"),
        ("(p == True) == (q & r)", "<->"),
        ("(p | q) != r", "^ for !="),
        ("if p then q else r", "(!c -> b)"),
        ("p >> q", "a -> b"),
        (NUMBERS + "abs(x) > 1", "there is no function abs"),
        (NUMBERS + "abs(x - y) > 1", "there is no function abs"),
        (NUMBERS + "max(x, y) < 2", "x <= 3 & y <= 3"),
        (NUMBERS + "x = 1 | 2", "x in {1, 2}"),
        (NUMBERS + "x => 2", ">="),
        (NUMBERS + "x =< 2", "<="),
        (NUMBERS + "x <> 2", "!="),
        ("p and(q &)", "an operand is missing"),
        ("Implies(p, q) & &", "an operand is missing"),
    ],
)
def test_hints(text, says):
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(text)
    assert says in caught.value.hint


@pytest.mark.parametrize(
    ("query", "says"),
    [("locked", "opposite"), ("no_rain", "opposite"), ("Implies(rain, rain)", "a -> b")],
)
def test_hints_for_a_query(query, says):
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse("atoms unlocked, rain").query(query)
    assert says in caught.value.hint


@pytest.mark.parametrize(
    "line",
    [
        "infer a.kb flies",
        "infer a.kbc flies",
        "infer a.kb flies --why",
        "infer a.kb --all --observed bird --observed flies",
        "exceptions a.kbc",
        "compile a.kb --preferred -o b.kbc",
    ],
)
def test_the_weight_of_a_default(cli, folder, line):
    (folder / "a.kb").write_text("[weight 2] bird\n[weight 5] f: bird ~> flies")
    assert "weight" not in cli("compile a.kb -o a.kbc").err + cli("repair a.kb").err
    assert cli(line).err.count("a.kb:2: a default's weight") == 1
    (folder / "a.kb").write_text("[weight 2] bird\nf: bird ~> flies")
    cli("compile a.kb -o a.kbc")
    assert "weight" not in cli(line).err


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("m.cnf", "p cnf 1 1\n1 0\n", "a.kb:1:9: error: m.cnf is in the format dimacs"),
        ("m.net", "INPUT(a)\ny = NOT(a)\n", "in the format bench"),
        ("m.csv", "option\nrack\n", "a table is no base"),
    ],
)
def test_including_another_format(cli, folder, name, text, says):
    (folder / name).write_text(text)
    (folder / "a.kb").write_text(f'include "{name}"')
    assert says in cli("count a.kb").err


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("a.pla", ".type fr\n.e", "a PLA"),
        ("a.txt", ".i 2\n.o 1\n1- 1\n.e", "a PLA"),
        ("a.xml", '<configuration>\n<feature name="A"/></configuration>', "FeatureIDE config"),
        ("a.config", 'Car\n"Big Radio"', "a FeatureIDE configuration is no base"),
    ],
)
def test_other_files_are_named(cli, folder, name, text, says):
    (folder / name).write_text(text)
    assert says in cli(f"count {name}").err
