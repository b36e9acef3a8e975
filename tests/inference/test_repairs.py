"""Answers over the repairs of an inconsistent base, against the repairs listed one by one."""

from fractions import Fraction
from itertools import combinations
from unittest import mock

import pytest
from hypothesis import given

import kbc
from kbc.diagnosis.kernel import Bounds
from tests import logic
from tests.revision.test_histories import (
    EVERY,
    NAMES,
    WORLDS,
    Reading,
    formula,
    names,
    rules,
    worlds_of,
)


def subsets(items):
    return [frozenset(c) for n in range(len(items) + 1) for c in combinations(items, n)]


def without(text, gone):
    return "".join(
        line for line in text.splitlines(True) if line.split(":")[0].split()[-1] not in gone
    )


@given(logic.randoms)
def test_against_the_repairs_one_by_one(rng):
    text = f"atoms {', '.join(NAMES)}\n{rules(rng, 'r', 3)}"
    if rng.random() < 0.5:
        text = kbc.parse(text).repair(policy=rng.choice(["minimal", "full-meet"])).base.text
    text += rules(rng, "s", 3)
    base, fact, claim, reading = kbc.parse(text), formula(rng), formula(rng), Reading(text)
    known = worlds_of(fact)
    enough = [s for s in subsets(reading.firm) if known & reading.models(set(reading.firm) - s)]
    fixes = [fix for fix in enough if not any(other < fix for other in enough)]
    costs = {fix: sum(map(reading.weights.get, fix)) for fix in fixes}
    kinds = {
        "all": fixes,
        "cheapest": [fix for fix in fixes if costs[fix] == min(costs.values())],
        "free": [frozenset().union(*fixes)],
    }
    for kind, own in kinds.items():
        beliefs = {fix: Reading(f"{without(text, fix)}fact: {fact}").beliefs for fix in own}
        models, holds = frozenset().union(*beliefs.values()), worlds_of(claim)
        verdict = "entailed" if models <= holds else "open" if models & holds else "refuted"
        assert base.query(claim, fact, repairs=kind) == verdict
        values = {name: {WORLDS[n][name] for n in models} for name in NAMES}
        agreed = {name: min(both) for name, both in values.items() if len(both) == 1}
        assert base.backbone(fact, repairs=kind) == agreed
        why = base.explain(claim, fact, repairs=kind)
        assert why.verdict == verdict
        for model, fix, side in zip(
            why.examples or (), why.fixes or (), (True, False), strict=False
        ):
            world = WORLDS.index(model)
            assert (world in beliefs[frozenset(names(fix))], world in holds) == (True, side)
        denied = EVERY - holds if verdict == "entailed" else holds
        assert not any(known & denied & reading.models(names(c.because)) for c in why.cases)
        if why.cases_complete and verdict != "open":
            assert all(any(fix.isdisjoint(names(c.because)) for c in why.cases) for fix in own)

    clashing = [s for s in subsets(reading.firm) if not known & reading.models(s)]
    conflicts = [c for c in clashing if not any(other < c for other in clashing)]
    blame = {
        n: sum(Fraction(1, len(c)) for c in conflicts if n in c) for n in set().union(*conflicts)
    }
    found = base.diagnose(fact, conflicts="all").blame
    assert {rule.name: share for rule, share in found.items()} == pytest.approx(blame)
    assert list(found.values()) == sorted(found.values(), reverse=True)


@pytest.mark.parametrize("kind", ["all", "cheapest", "free"])
def test_hard_rules_that_clash_have_no_repair(kind):
    base = kbc.parse("[hard] x: a\n[hard] y: !a\nb")
    why = base.explain("b", repairs=kind)
    assert (why.verdict, names(why.because)) == ("inconsistent", {"x", "y"})
    assert base.compile().backbone(repairs=kind) is None


def test_free_is_unknown_only_where_undecided_rules_matter():
    base = kbc.parse("a\n!a\nb\nc")
    bounds = Bounds(frozenset({0, 1}), frozenset({2}), has_fix=True)
    with mock.patch("kbc.inference.repairs.find_kernel", return_value=bounds):
        verdicts = [base.query(atom, repairs="free") for atom in "abc"]
        assert verdicts == ["open", "unknown", "entailed"]
        with pytest.raises(kbc.LimitError):
            base.backbone(repairs="free")


def test_on_the_command_line(cli, folder):
    (folder / "a.kb").write_text("x: a & c\ny: !a & c\n")
    (folder / "q.txt").write_text("c\na\n")
    assert "--repairs" in cli("query a.kb c").err
    assert cli("query a.kb a --repairs all --why --json").json["fixes"] == [["y"], ["x"]]
    assert cli("backbone a.kb --repairs all --json").json["true"] == ["c"]
    out = cli("query a.kb --batch q.txt --repairs all").out
    assert [line.split('"')[-2] for line in out.splitlines()] == ["entailed", "open"]
    assert cli("query a.kb c --repairs some").status == 2


def test_the_page_calls_no_innocent_rule_suspect():
    base = kbc.parse("x: a\ny: !a\nz: b")
    trace = kbc.results.Trace(dict.fromkeys(base.rules, 9), tuple(base.rules), {}, 100, False)
    page = base.to_html(trace=trace)
    assert (page.count(">suspect<"), page.count(">in no conflict<")) == (2, 1)
    assert page.count('class="blamed"') == 2
