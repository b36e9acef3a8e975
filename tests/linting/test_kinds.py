"""Every kind of finding against truth tables."""

import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.diagnosis import counterexamples, situations
from tests import corpus
from tests.linting.policies import policy
from tests.logic import (
    ATOMS,
    agrees,
    as_formula,
    assignments,
    holds,
    random_clauses,
    random_formula,
    text,
)

EVERY = assignments(ATOMS)
randoms = st.integers(0, 2**32).map(random.Random)


def rules_of(rng):
    def rule():
        if rng.random() < 0.5:
            return as_formula(random_clauses(rng, 6, 1, (1, 2, 2, 2, 2, 3))[0])
        return ("->", random_formula(rng, ATOMS, 1), random_formula(rng, ATOMS, 1))

    return [rule() for _ in range(rng.randint(2, 7))]


def base_of(rules, hard=(), heading=""):
    lines = (f"{'[hard] ' * (n in hard)}r{n}: {text(rule)}" for n, rule in enumerate(rules))
    return kbc.parse("\n".join([f"atoms {', '.join(ATOMS)}", heading, *lines]))


def models(rules, numbers=None):
    chosen = rules if numbers is None else [rules[n] for n in numbers]
    return [model for model in EVERY if all(holds(rule, model) for rule in chosen)]


def assert_minimal(rules, finding, is_excluded):
    """Check that `because` is a minimal set of rules with no model that `is_excluded`."""
    numbers = {int(rule.name[1:]) for rule in finding.because}
    assert not any(map(is_excluded, models(rules, numbers)))
    assert all(any(map(is_excluded, models(rules, numbers - {n}))) for n in numbers)


def by_subject(base, kind):
    return {finding.subject: finding for finding in base.lint(select=kind)}


def atoms_in(formula):
    if isinstance(formula, tuple):
        return set().union(*map(atoms_in, formula[1:]))
    return {formula} & set(ATOMS)


@given(randoms)
def test_dead_never_applies_and_redundant(rng):
    for rules in (rules_of(rng) for _ in range(4)):
        base, all_ = base_of(rules), models(rules)
        if not all_:
            (finding,) = base.lint(ignore="name")
            assert finding.kind == "inconsistent"
            assert_minimal(rules, finding, lambda _: True)
            continue
        dead, idle, redundant = (
            by_subject(base, k) for k in ("dead", "never-applies", "redundant")
        )
        never_true = {atom for atom in ATOMS if not any(model[atom] for model in all_)}
        alone = {a for a in ATOMS for rule in rules if not any(m[a] for m in models([rule]))}
        assert never_true - alone <= dead.keys() <= never_true
        for atom, finding in dead.items():
            assert_minimal(rules, finding, lambda model, atom=atom: model[atom])
        for n, rule in enumerate(rules):
            others, name = models(rules[:n] + rules[n + 1 :]), f"r{n}"
            is_implied = all(holds(rule, model) for model in others)
            has_premise = isinstance(rule, tuple) and rule[0] == "->"
            if name in idle:
                assert has_premise
                assert_minimal(rules, idle[name], lambda model, rule=rule: holds(rule[1], model))
            else:
                assert not has_premise or any(holds(rule[1], model) for model in others)
            assert (name in redundant) == (is_implied and name not in idle)
            if name in redundant:
                assert redundant[name].rule not in redundant[name].because
                assert_minimal(rules, redundant[name], lambda m, rule=rule: not holds(rule, m))


@pytest.mark.parametrize("forgets", [True, False])
@given(rng=randoms)
def test_impossible_situations(forgets, rng):
    with pytest.MonkeyPatch.context() as patch:
        if not forgets:  # so that the search by counterexamples has all the work
            patch.setattr(
                counterexamples, "projected", lambda groups, *_: [c for _, c in groups.clauses()]
            )
        for _ in range(4):
            check_situations(rng)


def check_situations(rng):
    inputs = rng.sample(ATOMS, rng.randint(1, 4))
    rules = [as_formula(c) for c in random_clauses(rng, 6, rng.randint(2, 9), (2, 2, 3))]
    rules += [("^", *rng.sample(ATOMS, 3))] * rng.randint(0, 1)
    hard = rng.sample(range(len(rules)), rng.randint(0, 2))
    all_ = models(rules)
    expected = models([r for n, r in enumerate(rules) if n in hard or atoms_in(r) <= set(inputs)])
    findings = list(base_of(rules, hard, f"input {', '.join(inputs)}").lint(select="impossible"))
    if not all_:
        assert [finding.kind for finding in findings] == ["inconsistent"]
        return

    def allows(some, situation):
        return any(agrees(situation, model) for model in some)

    assert len({finding.because for finding in findings}) == len(findings)
    listed = [situation for finding in findings for situation in finding.situations]
    for finding in findings:
        for situation in finding.situations:
            assert allows(expected, situation)
            assert_minimal(rules, finding, lambda model, s=situation: agrees(s, model))
            assert all(
                allows(all_, dict(s)) for s in combinations(situation.items(), len(situation) - 1)
            )
    for whole in assignments(inputs):
        if allows(expected, whole):
            assert allows(all_, whole) != any(agrees(situation, whole) for situation in listed)


@given(randoms)
def test_feature_models(rng):
    parents = {"b": "a", "c": "a", "d": rng.choice("bc"), "e": "a", "f": "e"}
    kinds = {name: rng.choice(["optional", "optional", "mandatory"]) for name in parents}

    def tree(name, depth):
        yield "\t" * depth + name
        for child in (each for each in parents if parents[each] == name):
            yield "\t" * (depth + 1) + kinds[child]
            yield from tree(child, depth + 2)

    crossing = [(*rng.sample("bcdef", 2), rng.random() < 0.7) for _ in range(3)]
    lines = [f"\t{x} => {'' if sign else '!'}{y}" for x, y, sign in crossing]
    base = kbc.parse("\n".join(["features", *tree("a", 1), "constraints", *lines]), "uvl")
    rules = ["a", *(("->" if kinds[c] == "optional" else "<->", c, p) for c, p in parents.items())]
    all_ = models([*rules, *(("->", x, y if sign else ("!", y)) for x, y, sign in crossing)])
    if all_:
        comes = {c for c, p in parents.items() if {m[c] for m in all_ if m[p]} == {True}}
        assert by_subject(base, "false-optional").keys() == {
            c for c in comes if kinds[c] == "optional"
        }
        assert by_subject(base, "dead").keys() == {
            c for c in parents if not any(m[c] for m in all_)
        }
        assert all(name.startswith("#") for name in by_subject(base, "redundant"))


@given(randoms)
def test_hidden_rules(rng):
    rules = [as_formula(clause) for clause in random_clauses(rng, 6, 8, (1, 2, 2))]
    weakened = rng.sample(range(8), 4)
    lines = (f"r{n}: {text(r)}{' unless ab_R1' * (n in weakened)}" for n, r in enumerate(rules))
    found = by_subject(kbc.parse("\n".join(lines)), "hidden")
    if models(rules, set(range(8)) - set(weakened)):
        assert found.keys() == (set() if models(rules) else {f"r{n}" for n in weakened})
        for finding in found.values():
            assert_minimal(rules, finding, lambda _: True)


@given(randoms)
def test_redundancy_where_the_search_near_a_model_gives_up(rng):
    from pysat.solvers import Minisat22

    clauses = random_clauses(rng, 40, 150)

    def has_model(some, cube=()):
        with Minisat22(bootstrap_with=some) as solver:
            return solver.solve(cube)

    if has_model(clauses):
        implied = {
            f"#{n + 1}"
            for n, clause in enumerate(clauses)
            if not has_model(clauses[:n] + clauses[n + 1 :], [-x for x in clause])
        }
        found = kbc.from_clauses(clauses).lint(select="redundant", explain=False)
        assert {finding.subject for finding in found} == implied


def test_variables():
    base = kbc.parse(
        "var role in {staff, guest, robot}\nvar level in 1..4\ninput role, late\n"
        "door: late -> badge\nbadges: badge -> role = staff\nlevel > 1\n"
        "high: level = 4 -> vault\nnone: !vault"
    )
    impossible, dead = base.lint(select=["impossible", "dead"])
    assert [s["role"] for s in impossible.situations] == ["guest", "robot"]
    assert (dead.subject, dead.message) == ("level=4", "level = 4 can never be true")


def test_a_dead_input_is_only_impossible_and_a_rule_can_allow_it():
    text = "input boss\n{}sod: !(build & approve)\nall: boss -> build & approve"
    assert [(f.kind, f.situations) for f in kbc.parse(text.format("")).lint()] == [
        ("impossible", ({"boss": True},))
    ]
    assert list(kbc.parse(text.format("[weight 2, allow never-applies impossible] ")).lint()) == []


def test_planted_clashes():
    text, planted = policy(600)
    findings = list(kbc.parse(text).lint(select="impossible"))
    assert {frozenset(s) for finding in findings for s in finding.situations} == planted
    assert [len(finding.because) for finding in findings] == [8] * 10


def test_too_many_situations_hide_no_other_clash(monkeypatch):
    monkeypatch.setattr(situations, "MOST_SITUATIONS", 5)
    base = kbc.parse(
        "domain N = 1..40\ninput a, b, wants(n) for n in N\ngive(n in N): wants(n) -> has(n)\n"
        "atmost(20, has(n) for n in N)\na -> c\nb -> !c"
    )
    found = []
    with pytest.raises(kbc.LimitError, match="too many situations"):
        found.extend(base.lint(select="impossible"))
    assert found[0].situations == ({"a": True, "b": True},)


def test_what_was_found_comes_before_the_timeout():
    base = kbc.parse(policy(600)[0])

    def progress(stage, done, _):
        if "situations" in stage and done >= 10:
            budget.cancel()

    budget, found = kbc.Budget(progress=progress), []
    with pytest.raises(kbc.Timeout):
        found.extend(base.lint(select="impossible", timeout=budget))
    assert 0 < len(found) < 10


# flamapy does not parse automotive01 or FinancialServices01.
@corpus.each("uvl/[Bb]*.uvl", "uvl/automotive2*.uvl", too_slow=("automotive2",))
def test_against_flamapy(path):
    transformations = pytest.importorskip("flamapy.metamodels.pysat_metamodel.transformations")
    from flamapy.metamodels.fm_metamodel.transformations import UVLReader
    from flamapy.metamodels.pysat_metamodel import operations

    # These are the names of version 1. Version 2 needs an older PySAT than kbc does.
    tree = UVLReader(str(path)).transform()
    model = transformations.FmToPysat(tree).transform()
    find_optional = operations.Glucose3FalseOptionalFeatures()
    find_optional.feature_model = tree
    dead, optional = (
        {str(getattr(each, "name", each)).strip('"') for each in kind.execute(model).get_result()}
        for kind in (operations.Glucose3DeadFeatures(), find_optional)
    )
    base = kbc.load(path)
    found = {
        (f.kind, f.subject) for f in base.lint(select=["dead", "false-optional"], explain=False)
    }
    denied = {rule.text.strip('!() "') for rule in base.rules if rule.text.startswith("!")}
    features = base._context.loaded.tree.features
    assert {name for kind, name in found if kind == "dead"} == dead - denied
    # flamapy also lists the children of dead features, and those that their group alone requires.
    assert {name for kind, name in found if kind != "dead"} == {
        name
        for name in optional
        if features[name].is_optional and features[name].parent not in dead
    }
