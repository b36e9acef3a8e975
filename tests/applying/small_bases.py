"""Random bases whose rules are also Python functions, so that every value can be tried."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from hypothesis import strategies as st

import kbc
from kbc.applying.cases import RecordGroup
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.recoding import recoded
from kbc.language.numbers import Wishes

Point = Mapping[str, Any]
VALUES: dict[str, Sequence[Any]] = {
    "x": range(5),
    "y": range(2, 9, 2),
    "c": ("red", "green", "blue"),
    "p": (False, True),
    "q": (False, True),
}
NOTHING: Point = {}
DECLARATIONS = "var x in 0..4\nvar y in 2..8 step 2\nvar c in {red, green, blue}\natoms p, q\n"
POINTS = [dict(zip(VALUES, values, strict=True)) for values in product(*VALUES.values())]


@dataclass(frozen=True)
class Formula:
    text: str
    holds: Callable[[Point], bool]

    def __repr__(self) -> str:
        return self.text


def _tests() -> Iterable[Formula]:
    for name in "pq":
        yield from [Formula(name, lambda v, n=name: v[n])] * 3
    for colour in VALUES["c"]:
        yield Formula(f"c = {colour}", lambda v, k=colour: v["c"] == k)
    for name, k in (("x", 1), ("x", 2), ("x", 4), ("y", 4), ("y", 6)):
        yield Formula(f"{name} < {k}", lambda v, n=name, k=k: v[n] < k)
    yield Formula("x = 2", lambda v: v["x"] == 2)
    yield Formula("2*x > y", lambda v: 2 * v["x"] > v["y"])
    yield Formula("2*x = y", lambda v: 2 * v["x"] == v["y"])
    yield Formula("x + y < 8", lambda v: v["x"] + v["y"] < 8)


def _negated(f: Formula) -> Formula:
    return Formula(f"!({f.text})", lambda v: not f.holds(v))


def _either(parts: Sequence[Formula]) -> Formula:
    return Formula(" | ".join(f.text for f in parts), lambda v: any(f.holds(v) for f in parts))


_TESTS = list(_tests())
literals = st.sampled_from([*_TESTS, *map(_negated, _TESTS)])
clauses = st.lists(literals, min_size=1, max_size=3).map(_either)
rule_lists = st.lists(clauses, min_size=1, max_size=5)
records = st.fixed_dictionaries({}, optional={n: st.sampled_from(v) for n, v in VALUES.items()})
full_records = st.sampled_from(POINTS)


def models_of(rules: Iterable[Formula], record: Point = NOTHING) -> list[Point]:
    own = list(rules)
    return [v for v in POINTS if record.items() <= v.items() and all(f.holds(v) for f in own)]


def text_of(rules: Sequence[Formula], more: str = "") -> str:
    return DECLARATIONS + more + "".join(f"r{n}: {f.text}\n" for n, f in enumerate(rules))


def context_of(text: str, form: str = "plain") -> Context:
    """Read a base: as it is, compiled, or with cells or bits in place of an atom for each value."""
    base = kbc.parse(text)
    context: Context = (base.compile() if form == "compiled" else base)._context
    if form in ("cells", "bits"):
        wishes = Wishes(coded=frozenset("xy"))
        wishes = replace(wishes, binary=wishes.coded) if form == "bits" else wishes
        return recoded(context, wishes, Budget(), is_afresh=True)
    return context


forms = st.sampled_from(["plain", "compiled", "cells", "bits"])


def case_of(context: Context, values: Point, invalid: Point = NOTHING) -> RecordGroup:
    vocabulary, own = context.vocabulary, []
    for name, value in values.items():
        coding = vocabulary.numbers.coded.get(name)
        if coding and coding.bits:
            own += vocabulary.literals_of(coding.bits_of(value))
        elif coding:
            pairs = zip(coding.cell_atoms, coding.cells, strict=True)
            own += (vocabulary.number(atom) for atom, cell in pairs if value in cell)
        elif name in vocabulary.variables:
            own.append(vocabulary.number(f"{name}={value}"))
        else:
            own += vocabulary.literals_of({name: value})
    return RecordGroup(values, own, invalid)
