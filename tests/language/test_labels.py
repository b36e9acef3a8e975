"""Sheets of labels, and the statements that stand for them."""

import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import kbc
from kbc.api.describing import describe
from kbc.formats import container
from kbc.formats.dependencies import dependencies
from tests.language.test_sheets import as_xlsx

RULES = """var roof in {low, high}
var width in 1000..2000
shower -> roof = high
quantity price = 900*count(shower)
"""
ROWS = [
    ["group", "option", "Label", "section", "unit", "help"],
    ["extras", "shower", "Shower", "Bath", "", 'Hot, "or" cold'],
    ["roof", "", "Roof", "Body", "", ""],
    ["", "high", "High", "", "", ""],
    ["ROOF", "low", "Low", "", "", ""],
    ["width", "", "", "Body", "mm", ""],
    ["width", "1200", "Usual", "", "", ""],
    ["price", "", "Price", "", "€", ""],
]
LABELS = {
    "names": {
        "shower": {"label": "Shower", "section": "Bath", "help": 'Hot, "or" cold'},
        "roof": {"label": "Roof", "section": "Body"},
        "width": {"section": "Body", "unit": "mm"},
    },
    "values": {
        "roof": {"high": {"label": "High"}, "low": {"label": "Low"}},
        "width": {"1200": {"label": "Usual"}},
    },
    "quantities": {"price": {"label": "Price", "unit": "€"}},
    "sections": ["Bath", "Body"],
}
SHEET = "".join(";".join(row) + "\r\n" for row in ROWS)


def load(sheet, rules=RULES, name="l.csv"):
    Path(name).write_bytes(sheet if isinstance(sheet, bytes) else sheet.encode())
    Path("a.kb").write_text(f'{rules}labels from "{name}"\n')
    return kbc.load("a.kb")


def test_a_sheet_and_a_workbook(folder):
    for base in (load(SHEET), load(as_xlsx([["Title"], [], *ROWS]), name="l.xlsx")):
        assert repr(base.labels) == repr(LABELS)  # The order counts too.
    base.labels["names"].clear()
    assert describe(base.compile(), "a.kb", "ddnnf", complete=True, brief=True)["labels"] == LABELS
    assert kbc.parse(RULES).labels is None


@pytest.mark.parametrize(
    "sheet",
    [
        "name,label\nroof,Roof\nhigh,High\n",
        "label,name\nHigh,roof = high\nRoof,Roof\n",
        "variable,value,label\nroof,high,High\nroof,,Roof\nshower,,\n",
    ],
)
def test_ways_to_name_a_row(folder, sheet):
    labels = load(sheet).labels
    assert labels["names"] == {"roof": {"label": "Roof"}}
    assert labels["values"] == {"roof": {"high": {"label": "High"}}}


@pytest.mark.parametrize(
    ("sheet", "place", "message"),
    [
        ("name,label\nshowr,S\n", (2, 1), "did you mean shower"),
        ("group,option,label\nroof,glass,G\n", (2, 6), "not a value of roof"),
        ("group,option,label\nwidth,1000..2000,G\n", (2, 7), "more than 1,000 values"),
        ("name,label\nshower,a\nShower,b\n", (3, 1), "repeats row 2"),
        ("name,label\nshower,Hot, cold\n", (2, 13), "may have split a text"),
        ("name,label\nshower,a\n,b\n", (3, 1), "no name"),
        ("name,label,hlep\nshower,a,b\n", (1, 12), "write help"),
        ("name,title\nshower,a\n", (1, 1), "no column is headed label"),
        ("label,help\na,b\n", (1, 1), "no column says"),
    ],
)
def test_mistakes_are_placed(folder, sheet, place, message):
    with pytest.raises(kbc.InputError, match=message) as caught:
        load(sheet)
    assert (caught.value.file, caught.value.line, caught.value.column) == ("l.csv", *place)


def test_what_is_passed_over_is_named(folder):
    sheet = "name,label,help,owner\nExtras\nroof,roof,roof,roof\nshower,shower,,Al\n"
    with pytest.warns(kbc.InputWarning, match=r"column D \('owner'\), row 2 \('Extras'\), row 3"):
        assert load(sheet).labels["names"] == {"shower": {"label": "shower"}}


def test_row_numbers_are_no_values(folder):
    with pytest.warns(kbc.InputWarning, match="passed over column A"):
        base = load("id,name,label\n1,x,X\n2,y,Y\n", "var x, y in 1..3\n")
    assert base.labels["names"] == {"x": {"label": "X"}, "y": {"label": "Y"}}


@pytest.mark.parametrize(
    "sheet",
    [
        "group,option,label,price\nroof,,Roof,\n,low,High,0\n,high,Low,900\n",
        "name,label,price\nroof,Roof,\nlow,High,0\nhigh,Low,900\n",
    ],
)
def test_prices_and_labels_share_a_sheet(folder, sheet):
    base = load(sheet, 'var roof in {low, high}\nquantity price from "l.csv"\n')
    assert base.labels["names"] == {"roof": {"label": "Roof"}}
    assert base.entails("price = 900 <-> roof = high")


def test_the_first_label_stays(folder):
    with pytest.warns(kbc.InputWarning, match="l.csv:2: cell A2: shower keeps the label"):
        base = load("name,label,unit\nshower,B,l\n", RULES + 'labels shower [label "A"]\n')
    assert base.labels["names"] == {"shower": {"label": "A", "unit": "l"}}
    with pytest.raises(kbc.InputError, match="unknown name 'b'"):
        kbc.parse('a\nlabels b [label "B"]')


def test_labels_go_where_the_base_goes(folder):
    base = load(SHEET)
    assert "l.csv" in base.files
    assert dependencies("a.kb") == {"l.csv"}
    (folder / "sub").mkdir()
    base.revise("shower & roof = low").base.save("sub/b.kb")
    assert 'labels from "../l.csv"' in (folder / "sub/b.kb").read_text()
    assert kbc.load("sub/b.kb").labels == LABELS
    assert kbc.merge([base, base]).base.labels == LABELS
    assert base.revise("shower & roof = low", policy="widtio").base.labels == LABELS
    with pytest.warns(kbc.InputWarning) as caught:
        base.export()
    assert "the labels" in str(caught[0].message)
    base.compile().save("sub/a.kbc")
    pickle.loads(pickle.dumps(base)).save("alone.kb")
    shutil.move("l.csv", "gone.csv")
    assert repr(kbc.load("alone.kb").labels) == repr(LABELS)


def test_a_compiled_file_has_the_labels_without_its_rules(folder):
    contents = load(SHEET).compile()._context.contents
    without = replace(contents.document, source=replace(contents.document.source, text="("))
    (folder / "a.kbc").write_bytes(container.pack(replace(contents, document=without)))
    assert kbc.load("a.kbc").labels == LABELS
    damaged = replace(contents.vocabulary, labels=LABELS | {"names": {"roof": {"label": 1}}})
    with pytest.raises(kbc.InputError, match="the labels have the wrong shape"):
        container.unpack(container.pack(replace(contents, vocabulary=damaged)), "a.kbc")
