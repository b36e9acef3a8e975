"""Queries that compare a variable with a constant that no rule has, against every value."""

import operator
import random
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

import kbc
from kbc import _native
from kbc.budget import Budget
from kbc.encoding.xag import TRUE, Xag
from kbc.language.lalr import native_grammar

DECLINED = 4
SIGNS = {
    **dict.fromkeys(["=", "=="], operator.eq),
    **dict.fromkeys(["!=", "≠"], operator.ne),
    **dict.fromkeys(["<=", "≤"], operator.le),
    **dict.fromkeys([">=", "≥"], operator.ge),
    "<": operator.lt,
    ">": operator.gt,
}
LEAP_DAY = date(2024, 2, 29).toordinal()


@dataclass
class Variable:
    name: str
    kind: str
    places: int
    low: int | None
    high: int | None
    step: int
    values: list  # in units; where there is no bound, they go beyond every constant
    constants: dict  # from a spelling to its units
    cuts: list
    width: int = 0
    names: list = field(default_factory=list)

    def atoms(self):
        order = [f"{self.name}_o{i}" for i in range(len(self.cuts))]
        return order, [f"{self.name}_b{i}" for i in range(self.width)]

    def row(self, value):
        """Return the truth of its atoms."""
        order, bits = self.atoms()
        is_below = (
            value < cut if self.step else value < cut // 2 or (cut % 2 and value == cut // 2)
            for cut in self.cuts
        )
        row = dict(zip(order, map(bool, is_below), strict=True))
        return row | {b: bool((value - self.low) // self.step >> i & 1) for i, b in enumerate(bits)}


def numbers(units, places):
    return {f"{Decimal(str(float(u))).scaleb(-places).normalize():f}": u for u in units}


def random_variable(rng, name):
    def some(cuts):
        return sorted(rng.sample(cuts, rng.randint(0, min(3, len(cuts)))))

    shape = rng.choice(["cells", "bits", "bits", "unbounded", "dense", "date", "text"])
    places, step = rng.randint(0, 2), rng.choice([1, 1, 3])
    if shape == "text":
        names = ["de", "a b", "fr"]
        constants = {"de": 0, '"de"': 0, '"a b"': 1, "fr": 2, "it": 3, '"it"': 3, "es": 4}
        return Variable(name, "text", 0, 0, None, 1, range(6), constants, [1, 2, 3], 0, names)
    if shape == "dense":
        values = [Fraction(half, 2) for half in range(-5, 6)]
        constants = numbers(range(-2, 3), places)
        return Variable(
            name, "number", places, None, None, 0, values, constants, some(range(-4, 6))
        )
    if shape == "date":
        values = range(LEAP_DAY - 4, LEAP_DAY + 4)
        constants = {str(date.fromordinal(day)): day for day in values}
        cuts, width = some(values[1:]), rng.choice([0, 3])
        return Variable(name, "date", 0, values[0], values[-1], 1, values, constants, cuts, width)
    low = -4 * step if shape == "unbounded" else rng.randint(-9, 3)
    values = range(low, low + step * rng.randint(3, 13), step)
    inner = values[1:-1] if shape == "unbounded" else values
    halves = [Fraction(half, 2) for half in range(2 * inner[0], 2 * inner[-1] + 1)]
    bounds = (None, None) if shape == "unbounded" else (low, values[-1])
    width = (len(values) - 1).bit_length() if shape == "bits" else 0
    constants = numbers(halves, places)
    return Variable(
        name, "number", places, *bounds, step, values, constants, some(values[1:]), width
    )


def random_comparison(rng, variables):
    """Return its text, and a test of the values."""
    variable = rng.choice(variables)

    def link():
        sign = rng.choice(list(SIGNS)[: 4 if variable.kind == "text" else None])
        is_equation = SIGNS[sign] in (operator.eq, operator.ne)
        pool = [c for c in variable.constants.items() if not is_equation or c[1] in variable.values]
        return sign, *rng.choice(pool)

    (before, left, low), (behind, right, high) = link(), link()
    has_left, has_right = rng.choice([(0, 1), (0, 1), (1, 0), (1, 1)])
    return (
        f"{left} {before} " * has_left + variable.name + f" {behind} {right}" * has_right,
        lambda world: (
            (not has_left or SIGNS[before](low, world[variable.name]))
            and (not has_right or SIGNS[behind](world[variable.name], high))
        ),
    )


def random_formula(rng, variables, depth):
    if depth == 0:
        if rng.random() < 0.1:
            return "ok", operator.itemgetter("ok")
        return random_comparison(rng, variables)
    (left, first), (right, second) = (
        random_formula(rng, variables, rng.randrange(depth)) for _ in range(2)
    )
    joins = {"&": operator.and_, "|": operator.or_, "->": operator.le, "^": operator.xor}
    sign = rng.choice(list(joins))
    return f"({left} {sign} {right})", lambda world: joins[sign](first(world), second(world))


def no_callback(comparison):
    raise AssertionError(comparison)


def reader_of(atoms, variables, ground=no_callback):
    reader = _native.FormulaReader(native_grammar(), tuple(atoms), False, ground)
    for v in variables:
        order, bits = ([atoms.index(atom) + 1 for atom in part] for part in v.atoms())
        reader.add_scale(
            v.name, v.kind, v.places, v.low, v.high, v.step, v.cuts, order, bits, v.names
        )
    return reader


def random_base(rng, variables):
    """Return a base, and its worlds, which have the values as well as the atoms."""
    atoms = ["ok", *(atom for v in variables for part in v.atoms() for atom in part)]

    def cube(row):
        return " & ".join(["true", *("!" * (not true) + atom for atom, true in row.items())])

    banned = [
        {atom: rng.random() < 0.5 for atom in rng.sample(atoms, min(len(atoms), rng.randint(2, 3)))}
        for _ in range(rng.randint(0, 5))
    ]
    rules = [" | ".join(cube(v.row(value)) for value in v.values) for v in variables]
    rules += [f"!({cube(row)})" for row in banned]
    worlds = []
    for ok, *values in product((False, True), *(v.values for v in variables)):
        world = {"ok": ok}
        for v, value in zip(variables, values, strict=True):
            world |= {v.name: value, **v.row(value)}
        if not any(row.items() <= world.items() for row in banned):
            worlds.append(world)
    return kbc.parse("\n".join([f"atoms {', '.join(atoms)}", *rules])), worlds


@pytest.mark.parametrize("seed", range(120))
def test_against_the_values(seed):
    rng = random.Random(seed)
    variables = [random_variable(rng, name) for name in "xy"]
    base, worlds = random_base(rng, variables)
    context = base.compile(rng.choice(["ddnnf", "auto"]), index=seed % 2 == 0)._context
    atoms = context.vocabulary.atoms
    reader = reader_of(atoms, variables)
    entailer = _native.TextEntailer(reader, context.entailer)

    def verdict(test, among):
        return sum({2 if test(world) else 1 for world in among})

    queries = [random_formula(rng, variables, rng.randint(0, 2)) for _ in range(40)]
    for text, test in queries:
        fact, allows = random_formula(rng, variables, rng.randint(0, 1))
        expected = verdict(test, filter(allows, worlds))
        assert entailer.verdict(text, (fact,), None) == expected, (text, fact)
        assert entailer.entails(text, (fact,), None) == (expected % 2 == 0)
        xag = Xag()
        wire = reader.read(xag, text)
        assert wire is not None or not all(v.width for v in variables)
        cubes = xag.cubes(wire, False) if wire else None
        for world in worlds if cubes is not None else ():
            true = {i if world[atom] else -i for i, atom in enumerate(atoms, 1)}
            assert any(map(true.issuperset, cubes)) == test(world), text

    texts, expected = [text for text, _ in queries], [verdict(test, worlds) for _, test in queries]
    assert list(entailer.verdicts(texts, Xag(), TRUE, True, Budget())) == expected
    quick = entailer.verdicts(texts, Xag(), TRUE, False, Budget())
    assert all(code in (right, DECLINED) for code, right in zip(quick, expected, strict=True))


@pytest.fixture(scope="module")
def entailer():
    variables = [
        Variable("n", "number", 1, -10, 50, 5, [], {}, []),
        Variable("r", "number", 1, None, None, 0, [], {}, []),
        Variable("d", "date", 0, None, None, 1, [], {}, []),
        Variable("t", "text", 0, 0, None, 1, [], {}, []),
    ]
    context = kbc.parse("atoms ok").compile("ddnnf")._context
    reader = reader_of(context.vocabulary.atoms, variables)
    reader.reserve(["price"])
    return _native.TextEntailer(reader, context.entailer)


UNUSUAL = """
    n < -1.01; n > 5.01; n = 0.7; n != 0.51; n < r; n < ok; n < 2020-01-01; n + 1 < 2; n; 1.5
    n < 1.5x; n < 1.5.5; n < --1.5; 1 < 2 < n; ok < 1.5; 1 < ok < 2; (n < 1) < 2; n < (ok | ok) < 2
    r < 0.01; r < 999999999999999999; p(1.5); d < 5; d < 2023-02-29; d < 1900-02-29; d < 0000-01-01
    d < 2020-13-01; d < 2020-04-31; d < 2020-1-01; d < 2020 - 01 - 01; d < 2020-01-011
    d < -2020-01-01; d < 2020-01-01-1; d < 2020-01-01.5; t < de; t = 1; t = n; t = t; price = t
"""


@pytest.mark.parametrize("text", UNUSUAL.strip().replace("\n", ";").split(";"))
def test_the_unusual_is_declined(entailer, text):
    assert entailer.verdict(text, (), None) == DECLINED


def test_dates_are_ordinals():
    rng = random.Random(0)
    for day in [1, date.max.toordinal(), *(rng.randint(1, 3_000_000) for _ in range(2000))]:
        reader = reader_of(["d_o0"], [Variable("d", "date", 0, None, None, 1, [], {}, [day])])
        assert reader.read(Xag(), f"d < {date.fromordinal(day)}") == 1
        assert reader.read(Xag(), f"d <= {date.fromordinal(day)}") is None


def test_other_comparisons_are_still_learned():
    variables = [Variable("n", "number", 0, 0, 9, 1, [], {}, [5])]
    reader = reader_of(["ok", "n_o0"], variables, lambda _: [(_native.Connective.LEAF, 1)])
    assert reader.read(Xag(), "colour = red") == 1
    assert reader.read(Xag(), "4.5 < n") == -2


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "colour"},
        {"kind": "text"},
        {"step": 0},
        {"step": -1},
        {"high": 2**62},
        {"high": -2},
        {"cuts": [0]},
        {"cuts": [3]},
        {"cuts": [10]},
        {"cuts": []},
        {"cuts": [4, 2], "order_atoms": [1, 2]},
        {"order_atoms": [3]},
        {"bits": [1, 2]},
    ],
)
def test_a_wrong_scale_is_refused(change):
    scale = {"name": "n", "kind": "number", "places": 0, "low": 0, "high": 8, "step": 2}
    scale |= {"cuts": [4], "order_atoms": [1], "bits": [], "names": []}
    reader_of(["a", "b"], []).add_scale(**scale)
    with pytest.raises(ValueError, match=r"scale|cut|atom|bits|text"):
        reader_of(["a", "b"], []).add_scale(**scale | change)


def test_too_many_blocks_are_declined():
    variables = [Variable(name, "number", 0, 0, 2**17 - 1, 1, [], {}, [], 17) for name in "abcd"]
    atoms = [atom for variable in variables for atom in variable.atoms()[1]]
    context = kbc.parse(f"atoms {', '.join(atoms)}").compile("ddnnf", index=False)._context
    entailer = _native.TextEntailer(reader_of(atoms, variables), context.entailer)
    wide = " & ".join(f"0 < {name} < 131071" for name in "abcd")
    queries = ["a < 1 -> a_b3", wide, "a < 7 -> !a_b3", "a > 131069 & !a_b3"]
    assert list(entailer.verdicts(queries, Xag(), TRUE, True, Budget())) == [3, DECLINED, 2, 1]
