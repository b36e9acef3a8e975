"""Every question, on each encoding and each kind of value, against trying all the values."""

import pickle
from collections import Counter
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.context.context import RuleContext
from kbc.formats.document import Document
from kbc.language.numbers import Wishes
from kbc.language.source import Source
from tests.numbers.worlds import ATOMS, ENCODINGS, NUMBERS, UNITS, World, key, parse_as, values_in

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
worlds = st.builds(
    lambda rng, unit, relates: World(rng, unit, relates=relates),
    st.randoms(use_true_random=True),
    st.sampled_from(list(UNITS)),
    st.booleans(),
)
encodings = st.sampled_from(list(ENCODINGS))
forms = st.sampled_from([None, "ddnnf", "ddnnf", "prime", "bdd"])


def base_of(world, encoding, form):
    base = parse_as(world.text, encoding)
    return pickle.loads(pickle.dumps(base.compile(form))) if form else base


def verdict(models, claim):
    found = {claim.holds(model) for model in models}
    names = {(True,): "entailed", (False,): "refuted", (): "inconsistent"}
    return names.get(tuple(found), "open")


def facts_of(world):
    """Yield facts as text and as a mapping, each with the models that they leave."""
    yield None, world.models()
    for _ in range(2):
        fact = world.fact()
        yield fact.text, world.models(fact)
    name = world.rng.choice(NUMBERS)
    value, fact = world.rng.choice(world.values[name]), world.fact()
    yield {name: value, "a": True}, [m for m in world.models() if m[name] == value and m["a"]]
    yield [{name: value}, fact.text], [m for m in world.models(fact) if m[name] == value]


@given(worlds, encodings, forms)
def test_verdicts(world, encoding, form):
    base = base_of(world, encoding, form)
    for facts, models in facts_of(world):
        for claim in (world.formula(depth) for depth in (0, 1, 2)):
            assert base.query(claim.text, facts) == verdict(models, claim)
            assert base.infer(claim.text, facts) == verdict(models, claim)
        why = base.explain(claim.text, facts)
        assert why.verdict == verdict(models, claim)
        if why.examples:
            assert all(example in models for example in why.examples)
            assert [claim.holds(example) for example in why.examples] == [True, False]


@given(worlds, encodings, forms)
def test_counts_models_and_samples(world, encoding, form):
    base = base_of(world, encoding, form)
    for facts, models in facts_of(world):
        assert base.count(facts) == len(models)
        assert base.count(facts, over=["y", "a"]) == len({(m["y"], m["a"]) for m in models})
        assert sorted(map(key, base.models(facts))) == sorted(map(key, models))
        drawn = base.sample(5, facts)
        assert len(drawn) == 5 * bool(models)
        assert all(model in models for model in drawn)
        assert all(model in models for model in base.covering(given=facts))


@given(worlds, encodings, forms)
def test_options_and_backbones(world, encoding, form):
    base = base_of(world, encoding, form)
    for facts, models in facts_of(world):
        options, backbone = base.options(facts), base.backbone(facts)
        assert options == {n: sorted({m[n] for m in models}) for n in NUMBERS + ATOMS}
        for name, values in world.values.items():
            assert values_in(options.ranges[name], values) == options[name]
            places = [(values.index(r.low), values.index(r.high)) for r in options.ranges[name]]
            assert all(a[1] + 1 < b[0] for a, b in zip(places, places[1:], strict=False))  # noqa: RUF007
        assert backbone is None if not models else backbone.ranges == options.ranges
        agreed = base.infer_all(facts)
        assert agreed == backbone
        assert not models or agreed.ranges == options.ranges


@given(worlds, encodings, forms)
def test_sums(world, encoding, form):
    first = world.values["x"][0]
    cost = f"2*(x - {first}) - (y - {first})*count(b) + 3*count(a)"

    def total(model):
        x, y = (getattr(model[n] - first, "days", model[n] - first) for n in NUMBERS)
        return 2 * x - y * model["b"] + 3 * model["a"]

    if world.rng.random() < 0.5:
        world.head, cost = world.head + f"quantity price = {cost}\n", "price"
    base = base_of(world, encoding, form)
    bound = total(world.rng.choice(world.points))
    fact = world.fact()
    limited = [model for model in world.models(fact) if total(model) <= bound]
    for facts, models in [*facts_of(world), ([fact.text, f"{cost} <= {bound}"], limited)][2:]:
        assert base.count(facts) == len(models)
        best = next(base.optimize(minimize=cost, given=facts), None)
        assert (best and best.value) == min(map(total, models), default=None)
        assert best is None or (best.model in models and total(best.model) == best.value)
        options = base.options(facts, cost)
        for name in NUMBERS:
            lowest = {m[name]: total(m) for m in sorted(models, key=total, reverse=True)}
            assert options.cheapest[name] == lowest
            for each in options.ranges[name]:
                assert each.lowest == min(map(lowest.get, values_in([each], lowest)))


@given(worlds, encodings, forms)
def test_the_atoms_that_users_see(world, encoding, form):
    base, plain = base_of(world, encoding, form), parse_as(world.text, "listed")
    assert base.atoms == plain.atoms
    assert base.variables == plain.variables
    fact, atom = world.fact().text, world.rng.choice(plain.atoms)
    assert base.count_each(fact) == plain.count_each(fact)
    assert list(base.count_each(fact)) == list(plain.atoms)
    assert base.backbone(fact) == plain.backbone(fact)
    assert base.count(f'"{atom}"', over=[atom, "a"]) == plain.count(f'"{atom}"', over=[atom, "a"])
    for weights in ({atom: 0.25}, {plain.literal("b"): 0.25}, {"x": {plain.variables["x"][0]: 3}}):
        shares = base.marginals(weights, fact)
        assert shares == (shares and pytest.approx(plain.marginals(weights, fact)))
        assert base.weighted_count(weights, fact) == plain.weighted_count(weights, fact)
    assert form or base.to_pysat().clauses == plain.to_pysat().clauses
    if form:
        fast = plain.compile()
        rows = [[base.literal(world.rng.choice(plain.atoms)) * s for s in (1, -1)] for _ in "123"]
        assert list(base.entails_clauses(rows)) == list(map(fast.entails_clause, rows))
        assert list(map(base.entails_clause, rows)) == list(map(fast.entails_clause, rows))
        assert list(map(base.count_assuming, rows)) == list(map(fast.count_assuming, rows))


@given(worlds, encodings)
def test_conflicts_proofs_and_why_not(world, encoding):
    base, facts = parse_as(world.text, encoding), [world.fact() for _ in range(2)]
    texts, named = [fact.text for fact in facts], {f"r{n}": r for n, r in enumerate(world.rules)}
    subsets = (set(names) for size in range(4) for names in combinations(named, size))
    clashing = [s for s in subsets if not world.models(*facts, rules=[named[n] for n in s])]
    minimal = [s for s in clashing if not any(other < s for other in clashing)]
    if minimal != [set()]:
        found = [{rule.name for rule in conflict} for conflict in base.conflicts(texts)]
        assert sorted(map(sorted, found)) == sorted(map(sorted, minimal))
    solution = base.solve(texts)
    assert solution.model in (world.models(*facts) or [None])
    claim = world.formula(1)
    why = base.why_not(claim.text, texts)
    assert why.possible == bool(world.models(claim, *facts))
    assert why.possible or not world.models(claim, *(f for f in facts if f.text in why.choices))
    proof = base.prove(claim.text, texts)
    assert (proof.text is not None) == all(map(claim.holds, world.models(*facts)))
    assert proof.text is None or base.verify(claim.text, proof, texts)


@given(worlds, encodings, forms, st.sampled_from(["", "fixed x\n", "fixed x, y, a\n"]))
def test_preferred_models(world, encoding, form, fixed):
    rules = "".join(f"d{n}: true ~> {rule.text}\n" for n, rule in enumerate(world.rules))
    base = parse_as(world.head + fixed + rules, encoding)
    same = [name for name in ("x", "y", "a") if name in fixed.replace("fixed", "")]

    def preferred(points):
        broken = [{n for n, r in enumerate(world.rules) if not r.holds(p)} for p in points]
        kinds = {
            (tuple(p[n] for n in same), frozenset(b)) for p, b in zip(points, broken, strict=True)
        }
        return [
            p
            for p, own in zip(points, broken, strict=True)
            if not any(k == tuple(p[n] for n in same) and other < own for k, other in kinds)
        ]

    if form:
        fast, claim = base.compile(form, preferred=True), world.formula(1)
        is_related = "x" in claim.text and "y" in claim.text
        assert is_related or fast.query(claim.text) == verdict(preferred(world.points), claim)
        assert fast.count() == len(preferred(world.points))
        base = base.compile(form)
    for fact, claim in [(world.fact(), world.formula(depth)) for depth in (0, 1, 1)]:
        models = preferred(world.models(fact, rules=[]))
        assert base.infer(claim.text, fact.text) == verdict(models, claim)
        assert base.explain_inference(claim.text, fact.text).verdict == verdict(models, claim)
    agreed = base.infer_all(fact.text)
    for name, values in world.values.items() if models else ():
        assert values_in(agreed.ranges[name], values) == sorted({m[name] for m in models})


@given(worlds, encodings, st.sampled_from([["x"], ["x", "a"], ["x", "y"], ["x", "y", "a"]]))
def test_impossible_situations_and_their_repair(world, encoding, inputs):
    # A rule that only has inputs would say what is expected, so each gets the atom `b`.
    conditions = [world.formula(1) for _ in range(3)]
    signs = ["b", "!b", "b"]
    lines = [f"r{n}: {c.text} -> {signs[n]}\n" for n, c in enumerate(conditions)]
    base, free = parse_as(world.head + "".join(lines), encoding), kbc.parse(world.head)
    if not base.is_consistent():
        return

    def seen(models):
        return {tuple(model[name] for name in inputs) for model in models}

    def allowed(numbers):
        return seen(
            p
            for p in world.points
            if all(p["b"] == (signs[n] == "b") for n in numbers if conditions[n].holds(p))
        )

    impossible, covered = seen(world.points) - allowed(range(3)), set()
    for finding in base.lint(inputs, "impossible"):
        region = seen(free.models(finding.where))
        assert region.isdisjoint(allowed([int(rule.name[1]) for rule in finding.because]))
        assert region == set().union(*(seen(free.models(each)) for each in finding.situations))
        covered |= region
    assert covered == impossible
    repaired = base.repair(impossible=True, inputs=inputs).base
    assert seen(repaired.models()) == seen(world.points)
    before, after = ({key(m) for m in each.models()} for each in (base, repaired))
    assert before <= after
    assert seen(map(dict, after - before)) <= impossible


@given(worlds, encodings)
def test_dead_ranges(world, encoding):
    base, free, models = parse_as(world.text, encoding), kbc.parse(world.head), world.models()
    plain = parse_as(world.text, "listed")
    for finding in base.lint(select="dead") if models else ():
        name = finding.subject.partition("=")[0]
        if name in NUMBERS:
            dead = free.options(finding.where)[name]
            rules = [world.rules[int(rule.name[1])] for rule in finding.because]
            assert dead
            assert not any(m[name] in dead for m in world.models(rules=rules))
    assert bool(models) == plain.is_consistent()


@given(worlds, encodings, encodings)
def test_revising_and_comparing(world, first, second):
    base, plain, claim = (
        parse_as(world.text, first),
        parse_as(world.text, "listed"),
        world.formula(1),
    )
    if world.models(claim, rules=[]):
        for how in ({}, {"trust_base": bool(world.models())}):
            revised, wanted = (each.revise(claim.text, **how).base for each in (base, plain))
            assert sorted(map(key, revised.models())) == sorted(map(key, wanted.models()))
            assert revised.compile().count() == wanted.count()
        assert any(map(claim.holds, base.repair(given=claim.text).base.models()))
    old = Counter(map(key, world.models()))
    world.rules[0] = claim
    if world.rng.random() < 0.5:
        last, more = world.values["x"][-1], world.value(len(world.values["x"]))
        world.head = world.head.replace(f"..{last}", f"..{more}", 1)
        world.points += [{**point, "x": more} for point in world.points if point["x"] == last]
    new, changed = Counter(map(key, world.models())), parse_as(world.text, second)
    found = base.diff(changed)
    for difference, models in ((found.lost, old - new), (found.gained, new - old)):
        assert difference.count == len(models)
        assert key(difference.example) in models if models else difference.example is None
    wanted = plain.diff(parse_as(world.text, "listed"))
    for field in ("atoms_added", "atoms_removed", "now_dead", "now_forced"):
        assert sorted(getattr(found, field)) == sorted(getattr(wanted, field))


@given(st.randoms(use_true_random=True))
def test_findings_through_an_equation(rng):
    p, q, r = (rng.choice(each) for each in ((1, 1, 2), (1, -1, 2), (1, 1, 1, 2)))
    low, high, cap = rng.randint(-6, 2), rng.randint(5, 24), rng.randint(0, 15)
    sure = rng.random() < 0.8
    head = "var x, y in 0..6\n"
    rules = f"var t in {low}..{high} step 1\n{r}*t = {p}*x + {q}*y{'' if sure else ' | x = 3'}\n"
    wishes = Wishes(coded=frozenset("xyt"))
    source = Source("<text>", f"{head}{rules}t > {cap} -> a\ny > 1 -> !a", wishes=wishes)
    base, free = kbc.KnowledgeBase(RuleContext(Document(source))), kbc.parse(head)
    possible = {
        (x, y)
        for x, y, t in product(range(7), range(7), range(low, high + 1))
        if (r * t == p * x + q * y or (x == 3 and not sure)) and not (t > cap and y > 1)
    }
    findings = base.lint(["x", "y"], "impossible") if possible else ()
    found = {(m["x"], m["y"]) for finding in findings for m in free.models(finding.where)}
    assert not possible or found == set(product(range(7), repeat=2)) - possible
