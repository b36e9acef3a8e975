"""Options, budgets and why not, against truth tables."""

import json
from collections import Counter
from itertools import combinations
from math import comb

import pytest
from hypothesis import given

import kbc
from kbc.errors import TooManyAmounts
from tests import logic
from tests.configuration.products import ATOMS, SIZES, base_of, every_kind, product

VALUES = {**dict.fromkeys(ATOMS, (False, True)), "size": SIZES}


@every_kind
@given(rng=logic.randoms)
def test_options(kind, rng):
    made = product(rng)
    facts, left = made.choices(rng)
    cost = rng.choice(["price", "mass"])
    with base_of(made.text, kind) as base:
        plain, priced = base.options(facts), base.options(facts, cost)
    expected = {n: [v for v in own if any(m[n] == v for m in left)] for n, own in VALUES.items()}
    assert plain == priced == expected
    assert plain.consistent == priced.consistent == bool(left)
    assert priced.lowest == min((made.total(cost, m) for m in left), default=None)
    assert priced.cheapest == {
        name: {v: min(made.total(cost, m) for m in left if m[name] == v) for v in own}
        for name, own in expected.items()
    }


@every_kind
@given(rng=logic.randoms)
def test_questions_under_a_budget(kind, rng):
    made = product(rng)
    facts, left = made.choices(rng)
    claim, holds = made.choice(rng)
    each = {a: sum(m[a] for m in left) for a in ATOMS}
    each |= {f"size={size}": sum(m["size"] == size for m in left) for size in SIZES}
    with base_of(made.text, kind) as base:
        assert base.count(facts) == len(left)
        assert base.count_each(facts) == each
        assert base.count(facts, over=["a", "size"]) == len({(m["a"], m["size"]) for m in left})
        forced = {atom: n > 0 for atom, n in each.items() if n in (0, len(left))}
        assert base.backbone(facts) == (forced if left else None)
        assert base.query(claim, facts) == logic.verdict([{"p": holds(m)} for m in left], "p")
        assert base.entails(claim, facts) == all(map(holds, left))
        drawn = base.sample(5, facts)
        assert len(drawn) == 5 * bool(left)
        assert all(model in left for model in drawn)
    assert kbc.parse("\n".join([made.text, *facts])).count() == len(left)


def test_a_sample_under_a_budget_is_uniform():
    base = kbc.parse("a | b\nc -> d\nquantity q = count(a) + 2*count(b) + 3*count(c) + count(d)")
    drawn = Counter(json.dumps(m) for m in base.sample(3000, "q <= 4"))
    assert len(drawn) == base.count("q <= 4") == 6
    assert all(410 < times < 590 for times in drawn.values())


def test_counts_beyond_64_bits_and_a_sum_that_is_written_out(monkeypatch):
    monkeypatch.setattr("kbc.encoding.threshold.threshold_wire", None)
    base = kbc.parse("atoms p(n) for n in 1..100")
    budget = "3*count(p(n) for n in 1..100) <= 121"
    assert base.count(budget) == sum(comb(100, k) for k in range(41))
    assert base.count_each(budget)["p(7)"] == sum(comb(99, k) for k in range(40))
    assert all(sum(model.values()) <= 40 for model in base.sample(20, budget))


@pytest.mark.parametrize("scale", [10**9 + 7, 10**30 + 1])
def test_amounts_far_apart(scale):
    base = kbc.parse(f"a | b | c\nquantity q = count(a) + {scale}*count(b) + {2 * scale}*count(c)")
    assert base.count(f"q <= {2 * scale}") == 4
    assert base.options(f"q < {2 * scale}", "q").cheapest["b"] == {False: 1, True: scale}
    assert next(base.optimize(maximize="q", given=f"q < {3 * scale}")).value == 2 * scale + 1


def test_too_many_totals_are_left_to_the_encoding(monkeypatch):
    def refuse(*_):
        raise TooManyAmounts

    monkeypatch.setattr("kbc.circuits.slices._room_for_amounts", refuse)
    base = kbc.parse("a | b\nquantity q = 2*count(a) + 3*count(b)\nquantity r = count(a)")
    assert (base.count("q <= 3"), len(base.sample(2, "q <= 3"))) == (2, 2)
    assert base.options("2 < q < 5", "r") == {"a": [False], "b": [True]}
    assert [best.value for best in base.optimize("r", given="q <= 3")] == [0, 1]


@pytest.mark.parametrize("kind", ["plain", "ddnnf", "solver"])
@given(rng=logic.randoms)
def test_why_not(kind, rng):
    made = product(rng)
    tests = dict(made.choice(rng) for _ in range(rng.randint(0, 5)))
    wanted, has_it = made.choice(rng)

    def allow(texts):
        return any(has_it(m) and all(tests[text](m) for text in texts) for m in made.models)

    with base_of(made.text, kind) as base:
        why = base.why_not(wanted, list(tests), limit=None)
    assert why.possible == bool(why) == allow(tests)
    if why.possible:
        return
    assert not allow(why.choices)
    assert all(allow(set(why.choices) - {text}) for text in why.choices)
    subsets = (s for size in range(len(tests) + 1) for s in combinations(tests, size))
    enough = [s for s in subsets if allow(tests.keys() - s)]
    assert list(why.undo) == [s for s in enough if not any(set(t) < set(s) for t in enough)]
    assert why.undo_complete
    declared = [x for x in made.text.split("\n") if x.startswith(("atoms", "var", "quantity"))]

    def is_consistent(rules):
        lines = [*declared, wanted, *why.choices, *(rule.text for rule in rules)]
        return kbc.parse("\n".join(lines)).is_consistent()

    assert not is_consistent(why.because)
    assert all(is_consistent(why.because - {rule}) for rule in why.because)


def test_each_name_of_a_mapping_is_a_choice():
    base = kbc.parse('var hue in {red, "sky blue"}\nr: hue = "sky blue" & !tall -> !rack\natoms x')
    why = base.why_not("rack", {"x": True, "hue": "sky blue", "tall": False}, limit=1)
    assert why.choices == ('hue = "sky blue"', "!tall")
    assert (len(why.undo), why.undo_complete) == (1, False)


def test_the_commands(cli, folder):
    (folder / "a.kb").write_text("r: a -> !b\nquantity q = 0.50*count(a) - 2*count(b)")
    found = cli("options a.kb --cost q --json").json
    assert (found["cheapest"]["a"], found["lowest"]) == ({"false": "-2", "true": "0.5"}, "-2")
    stuck = cli("options a.kb --given a --given b --json")
    assert (stuck.status, stuck.json["consistent"], stuck.json["because"]) == (1, False, ["r"])
    assert (stuck.json["options"], stuck.json["undo"]) == ({"a": [], "b": []}, [["a"], ["b"]])
    assert cli("options a.kb --why-not a").status == 0
    assert "the quantities are q" in cli("options a.kb --cost price").err
    lines = cli("shell a.kb --json", b"assume a\noptions q\nwhy-not b\noptimize max q").lines
    assert lines[1]["options"] == {"a": [True], "b": [False]}
    assert (lines[2]["choices"], lines[3]["value"]) == (["a"], "0.5")


@every_kind
@pytest.mark.parametrize(
    "bound", ["price <= 20", "price < 100", "200 <= price <= 300", "price = 0"]
)
def test_a_budget_that_the_only_model_breaks(kind, bound):
    text = "frame\n!motor\nquantity price = 100*count(frame) + 50*count(motor)\n"
    with base_of(text + "quantity kg = 10*count(frame) + 5*count(motor)", kind) as base:
        assert list(base.optimize("kg", given=bound)) == list(base.models(bound)) == []
        assert not base.options(bound, "kg").consistent
        assert (base.count(bound), base.query("frame", bound)) == (0, kbc.Verdict.INCONSISTENT)
