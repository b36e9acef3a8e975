"""Tables as people keep them either mean what they seem to, or are refused at a cell."""

import io
import re
import warnings
import zipfile
from pathlib import Path

import pytest

import kbc
from tests.language.test_sheets import (
    DECLARED,
    LIST,
    MATRIX,
    QUANTITY,
    TABLE,
    as_csv,
    as_ods,
    load,
    meaning,
    price_of,
)

pytestmark = pytest.mark.usefixtures("folder")
MORE = "atoms bell, lamp\n"
FITS = "frame = road <-> gears = 11"
EITHER = "frame = city & gears < 11 | gears = 11 & !rack"
ROAD = "quantity price = 1*count(frame = city) + 2*count(frame = road) + 40*count(rack)"
PARTS = "quantity price = 100*count(rack) + 50*count(bell)"


def told(statement, content):
    """Return what a table means, and the warnings that it gives."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        base = load(MORE + statement, content)
        base.compile().save("a.kbc")
        assert meaning(kbc.load("a.kbc").base) == meaning(base)
    return meaning(base), [str(each.message) for each in caught]


def plainly(text):
    return meaning(kbc.parse(DECLARED + MORE + text))


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        *(pair.split("/") for pair in ("Y/N", "T/F", "on/off", "✓/✗", "✔️/❌", "x/-", "1.0/0.0")),
        *(pair.split("/") for pair in ("WAHR/FALSCH", "VRAI/FAUX", "ja/nein", "oui/non")),
    ],
)
def test_words_for_yes_and_no(yes, no):
    matrix = [MATRIX[0], ["city", yes, yes, no], ["road", no, "", yes]]
    assert told(TABLE, as_csv(matrix)) == (plainly(FITS), [])
    listed = [["rack", "bell"], [yes, no], [no, yes]]
    assert told(TABLE, as_csv(listed)) == (plainly("rack ^ bell"), [])


@pytest.mark.parametrize(
    ("statement", "text", "means", "says"),
    [
        (TABLE, "rack,bell\nyes,-\nno,yes\n*,no", "true", None),
        (TABLE, "rack,bell,lamp\n1,X,1\n0,1,1\n0,0,0", "lamp <-> rack | bell", None),
        (TABLE, "frame,rack,bell\ncity,yes,x\nroad,no,-", "rack & bell & frame = city | "
         "!rack & !bell & frame = road", None),
        (TABLE, "frame/gears,1,8,11,Notes\ncity,x,x,,new\nroad,,,x", FITS, "column E ('Notes')"),
        (TABLE, "frame/gears,1,8,11\ncity,x,x,,ask Sales\nroad,,,x", FITS, "over column E"),
        (TABLE, "No.,frame/gears,1,8,11\n1,city,x,x\n2,road,,,x", FITS, "column A ('No.')"),
        (TABLE, "frame/gears,1,8,11\nTown\ncity,x,x\nSport\nroad,,,x", FITS,
         "row 2 ('Town'), row 4 ('Sport')"),
        (TABLE, "#,frame,gears,rack,checked\n1,city,1|8,,9:30\n2,*,11,no,10:15", EITHER,
         "column A ('#'), column E ('checked')"),
        (TABLE, "Pos,frame/gears,1,8,11\n1,Town\n2,city,x,x\n3,road,,,x", FITS, "A ('Pos'), row 2"),
        (TABLE, ",frame,gears,rack\n0,city,1|8,\n1,*,11,no", EITHER, "over column A"),
        (TABLE, "frame,gears,rack,why\nTown bikes\ncity,1|8\n,,,to do\n*,11,no", EITHER,
         "column D ('why'), row 2 ('Town bikes'), row 4 ('to do')"),
        (TABLE, "frame,gears,rack\n[-],[n],[y/n]\ncity,1|8\nframe,gears,rack\n*,11,no", EITHER,
         "row 2 ('[-]'), row 4 ('frame')"),
        (TABLE, "frame,gears\ncity,1\n,8", "frame = city & gears = 1 | gears = 8",
         "A3: an empty cell is any frame"),
        (QUANTITY, "group,option,price\nframe,city,1\n,road,2\n,rack,40", ROAD, None),
        (QUANTITY, "group,option,price\nframe\n,city,1\n,road,2\n,rack,40", ROAD, None),
        (QUANTITY, "option,price\nFrame\ncity,1\nroad,2\nExtras\nrack,40", ROAD,
         "row 5 ('Extras')"),
        (QUANTITY, "group,option,price\nframe,city,1\nframe,road,2\nExtras,rack,40", ROAD, None),
        (QUANTITY, "option,price\n,€\nrack,100\nbell,50", PARTS, "row 2 ('€')"),
        (QUANTITY, ",option,price\n0,rack,100\n1,bell,50", PARTS, None),
        (QUANTITY, "option,price,stock\nrack,100,250\nbell,50", PARTS, None),
        (QUANTITY, "option;price\nrack;100;7\nbell;50", PARTS, "over column C"),
        (QUANTITY, "requires,option,price\nlamp,rack,100\nrack,bell,50", PARTS, None),
        (QUANTITY, "name,code,price\nRack,rack,100\nBells,bell,50", PARTS, None),
        (QUANTITY, "a,b,price\nrack,lamp,100\nbell,rack,50", PARTS, "column B holds names too"),
        (QUANTITY, "option,frame,price\nrack,city,100\nbell,road,50", PARTS, None),
        (QUANTITY, "frame,price\ncity,10\nroad,12", "quantity price = 10 + 2*count(frame = road)",
         None),
        (QUANTITY, "frame,price\nroad,12", "quantity price = 12*count(frame = road)",
         "no row has frame = city"),
        (QUANTITY, "sku,frame,rack,price,in stock\nC,city,*,5,yes\nR,road,no,7,no\nS,road,yes,9,no",
         "quantity price = 5 + 2*count(frame = road) + 2*count(frame = road & rack)",
         "column A ('sku'), column E ('in stock')"),
        (f"{TABLE}\n{QUANTITY}", "frame,gears,Price (€),note\ncity,1,5,a\nroad,8|11,7,b",
         "frame = city <-> gears = 1\nquantity price = 5 + 2*count(frame = road)",
         "over column D ('note')"),
    ],
)  # fmt: skip
def test_they_load_and_name_once_what_is_passed_over(statement, text, means, says):
    found, messages = told(statement, text)
    assert found == plainly(means)
    assert [says in message for message in messages] == ([True] if says else []), messages


@pytest.mark.parametrize(
    ("statement", "text", "says"),
    [
        (TABLE, "frame/gears,1,8,11\ncity,✓,x,✓\nroad,✓", "C2: 'x' could mean yes or no"),
        (TABLE, "frame/gears,1,8,11\ncity,yes,X,no\nroad", "C2: 'X' could mean yes or no"),
        (TABLE, "frame/gears,1,8,11\ncity,✗,✗\nroad,,,✗", "B2: '✗' could mean yes or no"),
        (TABLE, "frame/gears,1,8,11,12\ncity,x,,,x\nroad", "E1: '12' is not a value"),
        (TABLE, "frame/gears,1,8,11\ncity\nraod", "no row for frame = road"),
        (TABLE, "rack,bell\n✓,x\n✓,✓", "B2: 'x' could mean yes or no"),
        (TABLE, "rack,bell\nyes,-\nno,yes", "B2: '-' could mean no or either"),
        (TABLE, "rack,bell\n1,X\n0,0", "B2: 'X' could mean yes or either"),
        (TABLE, "rack,bell\n1,0\n0,1\n-,-", "A4: this row would allow every"),
        (TABLE, "frame,carrier\ncity,yes\nroad,no", "B1: 'carrier' is not a variable"),
        (TABLE, "carrier,frame\n0,city\n1,road", "A1: 'carrier' is not a variable"),
        (TABLE, "day,rack,bell\nMon,1,0\nTue,0,1\nTotal,1,1", "A4: this row is a total"),
        (TABLE, "frame,speeds\ncity,8|11\nroad,11", "B1: 'speeds' is not a variable"),
        (TABLE, "frame,gaers\ncity,\nroad,", "B1: 'gaers' is not a variable"),
        (TABLE, "frame,gears\ncity,1\nraod,", "A3: 'raod' is not a value"),
        (TABLE, "frame,gears\ncity,1\nnot road,", "A3: 'not road' is not a value"),
        (TABLE, "rack,bell\nno,yes\nyse,", "A3: 'yse' is not a mark"),
        (QUANTITY, "option,requires,price\nrakc,lamp,100\nbell,rack,50", "A2: 'rakc' is not"),
        (QUANTITY, "option,requires,price\nrakc,lamp,100", "A2: 'rakc' is not"),
        (QUANTITY, "option,requires,price\n,lamp,100\nbell,rack,50", "A2: this row has amounts"),
        (QUANTITY, "g,value,replaces,price\nframe,raod,city,1\ngears,8,1,2", "B2: 'raod' is not"),
        (QUANTITY, "option,price,\nbell,50,\nrack,,100", "C3: '100' is under no header"),
        (QUANTITY, "option,price\nbell,,€5", "C2: '€5' is under no header"),
        (QUANTITY, "option,price,note\nrack,1,299", "B2: a comma may have split"),
        (QUANTITY, "option,price,info\nbell,5,new\nrack,$1,299.50", "B3: a comma may have split"),
        (QUANTITY, "frame,price\ncity,1\n*,2", "A3: row 2 is for this variant too"),
        (QUANTITY, "frame,price\ncity,1\nraod,2", "A3: 'raod' is not a value"),
        (QUANTITY, "frame,price\ncity,1\n,2", "A3: this row has amounts, but no variant"),
        (f"atoms road\n{QUANTITY}", "g,o,price\nframe,city,1\n,road,2", "B3: 'road' could be"),
    ],
)
def test_two_readings_are_refused_at_the_cell(statement, text, says):
    with pytest.raises(kbc.InputError, match=re.escape(says)):
        load(MORE + statement, text)


@pytest.mark.parametrize("cell", ["8+", "1-8", "not 8", "!8", "88", "8, 9"])
def test_a_hint_keeps_the_meaning(cell):
    with pytest.raises(kbc.InputError, match="is not a value") as caught:
        load(TABLE, as_csv([LIST[0], ["city", cell, ""]]))
    assert "did you mean" not in caught.value.hint


def test_money_with_thousands():
    assert price_of("$1,299", "$950", ",") == price_of("£1,299", "") == 1299
    assert price_of("1.299 €", "950 €") == price_of("€1.299", "€950", ",") == 1299
    with pytest.raises(kbc.InputError, match="could be 1299"):
        price_of("1,299 €", "950")


@pytest.mark.parametrize(
    ("declared", "text"),
    [
        ("var x in {5}\natoms a", "group,option,price\nx,5,3\n,a,2"),
        ("var x in {5, 6}\natoms a", "x,a,price\n5,yes,3\n5,no,2\n6,*,7"),
    ],
)
def test_the_same_prices_merge(declared, text):
    Path("t.csv").write_text(text)
    Path("a.kb").write_text(f"{declared}\n{QUANTITY}\nquantity odd = count(x + count(a) > 5)")
    base = kbc.load("a.kb")
    assert meaning(kbc.merge([base, base]).base) == meaning(base)
    with pytest.raises(kbc.InputError, match="other amounts"):
        kbc.merge([base, kbc.parse(f"{declared}\nquantity price = 3 + 3*count(a)")])


def workbook(first, second, prepare=lambda book: None):
    """A price list of XlsxWriter's. Each of its two amounts is a value and a number format."""
    pytest.importorskip("python_calamine")
    data = io.BytesIO()
    with pytest.importorskip("xlsxwriter").Workbook(data) as book:
        sheet = book.add_worksheet("Prices")
        sheet.write_row(0, 0, ["option", "price"])
        for row, (name, (value, code)) in enumerate([("rack", first), ("bell", second)], 1):
            sheet.write(row, 0, name)
            sheet.write(row, 1, value, book.add_format({"num_format": code}))
        prepare(book)
    return data.getvalue()


@pytest.mark.parametrize(
    ("first", "second", "says"),
    [
        ('#,##0.00 "€"', "[$€-407] #,##0;[Red]-#,##0", None),
        ("_-* #,##0\\ [$EUR]_-", '0 "€"', None),
        ('0 "kg"', "General", None),
        ("0.00E+00", "#,##0", None),
        ('"$"#,##0', '0 "€"', "this is in €, but row 2 is in $"),
        ("[$£-809]0", 5, "this is in $, but row 2 is in £"),
        ('0.0 "kg"', "0\\ \\g", "this is in g, but row 2 is in kg"),
        ("0", "0%", "this is in %, but row 2 is in no unit"),
    ],
)
def test_units_in_number_formats(first, second, says):
    data = workbook((100, first), (50, second))
    if says is None:
        assert told(QUANTITY, data) == (plainly(PARTS), [])
        return
    with pytest.raises(kbc.InputError, match=re.escape(f"B3: {says}")):
        load(MORE + QUANTITY, data)


def test_percentages_and_formulas():
    (message,) = told(QUANTITY, workbook((0.15, "0%"), (0.5, "0.0%")))[1]
    assert "B2: percentages are read as fractions: this one is 0.15" in message
    with pytest.raises(kbc.InputError, match="B3: '#formula with no saved value'"):
        load(MORE + QUANTITY, workbook((100, "0"), ("=B2/2", "0")))

    def with_its_value(book):
        book.worksheets()[0].write_formula("B3", "=B2/2", None, 50)

    assert told(QUANTITY, workbook((100, "0"), (0, "0"), with_its_value)) == (plainly(PARTS), [])


def test_units_in_an_open_document():
    pytest.importorskip("python_calamine")

    def cell(kind, shown, more=""):
        return f' office:value-type="{kind}" office:value="5"{more}><text:p>{shown}</text:p>'

    for first, second in [
        (cell("currency", "5 €", ' office:currency="EUR"'), cell("currency", "$5.00")),
        (cell("float", "5,0 kg"), cell("float", "5 g")),
        (cell("float", "5"), cell("percentage", "500%")),
    ]:
        with pytest.raises(kbc.InputError, match="B3: this is in"):
            load(MORE + QUANTITY, as_ods([["option", "price"], ["rack", first], ["bell", second]]))


def test_a_hidden_or_huge_second_sheet():
    def add(book, is_hidden):
        sheet = book.add_worksheet("Log")
        sheet.write(0, 0, "first")
        sheet.write(1_000_000, 1000, "last")
        if is_hidden:
            sheet.hide()

    rows = [["option", "price"], ["rack", "100"], ["bell", "50"]]
    huge = (
        '<table:table table:name="Log" table:style-name="ta2">'
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1000" office:value-type="float" '
        'office:value="1"/></table:table-row></table:table>'
    )

    def ods(is_hidden):
        style = (
            '<office:automatic-styles xmlns:style="urn:style"><style:style style:name="ta2">'
            f'<style:table-properties table:display="{str(not is_hidden).lower()}"/>'
            "</style:style></office:automatic-styles><office:body>"
        )
        data = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(as_ods(rows))) as old, zipfile.ZipFile(data, "w") as new:
            for name in old.namelist():
                text = old.read(name).decode().replace("<office:body>", style)
                new.writestr(
                    name, text.replace("<office:spreadsheet>", f"<office:spreadsheet>{huge}")
                )
        return data.getvalue()

    def xlsx(is_hidden):
        return workbook((100, "0"), (50, "0"), lambda book: add(book, is_hidden))

    for make, title in ((xlsx, "Prices"), (ods, "S")):
        named = ["t.csv:1: passed over the hidden sheet 'Log'"]
        assert told(QUANTITY, make(True)) == (plainly(PARTS), named)
        assert told(f'{QUANTITY} sheet "{title}"', make(False)) == (plainly(PARTS), [])
        for statement, says in ((QUANTITY, "several sheets"), (f'{QUANTITY} sheet "Log"', "spans")):
            with pytest.raises(kbc.InputError, match=says):
                load(statement, make(False))
