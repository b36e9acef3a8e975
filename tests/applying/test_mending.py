"""The changes that mend a record, checked by brute force."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.applying.mending import ChangeFinder
from kbc.budget import Budget
from kbc.errors import InputError
from tests.applying import small_bases as small
from tests.applying.small_bases import VALUES, Formula, Point, case_of, context_of

QUICK = settings(max_examples=settings().max_examples // 4, deadline=None, derandomize=True)
names = st.lists(st.sampled_from(list(VALUES)), max_size=2, unique=True)
invalids = st.dictionaries(st.sampled_from("xyc"), st.sampled_from([None, -3, 5, 11]), max_size=2)


def mended(
    text: str, values: Point, want: str | None = None, keep: Sequence[str] = (), **invalid: Any
) -> Any:
    """Return the changes, which must be the same for the rules and for their compiled form."""
    contexts = [context_of(text, form) for form in ("plain", "compiled")]
    found = [
        ChangeFinder(c, want, keep, Budget()).changes(case_of(c, values, invalid)) for c in contexts
    ]
    assert found[0] == found[1]
    return found[0]


def price(changes: Point, values: Point, invalid: Point) -> tuple[int, Fraction]:
    total = Fraction(0)
    for name, new in changes.items():
        old = {**values, **invalid}.get(name)
        if name in "xy" and old is not None:
            total += Fraction(abs(new - old), VALUES[name][-1] - VALUES[name][0])
        else:
            total += name not in invalid
    return len(changes), total


def workable(
    rules: list[Formula], values: Point, invalid: Point, free: set[str], want: Formula | None
) -> list[Point]:
    """List all the changes to the names `free` after which the record will do."""
    models, found = small.models_of(rules), []
    choices = {
        n: [
            *[None] * (n not in invalid),
            *(v for v in VALUES[n] if n in free and v != values.get(n)),
        ]
        for n in VALUES
    }
    for picked in product(*choices.values()):
        changes = {n: v for n, v in zip(VALUES, picked, strict=True) if v is not None}
        record = {**values, **changes}.items()
        own = [model for model in models if record <= model.items()]
        if own and (want is None or all(map(want.holds, own))):
            found.append(changes)
    return found


def check(found: Any, possible: list[Point], values: Point, invalid: Point) -> None:
    if not possible:
        assert found is None
        return
    assert found in possible
    assert price(found, values, invalid) == min(price(c, values, invalid) for c in possible)


@QUICK
@given(small.rule_lists, st.lists(small.full_records | small.records, max_size=3), invalids, names)
def test_the_changes_are_the_fewest_and_the_nearest_in_any_form(
    rules: list[Formula], records: list[Point], invalid: Point, keep: list[str]
) -> None:
    forms = ("plain", "compiled", "cells", "bits")
    contexts = [context_of(small.text_of(rules), form) for form in forms]
    finders = [(context, ChangeFinder(context, None, keep, Budget())) for context in contexts]
    for record in records:
        values = {name: value for name, value in record.items() if name not in invalid}
        possible = workable(rules, values, invalid, {*values, *invalid} - {*keep}, None)
        found = [finder.changes(case_of(c, values, invalid)) for c, finder in finders]
        for each in found:
            check(each, possible, values, invalid)
        assert found[0] == found[1]


@QUICK
@given(
    small.rule_lists,
    small.clauses,
    st.lists(small.records, max_size=3),
    names,
    small.forms,
    st.sampled_from(["xycp", "xcp"]),
)
def test_what_is_wanted_holds_after_the_fewest_changes(
    rules: list[Formula],
    want: Formula,
    records: list[Point],
    keep: list[str],
    form: str,
    inputs: str,
) -> None:
    context = context_of(small.text_of(rules, f"input {', '.join(inputs)}\n"), form)
    finder = ChangeFinder(context, want.text, keep, Budget())
    for record in records:
        values = {name: value for name, value in record.items() if name in inputs}
        possible = workable(rules, values, {}, {*inputs} - {*keep}, want)
        check(finder.changes(case_of(context, values)), possible, values, {})


@QUICK
@given(
    small.rule_lists, small.clauses, small.clauses, st.lists(small.records, max_size=2), small.forms
)
def test_what_is_wanted_holds_in_every_preferred_model(
    rules: list[Formula], default: Formula, want: Formula, records: list[Point], form: str
) -> None:
    text = small.text_of(rules, "input x, y, c, p\n") + f"!ab_1 -> {default.text}"
    context, models = context_of(text, form), small.models_of(rules)
    normal = [{**model, "q": None} for model in models if default.holds(model)]
    is_preferred = Formula("", lambda v: default.holds(v) or {**v, "q": None} not in normal)
    finder = ChangeFinder(context, want.text, (), Budget())
    for record in records:
        values = {name: value for name, value in record.items() if name != "q"}
        possible = workable([*rules, is_preferred], values, {}, {*"xycp"}, want)
        check(finder.changes(case_of(context, values)), possible, values, {})


LOAN = """
var income, debt in 0.00..10000000.00
var score in 300..850
var decision in {approve, decline}
input income, debt, score
output decision
[hard] stretched <-> debt > 0.4*income
!stretched & score >= 600 -> decision = approve
stretched | score < 500 -> decision = decline
"""
APPLICANT = {"income": Decimal(52000), "debt": Decimal("20800.01"), "score": 700}
APPROVE = "decision = approve"


def test_related_numbers_move_by_a_cent() -> None:
    assert str(mended(LOAN, APPLICANT, APPROVE, ["income"])["debt"]) == "20800.00"
    assert mended(LOAN, APPLICANT, APPROVE, ["Debt"]) == {"income": Decimal("52000.03")}
    assert mended(LOAN, APPLICANT, APPROVE, ["debt", "income"]) is None


def test_a_gap_is_no_approval_and_a_stored_decision_only_follows() -> None:
    values = {**APPLICANT, "debt": 0, "score": 400}
    assert mended(LOAN, values, APPROVE) == {"score": 600}
    stored = {**values, "score": 550, "decision": "decline"}
    assert mended(LOAN, stored, APPROVE) == {"score": 600, "decision": "approve"}
    assert mended(LOAN, stored, APPROVE, ["decision"]) is None


def test_an_unknown_number_that_is_related_is_filled_in() -> None:
    assert mended(LOAN, {"income": 100, "score": 700}, APPROVE, ["income"]) == {"debt": 0}


@pytest.mark.parametrize("total", ["t = a + b", "3*t = 3*a + 6*b", "t - a = 2*b"])
def test_a_computed_number_is_not_tried_value_by_value(total: str) -> None:
    text = f"var a, b in 0..20000\nvar t in 0..60000\ninput a, b\n{total}\nt >= 15000 -> ok"
    context = context_of(text)
    finder = ChangeFinder(context, "ok", ["b"], Budget())
    assert finder.changes(case_of(context, {"a": 10, "b": 0})) == {"a": 15000}
    assert finder.changes(case_of(context, {"a": 10})) == {"a": 15000}


def test_a_column_that_is_no_input_still_counts_as_a_fact() -> None:
    text = "var s in 0..900\ninput s\noutput ok\nok <-> vip & s >= 590"
    assert mended(text, {"s": 500, "vip": True}, "ok") == {"s": 590}


def test_two_related_numbers_trade_at_the_cheaper_end() -> None:
    text = "var a, b in 0..100000\n2*a + 3*b >= 90000"
    context = context_of(text)
    changes = ChangeFinder(context, None, (), Budget()).changes(
        case_of(context, {}, {"a": -1, "b": -1})
    )
    assert changes == {"a": 0, "b": 30000}


def test_what_is_wanted_may_hold_by_default() -> None:
    text = "input bird, penguin\nbird & !ab_1 -> flies\npenguin -> !flies"
    assert mended(text, {"bird": False, "penguin": False}, "flies") == {"bird": True}
    assert mended(text, {"bird": True}, "flies") == {"penguin": False}


def test_what_is_wanted_may_bring_a_new_constant() -> None:
    assert mended("var n in 0..1000\nn > 5", {"n": 7}, "n >= 123") == {"n": 123}


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        ("var v in number\nv > 5", Decimal("3.25"), Decimal("5.01")),
        ("var v in number\nv >= 5.5", 3, Decimal("5.5")),
        ("var v in number\nv < 0 & v > -0.5", 3, Decimal("-0.1")),
        ("var v in integer\nv < -7 | v > 1000", 3, -8),
        ("var v in date\nv > 2025-02-28", date(2020, 1, 1), date(2025, 3, 1)),
        ('var v in text\nv = "a" | v = "b"', "unheard of", "a"),
    ],
)
def test_variables_without_bounds(text: str, old: Any, new: Any) -> None:
    assert mended(text, {"v": old}) == {"v": new}


DMN = """<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"
name="m" namespace="m">
<decision id="d" name="size"><variable name="size" typeRef="string"/><decisionTable>
<input><inputExpression typeRef="number"><text>n</text></inputExpression></input>
<output name="size" typeRef="string"/>
<rule><inputEntry><text>null</text></inputEntry>
<outputEntry><text>"none"</text></outputEntry></rule>
<rule><inputEntry><text>[0..5]</text></inputEntry>
<outputEntry><text>"low"</text></outputEntry></rule>
<rule><inputEntry><text>>= 6</text></inputEntry>
<outputEntry><text>"high"</text></outputEntry></rule>
</decisionTable></decision></definitions>"""


def test_an_atom_for_null_goes_with_its_variable(tmp_path: Path) -> None:
    (tmp_path / "a.dmn").write_text(DMN)
    context = kbc.load(tmp_path / "a.dmn")._context

    def changes(want: str, values: Point, keep: Sequence[str] = ()) -> Any:
        return ChangeFinder(context, want, keep, Budget()).changes(case_of(context, values))

    null, nine = {"n is null": True}, {"n is null": False, "n": 9}
    assert changes('size = "high"', null) == {"n": 6}
    assert changes('size = "high"', null, ["n"]) is None
    assert changes('size = "high"', {}) == {"n": 6}
    assert changes('size = "none"', null) == {}
    assert changes('size = "low"', nine) == {"n": 5}
    assert changes('size = "none"', nine) is None


def test_mistakes_are_found_before_any_record() -> None:
    context = context_of(LOAN)
    with pytest.raises(InputError, match="incme") as error:
        ChangeFinder(context, None, ["incme"], Budget())
    assert "income" in error.value.hint
    with pytest.raises(InputError, match="aprove"):
        ChangeFinder(context, "decision = aprove", [], Budget())
