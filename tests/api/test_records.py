"""The calls that run a base over records, for those that are mappings or files."""

import json
from collections import Counter
from itertools import count, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc import fields

RULES = """
var score in 300..850
var way in {accept, refer}
input score, bankrupt
output way
good: score >= 600 -> way = accept
poor: score < 600 -> way = refer
broke: bankrupt -> way = refer
"""
OLD, NEW = kbc.parse(RULES), kbc.parse(RULES.replace("600", "650"))
ROWS = [(700, False), (None, False), (700, True), ("high", False), (800, True)]
RECORDS = [{"score": score, "bankrupt": bankrupt} for score, bankrupt in ROWS]


@pytest.mark.parametrize("base", [OLD, OLD.compile()], ids=["plain", "compiled"])
def test_each_status(base):
    ok, undecided, impossible, invalid, _ = base.apply(RECORDS, why=True, mend=True)
    assert (ok.row, ok.status, ok.outputs, ok.changes) == (1, "ok", {"way": "accept"}, {})
    assert (undecided.missing, undecided.remaining) == (("score",), {"way": ("accept", "refer")})
    assert {rule.name for rule in impossible.because} == {"good", "broke"}
    assert (invalid.status, invalid.cells) == ("invalid", RECORDS[3])
    assert "'high' is not a value of score" in invalid.error
    assert [each.status for each in base.apply(RECORDS[0])] == ["ok"]
    assert list(base.apply([])) == []


def test_the_tally(folder):
    tally = OLD.apply_file(RECORDS * 10, shown=3)
    assert tally.counts == {"ok": 10, "undecided": 10, "impossible": 20, "invalid": 10}
    assert [(rule.name, n) for rule, n in tally.failing] == [("good", 20), ("broke", 20)]
    assert [each.row for each in tally.records] == [2, 3, 4]
    assert OLD.apply_file(RECORDS, shown="all").records == tuple(OLD.apply(RECORDS))
    assert OLD.apply_file(RECORDS, "out.jsonl").total == 5
    first = json.loads((folder / "out.jsonl").read_text().splitlines()[0])
    assert (first["score"], first["way"], "because" in first) == (700, "accept", False)


def test_an_unused_column_is_named_once():
    records = [{"id": 1, "score": 700}]
    assert OLD.apply_file(records, quiet=True).unused == ("id",)
    with pytest.warns(kbc.InputWarning, match="'id'") as caught:
        OLD.diff_records(NEW, records)
    assert len(caught) == 1


def test_a_time_limit_leaves_what_is_done(folder):
    def endless(budget):
        for row in count(1):
            if row == 50:
                budget.cancel()
            yield RECORDS[0]

    budget, done = kbc.Budget(), []
    with pytest.raises(kbc.Timeout):
        done.extend(OLD.apply(endless(budget), timeout=budget))
    assert done
    budget = kbc.Budget()
    tally = OLD.apply_file(endless(budget), "out.csv", timeout=budget)
    assert (tally.total, tally.complete, list(folder.iterdir())) == (len(done), False, [])
    budget = kbc.Budget()
    found = OLD.diff_records(NEW, endless(budget), timeout=budget)
    assert (found.records, found.complete) == (len(done), False)
    assert not OLD.apply_file(RECORDS, timeout=0).complete


def test_an_endless_source_gives_its_first_results():
    records = OLD.apply({"score": 598 + n} for n in count())
    assert [each.outputs["way"] for each in islice(records, 3)] == ["refer", "refer", "accept"]


FAST = OLD.compile(), NEW.compile()
CELLS = {"score": st.sampled_from([None, 599, 600, 649, 650, 900]), "bankrupt": st.booleans()}


@given(st.lists(st.fixed_dictionaries(CELLS), max_size=40))
def test_a_comparison_is_that_of_the_records_one_by_one(records):
    rows = {}
    for old, new in zip(*(base.apply(records) for base in FAST), strict=True):
        for key in (None, old.status, new.status), ("way", old.outputs["way"], new.outputs["way"]):
            if key[1] != key[2]:
                rows.setdefault(key, []).append(old.row)
    found = FAST[0].diff_records(FAST[1], iter(records))
    assert {(c.output, c.old, c.new): (c.count, c.rows) for c in found.changes} == {
        key: (len(own), tuple(own[:5])) for key, own in rows.items()
    }
    assert found.records_changed == len(Counter(row for own in rows.values() for row in own))
    text = fields.json_text(fields.record_comparison_fields(found))
    assert json.loads(text)["records"] == len(records)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: OLD.apply(7), "expected records"),
        (lambda: list(OLD.apply([RECORDS[0], (700, True)])), "record 2 is"),
        (lambda: OLD.apply(RECORDS, keep="score"), "'keep' goes with"),
        (lambda: OLD.apply(RECORDS, want=True), "must be a string"),
        (lambda: OLD.apply_file(RECORDS, shown=-1), "at least 0"),
        (lambda: OLD.diff_records("new.kb", RECORDS), "expected a base"),
    ],
)
def test_misuse(call, says):
    with pytest.raises(kbc.InputError, match=says):
        call()
