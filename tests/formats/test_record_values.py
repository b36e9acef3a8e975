"""Cells that are Python values, and records that are mappings."""

import csv
import enum
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import count

import numpy as np
import pytest

import kbc
from kbc.formats.records.mappings import mapping_blocks
from kbc.formats.records.values import BadCell, python_value
from kbc.language.sheets.names import Names

BASE = kbc.parse("""
var n in 1..5
var width in 300..2400 step 10
var rate in 0.00..1.00
var day in 2024-01-01..2030-12-31
var hue in {red, Blue, 7}
var answer in {yes, no, maybe}
var note in text
atoms on
""")
NUMBERS = BASE._context.vocabulary
NAMES = Names(NUMBERS.variables, NUMBERS.numbers.domains, ["on"])
DAY = date(2025, 3, 2)


class Hue(str, enum.Enum):  # noqa: UP042 (Unlike a StrEnum, it is shown by its name.)
    FIRST = "red"


@pytest.mark.parametrize(
    ("name", "value", "cells"),
    [
        ("n", 3, [3, 3.0, "3", " 3.0 ", "+3", Decimal("3.00"), np.uint8(3), np.float32(3)]),
        ("rate", Decimal("0.10"), [0.1, np.float32(0.1), np.float64(0.1), "0.1", Decimal("0.1")]),
        ("on", True, [True, np.True_, 1, 1.0, "Yes", "TRUE", "1", "✓"]),
        ("on", False, [False, np.False_, 0, "no", "0.0"]),
        ("day", DAY, [DAY, "2025-03-02", "2025-03-02T00:00:00", np.datetime64("2025-03-02", "ns")]),
        ("day", DAY, [datetime(2025, 3, 2), datetime(2025, 3, 2, tzinfo=UTC)]),
        ("hue", "Blue", ["Blue", "blue", " BLUE ", np.str_("blue")]),
        ("hue", "red", [Hue.FIRST]),
        ("hue", 7, [7, 7.0, "7"]),
        ("answer", "no", [False, "No"]),
        ("note", "12", ["12", 12, 12.0]),
        ("n", None, [None, "", " ", float("nan"), np.float32("nan"), Decimal("NaN"), np.ma.masked]),
        ("day", None, [np.datetime64("NaT", "s")]),
    ],
)
def test_values(name, value, cells):
    found = [python_value(NAMES, name, cell) for cell in cells]
    assert list(map(repr, found)) == [repr(value)] * len(cells)


@pytest.mark.parametrize(
    ("name", "cell", "near"),
    [
        ("n", 9, 9),
        ("n", 2.5, Decimal("2.5")),
        ("width", "305", 305),
        ("rate", 0.1 + 0.2, Decimal("0.30000000000000004")),
        ("day", "2020-01-01", date(2020, 1, 1)),
        *(("n", cell, None) for cell in (True, "three", "1,0", float("inf"), [3], DAY, b"3")),
        pytest.param("n", 10**5000, None, id="huge"),
        ("n", Decimal("1e999999999"), None),
        ("n", np.timedelta64(3, "s"), None),
        ("day", datetime(2025, 3, 2, 9), None),
        ("day", np.datetime64("2025-03-02T00:00:00.000000001"), None),
        ("day", "02/03/2025", None),
        ("day", 739000, None),
        *(("on", cell, None) for cell in (2, "maybe", "-", [True])),
        *(("hue", cell, None) for cell in ("green", True, 8)),
        ("note", True, None),
    ],
)
def test_cells_that_are_no_values(name, cell, near):
    with pytest.raises(BadCell, match=f"is not a value of {name}") as caught:
        python_value(NAMES, name, cell)
    assert caught.value.near == near


def columns(block):
    coded = map(block.distinct, range(len(block.header)))
    return {n: [c.values[i] for i in c.codes] for n, c in zip(block.header, coded, strict=True)}


def test_mappings_may_nest_and_differ():
    (block,) = mapping_blocks([{"a": {"b": 1, "c": {"d": [2]}}, "e": True}, {"e": 1}, {}])
    wanted = {"a.b": [1, None, None], "a.c.d": [[2], None, None], "e": [True, 1, None]}
    assert repr(columns(block)) == repr(wanted)


def test_a_record_without_one_set_of_cells_is_a_fault():
    endless = {}
    endless["again"] = endless
    records = [endless, {"a.b": 1, "a": {"b": 2}}, *csv.DictReader(["n", "1,2", "3"])]
    (block,) = mapping_blocks(records)
    assert (list(block.faults), columns(block)) == ([0, 1, 2], {"n": [None, None, None, "3"]})


def test_a_source_is_read_lazily_and_may_reuse_its_mapping():
    record = {}
    blocks = mapping_blocks(record.update(n=n) or record for n in count(1))
    for block in next(blocks), next(blocks):
        assert columns(block)["n"] == list(range(block.first_row, block.first_row + block.size))
    assert record["n"] < 100
