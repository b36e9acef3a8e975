"""Weighted counts and marginals, against truth tables and published values."""

import json
from decimal import Decimal
from fractions import Fraction
from math import prod

import pytest
from hypothesis import given

import kbc
from tests import corpus, logic

WEIGHTS = ["0", "1", "0.2", "3/7", "2.5e-3", "40", "1e-400"]
TEXT = "c t wmc\np cnf 2 1\nc p weight 1 0.2 0\nc p weight 2 1/3 0\n1 2 0\n"


def is_close(ours, exact):
    return abs(Fraction(ours) - exact) <= abs(exact) * Fraction(6, 10**15)


@pytest.mark.parametrize("kind", ["plain", "ddnnf", "bdd"])
@given(sample=logic.samples(), rng=logic.randoms)
def test_against_truth_tables(kind, sample, rng):
    pool = rng.choice([WEIGHTS, ["1", "-1", "0.5", "-0.5", "2"]])
    weights = {atom: (rng.choice(pool), rng.choice(pool)) for atom in logic.ATOMS}
    fact = rng.choice([True, logic.random_formula(rng, logic.ATOMS, 1)])
    over = rng.choice([None, rng.sample(logic.ATOMS, 3)])
    shown = over or logic.ATOMS
    rows = {tuple((a, m[a]) for a in shown) for m in sample.models if logic.holds(fact, m)}
    worth = {row: prod(Fraction(weights[a][not value]) for a, value in row) for row in rows}
    total = sum(worth.values())
    base = sample.base() if kind == "plain" else sample.base().compile(kind)
    assert is_close(base.weighted_count(weights, logic.text(fact), over=over), total)
    shares = base.marginals(weights, logic.text(fact), over=over)
    assert (shares is None) == (total == 0)
    for atom in shown if total else ():
        assert is_close(
            shares[atom], sum(w for row, w in worth.items() if (atom, True) in row) / total
        )


@pytest.mark.parametrize("chance", [0, 0.25, 1])
def test_a_lone_weight_is_a_probability(chance):
    base = kbc.parse("atoms rain, wind")
    for weights, share in (({"rain": chance}, chance), ({"!rain": chance}, 1 - chance)):
        assert base.weighted_count(weights) == 2
        assert base.marginals(weights)["rain"] == share


def test_the_shapes_of_weights():
    base = kbc.parse("var size in {s, l}\nrain | size = l")
    assert base.weighted_count() == base.count() == 3
    assert base.weighted_count({"size": {"s": 0.25, "l": 0.75}, "!rain": 0.9}) == Decimal("0.775")
    assert base.weighted_count({3: 5, -3: Fraction(1, 2)}) == Decimal("10.5")
    for bad in ({"size": 1}, {"rain": "x"}, {"rain": 1, 3: 2}, {"rian": 1}, {9: 1}, [0.5]):
        with pytest.raises(kbc.InputError):
            base.weighted_count(bad)


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("1 heavy 0", "not the weight"),
        ("1 1/0 0", "not the weight"),
        ("1 0.5 2 0", "not the weight"),
        ("3 0.5 0", "not a literal"),
        ("1 0.3 0", "another weight on line 3"),
    ],
)
def test_a_bad_weight_stops_only_a_weighted_count(line, says, cli, folder):
    (folder / "a.cnf").write_text(f"{TEXT}c p weight {line}\n")
    with pytest.warns(kbc.InputWarning, match=says):
        base = kbc.load(folder / "a.cnf")
    base.compile().save(folder / "a.kbc")
    for each in (base, kbc.load(folder / "a.kbc")):
        assert each.count() == 3
        with pytest.raises(kbc.InputError, match=says) as caught:
            each.weighted_count()
        assert caught.value.line == 6
    statuses = [
        cli(f"{command} a.cnf").status for command in ("check", "count --unweighted", "count")
    ]
    assert statuses == [0, 0, 2]


def test_weights_travel(cli, folder):
    (folder / "a.cnf").write_text(TEXT)
    cli("compile a.cnf -o a.kbc")
    cli("convert a.cnf -o b.cnf")
    for name in ("a.cnf", "a.kbc", "b.cnf"):
        found = cli(f"count {name} --each --json").json
        assert (found["count"], found["weight"]) == ("3", "0.466666666666667")
        assert found["probability"]["x1"] == "0.428571428571429"
    assert (cli("count a.cnf").out, cli("count a.cnf --unweighted").out) == (
        "0.466666666666667\n",
        "3\n",
    )
    for target in ("c.kb", "c.nnf"):
        assert "weights of `c p weight`" in cli(f"convert a.cnf -o {target}").err


def test_no_underflow(cli, folder):
    lines = (f"c p weight {n} 1e-9 0\n{n} 0\n" for n in range(1, 1001))
    (folder / "a.cnf").write_text("p cnf 1000 1000\n" + "".join(lines))
    assert cli("count a.cnf").out == "1e-9000\n"


@corpus.each("standard/weighted/*_0[16]?.cnf.xz")
def test_published_values(path):
    answers = json.loads((path.parents[1] / "answers.json").read_text())
    published = answers[f"weighted/{path.name}"]["log10"]
    assert float(kbc.load(path).weighted_count().log10()) == pytest.approx(published, abs=1e-7)
