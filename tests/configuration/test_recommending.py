"""Recommendations, optima that follow the defaults, bills, and budgets that fall short."""

import pickle
from decimal import Decimal

import pytest
from hypothesis import given

import kbc
from kbc.configuration import recommending
from tests import logic

ATOMS, DEFAULTS = tuple("abcd"), ("d0", "d1", "d2", "d3")
BLIND = """
var width in 300..2400 step 10
var fabric in {screen, blackout}
atoms motor, remote
quantity price = 49 + 0.05*width + 0.02*width*count(fabric = blackout) + 129*count(motor) +
  35*count(remote) - 20*count(motor & remote)
wide: width > 1800 -> motor
usual: true ~> width = 1200
dark: width > 1000 ~> fabric = blackout
"""


class RandomShop:
    """Rules, defaults, two quantities and a customer's choices, with all their models."""

    def __init__(self, rng):
        def formula():
            return logic.random_formula(rng, ATOMS, rng.randint(0, 1))

        rule, defaults = ("|", formula(), formula()), {d: (formula(), formula()) for d in DEFAULTS}
        self.level = {f"ab({d})": rng.choice([0, 0, 1]) for d in DEFAULTS}
        self.fixed = rng.sample(ATOMS, rng.choice([0, 0, 1]))
        self.amounts = {q: {a: rng.randint(-2, 9) for a in ATOMS} for q in ("price", "kg")}
        lines = ["atoms a, b, c, d", logic.text(rule), *(f"fixed {a}" for a in self.fixed)]
        lines += [f"{d}: ({logic.text(p)}) ~> ({logic.text(c)})" for d, (p, c) in defaults.items()]
        lines += [f"abnormal {atom} priority {own}" for atom, own in self.level.items()]
        for name, own in self.amounts.items():
            lines.append(f"quantity {name} = " + " + ".join(f"{own[a]}*count({a})" for a in ATOMS))
        base = kbc.parse("\n".join(lines))
        self.base = base.compile() if rng.random() < 0.5 else base
        self.choice = rng.choice([True, formula()])
        self.budgets = {q: rng.randint(0, 15) for q in self.amounts if rng.random() < 0.6}
        self.given = [logic.text(self.choice), *(f"{q} <= {n}" for q, n in self.budgets.items())]
        self.chosen = [
            m
            for m in logic.assignments([*ATOMS, *self.level])
            if logic.holds(rule, m) and logic.holds(self.choice, m)
            if all(m[f"ab({d})"] or logic.holds(("->", *defaults[d]), m) for d in DEFAULTS)
        ]
        self.models = self.within(self.chosen, self.budgets)

    def total(self, quantity, model):
        return sum(own for atom, own in self.amounts[quantity].items() if model[atom])

    def within(self, models, budgets):
        return [m for m in models if all(self.total(q, m) <= self.budgets[q] for q in budgets)]

    def exceptions(self, model):
        return [{a for a, own in self.level.items() if own == n and model[a]} for n in (1, 0)]

    def preferred(self):
        keys = [([m[a] for a in self.fixed], self.exceptions(m)) for m in self.models]
        return [
            model
            for model, (fixed, own) in zip(self.models, keys, strict=True)
            if not any(same == fixed and other < own for same, other in keys)
        ]


def only_values(models):
    return {a: models[0][a] for a in ATOMS if len({m[a] for m in models}) == 1}


@pytest.mark.parametrize("most_sets", [recommending.MOST_SETS, 0])
@given(rng=logic.randoms)
def test_recommendations_against_truth_tables(most_sets, rng):
    shop = RandomShop(rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recommending, "MOST_SETS", most_sets)
        found = shop.base.options(shop.given).recommended
    if found is None:
        assert shop.budgets
        assert not most_sets
    else:
        assert (
            found.items()
            == only_values(shop.preferred()).items() - only_values(shop.models).items()
        )


@given(rng=logic.randoms)
def test_the_defaults_go_before_the_price(rng):
    shop = RandomShop(rng)

    def worth(model):
        return *map(len, shop.exceptions(model)), shop.total("price", model)

    found = list(shop.base.optimize("price", given=shop.given, preferred=True, itemized=True))
    assert [worth(each.model) for each in found] == sorted(map(worth, shop.models))
    for best in found[:1]:
        assert best.model in shop.preferred()
        assert best.value == best.bound == shop.total("price", best.model)
        kg = shop.amounts["kg"]
        assert best.items["kg"] == tuple(((a,), kg[a]) for a in ATOMS if best.model[a] and kg[a])


@given(rng=logic.randoms)
def test_over_by_against_truth_tables(rng):
    shop, wanted = RandomShop(rng), rng.choice(ATOMS)
    having, expected = [m for m in shop.chosen if m[wanted]], {}
    for quantity, bound in shop.budgets.items() if having else ():
        models = shop.within(having, shop.budgets.keys() - {quantity}) or having
        if (lowest := min(shop.total(quantity, m) for m in models)) > bound:
            expected[quantity] = lowest - bound
    facts = rng.choice([shop.given, " & ".join(f"({each})" for each in shop.given)])
    assert shop.base.why_not(wanted, facts).over_by == expected


@pytest.mark.parametrize(
    ("budget", "excess"),
    [
        ("price <= 1000", "50.5"),
        ("1000 >= price", "50.5"),
        ("2*price <= 2000.5", "50.25"),
        ("price < 1050.5", "0"),
        ("price <= 1040 & price <= 1030", "20.5"),
        ("price >= 2000", None),
        ("price <= 1000 | !van", None),
    ],
)
def test_how_a_budget_is_written(cli, folder, budget, excess):
    rules = "atoms fridge\nvan\nquantity price = 900*count(van) + 150.5*count(fridge)"
    (folder / "a.kb").write_text(rules)
    command = f"options a.kb --given '{budget}' --why-not fridge"
    assert cli(f"{command} --json").json["over_by"] == ({"price": excess} if excess else {})
    assert (f"price is over its budget by {excess}" in cli(command).out) == bool(excess)


def test_wide_variables():
    base = kbc.parse(BLIND)
    for each in (base, base.compile()):
        assert each.options().recommended == {"width": 1200, "fabric": "blackout"}
        assert each.options("width = 2000").recommended == {"fabric": "blackout"}
        assert each.options("width = 500").recommended == {}
        # The budget pays for the usual width or for the usual fabric, and not for both.
        assert each.options("price <= 120").recommended == {}
        best = next(each.optimize("price", given="remote & motor", preferred=True, itemized=True))
        assert dict(best.items["price"]) == {
            (): 49,
            ("width",): 60,
            ("motor",): 129,
            ("remote",): 35,
            ("width", "fabric"): 24,
            ("motor", "remote"): -20,
        }
        assert each.why_not("motor", "price <= 190.5").over_by == {"price": Decimal("2.5")}
    with_an_input = kbc.parse(BLIND + "fixed motor").options()
    assert pickle.loads(pickle.dumps(with_an_input)).recommended == with_an_input.recommended
    assert with_an_input.recommended == {"width": 1200, "fabric": "blackout"}


def test_many_independent_dilemmas():
    lines = [f"p{n}: true ~> a{n}\nq{n}: true ~> !a{n}" for n in range(30)]
    assert kbc.parse("\n".join([*lines, "r: true ~> b"])).options().recommended == {"b": True}


def test_the_commands(cli, folder):
    (folder / "a.kb").write_text(BLIND)
    assert "Recommended: width = 1200, fabric = blackout" in cli("options a.kb").out
    assert cli("options a.kb --given 'width = 500' --json").json["recommended"] == {}
    assert cli("count a.kb --without-abnormal").out == f"{2 * (151 * 4 + 60 * 2)}\n"
    out = cli("optimize a.kb --preferred --itemized").out
    assert "  24  width = 1200 & fabric = blackout" in out
    assert "  49  in any case" in out
