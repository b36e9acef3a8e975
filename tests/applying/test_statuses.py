"""Each record's status and outputs, against `options` and against plain evaluators."""

import re
from decimal import Decimal
from functools import reduce
from itertools import count, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.applying.grouping import groups_of
from tests.deciding import chains
from tests.deciding import test_undecided as defaults

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
HEAD = """
var x, y in 0..300
var z in 0..600
var kg in 0.0..2.0 step 0.5
var s in {p, q, r}
atoms a, b, ok
input x, y, kg, s, a
output ok, z
quantity price = 2.5*count(a) + 3*count(s = q) + x
"""
RULES = (
    "z = x + y",
    "a -> z = 7",
    "!a -> z = 300",
    "ok <-> x < y",
    "x > 100 -> ok",
    "kg >= 1.5 -> !ok",
    "s = p -> a | b",
    "b -> ok & y <= 100",
    "x + 2*y <= 500",
    "s != r | kg < 1",
)
CELLS = {
    "x": (0, 100, 101, 300, 301, "many"),
    "y": (0, 100, 101, 250, -1),
    "kg": (Decimal("0.5"), 1.5, 2, 0.3),
    "s": ("p", "q", "r", "t"),
    "a": (True, False),
    "b": (True, False),
}
BAD = (301, "many", -1, 0.3, "t")
records = st.lists(
    st.fixed_dictionaries(
        {name: st.sampled_from((*own, *own[:2], None)) for name, own in CELLS.items()}
    ),
    min_size=1,
    max_size=6,
)


def only(values):
    return values[0] if len(values) == 1 else None


@given(st.lists(st.sampled_from(RULES), max_size=4, unique=True), records, st.booleans())
def test_against_options(rules, rows, compiles):
    base = kbc.parse(HEAD + "\n".join(rules))
    found = list((base.compile() if compiles else base).apply(rows))
    assert [each.row for each in found] == list(range(1, len(rows) + 1))
    for row, record in zip(rows, found, strict=True):
        facts = {name: cell for name, cell in row.items() if cell is not None}
        if bad := [name for name, cell in facts.items() if cell in BAD]:
            assert record.status == "invalid"
            assert set(bad) & set(re.findall(r"\w+", record.error))
            continue
        options = base.options(facts)
        if not options.consistent:
            assert record.status == "impossible"
            continue
        left = {name: list(options[name]) for name in ("ok", "z", "x", "a")}
        assert record.outputs == {name: only(left[name]) for name in ("ok", "z")}
        assert record.status == ("undecided" if None in record.outputs.values() else "ok")
        for name, values in (record.remaining or {}).items():
            assert list(values) == left[name]
        terms = only(left["a"]), only(list({v == "q" for v in options["s"]})), only(left["x"])
        price = None if None in terms else Decimal("2.5") * terms[0] + 3 * terms[1] + terms[2]
        assert record.quantities == {"price": price}


def settling(outcomes, domains, row):
    """The unknown inputs on which some decided way of filling in the row depends."""
    unknown = [name for name in domains if row[name] is None]
    fillings = [
        row | dict(zip(unknown, v, strict=True)) for v in product(*map(domains.get, unknown))
    ]
    decided = [(each, own) for each in fillings if len(own := outcomes(each)) == 1]
    return {
        name
        for name in unknown
        for each, own in decided
        for value in domains[name]
        if outcomes(each | {name: value}) - own
    }


def check(base, outcomes, domains, rows, output):
    for row, record in zip(rows, base.apply(rows), strict=True):
        sets = [own if row[name] is None else [row[name]] for name, own in domains.items()]
        points = (dict(zip(domains, values, strict=True)) for values in product(*sets))
        values = set().union(*map(outcomes, points))
        assert record.status == ("impossible", "ok", "undecided")[min(len(values), 2)], row
        assert record.outputs[output] == only(list(values))
        if len(values) > 1:
            alone = settling(outcomes, domains, row)
            # Where some points are impossible, inputs may matter only together.
            is_free = all(outcomes(dict(zip(domains, v, strict=True))) for v in product(*sets))
            assert alone == set(record.missing) if is_free else alone <= set(record.missing), row


def rows_over(domains):
    cells = {name: st.sampled_from([*own, *own, None]) for name, own in domains.items()}
    return st.lists(st.fixed_dictionaries(cells), min_size=1, max_size=4)


@given(chains.chains(2), rows_over(chains.INPUTS))
def test_tables(tmp_path_factory, chain, rows):
    base = chain.load(tmp_path_factory.mktemp("t"))
    check(base, chain.outcomes, chains.INPUTS, rows, chain.tables[-1].result)


@given(defaults.bases, rows_over(defaults.INPUTS), st.booleans())
def test_defaults(rules, rows, compiles):
    base = kbc.parse(defaults.text_of(rules))
    base = base.compile() if compiles else base
    check(base, lambda point: defaults.outcomes(rules, point), defaults.INPUTS, rows, "o")


def test_a_fact_that_is_no_input_changes_which_models_are_preferred():
    base = kbc.parse("input bird\noutput flies\nb: bird ~> flies\nhurt -> !flies")
    rows = [{"bird": True, "hurt": cell} for cell in (None, True, False)]
    assert [each.outputs["flies"] for each in base.apply(rows)] == [True, False, True]


def test_an_output_that_the_record_gives():
    base = kbc.parse("var fee in number\ninput a\noutput fee\na -> fee > 5")
    rows = [{"a": True, "fee": cell} for cell in (7, 8.25, 3, None)]
    assert [(each.status, each.outputs["fee"]) for each in base.apply(rows)] == [
        ("ok", 7),
        ("ok", Decimal("8.25")),
        ("impossible", None),
        ("undecided", None),
    ]


def test_numbers_beyond_a_machine_word():
    base = kbc.parse(f"var x, y in 0..{10**30}\ninput x, y\noutput ok\nok <-> x < y")
    rows = [{"x": 10**25, "y": 10**25 + step} for step in (1, 0)] + [{"x": 1, "y": 2}]
    assert [each.outputs["ok"] for each in base.apply(rows)] == [True, False, True]


def test_the_ends_of_a_dense_range():
    base = kbc.parse("var x in number\ninput x\noutput ok\nok <-> x > 1 & 3*x <= 4")
    cells = 1, Decimal("1.000000001"), 1.333333, Decimal("1.3333333334"), 1e30
    found = [each.outputs["ok"] for each in base.apply({"x": cell} for cell in cells)]
    assert found == [False, True, True, False, False]


def test_columns_that_name_nothing_or_the_same():
    base = kbc.parse("score -> ok")
    with pytest.raises(kbc.InputError, match="no column"):
        list(base.apply([{"id": 1}]))
    with pytest.raises(kbc.InputError, match="are both score"):
        list(base.apply([{"Score": True, "SCORE": True}]))
    with pytest.warns(kbc.InputWarning, match=r"'scroe' \(is that score\?\)"):
        list(base.apply([{"ok": True, "scroe": True}]))


@given(st.lists(st.tuples(*[st.sampled_from([-(2**62), -1, 0, 5, 2**40, 2**62])] * 4), min_size=1))
def test_groups(rows):
    firsts, groups = groups_of(len(rows), np.array(rows).T)
    assert [firsts[group] for group in groups] == list(map(rows.index, rows))


RELATED = (
    "x > 2*y",
    "x + y = 301",
    "3*y <= x - 7",
    "x - 3*y != 5",
    "y < 40",
    "x >= w + y",
    "w > 0.5*x",
)


@given(
    st.lists(st.sampled_from(RELATED), min_size=1, max_size=3, unique=True),
    st.sampled_from([" & ", " | ", " <-> "]),
    st.sampled_from(["x", "y"]),
)
def test_records_that_lack_one_number_of_a_relation(parts, connective, name):
    """Such records are grouped by their thresholds, so each is checked by plain evaluation."""
    head = "var x in 2..2000\nvar y in 1..1500\nvar w in 0..2000\ninput x, y, w\noutput ok\n"
    base = kbc.parse(head + "ok <-> " + connective.join(f"({part})" for part in parts))
    join = {" & ": np.logical_and, " | ": np.logical_or, " <-> ": np.equal}[connective]
    y, x = np.meshgrid(np.arange(1, 1501), np.arange(2, 2001))
    truths = [eval(part.replace(" = ", " == "), {"x": x, "y": y, "w": 50}) for part in parts]
    table, values = reduce(join, truths), range(2, 402) if name == "x" else range(1, 401)
    lines = (table if name == "x" else table.T)[:400]
    found = [each.outputs["ok"] for each in base.apply({name: v, "w": 50} for v in values)]
    assert found == [only(np.unique(line).tolist()) for line in lines]


@pytest.mark.parametrize("how", [{}, {"mend": True}, {"why": True}])
def test_what_was_done_when_the_time_runs_out(tmp_path, how):
    base = kbc.parse("var x, y, z in 0..5000\ninput x, y\noutput z\nz = x + y")
    path, checks = tmp_path / "r.csv", count()
    path.write_text("x,y\n" + "".join(f"{n},{n % 2 * 4990}\n" for n in range(300)))
    whole = list(base.apply(path, timeout=kbc.Budget(progress=lambda *_: next(checks)), **how))
    left = iter(range(next(checks) // 2))

    def progress(*_):
        if next(left, None) is None:
            budget.cancel()

    budget = kbc.Budget(progress=progress)
    tally = base.apply_file(path, tmp_path / "out.csv", shown="all", timeout=budget, **how)
    assert (tally.complete, 0 < tally.total < 300) == (False, True)
    assert list(tally.records) == whole[: tally.total]
    assert not (tmp_path / "out.csv").exists()


def test_a_summary_has_the_changes_of_the_records_that_it_shows():
    base = kbc.parse("var x in 0..900\ninput x\noutput ok\nok <-> x < 5")
    rows = [{"x": x} for x in (1, 9, 9, 2, 800, 7, 901)]
    tally = base.apply_file(rows, want="ok", shown=3)
    assert [(each.row, each.changes) for each in tally.records] == [
        (n, {"x": 4}) for n in (2, 3, 5)
    ]
    assert (tally.counts["ok"], tally.counts["invalid"]) == (6, 1)


def test_a_scorecard_is_explained_by_all_its_rows_that_match(tmp_path):
    (tmp_path / "t.csv").write_text("age,old,points\n< 30,-,1\n>= 30,-,2\n-,yes,4\n-,no,8\n")
    (tmp_path / "a.kb").write_text(
        "var age in 0..99\nvar points in 0..20\natoms old\ninput age\noutput points\n"
        'is_old: old <-> age > 60\ncard: table "t.csv" decides points hit sum'
    )
    (record,) = kbc.load(tmp_path / "a.kb").apply([{"age": 70}], why=True)
    assert {rule.name for rule in record.because} == {"is_old", "card(2)", "card(3)"}


@pytest.mark.parametrize(
    ("rules", "missing"),
    [
        ("a <-> b\no <-> a", "ab"),
        ("a <-> b\no <-> (a <-> c)", "abc"),
        ("a <-> b\nc <-> d\no <-> (a <-> c)", "abcd"),
        ("a <-> b\no <-> c", "c"),
        ("a <-> b\no | !o", ""),
    ],
)
def test_inputs_that_can_only_change_together(rules, missing):
    (record,) = kbc.parse(f"input a, b, c, d\noutput o\n{rules}").apply([{"a": None}])
    assert record.missing == tuple(missing)


def test_reasons_with_a_default_over_a_wide_variable():
    base = kbc.parse("var x, y in 0..5000\ninput x, y\noutput o\nr: x > 86 ~> o\ns: y > 7 -> p")
    (record,) = base.apply([{"x": 90}], why=True)
    assert [rule.name for rule in record.because] == ["r"]


def test_want_says_that_it_fills_in_only_inputs():
    rules = "var f, g in {u, v}\nquantity price = 20*count(f = v) + 5*count(g = v)\n"
    with pytest.warns(kbc.InputWarning, match="declares it an input"):
        (record,) = kbc.parse(rules).apply([{"f": "u"}], want="price <= 2")
    assert record.changes is None
    (record,) = kbc.parse(rules + "input f, g").apply([{"f": "u"}], want="price <= 2")
    assert record.changes == {"g": "u"}


def test_each_record_spells_its_own_keys():
    base = kbc.parse("var amount in 0..999\ninput amount\noutput big\nbig <-> amount > 9")
    rows = [{"amount": 1}, {"AMOUNT": 500}, {"Amount": 2}, {"AMOUNT": 500, "amount": 1}, {}]
    assert [each.outputs["big"] for each in base.apply(rows)] == [False, True, False, False, None]


def test_a_comparison_warns_only_of_columns_that_neither_base_uses():
    old, new = kbc.parse("a -> b"), kbc.parse("a -> c")
    with pytest.warns(kbc.InputWarning) as caught:
        old.diff_records(new, [{"a": True, "b": True, "c": True, "id": 1}])
    assert [str(each.message).split(",")[0] for each in caught] == [
        "the rules have no use for 'id'"
    ]
