"""Optima against truth tables, and against RC2."""

import random
from decimal import Decimal
from itertools import islice

import pytest
from hypothesis import given
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import kbc
from tests import corpus, logic
from tests.configuration.products import base_of, every_kind, product


@every_kind
@given(rng=logic.randoms)
def test_the_best_in_order(kind, rng):
    made = product(rng)
    facts, left = made.choices(rng, 2)
    names = rng.sample(["price", "mass"], rng.randint(1, 2))
    goals = [(rng.choice(["minimize", "maximize"]), name) for name in names]

    def rank(model):
        return [made.total(q, model) * (1 if sense == "minimize" else -1) for sense, q in goals]

    with base_of(made.text, kind) as base:
        found = list(islice(base.optimize(given=facts, objectives=goals), 6))
    assert [rank(best.model) for best in found] == sorted(map(rank, left))[:6]
    assert len({str(best.model) for best in found}) == len(found)
    for best in found:
        assert best.model in left
        assert best.quantities == {q: made.total(q, best.model) for q in ("price", "mass")}
        assert best.values == tuple(best.quantities[name] for name in names)
        assert (best.optimal, best.value, best.bound) == (True, best.values[0], best.values[0])


@given(logic.randoms)
def test_every_model_is_listed_once(rng):
    made = product(rng)
    found = [best.model for best in kbc.parse(made.text).optimize("mass")]
    assert sorted(map(str, found)) == sorted(map(str, made.models))


@given(logic.randoms)
def test_soft_rules(rng):
    rules = [
        (logic.random_formula(rng, logic.ATOMS, rng.randint(0, 2)), rng.randint(0, 4))
        for _ in range(8)
    ]
    lines = [f"[{f'weight {w}' if w else 'hard'}] {logic.text(rule)}" for rule, w in rules]
    base, fact = (
        kbc.parse("\n".join(["atoms a, b, c, d, e, f", *lines])),
        logic.random_formula(rng, logic.ATOMS, 2),
    )
    allowed = [
        m
        for m in logic.assignments(logic.ATOMS)
        if logic.holds(fact, m) and all(w or logic.holds(rule, m) for rule, w in rules)
    ]
    costs = sorted(sum(w for rule, w in rules if not logic.holds(rule, m)) for m in allowed)
    found = list(islice(rng.choice([base, base.compile()]).optimize(given=logic.text(fact)), 3))
    assert [best.value for best in found] == costs[:3]
    for best in found:
        broken = {f"#{n}" for n, (r, _) in enumerate(rules, 1) if not logic.holds(r, best.model)}
        assert {rule.name for rule in best.given_up} == broken
        assert best.model in allowed


def by_rc2(clauses, prices):
    formula = WCNF()
    formula.extend(clauses)
    for atom, price in enumerate(prices, 1):
        formula.append([-atom if price > 0 else atom], weight=abs(price))
    with RC2(formula) as solver:
        solver.compute()
        return solver.cost + sum(price for price in prices if price < 0)


@pytest.mark.parametrize("kind", ["ddnnf", "solver"])
@pytest.mark.parametrize("seed", range(3))
def test_against_rc2(kind, seed):
    rng = random.Random(seed)
    clauses = logic.random_clauses(rng, 40, 110)
    prices = [rng.choice((1, 1, -1)) * rng.randint(1, 50) for _ in range(40)]
    cost = " + ".join(f"{price}*count(x{atom})" for atom, price in enumerate(prices, 1))
    with base_of(logic.dimacs(clauses, 40), kind) as base:
        assert next(base.optimize(cost)).value == by_rc2(clauses, prices)


@corpus.each("wcnf/[8bMnpsw]*", too_slow=("pre-",))
@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
def test_real_maxsat(path):
    base = kbc.load(path)
    costs = (sum(rule.weight for rule in fix) for fix in base.fixes(smallest=True))
    assert next((best.value for best in base.optimize()), None) == next(costs, None)


def stopping_after(checks):
    left = iter(range(checks))

    def progress(stage, *_):
        if stage == "optimizing" and next(left, None) is None:
            budget.cancel()

    budget = kbc.Budget(progress=progress)
    return budget


@pytest.fixture
def short_turns(monkeypatch):
    """A time limit is noticed only between turns, and a small problem ends in one usual turn."""
    monkeypatch.setattr("kbc.efforts.MAXSAT_TURN", 1)
    monkeypatch.setattr("kbc.efforts.MAXSAT_TURN_PER_LITERAL", 0)


# The first model takes two checks, and on a busy machine the native code adds one now and then.
@pytest.mark.parametrize("checks", [4, 5, 6])
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_best_so_far_has_a_true_bound(sense, checks, short_turns):
    rng = random.Random(1)
    text = logic.dimacs(logic.random_clauses(rng, 30, 90), 30)
    sums = [" + ".join(f"{rng.randint(1, 9)}.5*count(x{n})" for n in range(1, 31)) for _ in "ab"]
    best = next(kbc.parse(text).optimize(**{sense: sums})).value
    with base_of(text, "solver") as base:
        results = base.optimize(**{sense: sums}, timeout=stopping_after(checks))
        found = next(results)
        with pytest.raises(kbc.Timeout):
            next(results)
    assert not found.optimal
    assert base.count(found.model) == 1
    low, high = (found.bound, found.value) if sense == "minimize" else (found.value, found.bound)
    assert low <= best <= high


def test_the_commands(cli, folder, monkeypatch, short_turns):
    (folder / "a.kb").write_text("a xor b\nquantity p = count(a)\nquantity q = 2.5*count(a)")
    assert cli("optimize a.kb --maximize p --minimize q --json").json["values"] == ["1", "2.5"]
    found = cli("optimize a.kb --minimize=q --maximize p --limit all --json").json
    assert [each["values"] for each in found["solutions"]] == [["0", "0"], ["2.5", "1"]]
    assert cli("optimize a.kb --minimize p --given 'a & b'").status == 1
    (folder / "a.wcnf").write_text("h 1 2 0\n3 -1 0\n2 -2 0\n")
    assert cli("optimize a.wcnf").out == "o 2\ns OPTIMUM FOUND\nv 01\n"
    assert cli("optimize a.wcnf --given '!x1 & !x2'").out == "s UNSATISFIABLE\n"
    monkeypatch.setattr("kbc.cli.session.Budget", lambda *_, **__: stopping_after(2))
    stopped = cli("optimize a.wcnf --json")
    assert (stopped.status, stopped.json["optimal"], stopped.json["bound"]) == (3, False, "0")


XCSP = """<instance format="XCSP3" type="COP">
<variables><array id="x" size="[2]">1..3</array></variables>
<constraints><intension>ne(x[0],x[1])</intension></constraints>
<objectives combination="lexico">{}</objectives></instance>"""


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("min: +2 ~x1 +3 x2 ;\n+1 ~x1 +1 x2 >= 1 ;", (2,)),
        ("* #variable= 2 #constraint= 0\nmax: +2 x1 -3 x2 ;", (2,)),
        ("* #variable= 1 #constraint= 0\nmin: ;", (0,)),
        (XCSP.format("<maximize> x[0] </maximize>"), (3,)),
        (XCSP.format('<minimize type="sum"> x[] </minimize><maximize>x[1]</maximize>'), (3, 2)),
        (
            XCSP.format('<minimize type="sum"><list>x[]</list><coeffs>-2x2</coeffs></minimize>'),
            (-10,),
        ),
        (
            XCSP.format(
                '<maximize type="sum"><list>eq(x[0],1) eq(x[1], 1) add(x[0],1)</list>'
                "<coeffs>5 2 1</coeffs></maximize>"
            ),
            (7,),
        ),
        (XCSP.format('<maximize type="sum">ne(x[0],add(x[1],1)) gt(x[0],x[1])</maximize>'), (2,)),
        (XCSP.format('<maximize type="sum">dist(x[0],x[1]) abs(sub(x[0],2))</maximize>'), (3,)),
        (XCSP.format("<minimize>dist(x[0], x[1])</minimize>"), (1,)),
        (XCSP.format("<minimize>sub(x[0],mul(x[1],2))</minimize>"), (-5,)),
    ],
)
def test_a_files_own_objective(text, values, folder):
    base = kbc.parse(text)
    base.compile().save("a.kbc")
    assert next(base.optimize()).values == next(kbc.load("a.kbc").optimize()).values == values
    with pytest.warns(kbc.InputWarning, match="no objective; give it with --m"):
        again = kbc.parse(base.text)
    ranges = ([b.value for b in each.optimize("objective")] for each in (base, again))
    assert next(ranges) == next(ranges)


@pytest.mark.parametrize(
    "text", ["min: +1 x1 +;\n+1 x1 >= 1;", XCSP.format('<minimize type="maximum">x[]</minimize>')]
)
def test_an_objective_that_is_no_sum_is_not_replaced_by_another(text):
    with pytest.warns(kbc.InputWarning, match="ignored"):
        base = kbc.parse(text)
    with pytest.raises(kbc.InputError, match="not a linear sum"):
        base.compile().optimize()


def test_attributes_of_features():
    lines = ["features", " Car {abstract, price 100, tags [1, 2]}", "  alternative"]
    lines += ["   Van {price 20.5, size {price 9}}", "   Bus {price -0.25, label '7'}"]
    base = kbc.parse("\n".join(lines), "uvl")
    assert base.quantities == ("price",)
    for each in (base, kbc.parse(base.text)):
        assert [b.value for b in each.optimize("price")] == [Decimal("99.75"), Decimal("120.5")]
