"""Tables and amounts: what they mean, however they are saved, and where their mistakes are."""

import csv
import io
import pickle
import zipfile
from decimal import Decimal
from itertools import permutations, product
from pathlib import Path

import pytest
from hypothesis import given

import kbc
from tests import logic

DECLARED = "var frame in {city, road}\nvar gears in {1, 8, 11}\natoms rack\n"
MATRIX = [["frame/gears", "1", "8", "11"], ["city", "x", "x", ""], ["road", "", "", "x"]]
LIST = [["frame", "gears", "rack"], ["city", "1|8", ""], ["*", "11", "no"]]
PRICES = [
    ["group", "option", "price"],
    ["frame", "road", "1299.5"],
    ["gears", "8", "-20"],
    ["", "rack", "40"],
]
TABLE, QUANTITY = 'fits: table "t.csv"', 'quantity price from "t.csv"'


def as_csv(rows, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def as_xlsx(rows, merged=None, sheets=("Sheet",)):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(
                [float(c) if c.lstrip("-").replace(".", "").isdigit() else c or None for c in row]
            )
        if merged:
            sheet.merge_cells(merged)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def as_ods(rows):
    """Write an OpenDocument sheet. A text that starts with a space is the raw XML of its cell."""

    def cell(text):
        if text.startswith(" "):
            return f"<table:table-cell{text}</table:table-cell>"
        kind = (
            f'"float" office:value="{text}"'
            if text[-1:].isdigit() and "|" not in text
            else '"string"'
        )
        filled = (
            f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"
        )
        return filled if text else "<table:table-cell/>"

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/>'
    body += "</table:table-row>"
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body>'
            f'<office:spreadsheet><table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def load(statement, content, **options):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    Path("a.kb").write_text(DECLARED + statement)
    return kbc.load("a.kb", **options)


def meaning(base):
    best = base.optimize("0")
    return sorted(f"{sorted(each.model.items())} {each.quantities}" for each in best)


SAVED = {
    "semicolons": lambda rows: as_csv([[c.replace(".", ",") for c in row] for row in rows], ";"),
    "tabs in UTF-16": lambda rows: as_csv(rows, "\t").encode("utf-16"),
    "a mark and quotes": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "old line ends": lambda rows: as_csv(rows, lineterminator="\r"),
    "announced": lambda rows: "sep=;\n" + as_csv(rows, ";"),
    "titles": lambda rows: as_csv(
        [["Frame, été 2026"], [], ["by", "sales"], *rows, ["", ""]]
    ).encode("cp1252"),
    "a title that is a name": lambda rows: as_csv([["frame"], ["price"], *rows], ";"),
    "capitals": lambda rows: as_csv([[cell.upper() for cell in row] for row in rows]),
    "spaces": lambda rows: "\n".join(" , ".join(f'"\xa0{c}"' for c in row) for row in rows),
    "a margin": lambda rows: as_csv([["", *row, ""] for row in rows]),
    "short rows": lambda rows: "\n".join(",".join(row).rstrip(",") for row in rows),
    "xlsx": as_xlsx,
    "xlsx with a title": lambda rows: as_xlsx([["Title"], [], *rows], merged="A1:F1"),
    "ods": as_ods,
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    ("statement", "rows", "plainly"),
    [
        (TABLE, MATRIX, "frame = road <-> gears = 11"),
        (TABLE, LIST, "frame = city & gears < 11 | gears = 11 & !rack"),
        (
            QUANTITY,
            PRICES,
            "quantity price = 1299.5*count(frame = road) - 20*count(gears = 8) + 40*count(rack)",
        ),
    ],
    ids=["matrix", "list", "amounts"],
)
def test_as_people_save_them(folder, statement, rows, plainly, way):
    if way in ("ods", "xlsx", "xlsx with a title"):
        pytest.importorskip("python_calamine")
    assert meaning(load(statement, SAVED[way](rows))) == meaning(kbc.parse(DECLARED + plainly))


def test_the_columns_of_amounts_in_any_order(folder):
    rows = [[*row, note] for row, note in zip(PRICES, ["note", "gears", "", "frame"], strict=True)]
    expected = meaning(load(QUANTITY, as_csv(PRICES)))
    for order in permutations(range(4)):
        assert (
            meaning(load(QUANTITY, as_csv([[row[i] for i in order] for row in rows]))) == expected
        )


def price_of(text, other="5", delimiter=";"):
    rows = [["option", "Price (€)", "note"], ["rack", text, "two\nlines"], ["gears = 8", other, ""]]
    return next(
        load(QUANTITY, as_csv(rows, delimiter)).optimize("0", given="rack & gears = 1")
    ).quantities["price"]


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        *((text, "1299.5") for text in ("1.299,50 €", "$1,299.50", "1 299,5", "CHF 1'299.50")),
        *((text, "-12") for text in ("-12", "−12,00", "(12)", "-$12", "€ -12", "12-", "($12.00)")),
        *((text, "0") for text in ("", "-", "€ -", "0,000")),
        ("1,299,000", "1299000"),
        ("1,29,999.5", "129999.5"),
        ("1.299,-", "1299"),
        ("0,125", "0.125"),
        ("1299.125", "1299.125"),
        (".5", "0.5"),
        ("1.5E+03", "1500"),
    ],
)
def test_amounts(folder, text, amount):
    found = price_of(text)
    assert (found, str(found)) == (Decimal(amount), amount)


def test_an_amount_that_could_be_either(folder):
    for text, delimiter in (("1,299", ";"), ("1.299", ";"), ("1,299", ","), ("$1.299", "\t")):
        with pytest.raises(kbc.InputError, match=r"B2: .* could be 1299 or 1\.299"):
            price_of(text, delimiter=delimiter)
    assert price_of("1,299", "2.50") == price_of("1.299", "2,50") == 1299
    assert price_of("1,299", "2,50") == price_of("1.299", delimiter=",") == Decimal("1.299")


@pytest.mark.parametrize(
    "text", ["12 kg", "15%", "1,2,3", "12,34.5", "1 2", "n/a", "--1", "1.2.2026", "#N/A"]
)
def test_what_is_no_amount(folder, text):
    with pytest.raises(kbc.InputError, match=r"cell B2: .* is not an amount"):
        price_of(text)


@pytest.mark.parametrize(
    ("statement", "text", "place", "says"),
    [
        (TABLE, "frame/gears,1,8,11\ncity,x,x,\nraod,,,x", "3:1", "did you mean road"),
        (TABLE, "frame/gears,1,8,11\ncity,x,maybe,\nroad", "2:8", "C2: 'maybe' is not a mark"),
        (TABLE, "frame/gears,1,8,11\ncity\nroad\nCity", "4:1", "repeats row 2"),
        (TABLE, "frame/gears,1,8,8,11\ncity\nroad", "1:17", "repeats column C"),
        (TABLE, "frame/gears,1,8\ncity\nroad", "1:1", "no column for gears = 11"),
        (TABLE, "frame/gears,1,8,11\ncity,x", "1:1", "no row for frame = road"),
        (TABLE, "frame/gears,1,8,11\ncity,,,,x\nroad", "2:9", "no header"),
        (TABLE, "frame/gaers,1,8,11\ncity\nroad", "1:1", "did you mean gears"),
        (TABLE, "frame,rakc\ncity,x", "1:7", "did you mean rack"),
        (TABLE, "frame,rack\ncity|road,x\nroad | city,yes", "3:1", "repeats row 2"),
        (TABLE, "frame,rack\ncity|,x", "2:1", "expected a value of frame"),
        (TABLE, "frame,rack", "1:1", "no rows"),
        (TABLE, "a,b\nc,d", "1:1", "no row of this table names"),
        (TABLE, "\n,,\n", "1:1", "empty"),
        (QUANTITY, "option,price", "1:1", "no rows"),
        (QUANTITY, "option,cost\nrack,1", "1:1", "no column for 'price'"),
        (QUANTITY, "option,price,PRICE\nrack,1,2", "1:14", "repeats column B"),
        (QUANTITY, "option,price\nrack,1\nRack,2", "3:1", "repeats row 2"),
        (QUANTITY, "option,price\nrack,1\nTotal,1", "3:1", "'Total' is not an atom"),
        (QUANTITY, "option,price\nrack,1\n,1", "3:1", "no name"),
        (QUANTITY, "option,price\nframe,1", "2:1", "needs a value"),
        (QUANTITY, "g,o,price\n,rack,1\n,road,2", "3:2", "it is a value of frame"),
        (QUANTITY, "g,o,price\nframe,city,1\ngaers,8,2", "3:1", "did you mean gears"),
        (QUANTITY, "g,o,price,note\nframe,city,299,50,", "2:12", "may have split a number"),
        (QUANTITY, "g,o,price\nframe,city,$2\nframe,road,€2", "3:12", "row 2 is in $"),
        (QUANTITY, 'option,price,note\nrack,1,"a\ngears=8,2,', "2:1", "quotes"),
    ],
)
def test_a_mistake_is_placed_at_its_cell(folder, statement, text, place, says):
    with pytest.raises(kbc.InputError) as caught:
        load(statement, text)
    assert caught.value.place == f"t.csv:{place}"
    assert says in str(caught.value)


def test_workbooks(folder):
    pytest.importorskip("python_calamine")
    rows = [
        ["group", "option", "price"],
        ["frame", "city", "1.125"],
        ["", "road", "0.30000000000000004"],
    ]
    both = as_xlsx(rows, merged="A2:A3", sheets=("Old", "New"))
    base = load(QUANTITY + ' sheet "new"', both)
    assert base.options(cost="price").cheapest["frame"] == {
        "city": Decimal("1.125"),
        "road": Decimal("0.3"),
    }
    spanned = ' table:number-columns-spanned="2" office:value-type="string"><text:p>x</text:p>'
    assert load(TABLE, as_ods([MATRIX[0], ["city", spanned], MATRIX[2]])).count() == 6
    failed = ' office:value-type="string" office:string-value=""'
    failed += ' calcext:value-type="error"><text:p>#REF!</text:p>'
    for statement, content, says in [
        (QUANTITY, both, 'several sheets.*sheet "Old" or sheet "New"'),
        (QUANTITY + ' sheet "x"', both, "no sheet 'x'"),
        (QUANTITY + ' sheet "x"', "a,b", "only a workbook"),
        (QUANTITY, both[:200], "damaged"),
        (QUANTITY, as_xlsx([["option", "price"], ["rack", "#N/A"]]), "t.csv:2:2: cell B2: '#N/A'"),
        (QUANTITY, as_xlsx([["option", "price"], ["rack", "=1+2"]]), "B2: '#formula with no"),
        (QUANTITY, as_ods([["option", "price"], ["rack", failed]]), "B2: '#REF!'"),
    ]:
        with pytest.raises(kbc.InputError, match=says):
            load(statement, content)


@given(logic.randoms)
def test_random_lists(tmp_path_factory, rng):
    cells = [["city", "road", "*", "city|road"], ["1", "8|11", "", "11"], ["yes", "-", "*"]]
    rows = {tuple(map(rng.choice, cells)) for _ in range(rng.randint(1, 5))}
    rows = sorted({(f.replace("city|road", "*"), g, r) for f, g, r in rows})
    path = tmp_path_factory.mktemp("list") / "t.csv"
    path.write_text(as_csv([LIST[0], *rows]))
    expected = sum(
        any(
            f in (frame, "*") and (not g or gears in g.split("|")) and r in (rack, "*")
            for f, g, r in rows
        )
        for frame, gears, rack in product(["city", "road"], ["1", "8", "11"], ["yes", "-"])
    )
    assert kbc.parse(f'{DECLARED}table "{path}"', includes=True).count() == expected


def test_a_row_is_blamed_and_weakened(folder):
    base = load(f"[weight 2] {TABLE}", as_csv([["Title"], *MATRIX]))
    (rule,) = base.explain("gears = 11", "frame = road").because
    assert rule == kbc.Rule("fits(road)", "frame = road -> gears = 11", "t.csv", 4, False, 2)
    before = Path("t.csv").read_bytes()
    for trusting in (False, True):
        revised = base.revise("frame = road & gears = 1", trust_base=trusting).base
        assert revised.text.endswith("weaken fits(road) by ab_R1\n")
    (folder / "sub").mkdir()
    revised.save("sub/b.kb")
    assert 'table "../t.csv"' in Path("sub/b.kb").read_text()
    assert (kbc.load("sub/b.kb").count(), Path("t.csv").read_bytes()) == (2, before)
    assert base.verify("frame = road -> gears > 8", base.prove("frame = road -> gears > 8").text)


def test_dropping_the_only_rule_about_a_priced_atom(folder):
    base = load(f"{QUANTITY}\nold: bell", "option,price\nbell,3")
    base.revise("false unless price = 0", policy="widtio").base.save("b.kb")
    assert next(kbc.load("b.kb").optimize(maximize="price")).value == 0


@pytest.mark.parametrize(
    ("statement", "rows"),
    [(TABLE, MATRIX), (TABLE, LIST), ('[hard] table "t.csv".', MATRIX), (QUANTITY, PRICES)],
)
def test_a_base_takes_its_tables_along(folder, statement, rows):
    base = load(statement, as_csv(rows))
    base.compile().save("a.kbc")
    assert Path("a.kbc").read_bytes()[8] == 2
    assert base.files == ("a.kb", "t.csv")
    Path("t.csv").write_text("changed")
    with pytest.warns(kbc.InputWarning, match=r"t\.csv has changed"):
        kbc.load("a.kbc")
    Path("t.csv").unlink()
    stored = kbc.load("a.kbc")
    stored.base.save("alone.kb")
    alone = kbc.load("alone.kb")
    assert [(r.name, r.hard) for r in alone.rules] == [(r.name, r.hard) for r in base.rules]
    copies = [
        stored,
        stored.base,
        alone,
        pickle.loads(pickle.dumps(base)),
        kbc.merge([base, base]).base,
    ]
    assert all(meaning(copy) == meaning(base) for copy in copies)


def test_nothing_new_is_still_version_1(folder):
    kbc.parse(DECLARED + "gears in {1, 8} -> 0.5*gears < 2.5").compile().save("a.kbc")
    assert Path("a.kbc").read_bytes()[8] == 1


@pytest.mark.parametrize("statement", [TABLE, QUANTITY])
def test_includes_governs_tables(folder, statement):
    (folder / "inner").mkdir()
    for includes, says in ((False, "not allowed"), (folder / "inner", "outside the folder")):
        with pytest.raises(kbc.InputError, match=says):
            load(statement, "secret,cells", includes=includes)
    with (
        pytest.warns(kbc.InputWarning, match="local file"),
        pytest.raises(kbc.InputError) as caught,
    ):
        kbc.parse(DECLARED + statement)
    assert "secret" not in f"{caught.value} {caught.value.text}"
