"""Reading and writing files of records."""

import bz2
import csv
import gzip
import io
import json
import lzma
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.formats import files
from kbc.formats.records import delimited
from kbc.formats.records.blocks import Coded
from kbc.formats.records.kinds import unused_names
from kbc.formats.records.reading import read_records
from kbc.formats.records.values import BadCell
from kbc.formats.records.writing import records_writer
from kbc.language.sheets.names import Names

DOMAINS = kbc.parse(
    "var score in 300..850\nvar price in -9000.00..9000.00\nvar day in date\nvar town in text"
).domains
NAMES = Names({"roof": ("low", "high")}, DOMAINS, ["shower", "solar"])
TEXT = "id,score,town\nA,700,Köln\nB,,Ulm\n"
ROWS = [["A", "700", "Köln"], ["B", "", "Ulm"]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("records")


def blocks(folder, data, name="r.csv", names=NAMES):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return list(read_records(str(folder / name), names, kbc.Budget(), abstract=["Van"]))


def rows_of(found):
    rows = []
    for block in found:
        assert block.first_row == len(rows) + 1
        columns = [block.distinct(column) for column in range(len(block.header))]
        rows += [[c.values[c.codes[row]] for c in columns] for row in range(block.size)]
    return rows


def faults_of(found):
    return {b.first_row + place: cause for b in found for place, cause in b.faults.items()}


def values_of(block, name):
    column = block.header.index(name)
    found = []
    for row in rows_of([block]):
        try:
            found.append(block.value(NAMES, name, column, row[column]))
        except BadCell as error:
            found.append((str(error), error.near))
    return found


def written(found, path, **added):
    with records_writer(str(path), list(added)) as writer:
        for block in found:
            writer.write(block, [Coded(np.zeros(block.size, int), [v]) for v in added.values()])
    return files.read_bytes(path).decode()


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(TEXT.encode(), mtime=0),
        *(module.compress(TEXT.encode()) for module in (bz2, lzma)),
        *(TEXT.replace(",", sign) for sign in ";\t|"),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n \n")),
        "sep=:\n" + TEXT.replace(",", ":"),
        "\n,,\n" + TEXT + ",,\n,,\n\x1a",
        TEXT.strip(),
        TEXT.replace("ln\n", "ln,\n").replace("lm\n", "lm,\n"),
        TEXT.replace("700", ' "700" '),
    ],
)
def test_files_as_people_save_them(folder, data):
    found = blocks(folder, data)
    assert (found[0].header, rows_of(found)) == (["id", "score", "town"], ROWS)
    assert not faults_of(found)


def test_titles_are_passed_over_and_named(folder):
    with pytest.warns(kbc.InputWarning, match="2 rows above the header, from 'Score'"):
        found = blocks(folder, "Score\nMarch, April, May\n\n" + TEXT.replace(",", ";"))
    assert rows_of(found) == ROWS


def test_standard_input_and_output(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"score\n700\n"))))
    with records_writer("-", ["status"]) as writer:
        (block,) = read_records("-", NAMES, kbc.Budget())
        writer.write(block, [Coded(np.zeros(1, int), ["ok"])])
    assert capsys.readouterr().out == "score,status\n700,ok\n"


def test_empty_rows(folder):
    assert rows_of(blocks(folder, "price\n1,5\n\n2\n\n\n")) == [["1,5"], [""], ["2"]]
    assert rows_of(blocks(folder, 'price\n\n""\n')) == [[""], [""]]
    assert rows_of(blocks(folder, "score,roof\n,\n700\n,\n")) == [["", ""], ["700", ""]]
    assert [block.size for block in blocks(folder, "score,roof\n")] == [0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"X,52,000,Ulm", "4 cells, but the header has 3"),
        (b"X,52,000,", "4 cells, but the header has 3"),
        (b'X,"700,Ulm', "quotes"),
        (b'X,"700"1,Ulm', "quotes"),
        (b"X,700,\xff", "not text"),
        (b"X,7\x000,Ulm", "not text"),
    ],
)
@pytest.mark.parametrize("last", ["B,,Ulm", 'B,"","Ulm"'])
def test_a_bad_record_spoils_only_itself(folder, line, cause, last):
    found = blocks(folder, b"\n".join(["id,score,town\nA,700,Köln".encode(), line, last.encode()]))
    assert rows_of(found)[::2] == ROWS
    assert list(faults_of(found)) == [2]
    assert cause in faults_of(found)[2]
    rows = list(csv.reader(written(found, folder / "o.csv", status="s").splitlines()))
    assert [(row[0], *row[3:]) for row in rows[1:]] == [("A", "s"), ("X", "s"), ("B", "s")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (bytes(range(256)) * 9, "not a text file"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "damaged"),
        (b'[{"score": 1},', "not JSON"),
        (b"<?xml version='1.0'?><featureModel/>", "not a configuration"),
    ],
)
def test_a_file_that_has_no_records_is_refused(folder, data, message):
    with pytest.raises(kbc.InputError, match=message):
        blocks(folder, data)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    rows=st.lists(st.lists(st.text('ab ,;"\r\né', max_size=5), min_size=2, max_size=2), max_size=9),
    delimiter=st.sampled_from(",;\t"),
    codec=st.sampled_from(["utf-8", "utf-16"]),
    chunk=st.integers(16, 40),
)
def test_against_pythons_csv_wherever_the_chunks_end(folder, rows, delimiter, codec, chunk):
    rows = [[str(number), *row] for number, row in enumerate(rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([["id", "score", "town"], *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "_CHUNK_BYTES", chunk)
        patch.setattr(delimited, "_HEADER_BYTES", 1)
        patch.setattr(delimited, "_MOST_RECORDS", 2)
        found = blocks(folder, text.getvalue().encode(codec))
    assert (rows_of(found), faults_of(found)) == (rows, {})
    out = io.StringIO(written(found, folder / "o.tsv", status="ok").lstrip("\ufeff"), newline="")
    assert list(csv.reader(out, delimiter="\t"))[1:] == [[*row, "ok"] for row in rows]


def test_cells_are_read_as_in_tables(folder):
    (block,) = blocks(
        folder,
        "score;price;day;roof;shower\n 700 ;1.299,50 €;2.3.2026;HIGH;ja\n"
        "high;1.234;2026-02-30;-;0\n900;0,005;;flat;maybe\n?;5 $;2026-03-02;;x\n",
    )
    assert values_of(block, "score") == [
        700,
        ("score: 'high' is not a value", None),
        ("score: '900' is not in 300..850", 900),
        None,
    ]
    first, second, (_, near), (message, _) = values_of(block, "price")
    assert (first, second, near) == (Decimal("1299.50"), 1234, Decimal("0.005"))
    assert "currency" in message
    day, (message, _), *rest = values_of(block, "day")
    assert [day, *rest] == [date(2026, 3, 2), None, date(2026, 3, 2)]
    assert "is no date" in message
    assert values_of(block, "roof") == ["high", None, ("roof: 'flat' is not a value", None), None]
    assert values_of(block, "shower")[::3] == [True, None]


def test_what_has_two_readings(folder):
    assert (
        "could be 1234 or 1.234" in values_of(blocks(folder, "a;price\n;1.234")[0], "price")[0][0]
    )
    assert values_of(blocks(folder, "a,solar\n1,x\n2,-\n3,")[0], "solar") == [True, False, None]
    assert "two readings" in values_of(blocks(folder, "a,solar\n1,x\n2,✓")[0], "solar")[0][0]


def test_the_shortcuts_are_exact_or_decline(folder):
    plain = {"7": 700, "-0.5": -50, "12,25": 1225, '"3.1000"': 310, "0.120": 12}
    others = ["", "1.230", "0.125", "1e2", "-", "1.", "9" * 17, "1 000"]
    (block,) = blocks(folder, "id;price\n" + "".join(f"a;{cell}\n" for cell in [*plain, *others]))
    numbers, are_plain = block.numbers(1, 2)
    assert numbers[are_plain].tolist() == list(plain.values())
    days = [date.fromordinal(n) for n in (1, *range(693500, 693700), *range(730100, 730500))]
    wrong = ["1900-02-29", "2024-02-30", "2026-04-31", "2026-13-01", "0000-01-01", "2026-01-00"]
    (block,) = blocks(folder, "\n".join(["day", *map(str, days), *wrong]))
    numbers, are_plain = block.days(0)
    assert numbers[are_plain].tolist() == [day.toordinal() for day in days]


def test_json_lines_and_arrays(folder):
    lines = '{"price": 0.10, "a": {"b": [1.50]}}\n\n{"price": \n'
    lines += '[1]\n{"roof": "low", "roof": "high"}\n{}'
    found = blocks(folder, lines, "r.jsonl")
    assert values_of(found[0], "price") == [Decimal("0.10"), None, None, None, None]
    assert sorted(faults_of(found)) == [2, 3, 4]
    first = written(found, folder / "o.jsonl", total=Decimal("1.50")).splitlines()[0]
    assert first == '{"price": 0.10, "a": {"b": [1.50]}, "total": "1.50"}'
    found = blocks(folder, '[\n{"score": 700},\n{"score": null}]', "r.json")
    assert json.loads(written(found, folder / "o.json")) == [{"score": 700}, {"score": None}]


def test_a_key_that_comes_late_gets_its_column(folder):
    found = blocks(folder, '{"score": 700}\n' * 99 + '{"status": "=1"}\nbad\n', "r.jsonl")
    assert list(faults_of(found)) == [101]
    lines = written(found, folder / "o.csv.gz", status="ok").splitlines()
    assert lines[:2] + lines[-2:] == ["score,status,status_2", "700,,ok", ",'=1,ok", ",,ok"]


def test_a_workbook(folder):
    book = pytest.importorskip("openpyxl").Workbook()
    pytest.importorskip("python_calamine")
    book.active.append(["Notes", "on this"])
    sheet = book.create_sheet("March")
    for row in ["score", "price", "day"], [700, 0.1 + 0.2, date(2026, 3, 2)], [None, 1.234, "1,5"]:
        sheet.append(row)
    sheet.append([1234567890123456])
    book.save(folder / "r.xlsx")
    (block,) = read_records(str(folder / "r.xlsx"), NAMES, kbc.Budget())
    assert rows_of([block])[0] == ["700", "0.3", "2026-03-02"]
    assert rows_of([block])[2][0] == "1234567890123456"
    assert values_of(block, "price")[1][1] == Decimal("1.234")
    book.copy_worksheet(sheet)
    book.save(folder / "r.xlsx")
    with pytest.raises(kbc.InputError, match="several sheets"):
        next(read_records(str(folder / "r.xlsx"), NAMES, kbc.Budget()))
    assert next(read_records(f"{folder}/r.xlsx[March]", NAMES, kbc.Budget())).size == 3


def test_featureide_configurations(folder):
    def record(text, name):
        names = Names({}, {}, ["Van", "shower", "solar panel", "bunks"])
        (block,) = blocks(folder, text, name, names)
        return dict(zip(block.header, *rows_of([block]), strict=True))

    expected = {"shower": True, "solar panel": True, "bunks": False}
    assert record('shower\r\n"solar panel"\r\n', "a.config") == expected
    xml = """<configuration><feature automatic="selected" manual="undefined" name="Van"/>
        <feature manual="unselected" name="bunks"/><feature name="shower"/></configuration>"""
    assert record(xml, "a.xml") == {"Van": True, "bunks": False, "shower": None}


def test_the_output_is_saved_like_the_input(folder):
    found = blocks(folder, '\ufeffid;Status;price\r\n"007"; a ;1,5\r\n')
    text = written(found, folder / "o.csv", status="ok", total=Decimal("-2.50"))
    assert text == '\ufeffid;Status;price;status_2;total\r\n"007"; a ;1,5;ok;-2,50\r\n'
    assert unused_names(["a", "a_2"], ["a", "a_3", "b", "b"]) == ["a_4", "a_3", "b", "b_2"]


def test_results_as_text_and_as_json(folder):
    rules = frozenset(kbc.parse("z: a\ny: b").rules)
    added = {"a": None, "b": True, "c": ("x", 1), "d": rules, "changes": {"day": date(2026, 3, 2)}}
    added["remaining"] = {"roof": ("low", "high"), "score": DOMAINS["score"]}
    found = blocks(folder, "score\n700\n")
    assert written(found, folder / "o.csv", **added).splitlines()[1] == (
        '700,,true,"x, 1","z, y",day = 2026-03-02,roof = low|high; score = 300..850'
    )
    assert json.loads(written(found, folder / "o.jsonl", **added)) == {
        "score": "700",
        "a": None,
        "b": True,
        "c": ["x", 1],
        "d": ["z", "y"],
        "changes": {"day": "2026-03-02"},
        "remaining": {"roof": ["low", "high"], "score": "300..850"},
    }


@pytest.mark.parametrize("cell", ["=A1", "@SUM(1)", "+49 170 1", "-2+3", " =1", "-x", '=a,"b"'])
def test_formulas_stay_text(folder, cell):
    text = io.StringIO()
    csv.writer(text).writerows([["=h", "town", "a", "b", "c"], ["-1", cell, "-1,5", "-2e-3", "-"]])
    out = written(blocks(folder, text.getvalue()), folder / "o.csv", why=cell)
    header, row = csv.reader(out.splitlines())
    assert [header[0], *row] == ["'=h", "-1", f"'{cell}", "-1,5", "-2e-3", "-", f"'{cell}"]
    assert values_of(blocks(folder, out)[0], "town") == [cell.strip()]


@pytest.mark.parametrize("name", ["o.csv", "o.jsonl.xz"])
def test_the_output_is_all_or_nothing(folder, tmp_path, name):
    def interrupted():
        yield from blocks(folder, TEXT)
        raise kbc.Timeout

    (tmp_path / name).write_text("old")
    with pytest.raises(kbc.Timeout):
        written(interrupted(), tmp_path / name, status="ok")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    with pytest.raises(kbc.InputError, match=r"cannot be written as \.xlsx"):
        written([], tmp_path / "o.xlsx")
