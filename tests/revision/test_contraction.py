"""Making a situation possible changes no model outside it."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests.logic import (
    ATOMS,
    Sample,
    as_formula,
    assignments,
    formulas,
    holds,
    random_clauses,
    samples,
    text,
)


def rows(models):
    return {tuple(model[atom] for atom in ATOMS) for model in models}


@given(samples(), formulas(leaves=4), st.sampled_from(["minimal", "full-meet"]), st.booleans())
def test_against_truth_tables(sample, situation, policy, contracts):
    base, inside = sample.base(), [m for m in assignments(ATOMS) if holds(situation, m)]

    def change():
        if contracts:
            return base.contract(text(("!", situation)), policy=policy)
        return base.repair(given=text(situation), policy=policy)

    if not inside:
        with pytest.raises(kbc.Refused):
            change()
        return
    revision = change()
    given_up = {int(rule.name[1:]) - 1 for rule in revision.weakened}
    kept = [rule for n, rule in enumerate(sample.rules) if n not in given_up]
    within = [model for model in inside if all(holds(rule, model) for rule in kept)]
    assert within
    assert rows(revision.base.models()) == rows(sample.models) | rows(within)
    assert revision.marker is None
    if policy == "minimal":
        assert len(given_up) == min(sum(not holds(r, m) for r in sample.rules) for m in inside)


@given(st.integers(0, 2**32))
def test_every_impossible_situation(seed):
    rng = random.Random(seed)
    clauses = random_clauses(rng, 6, 7, (2, 2, 3))
    sample, inputs = Sample(tuple(map(as_formula, clauses))), ATOMS[:3]
    if not sample.models:
        return
    meant = [as_formula(clause) for clause in clauses if max(map(abs, clause)) <= 3]
    after = rows(sample.base().repair(impossible=True, inputs=inputs).base.models())
    expected = {row[:3] for row in rows(Sample(tuple(meant)).models)}
    before = rows(sample.models)
    assert {row[:3] for row in after} == expected
    assert {row for row in after if row[:3] in {each[:3] for each in before}} == before


def test_schemas_and_other_formats():
    base = kbc.parse("var x in {p, q}\nr(n in 1..2): x = p -> on(n)\n[hard] !on(2)")
    revised = base.repair(given={"x": "p"}).base
    assert revised.text.endswith('weaken r(2) by "x=p"\n')
    assert revised.entails("on(1)", given="x = p")
    clauses = kbc.from_clauses([[-1, 3], [-2, -3]], ["a", "b", "c"])
    assert clauses.repair(impossible=True, inputs=["x1", "x2"]).unless == ("a & b",)


def test_a_revised_base_is_contracted_in_its_current_beliefs():
    assert kbc.parse("a unless ab_R1").contract("a").base.query("a") == "open"
    with pytest.raises(kbc.Refused, match="bring back"):
        kbc.parse("a & b unless ab_R1\n!a").contract("!a")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": "z"}, "unknown atom 'z'"),
        ({"given": "ab_R1"}, "no part of a situation"),
        ({"given": "a", "policy": "widtio"}, "widtio drops rules"),
        ({"given": "a", "impossible": True}, "either"),
        ({"impossible": True}, "no inputs"),
        ({"inputs": "a"}, "is for repairing"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(kbc.InputError, match=message):
        kbc.parse("a unless ab_R1").repair(**options)


@pytest.mark.parametrize("trust_base", [False, True])
def test_revise_takes_hard_rules_and_defaults(trust_base):
    base = (
        kbc.parse("bird\npenguin | flies").revise("penguin", hard=True, trust_base=trust_base).base
    )
    with pytest.raises(kbc.Refused):
        base.revise("!penguin")
    base = base.revise("bird ~> flies", trust_base=trust_base).base
    assert base.text.splitlines()[-2:] == ["[hard] penguin", "default_1: bird ~> flies"]
    assert (base.infer("flies"), base.query("flies")) == ("entailed", "open")
    with pytest.raises(kbc.InputError) as caught:
        base.revise("bird ~> & flies", trust_base=trust_base)
    assert caught.value.column == 9


def test_a_merge_warns_of_what_no_file_excluded_alone():
    one, other = kbc.parse("input a, b, c\na -> x\nc -> y & !y"), kbc.parse("b -> !x")
    with pytest.warns(kbc.InputWarning, match="together they do: a & b; see"):
        kbc.merge([one, other])
    assert not kbc.merge([one, kbc.parse("b -> x")]).severe
