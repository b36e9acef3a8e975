"""The choice of a route changes no answer: each is forced in turn, and held to truth tables."""

import logging
import random
from collections import Counter
from contextlib import contextmanager, suppress
from itertools import compress, islice
from itertools import product as each_of
from unittest import mock

import pytest
from hypothesis import given

import kbc
from kbc.planning import questions, routes
from tests import logic
from tests.configuration.products import ATOMS, SIZES, product

ROUTES = {"branching": 0, "series": 1, "solver": 2}


@contextmanager
def only(route):
    """Leaves one route, and lets a question that it cannot take end the block."""
    listed = questions.Question._routes

    def one(self, compiling, series_first=False, with_cadical=False):
        return [listed(self, compiling)[ROUTES[route]]]

    with mock.patch.object(questions.Question, "_routes", one):
        try:
            yield
        except kbc.LimitError as error:
            if route != "series" or "no way left" not in str(error):
                raise


@contextmanager
def limit_rules():
    """Takes every comparison of a sum in a rule for a long one."""
    with mock.patch("kbc.language.syntax.Threshold.is_long", True):
        yield


def mixed(made, rng):
    """A fact in which comparisons stand under any connective, as text and as a test."""
    (a, first), (b, second) = made.choice(rng), made.choice(rng)
    return rng.choice(
        [
            (a, first),
            (a, first),
            (f"!({a})", lambda m: not first(m)),
            (f"({a}) -> ({b})", lambda m: not first(m) or second(m)),
            (f"({a}) ^ ({b})", lambda m: first(m) != second(m)),
            (f"!(({a}) | ({b}))", lambda m: not (first(m) or second(m))),
        ]
    )


def check(base, made, models, rng):
    facts = [mixed(made, rng) for _ in range(rng.randint(0, 3))]
    texts, left = [text for text, _ in facts], [m for m in models if all(t(m) for _, t in facts)]
    names = {**dict.fromkeys(ATOMS, (False, True)), "size": SIZES}
    possible = {n: [v for v in own if any(m[n] == v for m in left)] for n, own in names.items()}
    assert base.count(texts) == len(left)
    assert [model in left for model in base.sample(3, texts)] == [True] * 3 * bool(left)
    weighed = {ATOMS[0]: 0.25, ATOMS[1]: 0.5}
    weights = [(0.25 if m[ATOMS[0]] else 0.75) / 2 for m in left]
    assert base.weighted_count(weighed, texts) == sum(weights)
    if left:
        share = sum(w for w, m in zip(weights, left, strict=True) if m[ATOMS[2]]) / sum(weights)
        assert float(base.marginals(weighed, texts)[ATOMS[2]]) == pytest.approx(share)
    assert base.options(texts) == possible
    claim, holds = mixed(made, rng)
    truths = {holds(model) for model in left}
    verdict = ("inconsistent", "refuted", "entailed", "open")[
        (False in truths) + 2 * (True in truths)
    ]
    assert base.query(claim, texts) == verdict
    cost = rng.choice(["price", "mass"])
    assert base.options(texts, cost).cheapest == {
        name: {v: min(made.total(cost, m) for m in left if m[name] == v) for v in values}
        for name, values in possible.items()
    }
    best = list(islice(base.optimize(maximize=cost, given=texts), 4))
    assert [each.value for each in best] == sorted(made.total(cost, m) for m in left)[::-1][:4]
    assert all(each.model in left and made.total(cost, each.model) == each.value for each in best)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("kind", ["plain", "compiled", "limit rules", "limit rules, partial"])
@given(rng=logic.randoms)
def test_each_route_against_truth_tables(route, kind, rng):
    made = product(rng)
    rules = [mixed(made, rng) for _ in range(rng.randint(1, 2) * kind.startswith("limit"))]
    models = [m for m in made.models if all(test(m) for _, test in rules)]
    with limit_rules(), only(route):
        base = kbc.parse("\n".join([made.text, *(text for text, _ in rules)]))
        if kind in ("compiled", "limit rules, partial"):
            base = base.compile(timeout=None if kind == "compiled" else 0)
        check(base, made, models, rng)


@given(logic.randoms)
def test_routes_that_are_cut_short_go_on(rng):
    made = product(rng)
    tiny = {"FIRST_TURN": 1, "ON_A_CIRCUIT": 1, "BRIEF_COMPILING": 1, "TURN_GROWTH": 8}
    with mock.patch.multiple("kbc.efforts", **tiny):
        check(kbc.parse(made.text), made, made.models, rng)


def knapsack(rng, groups, values, sums, top):
    """Variables with an amount of each sum for each value: the text, and each model's totals."""
    amounts = [
        [[rng.randint(-top // 8, top) for _ in range(sums)] for _ in range(values)]
        for _ in range(groups)
    ]
    banned = [
        (rng.randrange(groups - 1), rng.randrange(values), rng.randrange(values))
        for _ in range(groups)
    ]
    lines = [f"var g{g} in 0..{values - 1}" for g in range(groups)]
    lines += [f"g{g} = {a} -> g{g + 1} != {b}" for g, a, b in banned]
    for q in range(sums):
        terms = (
            f"{own[q]}*count(g{g} = {v})" for g in range(groups) for v, own in enumerate(amounts[g])
        )
        lines.append(f"quantity q{q} = {' + '.join(terms)}")
    rows = each_of(range(values), repeat=groups)
    allowed = (row for row in rows if not any(row[g : g + 2] == (a, b) for g, a, b in banned))
    totals = {
        row: [sum(own) for own in zip(*(amounts[g][v] for g, v in enumerate(row)), strict=True)]
        for row in allowed
    }
    return "\n".join(lines), totals


@pytest.mark.parametrize("top", [3, 1000, 10**15])
@given(rng=logic.randoms)
def test_branch_and_bound_under_tight_limits(top, rng):
    """These are too large for the relaxation to settle alone, and small amounts repeat totals."""
    text, totals = knapsack(rng, 6, 3, 4, top)
    limits = []
    for q in rng.sample(range(4), rng.randint(1, 4)):
        own = sorted(each[q] for each in totals.values()) or [0]
        low = rng.choice([own[0], own[0], own[len(own) // 5]])
        limits.append((q, low, rng.choice(own[: 1 + len(own) // 2])))
    left = {row: t for row, t in totals.items() if all(lo <= t[q] <= hi for q, lo, hi in limits)}
    facts = [f"{low} <= q{q} <= {high}" for q, low, high in limits]
    cheapest = {
        f"g{g}": {
            v: min(t[0] for row, t in left.items() if row[g] == v) for v in {row[g] for row in left}
        }
        for g in range(6)
    }
    base = kbc.parse(text)
    with only("branching"):
        assert base.options(facts) == {name: sorted(own) for name, own in cheapest.items()}
        assert base.options(facts, "q0").cheapest == cheapest
        best = [each.value for each in islice(base.optimize(maximize="q0", given=facts), 3)]
        assert best == sorted((t[0] for t in left.values()), reverse=True)[:3]


@given(logic.randoms)
def test_models_under_limits_that_are_not_compiled_in(rng):
    text, totals = knapsack(rng, 4, 3, 2, 1000)
    with mock.patch("kbc.efforts.COMPILING_WITH_LIMITS", 0):
        found = [tuple(m.values()) for m in kbc.parse(text).models(["q0 <= 1700", "q1 <= 1900"])]
    assert sorted(found) == [row for row, t in totals.items() if t[0] <= 1700 and t[1] <= 1900]


def test_a_sample_under_two_limits_is_uniform(caplog):
    caplog.set_level(logging.INFO, "kbc")
    text, totals = knapsack(random.Random(1), 4, 3, 2, 1000)
    left = [row for row, t in totals.items() if t[0] <= 1700 and (t[1] <= 1900 or row[0] == 1)]
    drawn = kbc.parse(text).sample(400 * len(left), "q0 <= 1700 & (q1 <= 1900 | g0 = 1)")
    times = Counter(tuple(model.values()) for model in drawn)
    assert (sorted(times), "series of totals" in caplog.text) == (left, True)
    assert 320 < min(times.values()) <= max(times.values()) < 480  # four standard deviations


def test_the_best_so_far_on_a_circuit():
    """No total is odd but for one dear option, which no bound can see, so the proof never ends."""
    rng = random.Random(0)
    terms = " + ".join(f"{2 * rng.randrange(10**9)}*count(o{n})" for n in range(70))
    text = f"atoms odd, {', '.join(f'o{n}' for n in range(70))}\nquantity price = {terms}"
    fast, limit = kbc.parse(f"{text} + {10**11 + 1}*count(odd)").compile(), 3 * 10**10 + 1
    turns = iter(range(1))

    def once(self, ask, effort):
        if next(turns, None) is None:
            raise kbc.Timeout
        return lowest(self, ask, min(effort, 10**5))

    lowest = routes.OnCircuit.lowest
    with mock.patch.object(routes.OnCircuit, "lowest", once), suppress(kbc.Timeout):
        found = []
        found.extend(fast.optimize(maximize="price", given=f"price <= {limit}"))
    (best,) = found
    assert (best.optimal, best.value < best.bound <= limit) == (False, True)
    assert fast.query(f"price = {best.value}", best.model)


@given(logic.samples(), logic.formulas(leaves=4))
def test_a_backbone_by_cadical(sample, facts):
    def alone(self, *_, **__):
        return [routes.ByCadical(routes.BySolver(self._builder, self._conditions), kbc.Budget())]

    expected = sample.base().backbone(logic.text(facts))
    with mock.patch.object(questions.Question, "_routes", alone):
        assert sample.base().backbone(logic.text(facts)) == expected


SHOP = """atoms a, b, c, d
a -> b
quantity price = 100*count(a) + 70*count(b) + 50*count(c) + 20*count(d)
quantity kg = count(a) + 3*count(b) + 2*count(c)
"""


@pytest.mark.parametrize(
    "spellings",
    [
        ["price <= 200", "!(price > 200)", "200 >= price", "price < 201", "-price >= -200",
         "2*price <= 400 & true", "price <= 200 | false", ["price <= 210", "price <= 200"],
         {"price > 200": False},
         "100*count(a) + 70*count(b) + price - price <= 200 - 50*count(c) - 20*count(d)"],
        ["price <= 200 & kg <= 4", ["kg <= 4", "price <= 200"], "!(price > 200 | kg > 4)"],
        ["c -> price <= 100", "!c | price <= 100", "price > 100 -> !c", "!(c & price > 100)"],
    ],
)  # fmt: skip
def test_equivalent_spellings_take_one_route(caplog, spellings):
    caplog.set_level(logging.INFO, "kbc")
    seen = []
    for facts in spellings:
        base = kbc.parse(SHOP)
        caplog.clear()
        answers = base.options(facts), next(base.optimize(maximize="kg", given=facts)).value
        seen.append((answers, [message.partition(", in ")[0] for message in caplog.messages]))
    assert all(each == seen[0] for each in seen)
    assert ["the circuit" in message for message in seen[0][1]] == [True, True]


@pytest.mark.parametrize("brief", [0, 10**9], ids=["too hard at first", "easy"])
@pytest.mark.parametrize("form", [None, "carver"])
@pytest.mark.parametrize("facts", [None, "d", "d | a", ["d", "price <= 200"]])
def test_no_answer_depends_on_earlier_calls(monkeypatch, facts, form, brief):
    monkeypatch.setattr("kbc.efforts.BRIEF_COMPILING", brief)
    monkeypatch.setattr("kbc.efforts.FIRST_TURN", brief)
    text = (
        SHOP
        + logic.Sample(
            tuple(logic.random_formula(random.Random(n), logic.ATOMS, 2) for n in (1, 5))
        ).text
    )

    def fresh():
        return kbc.parse(text).compile(form) if form else kbc.parse(text)

    asks = [
        lambda base: base.sample(3, given=facts, seed=1),
        lambda base: list(base.models(facts)),
        lambda base: list(islice(base.optimize("kg", given=facts), 5)),
        lambda base: list(base.covering(given=facts)),
    ]
    used = fresh()
    for earlier in (used.count, used.count_each, used.options, used.options, used.backbone):
        earlier()
        earlier("price <= 100")
        assert [ask(used) for ask in asks] == [ask(fresh()) for ask in asks]


def test_a_base_that_does_not_compile_is_left_to_the_solver(caplog):
    caplog.set_level(logging.INFO, "kbc")
    text = kbc.generate_text("random", 150, 450, format="kb") + "quantity price = count(x1, x2, x3)"
    base = kbc.parse(text)
    for _ in range(2):
        assert base.options("price <= 1") == base.options("atmost(1, x1, x2, x3)")
    assert sum("by a solver, in" in message for message in caplog.messages) == 4


def test_verbose_tells_the_route(cli, folder):
    (folder / "a.kb").write_text(SHOP)
    cli("compile a.kb -o a.kbc")
    for line, says in [
        ("options a.kb --given 'price <= 200'", "by sweeps over the circuit, in "),
        ("optimize a.kbc --minimize kg --given 'price >= 120'", "by branch and bound"),
        ("count a.kb --given 'price <= 200'", "by series of totals"),
        ("count a.kb", "on a circuit"),
        ("query a.kb b", "by a solver"),
        ("query a.kbc b", "by the index and the compiled form"),
    ]:
        told, quiet = cli(f"{line} --verbose"), cli(line)
        assert (told.out, says in told.err, quiet.err) == (quiet.out, True, "")


@pytest.mark.parametrize(
    "rule",
    ["kg <= 300", "payload: o0 -> kg <= 300", "heavy: o0 ~> 2*kg <= 600", "o0 -> 300 >= kg"],
)
def test_a_rule_that_bounds_a_quantity_stays_out_of_the_circuit(caplog, rule):
    caplog.set_level(logging.INFO, "kbc")
    weights = [7 + 5 * n for n in range(16)]
    terms = " + ".join(f"{weight}*count(o{n})" for n, weight in enumerate(weights))
    base = kbc.parse(
        f"atoms o0, o{', o'.join(map(str, range(1, 16)))}\nquantity kg = {terms}\n{rule}"
    )
    rows = each_of((0, 1), repeat=16)
    excused = 0 if "o0" not in rule else 1
    kept = sum(sum(compress(weights, row)) <= 300 or row[0] < excused for row in rows)
    assert base.count() == kept + ("~>" in rule) * 2**16
    assert "by series of totals" in caplog.text
