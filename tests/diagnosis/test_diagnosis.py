"""Conflicts, fixes and the kernel, against truth tables."""

import random
from itertools import islice, product

from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.diagnosis.kernel import find_kernel
from tests import corpus, logic
from tests.corpus import each
from tests.diagnosis.tables import ATOMS, numbers, quarrels

facts = st.just(True) | logic.formulas(ATOMS, leaves=3)


@given(quarrels(), facts, st.booleans())
def test_conflicts_fixes_and_kernel(quarrel, fact, smallest):
    base, said = quarrel.base(), logic.text(fact)
    conflicts = list(map(numbers, base.conflicts(said, smallest=smallest)))
    fixes = list(map(numbers, base.fixes(said, smallest=smallest)))
    assert sorted(conflicts, key=sorted) == sorted(quarrel.conflicts(fact), key=sorted)
    assert sorted(fixes, key=sorted) == sorted(quarrel.fixes(fact), key=sorted)
    if smallest:
        assert conflicts == sorted(conflicts, key=len)
        assert fixes == sorted(fixes, key=quarrel.cost)
    kernel = base.kernel(said)
    assert (numbers(kernel.rules), kernel.exact) == (frozenset().union(*conflicts), True)


@given(logic.randoms)
def test_the_kernel_is_the_union_of_the_fixes_on_larger_bases(rng):
    base = kbc.from_clauses(logic.random_clauses(rng, 16, rng.randint(30, 44), (1, 2, 2, 2, 3, 3)))
    assert base.kernel().rules == frozenset().union(*base.fixes())


@given(quarrels(), st.integers(0, 3000))
def test_bounds_hold_at_any_effort(quarrel, effort):
    bounds = find_kernel(
        quarrel.base()._diagnoser(None, 0, kbc.Budget()).problem, kbc.Budget(), effort
    )
    assert (
        bounds.members
        <= frozenset().union(*quarrel.conflicts())
        <= bounds.members | bounds.undecided
    )
    assert not bounds.has_fix or any(fix <= bounds.members for fix in quarrel.fixes())


@given(logic.randoms)
def test_the_kernel_of_rules_with_several_clauses(rng):
    """A rule is in a conflict iff some row of the truth table breaks it and is not improved on."""
    clauses = logic.random_clauses(rng, 11, rng.randint(30, 60), (1, 2, 2, 3, 3, 3, 4))
    rules = [clauses[n : n + rng.choice((1, 1, 2))] for n in range(0, len(clauses), 2)]
    is_hard = [len(rule[0]) > 2 and rng.random() < 0.2 for rule in rules]
    lines = (
        f"{'[hard] ' * hard}r{n}: "
        + " & ".join("(" + " | ".join(f"{'!' * (x < 0)}x{abs(x)}" for x in c) + ")" for c in rule)
        for n, (rule, hard) in enumerate(zip(rules, is_hard, strict=True))
    )
    rows = map(set, product(*((x, -x) for x in range(1, 12))))
    broken = {
        frozenset(n for n, rule in enumerate(rules) if any(map(row.isdisjoint, rule)))
        for row in rows
    }
    fixes = []
    for each_set in sorted(broken, key=len):
        if not any(is_hard[n] for n in each_set) and not any(fix <= each_set for fix in fixes):
            fixes.append(each_set)
    kernel = kbc.parse("\n".join(lines)).kernel()
    assert (numbers(kernel.rules), kernel.exact) == (frozenset().union(*fixes), True)


@given(logic.samples(), logic.formulas(), logic.formulas(leaves=2))
def test_explanations(sample, claim, fact):
    explanation = sample.base().explain(logic.text(claim), logic.text(fact))
    models = [model for model in sample.models if logic.holds(fact, model)]
    assert explanation.verdict == logic.verdict(models, claim)
    if explanation.verdict == "open":
        assert [logic.holds(claim, model) for model in explanation.examples] == [True, False]
        assert all(model in models for model in explanation.examples)
        return
    denial = {"entailed": ("!", claim), "refuted": claim}.get(explanation.verdict, True)
    reasons = [sample.rules[int(rule.name[1:]) - 1] for rule in explanation.because]
    assert not logic.Sample((*reasons, fact, denial)).models
    for left_out in range(len(reasons)):
        assert logic.Sample((*reasons[:left_out], *reasons[left_out + 1 :], fact, denial)).models


def test_independent_contradictions_are_not_multiplied_out():
    base = kbc.parse("\n".join(f"a{i}\n!a{i}\na{i} | b" for i in range(60)))
    assert len(base.kernel().rules) == 120
    assert len(list(base.conflicts())) == 60
    assert len(set(islice(base.fixes(smallest=True), 200))) == 200


def test_a_timeout_keeps_what_was_found(cli, folder):
    (folder / "a.cnf").write_text(logic.dimacs(logic.random_clauses(random.Random(0), 40, 400)))
    outcome = cli("diagnose a.cnf --conflicts all --fixes all --timeout 1.5 --json")
    assert outcome.status == 3
    assert outcome.json["consistent"] is False
    assert not outcome.json["conflicts_complete"]
    assert outcome.json["conflicts"]


def test_a_list_says_whether_it_is_complete(cli, folder):
    (folder / "a.kb").write_text("a\n!a\n!a & b")
    for most, complete in ((1, False), (2, True), (3, True)):
        assert (
            cli(f"diagnose a.kb --conflicts {most} --json").json["conflicts_complete"] == complete
        )
    assert "There are more conflicts" in cli("diagnose a.kb --conflicts 1").out
    assert cli("check a.kb --json").json["rules"]["#1"] == {"file": "a.kb", "line": 1, "text": "a"}


def positions(sets):
    return {frozenset(int(rule.name[1:]) for rule in rules) for rules in sets}


def published(path, tag=""):
    lines = (
        line.removeprefix(tag) for line in path.read_text().splitlines() if line.startswith(tag)
    )
    return {frozenset(map(int, line.split())) for line in lines if line.strip()}


@each(
    "mus/marco/3sat_n10/*.cnf",
    "mus/marco/test?.cnf",
    "mus/marco/blankline.cnf",
    "mus/marco/c10.cnf",
)
def test_marcos_answers(path):
    beside = path.with_name(path.name + ".out")
    answers = beside if beside.exists() else path.parent / "expected" / beside.name
    base = kbc.load(path)
    everything = frozenset(range(1, len(base.rules) + 1))
    assert positions(base.conflicts()) == published(answers, "U")
    assert positions(base.fixes()) == {everything - kept for kept in published(answers, "S")}
    assert len(next(base.conflicts(smallest=True))) == min(map(len, published(answers, "U")))


@each("daimler/unsat/C168_FW_UT_851.cnf")
def test_daimlers_answers(path):
    base = kbc.load(path)
    assert positions(base.conflicts()) == published(path.with_suffix(".mus"))
    assert positions(base.fixes()) == published(path.with_suffix(".mcs"))


@each(
    "daimler/unsat/*.cnf",
    "satlib/ssa/ssa0*",
    "satlib/ssa/*141*",
    "satlib/aim/*-no-*",
    "mus/marco/dlx*",
)
def test_known_kernels_and_cheapest_fixes(path):
    base, answers = kbc.load(path), corpus.answers(path)
    assert len(next(base.fixes(smallest=True))) == answers.get("cheapest_fix", 1)
    if "kernel" in answers:
        assert positions([base.kernel().rules]) == {frozenset(answers["kernel"])}
    if answers.get("fixes", 1000) < 1000:
        assert len(list(base.fixes())) == answers["fixes"]


def test_the_subject_holds_the_facts_as_text():
    base = kbc.parse("var c in {r, g}\na -> b")
    found = base.diagnose(given=["a", {"b": False, "c": "r"}])
    assert found.subject == (base.text, ("a", '!"b" & "c=r"'))
