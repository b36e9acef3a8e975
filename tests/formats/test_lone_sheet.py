"""A decision table with no .kb file, and `outputs` for the other formats."""

import io
import pickle
import struct
import warnings
from pathlib import Path

import pytest

import kbc
from tests import corpus
from tests.language.test_sheets import as_xlsx

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore:.*assumed the inputs"),
]
DISHES = "season,guests,dish\nspring,<= 4,steak\nspring,[4..8],stew\n-,>= 9,soup\n"
ROWS = [line.split(",") for line in DISHES.splitlines()]


def declared(text, hit=None, outputs="r"):
    with warnings.catch_warnings(action="ignore"):
        lines = kbc.parse(text, "sheet", outputs=outputs, hit=hit).text.splitlines()
    return [line for line in lines if line.startswith(("var", "atoms"))]


def decides_as_the_sheet_does(base):
    return (
        base.entails("season = spring & guests = 4 -> dish = steak")
        and base.entails("season = spring & guests = 5 -> dish = stew")
        and not base.entails("guests = 5 -> dish = stew")
    )


def version_of(path):
    return struct.unpack_from("<I", Path(path).read_bytes(), 8)[0]


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ("< 5;[5..9];10", "integer"),
        ("1;2;3", "integer"),
        ("< 5.00;-", "integer"),
        ("< 5;>= 5.5", "number"),
        ("< $5.50;$7", "number"),
        ("< 2025-07-01;01.08.2025", "date"),
        ("yes;No;-", None),
        ("x;-", None),
        ("0;1", None),
        ("yes;no;maybe", "text"),
        ("x;y", "text"),
        ("F;M", "text"),
        ("01234;20095", "text"),
        ("A1;B2;3", "text"),
        ("not(a);a", "text"),
    ],
)
def test_an_input_is_what_its_cells_show(cells, kind):
    text = "a,r\n" + "".join(f"{cell},go\n" for cell in cells.split(";"))
    assert declared(text)[0] == (f"var a in {kind}" if kind else "atoms a")


@pytest.mark.parametrize(
    ("cells", "hit", "values"),
    [
        ("5;7", None, "integer"),
        ("5;7.5", "max", "number"),
        ("0;1", "min", "integer"),
        ("2025-01-01", "min", "date"),
        ("10%;15%", None, "text"),
        ("5;-2;5", "sum", "-2..10"),
        ("0.5;1.25", "sum", "0.00..1.75"),
        ("0", "sum", "0..1"),
        ("a;a", "priority", "{a, other}"),
        ("a;b;a", "count", "0..2"),
        ("high;very low;high;3", "priority", '{high, "very low", 3}'),
    ],
)
def test_a_result_has_room_for_all_its_values(cells, hit, values):
    text = "a,r\n" + "".join(f"> {n},{cell}\n" for n, cell in enumerate(cells.split(";")))
    assert declared(text, hit)[1] == f"var r in {values}"


@pytest.mark.parametrize("results", [("3", "9", "1"), ("b", "c", "a"), ("no", "yes", "yes")])
def test_priority_goes_by_first_appearance(results):
    text = "n,r\n< 0,{}\n> 5,{}\n-,{}\n".format(*results)
    base = kbc.parse(text, "sheet", outputs="r", hit="priority")
    assert base.entails(f"n = -1 -> r = {results[0]}")
    assert base.entails(f"n = 6 -> r = {results[1]}")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("a,r\n1,p\n2,p\nfuor,q", "A4: 'fuor' is not a value of a"),
        ("a,r\n18-21,p\n22-25,q", "A2: '18-21' is not a value of a"),
        ("a,r\n18 to 21,p\nover 21,q", "A2: '18 to 21' is not a value of a"),
        ("a,r\n< 5 kg,p", "A2: '5 kg' is not a value of a"),
        ('a,r\n"1,2",p\n3,q', "A2: '1,2' could be a number or a list"),
        ("a,r\n01/07/2025,p", "write year, month and day"),
        ("a,r\nyes,p\nno,p\nyess,q", "A4: 'yess' is not a mark"),
        ("a,r\np,1\nq,2\ns,a*2", "B4: 'a*2' is not a value of r"),
        ('a,r\np,"""one"""\nq,Patient.kind', "B3: 'Patient.kind' is not a constant"),
        ("min age,max age,r\n18,25,p", "A1: 'min age' looks like one end of a range"),
        ("a,r\np,q\nb,r\ns,t", "B3: this row looks like the header of another table"),
        ("a,a,r\np,q,s", "B1: 'a' repeats column A"),
        ("C,a,r\n1,p,q\n2,s,t", "the hit policy 'C' gives lists"),
        ("a,b\np,q", "no column for the result r"),
    ],
)
def test_a_doubtful_sheet_is_refused(text, says):
    with pytest.raises(kbc.InputError) as raised:
        kbc.parse(text, name="t.csv", outputs="r")
    assert says in str(raised.value)
    assert raised.value.file == "t.csv"


@pytest.mark.parametrize(
    "text",
    [
        "#,a,r,note\n1,< 5,p,why\n2,7,q,",
        "Rule,a,r,Rule description\nR1,< 5,p,1\nR2,7,q,0",
        "Dishes\n\na,r\n(kg),(name)\n< 5,p\nLarge,Large\n7,q",
        "a,,r,unused\n< 5,see below,p,\n7,,q,",
    ],
)
def test_notes_and_headings_are_no_inputs(text):
    assert declared(text) == ["var a in integer", "var r in text"]


def test_the_corner_gives_the_hit_policy():
    text = "F,n,r\n1,< 5,p\n2,-,q\n"
    with pytest.warns(kbc.InputWarning) as caught:
        base = kbc.parse(text, "sheet", outputs="r")
    assert "hit first" in base.text
    assert "hit first goes by the 'F' in A1" in str(caught[1].message)
    with pytest.warns(kbc.InputWarning):
        assert "hit any" in kbc.parse(text, "sheet", outputs="r", hit="any").text


@pytest.mark.parametrize("other", ["High", "high."])
def test_two_spellings_of_a_text_are_named(other):
    with pytest.warns(kbc.InputWarning, match=f"'high' and '{other}' are two values of 'r'"):
        kbc.parse(f"n,r\n< 5,high\n7,{other}", "sheet", outputs="r")


def test_headers_are_names_whatever_they_hold():
    text = 'ab_x,"Net, €",in,"two\nlines",Risk class\nyes,< 5,a,b,in\n'
    base = kbc.parse(text, "sheet", outputs="Risk class")
    assert base.inputs == ("ab_x", "Net, €", "in", "two_lines")
    assert not base.abnormal
    assert base.entails('"ab_x" & "Net, €" = 1 & "in" = a & two_lines = b -> "Risk class" != a')


def test_one_warning_says_what_was_assumed(cli):
    Path("t.csv").write_text(DISHES)
    outcome = cli("query t.csv 'dish = soup' --given 'guests = 12' --outputs dish --hit first")
    assert outcome.status == 0
    assert outcome.err.count("warning") == 1
    assert "inputs season (text), guests (integer) and the outputs dish (text)" in outcome.err
    assert "--outputs" in cli("check t.csv").err
    assert "--outputs" in cli("check t.csv --format sheet").err
    assert "unknown hit policy" in cli("check t.csv --outputs dish --hit last").err


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_sheet_is_pickled_compiled_and_converted(cli, name):
    def write(rows):
        text = "\n".join(map(",".join, rows))
        Path(name).write_bytes(text.encode() if name == "t.csv" else as_xlsx(rows))

    write(ROWS)
    before, options = Path(name).read_bytes(), "--outputs dish --hit first"
    assert decides_as_the_sheet_does(
        pickle.loads(pickle.dumps(kbc.load(name, outputs=["dish"], hit="first")))
    )
    Path("out").mkdir()
    assert cli(f"convert {name} {options} -o out/t.kb").status == 0
    assert f'table "../{name}" decides dish hit first' in Path("out/t.kb").read_text()
    assert decides_as_the_sheet_does(kbc.load("out/t.kb"))
    assert cli(f"compile {name} {options} -o t.kbc").status == 0
    assert version_of("t.kbc") == 3
    assert decides_as_the_sheet_does(kbc.load("t.kbc").read_base())
    assert cli(f"check t.kbc {options}").err == ""
    assert "compiled with other outputs" in cli("check t.kbc --outputs dish --hit any").err
    for line in ("convert {} --to kb -o {}", "compile {} -o {}", "revise {} true --in-place"):
        assert cli(f"{line.format(name, name)} {options}").status == 2
    with pytest.raises(kbc.InputError):
        kbc.load(name, outputs="dish").save(name)
    assert Path(name).read_bytes() == before
    write(ROWS[:-1])
    assert cli("check t.kbc").err.count(f"{name} has changed") == 1


def test_the_sheet_with_the_outputs_is_chosen():
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(ROWS, sheets=("Dishes",))))
    glossary = book.create_sheet("Glossary", 0)
    for row in [["name", "kind"], *([name, "text"] for name in (*ROWS[0][:2], "dish", "cook"))]:
        glossary.append(row)
    book.save("t.xlsx")
    with pytest.warns(kbc.InputWarning, match="read the sheet 'Dishes'"):
        base = kbc.load("t.xlsx", outputs="dish", hit="first")
    assert decides_as_the_sheet_does(base)
    assert base.rules[0].file == "t.xlsx[Dishes]"
    with pytest.raises(kbc.InputError, match="no sheet has a header with wine"):
        kbc.load("t.xlsx", outputs="wine")
    Path("t.xlsx").write_bytes(as_xlsx(ROWS, sheets=("A", "B")))
    with pytest.raises(kbc.InputError, match='several sheets have a header with dish: "A", "B"'):
        kbc.load("t.xlsx", outputs="dish")
    Path("t.xlsx").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(kbc.InputError, match="is damaged"):
        kbc.load("t.xlsx", outputs="dish")


def test_the_hit_policy_is_for_the_sheets_among_the_bases(cli):
    Path("t.csv").write_text(DISHES)
    cli("convert t.csv --outputs dish --hit first -o t.kb")
    assert cli("diff t.csv t.kb --outputs dish --hit first").status == 0
    assert cli("diff t.kb t.csv --outputs dish --hit first").status == 0
    assert "only be given for a sheet" in cli("diff t.kb t.kb --outputs dish --hit first").err


RULES = "var n in 1..3\ninput a, n\noutput b\nd: a ~> b\na -> at(1,2)\n"


def test_outputs_replace_those_of_another_format():
    base = kbc.parse(RULES.replace("output b\n", ""), outputs="at(1,2), b")
    own = kbc.parse(RULES.replace("output b", "output at(1,2), b"))._context.vocabulary
    for each in (base, pickle.loads(pickle.dumps(base))):
        found = each._context.vocabulary
        assert (found.outputs, found.fixed) == (own.outputs, own.fixed)
    assert kbc.parse("p cnf 2 1\n1 2 0", outputs="x2")._context.vocabulary.outputs == ("x2",)


@pytest.mark.parametrize(
    ("outputs", "says"),
    [("c", "is no atom or variable"), ("a", "both an input"), ("", "a name each"), ([3], "string")],
)
def test_wrong_outputs(outputs, says):
    with pytest.raises(kbc.InputError, match=says):
        kbc.parse(RULES, outputs=outputs)


def test_a_compiled_file_keeps_its_outputs(cli):
    Path("a.kb").write_text("input a\na -> b & c")
    cli("compile a.kb -o plain.kbc")
    cli("compile a.kb --outputs b -o b.kbc")
    Path("c.kb").write_text("input a\noutput c\na -> c")
    cli("compile c.kb -o c.kbc")
    kbc.load("c.kbc").save("again.kbc")
    assert [version_of(f"{name}.kbc") for name in ("plain", "b", "c", "again")] == [1, 3, 3, 3]
    for name, given, expected in (("b", None, "b"), ("b", "c", "c"), ("plain", "b", "b")):
        vocabulary = kbc.load(f"{name}.kbc", outputs=given).read_base()._context.vocabulary
        assert (vocabulary.outputs, vocabulary.fixed) == ((expected,), ("a",))


@corpus.each("decisions/excel/ExampleHPV.xlsx")
def test_a_real_workbook_is_refused_at_the_cell_that_kbc_cannot_read(path):
    with pytest.raises(kbc.InputError, match=r"\[Risk\]:3:12: .* repeats column K"):
        kbc.load(path, outputs="Test Risk Code")
