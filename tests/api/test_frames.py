"""Tables of pandas, Polars and Arrow, and Parquet files, against the same records as mappings."""

import json
from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.formats.records import frames, libraries, parquet
from kbc.formats.records.values import plain_cell

pytest.importorskip("narwhals")
pd, pl, pa = map(pytest.importorskip, ("pandas", "polars", "pyarrow"))
pq = pytest.importorskip("pyarrow.parquet")

BASE = kbc.parse("""
var n in 0..9
var rate in 0.00..100000.00
var day in 2024-01-01..2030-12-31
var hue in {red, blue}
atoms on
output n, rate, day, hue, on
quantity price = 0.5*count(on) + 2*n
""").compile()
DAY = date(2025, 3, 2)
RECORD = {"n": 3, "rate": Decimal("0.10"), "day": DAY, "hue": "red", "on": True}
RECORDS = [RECORD, dict.fromkeys(RECORD), RECORD | {"n": 10}]
MAKERS = {
    "pandas": lambda table: table.to_pandas(),
    "pandas on arrow": lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_arrow,
    "arrow": lambda table: table,
}
TOKYO = ZoneInfo("Asia/Tokyo")
TIMES = [datetime(2025, 3, 2), None, datetime(2025, 3, 2, 9), datetime(2020, 1, 1)]
AMOUNTS = [0.1, None, 0.1 + 0.2, 20800.01, 1e300, float("nan"), float("inf"), -1.0, 0.125]
TEXTS = ["0.1", None, "", " 7 ", "1e3", "0.10000000000000001", "12\n", "-0", "1.500", "x"]
EXACT = [Decimal(text) for text in ("0.1", "0.125", "-1", "99999.99", "1e20")]
COLUMNS = [
    ("n", pa.array([3, None, -128, 9], pa.int8())),
    ("rate", pa.array([3, 2**64 - 1, 100000], pa.uint64())),
    ("rate", pa.array([3, -(2**63), 2**62], pa.int64())),
    ("rate", pa.array(AMOUNTS)),
    ("rate", pa.array([0.1, None, 99999.99, 0.125], pa.float32())),
    ("rate", pa.array([*EXACT, None], pa.decimal128(38, 3))),
    ("rate", pa.array([*EXACT[:4], 0, 100, Decimal("1e-10"), None], pa.decimal128(38, 18))),
    ("rate", pa.array(TEXTS)),
    ("rate", pa.array([True, None])),
    ("rate", pa.nulls(2)),
    ("day", pa.array([DAY, None, date(1, 1, 1)])),
    ("day", pa.array(TIMES, pa.timestamp("ns"))),
    ("day", pa.array([each and each.replace(tzinfo=TOKYO) for each in TIMES])),
    ("day", pa.array(["2025-03-02", "March", None])),
    ("hue", pa.array(["red", None, "BLUE", "green", "red"]).dictionary_encode()),
    ("hue", pa.array(["red", None, "blue"], pa.string_view())),
    ("hue", pa.array([["red"], None])),
    ("on", pa.array([True, None, False, True])),
    ("on", pa.array([1.0, None, 0.0, 2.0])),
]


def rows_of(table):
    if isinstance(table, pd.DataFrame):
        rows = table.to_dict("records")
    else:
        rows = pa.table(table).to_pylist()
    return [{name: plain_cell(cell) for name, cell in row.items()} for row in rows]


@pytest.mark.parametrize("library", MAKERS)
def test_a_column_of_any_type_means_what_its_cells_do(library):
    for name, column in COLUMNS:
        cells = column.to_pylist()
        if column.type == pa.float32():
            cells = list(column.to_numpy(zero_copy_only=False))
        table = MAKERS[library](pa.table({name: column}))
        found = [(r.status, r.outputs) for r in BASE.apply_file(table, shown="all").records]
        wanted = [(r.status, r.outputs) for r in BASE.apply({name: cell} for cell in cells)]
        assert found == wanted, column.type


def test_python_objects_that_are_equal_need_not_mean_the_same():
    cells = [1, True, 1.0, "1", pd.NA, pd.NaT, [1], Decimal(1)]
    found = BASE.apply(pd.DataFrame({"n": cells, "rate": ["1"] * 7 + [1.5]}))
    assert list(found["n_2"].fillna(-1)) == [1, -1, 1, 1, -1, -1, -1, 1]
    assert list(found.index[found["status"] == "invalid"]) == [1, 6]
    assert found["rate_2"][7] == 1.5


@pytest.mark.parametrize("library", ["polars", "arrow"])
def test_a_date_beyond_the_calendar_is_one_bad_cell(library):
    table = MAKERS[library](pa.table({"day": pa.array([20000, 10**7], pa.date32())}))
    assert pa.table(BASE.apply(table))["status"].to_pylist() == ["undecided", "invalid"]


NEAR_DECIMALS = st.builds(lambda n, p: n / 10**p, st.integers(-(10**17), 10**17), st.integers(0, 6))


@given(st.lists(st.floats() | NEAR_DECIMALS, min_size=1), st.integers(0, 8), st.booleans())
def test_a_plain_float_is_the_decimal_that_it_is_shown_as(floats, places, is_short):
    with np.errstate(over="ignore"):
        column = np.array(floats).astype(np.float32 if is_short else np.float64)
    (block,) = frames.frame_blocks(pa.table({"x": column}))
    for cell, scaled, is_plain in zip(column, *block.numbers(0, places), strict=True):
        assert not is_plain or Decimal(str(cell)).scaleb(places) == int(scaled)


@pytest.mark.parametrize("library", MAKERS)
def test_the_results_are_columns_whose_types_never_vary(library, monkeypatch):
    monkeypatch.setattr(frames, "_ROWS", 2)
    table = MAKERS[library](pa.Table.from_pylist(RECORDS))
    found = BASE.apply(table, why=True, mend=True)
    assert type(found) is type(table)
    ok, unknown, invalid = rows_of(found)
    assert {name: ok[f"{name}_2"] for name in RECORD} == RECORD == {n: ok[n] for n in RECORD}
    assert (ok["status"], ok["price"], ok["changes"]) == ("ok", Decimal("6.5"), "none needed")
    assert (unknown["status"], unknown["n_2"], unknown["price"]) == ("undecided", None, None)
    assert (invalid["status"], invalid["changes"]) == ("invalid", "n = 9")
    for part in table[:0], table[2:]:
        own = BASE.apply(part, why=True, mend=True)
        assert (
            own.dtypes.equals(found.dtypes) if "pandas" in library else own.schema == found.schema
        )


def test_a_pandas_frame_keeps_its_index_and_is_left_alone():
    table = pd.DataFrame({"n": [10, 3, 4], 7: "x", "status": "new"}, index=["b", "a", "b"])
    before = table.copy()
    with pytest.warns(kbc.InputWarning, match="'7', 'status'"):
        found = BASE.apply(table)
    pd.testing.assert_frame_equal(table, before)
    pd.testing.assert_frame_equal(found[["n", 7, "status"]], before)
    assert list(found["status_2"]) == ["invalid", "undecided", "undecided"]


@pytest.mark.parametrize("library", ["pandas on arrow", "polars", "arrow"])
def test_the_fields_of_a_struct_are_columns(library):
    base = kbc.parse('input "A.b"\noutput c\n"A.b" <-> c')
    table = MAKERS[library](pa.table({"A": [{"b": True}, None, {"b": False}]}))
    assert [row["c"] for row in rows_of(base.apply(table))] == [True, None, False]


def test_tables_of_odd_shapes():
    assert BASE.apply(pa.table({})).num_rows == 0
    sparse = pd.DataFrame({"on": [True, False]}, dtype="Sparse[bool]")
    assert list(BASE.apply(sparse)["on_2"]) == [True, False]


def test_what_is_no_table_in_memory(monkeypatch):
    assert type(BASE.apply(pa.record_batch({"n": [1]}))) is pa.RecordBatch
    assert [each.outputs["n"] for each in BASE.apply(pd.Series({"n": 1}))] == [1]
    for table, says in [
        (pl.LazyFrame({"n": [1]}), "collect"),
        (pd.DataFrame([[1, 2]], columns=["n", "n"]), "two columns are called 'n'"),
    ]:
        with pytest.raises(kbc.InputError, match=says):
            BASE.apply(table)
    monkeypatch.setattr(libraries, "find_spec", lambda name: None)
    with pytest.raises(kbc.InputError, match="extra `frames`"):
        BASE.apply(pa.table({"n": [1]}))


@pytest.fixture(params=["pyarrow", "polars"])
def one_library(request, monkeypatch):
    monkeypatch.setattr(libraries, "find_spec", lambda n: n in ("narwhals", request.param) or None)
    monkeypatch.setattr(parquet, "_ROWS", 2)


@pytest.mark.parametrize("size", [0, 3])
def test_parquet_in_and_out(one_library, folder, size):
    table = pa.Table.from_pylist(RECORDS)[:size]
    pq.write_table(table, "in[1].parquet")
    assert BASE.apply_file("in[1].parquet", "out.parquet").total == size
    found, wanted = pq.read_table("out.parquet"), BASE.apply(table)
    assert (found.column_names, found.to_pylist()) == (wanted.column_names, wanted.to_pylist())
    assert found.schema.field("price").type == pa.decimal128(38, 1)
    assert [each.row for each in BASE.apply("in[1].parquet")] == list(range(1, size + 1))


def test_parquet_has_every_key_of_json_lines(one_library, folder):
    records = [{"n": 1, "rate": 1, "on": True}] * 20 + [{"n": "x", "rate": 0.5, "hue": "red"}]
    (folder / "in.jsonl").write_text("\n".join(map(json.dumps, records)))
    BASE.apply_file("in.jsonl", "out.parquet")
    found = pq.read_table("out.parquet", columns=["n", "rate", "on", "hue", "status"])[19:]
    assert [tuple(row.values()) for row in found.to_pylist()] == [
        ("1", 1.0, True, None, "undecided"),
        ("x", 0.5, None, "red", "invalid"),
    ]


def test_damaged_parquet(one_library, folder):
    pq.write_table(pa.Table.from_pylist(RECORDS), "in.parquet")
    (folder / "cut.parquet").write_bytes((folder / "in.parquet").read_bytes()[:-20])
    with pytest.raises(
        kbc.InputError, match=r"cut\.parquet: this is not Parquet, or it is damaged"
    ):
        BASE.apply_file("cut.parquet", "out.parquet")
    assert not (folder / "out.parquet").exists()


def test_dask_spreads_a_base_over_a_cluster():
    distributed, dd = map(pytest.importorskip, ("distributed", "dask.dataframe"))
    table = pd.DataFrame({"n": [1, 2, 30, 40, None, 5], "rate": 0.5, "on": True})
    frame = dd.from_pandas(table, npartitions=3)
    with pytest.raises(kbc.InputError, match="map_partitions"):
        BASE.apply(frame)
    # Over TCP the base is pickled for the workers, though they are threads, which start sooner.
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, processes=False, silence_logs=50, **options) as local,
        distributed.Client(local),
    ):
        found = frame.map_partitions(BASE.apply, meta=BASE.apply(frame._meta)).compute()
    pd.testing.assert_frame_equal(found, BASE.apply(table))
