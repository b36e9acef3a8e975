"""Local reasoning on taxonomies, against truth tables and against the general search."""

import random
from dataclasses import dataclass
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc import efforts
from kbc.compilation import taxonomies
from tests import logic
from tests.benchmarks.taxonomy import Shape, Taxonomy, answers
from tests.inference.test_preferred import ATOMS, facts, theories
from tests.logic import holds, text

CLASSES, PROPERTIES = tuple(f"c{n}" for n in range(5)), ("p", "q")
SEMANTICS = ("subset", "cardinality", "weight")


@dataclass
class Small:
    """Each default is a premise, a conclusion, a priority and a weight."""

    strict: list
    defaults: list
    fixed: tuple

    def base(self):
        lines = [f"atoms {', '.join(CLASSES + PROPERTIES)}", *(f"fixed {c}" for c in self.fixed)]
        lines += [f"[hard] {text(rule)}" for rule in self.strict]
        for n, (premise, conclusion, priority, weight) in enumerate(self.defaults):
            lines.append(f"[weight {weight}] d{n}: {text(premise)} ~> {text(conclusion)}")
            lines.append(f"abnormal ab(d{n}) priority {priority}")
        return kbc.parse("\n".join(lines))

    def preferred(self, prefer, fact=True):
        """Choose among the models that have no exception but the defaults that they break."""
        rivals = {}
        for model in logic.Sample((*self.strict, fact), CLASSES + PROPERTIES).models:
            broken = [holds(d[0], model) and not holds(d[1], model) for d in self.defaults]
            costs = []
            for priority in (2, 1, 0):
                own = {n for n, d in enumerate(self.defaults) if broken[n] and d[2] == priority}
                weight = sum(self.defaults[n][3] for n in own)
                costs.append({"subset": own, "cardinality": len(own), "weight": weight}[prefer])
            whole = model | {f"ab(d{n})": value for n, value in enumerate(broken)}
            rivals.setdefault(tuple(model[c] for c in self.fixed), []).append((costs, whole))
        groups = rivals.values()
        return [m for group in groups for c, m in group if not any(o < c for o, _ in group)]


def small_taxonomy(rng, prefer):
    parents = {c: rng.choice(CLASSES[:n]) for n, c in enumerate(CLASSES) if n}
    strict = [("->", *pair) for pair in parents.items()]
    strict += [("->", *rng.sample(CLASSES, 2)) for _ in range(rng.randrange(2))]
    if rng.random() < 0.5:
        pairs = combinations(parents, 2)
        strict += [("!", ("&", a, b)) for a, b in pairs if parents[a] == parents[b]]
    strict += [logic.random_formula(rng, CLASSES + PROPERTIES, 2) for _ in range(rng.randrange(2))]

    def default():
        premise = rng.choice([*CLASSES, logic.random_formula(rng, CLASSES + PROPERTIES, 1)])
        atom, weight = rng.choice(PROPERTIES), rng.choice([1, 2, 3, 6]) if prefer == "weight" else 1
        return premise, rng.choice([atom, ("!", atom)]), rng.randrange(3), weight

    fixed = rng.choice([CLASSES, CLASSES, CLASSES[2:], ()])
    return Small(strict, [default() for _ in range(rng.randint(3, 9))], fixed)


def agreed(models):
    if not models:
        return None
    return {atom: v for atom, v in models[0].items() if all(m[atom] == v for m in models)}


@pytest.mark.parametrize("prefer", SEMANTICS)
@given(logic.randoms)
def test_small_taxonomies_by_truth_tables(prefer, rng):
    small = small_taxonomy(rng, prefer)
    base, fact = small.base(), rng.choice([True, *CLASSES, "p"])
    assert base.infer_all(text(fact), prefer=prefer) == agreed(small.preferred(prefer, fact))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(taxonomies, "FEWEST_CLASSES", 0)
        patch.setattr(efforts, "ALONG_CLASSES_PER_CLAUSE", rng.choice([0, 10**6]))
        fast = base.compile(preferred=True, prefer=prefer)
    fact = logic.random_formula(rng, small.fixed, 2) if small.fixed else True
    wanted = small.preferred(prefer, fact)
    found = [sorted(model.items()) for model in fast.models(text(fact))]
    assert sorted(found) == sorted(sorted(model.items()) for model in wanted)
    assert fast.infer("p", text(fact)) == logic.verdict(wanted, "p")


@given(theories(), facts, st.sampled_from(SEMANTICS[:2]), st.booleans())
def test_what_any_preferred_models_agree_on(theory, fact, prefer, may_restrict):
    with pytest.MonkeyPatch.context() as patch:
        for name in () if may_restrict else ("RESTRICTING_PER_LITERAL", "RESTRICTING_PER_ATOM"):
            patch.setattr(efforts, name, 0)
        found = theory.base().infer_all(text(fact), prefer=prefer)
    assert found == agreed(theory.preferred(prefer, fact))
    assert found is None or list(found) == [atom for atom in ATOMS if atom in found]


@pytest.mark.parametrize("prefer", SEMANTICS[:2])
@pytest.mark.parametrize("effort", [0, efforts.RESTRICTING_PER_LITERAL])
def test_a_block_with_too_many_cases_is_searched(prefer, effort, monkeypatch):
    monkeypatch.setattr(efforts, "RESTRICTING_PER_LITERAL", effort)
    monkeypatch.setattr(efforts, "RESTRICTING_PER_ATOM", 0)
    lines = ["var kind in 0..7\nfixed kind", "[hard] " + " | ".join(f"p{n}" for n in range(8))]
    lines += [f"a{n}: kind = {n} ~> p{n}\nb{n}: kind >= {n} ~> !p{n}" for n in range(8)]
    base = kbc.parse("\n".join(lines))
    verdicts = {atom: base.infer(f'"{atom}"', "kind < 7", prefer=prefer) for atom in base.atoms}
    settled = {atom: v == "entailed" for atom, v in verdicts.items() if v != "open"}
    assert base.infer_all("kind < 7", prefer=prefer) == settled
    assert base.compile(preferred=True, prefer=prefer).backbone("kind < 7") == settled


@pytest.mark.parametrize("seed", range(8))
def test_larger_taxonomies_against_the_general_search(seed):
    rng = random.Random(seed)
    shape = Shape("", rng.choice([2, 5]), rng.choice([0, 4]), seed % 2 == 0, seed % 4 < 3)
    taxonomy = Taxonomy(shape, 75, seed)
    base, fact = kbc.parse(taxonomy.text), f"c{rng.randrange(25)}"
    how = {"prefer": SEMANTICS[seed // 4], "specificity": seed % 3 > 0}
    verdicts = {atom: base.infer(atom, fact, **how) for atom in base.atoms}
    settled = {atom: v == "entailed" for atom, v in verdicts.items() if v != "open"}
    assert base.infer_all(fact, **how) == settled
    assert base.ranks() == taxonomy.ranks()


def test_a_hard_ranking_goes_to_the_stronger_solver(monkeypatch):
    taxonomy = Taxonomy(Shape("", 3, 4, True, True), 45, 1)
    monkeypatch.setattr(efforts, "OWN_EFFORT", 0)
    monkeypatch.setattr(efforts, "OWN_EFFORT_PER_CLAUSE", 0)
    assert kbc.parse(taxonomy.text).ranks() == taxonomy.ranks()


def test_exclusive_classes_take_about_a_node_each():
    taxonomy = Taxonomy(Shape("", 4, 20, True, True), 900, 1)
    base, questions = kbc.parse(taxonomy.text), taxonomy.questions(30)
    fast = base.compile(preferred=True, specificity=True)
    assert fast.complete
    assert fast.size < 2 * 300
    assert answers(fast, questions) == answers(base, questions)


def test_infer_all_keeps_what_it_settled_in_time(cli, folder, monkeypatch):
    def stage(budget, name, *more, old=kbc.Budget.stage):
        result = old(budget, name, *more)
        if name == "searching the preferred models":
            budget.cancel()  # The search notices this only after some work.
        return result

    monkeypatch.setattr(kbc.Budget, "stage", stage)
    # The clauses have a model at once, and only a proof about pigeons shows that none is `easy`.
    pigeons = (" | ".join(f"{'!' * (x < 0)}x{abs(x)}" for x in c) for c in logic.pigeonhole(12))
    lines = ["f: bird ~> flies", "!easy | hard", *(f"!easy | {clause}" for clause in pigeons)]
    (folder / "a.kb").write_text("\n".join(lines))
    base = kbc.load("a.kb")
    with pytest.raises(kbc.Timeout) as stop:
        base.infer_all("bird")
    assert stop.value.settled == {"bird": True, "flies": True, "ab(f)": False}
    outcome = cli("infer a.kb --all --given bird --json")
    assert outcome.status == 3
    assert (outcome.json["true"], outcome.json["false"]) == (["bird", "flies"], ["ab(f)"])
    assert outcome.json["stopped"]
    assert "the rest is unknown: " in cli("infer a.kb --all --given bird").out
