"""Priorities and probabilities in .kb text: their forms, and the atoms that they cover."""

import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import kbc
from kbc.budget import Budget
from kbc.formats.document import Document
from kbc.language.source import Source

YALE = (Path(__file__).parents[2] / "examples" / "yale.kb").read_text("utf-8")
RULES = """
domain T = 0..2
persist(t in T): alive(t) ~> alive(t + 1)
gate(t in T): out(t) unless ab(t)
q: x ~> y
flow unless ab(pump) unless broken(1) unless broken(2)
"""
PERSIST = ["ab(persist,0)", "ab(persist,1)", "ab(persist,2)"]


def priorities(line, rules=RULES):
    """Return the priorities other than 0, after checking that the line adds no atom to the base."""
    base = kbc.parse(line + rules, "kb")
    assert set(base.atoms) == set(kbc.parse(rules).atoms)
    return {atom: priority for atom, priority in base.abnormal.items() if priority}


@pytest.mark.parametrize(
    "written", ["0.05", ".05", "5%", "5.0 %", "5e-2", "0.5E-1", "1/20", "1 - 0.95", "0.050."]
)
def test_the_forms_of_a_probability(written):
    base = kbc.parse(f"abnormal ab(pump), ab(q) probability {written}{RULES}")
    assert base.probabilities == dict.fromkeys(["ab(pump)", "ab(q)"], Fraction(1, 20))


@pytest.mark.parametrize(
    "lines",
    [
        "abnormal ab(q) priority -2 probability 1e-6",
        "Abnormal ab(q) Probability 1e-6 Priority -2;",
        "abnormal ab(q) priority -2\nabnormal ab(q) probability 0.000001\nabnormal ab(q)",
        "abnormal ab(q) probability 1e-6\nabnormal ab(q) probability 0.0001% priority -2",
    ],
)
def test_both_ratings_in_any_order(lines):
    base = kbc.parse(lines + RULES)
    assert (base.abnormal["ab(q)"], base.probabilities) == (-2, {"ab(q)": Fraction(1, 10**6)})


def test_the_words_are_still_names():
    text = "var priority, probability in 0..7\nprobability -5 % 3 = priority\npriority -1 < 0"
    assert list(kbc.parse(text).models()) == [{"priority": 0, "probability": 2}]
    base = kbc.parse("abnormal probability probability 0.1\npriority | probability")
    assert base.probabilities == {"probability": Fraction(1, 10)}


@pytest.mark.parametrize(
    ("line", "at", "says"),
    [
        ("abnormal ab(q) probability 0", "0", "[hard] !ab(q)"),
        ("abnormal ab(q) probability 1", "1", "[hard] ab(q)"),
        ("abnormal ab(q) probability 100%", "100", "strictly between"),
        ("abnormal ab(q) probability 5", "5", "write 5%"),
        ("abnormal ab(q) probability -0.1", "-", "this is -0.1"),
        ("abnormal ab(q) probability -5%", "%", "probability 0.05"),
        ("abnormal ab(q) probability 0,05", ",", "has a point"),
        ("abnormal ab(q) probability = 0.05", "=", "probability 0.05"),
        ("abnormal ab(q) probability high", "high", "like 0.05"),
        ("abnormal ab(q) probability 1e-999999999", "1e", "too large"),
        ("abnormal ab(q) probability 1e-100", "1e", "too many digits"),
        ("abnormal ab(q) probability 0.1, ab(0) probability 0.2", ",", "another line"),
        ("abnormal ab(q) priority 1 priority 2", "priority 2", "twice"),
        ("abnormal ab(q) priority 0.5", "0.5", "whole number"),
        ("abnormal ab(t) probability t/4", "t/", "0 for ab(0)"),
        ("abnormal persist priority 1 - u", "u", "'u' has no value for ab(persist,0)"),
        ("abnormal ab(persits, t) priority -t", "ab(", "an atom like ab(persits,t)"),
        ("abnormal ab(q) priority t for t in T", "ab(", "already has priority 0"),
        ("abnormal ab(x) priority x for x in {q}", "x for", "no number"),
        ("exists t in T: abnormal ab(t)", "exists", "forall"),
        ("[probability 0.1] r: a ~> b", "0.1", "abnormal ab(name) probability"),
        ("r: a ~> b probability 5%", "probability", "abnormal ab(name) probability"),
        ("r: a ~> b priority 1", "priority", "abnormal ab(name) priority"),
    ],
)
def test_mistakes(line, at, says):
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(line + RULES, "kb")
    assert (caught.value.line, caught.value.column) == (1, line.index(at) + 1)
    assert says in str(caught.value)


@pytest.mark.parametrize(
    "lines",
    [
        "abnormal ab(q) probability 0.1\nabnormal ab(q) probability 0.2",
        "abnormal persist priority 1\nabnormal ab(persist) priority 2",
        "abnormal ab(t) for t in 0..1 priority 1\nabnormal ab(t) for t in 1..2 priority 2",
    ],
)
def test_statements_of_which_neither_is_narrower_must_agree(lines):
    with pytest.raises(kbc.InputError, match="already has"):
        kbc.parse(lines + RULES)


@pytest.mark.parametrize(
    "line",
    [
        "abnormal persist priority 10 - t",
        "abnormal ab(persist) priority 10 - t",
        "abnormal ab(persist, s) priority 10 - s",
        "abnormal ab(persist(t)) priority 10 - t",
        "abnormal ab(persist, s in T) priority 10 - s",
        "abnormal ab(persist, s) for s in T priority 10 - s",
        "abnormal ab(persist, s) priority 10 - s for s in T",
        "forall s in T: abnormal ab(persist(s)) priority 10 - s",
        "forall s in T: abnormal persist(s) priority 10 - s",
    ],
)
def test_a_priority_that_depends_on_a_variable(line):
    assert priorities(line) == dict(zip(PERSIST, [10, 9, 8], strict=True))


@pytest.mark.parametrize(
    ("name", "atoms"),
    [
        ("persist", PERSIST),
        ("ab(persist)", PERSIST),
        ("ab(persist, t)", PERSIST),
        ("ab(persist, _)", PERSIST),
        ("gate", ["ab(0)", "ab(1)", "ab(2)"]),
        ("broken", ["broken(1)", "broken(2)"]),
        ("ab", [*PERSIST, "ab(0)", "ab(1)", "ab(2)", "ab(q)", "ab(pump)"]),
    ],
)
def test_a_name_covers_its_family(name, atoms):
    assert priorities(f"abnormal {name} priority 3") == dict.fromkeys(atoms, 3)
    base = kbc.parse(f"abnormal {name} probability 0.5{RULES}")
    assert base.probabilities == dict.fromkeys(atoms, Fraction(1, 2))
    assert not [each for each in base.lint() if each.kind == "name"]


def test_a_variable_in_a_pattern_matches_numbers_only():
    assert priorities("abnormal ab(t) priority -t") == {"ab(1)": -1, "ab(2)": -2}
    base = kbc.parse("abnormal ab(t) probability (t + 1)/10" + RULES)
    assert base.probabilities == {f"ab({t})": Fraction(t + 1, 10) for t in range(3)}


@pytest.mark.parametrize("arrow", ["~> flies(x)", "-> flies(x) unless ab(flies, x)"])
def test_a_schema_goes_before_the_predicate_of_its_name(arrow):
    rules = f"\nflies(x in {{tweety}}): bird(x) {arrow}"
    assert priorities("abnormal flies priority 1", rules) == {"ab(flies,tweety)": 1}


@pytest.mark.parametrize("step", [1, -1])
def test_the_narrowest_statement_wins_wherever_it_stands(step):
    lines = [
        "abnormal ab priority 1",
        "abnormal persist priority 2",
        "abnormal ab(persist, t) for t in 1..2 priority 3",
        "abnormal ab(persist, 2) priority 4",
        "abnormal ab(q) probability 0.1",
    ]
    found = priorities("\n".join(lines[::step]))
    assert [found[atom] for atom in ["ab(q)", *PERSIST]] == [1, 2, 3, 4]


def test_listing_more_atoms_than_the_rules_have_is_still_narrower():
    lines = "abnormal ab priority 1\nabnormal ab(t) for t in 0..20 priority 2"
    with pytest.warns(kbc.InputWarning, match="no rule or default"):
        found = kbc.parse(lines + RULES).abnormal
    assert (found["ab(q)"], found["ab(2)"], found["ab(20)"]) == (1, 2, 2)


def test_a_narrower_statement_stands_in_for_a_missing_variable():
    rules = "\npersist(t in 1..2): a(t) ~> a(t + 1)\nq: x ~> y"
    found = priorities("abnormal ab priority -t\nabnormal ab(q) priority 5", rules)
    assert found == {"ab(persist,1)": -1, "ab(persist,2)": -2, "ab(q)": 5}


@pytest.mark.parametrize(
    "lines",
    [
        "abnormal broken",
        'abnormal "broken" priority 1',
        "abnormal broken priority 1\natoms broken",
        "abnormal broken priority 1\nbroken | x",
        "abnormal broken priority 1\nquantity n = count(broken)",
    ],
)
def test_a_name_that_is_an_atom_covers_only_itself(lines):
    with warnings.catch_warnings(action="ignore"):
        base = kbc.parse(lines + RULES)
    assert "broken" in base.abnormal
    assert "broken(1)" not in base.abnormal


def test_a_listed_symbol_is_not_taken_for_a_variable():
    with pytest.warns(kbc.InputWarning, match=r"no rule or default has the atom ab\(t\)"):
        base = kbc.parse("abnormal ab(p) for p in {pump, t} priority 1" + RULES)
    assert [atom for atom, priority in base.abnormal.items() if priority] == ["ab(pump)", "ab(t)"]


def test_what_a_release_compiled_is_read_as_it_was_then():
    source = replace(Source("a.kb", "abnormal broken priority 1" + RULES), reading=2, warns=False)
    with pytest.warns(kbc.InputWarning, match="broken was one atom"):
        abnormal = Document(source).read(Budget()).theory.vocabulary.abnormal
    assert (abnormal["broken"], "broken(1)" in abnormal) == (1, False)


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("abnormal pump probability 0.1", r"did you mean ab\(pump\)"),
        ("abnormal q priority 1", r"did you mean ab\(q\)"),
        ("abnormal zork probability 0.1", "no rule or default has the atom zork"),
        ("abnormal ab(persist)", "give it a priority or a probability"),
    ],
)
def test_a_statement_without_effect_gets_a_warning(line, says):
    with pytest.warns(kbc.InputWarning, match=says):
        kbc.parse(line + RULES)


@pytest.mark.parametrize("name", ["ab(persist)", "ab", "ab(persist, f, t)", "ab(persist, _, t)"])
def test_yale_shooting(name):
    base = kbc.parse(YALE.replace("ab(persist)", name))
    assert (
        base.infer("holds(alive, 2) & holds(loaded, 2) & !holds(alive, 3)") is kbc.Verdict.ENTAILED
    )
    assert not [each for each in base.lint() if each.kind == "name"]


def test_yale_shooting_needs_its_priorities():
    """Without them, the gun may as well come unloaded during the wait."""
    base = kbc.parse(YALE.replace("priority -t", "priority 0"))
    assert base.infer("holds(alive, 3)") is kbc.Verdict.OPEN
