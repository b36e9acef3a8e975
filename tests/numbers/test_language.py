"""What can be declared and compared, what is refused, and what old text still means."""

import pickle
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest

import kbc
from kbc.context.context import RuleContext
from kbc.formats import container
from kbc.formats.document import Document
from kbc.language.parser import parse_formula
from kbc.language.printer import as_written, formula_text
from kbc.language.source import Source


def shown(ranges):
    return ", ".join(map(str, ranges))


def version_of(base):
    return container.pack(base.compile()._context.contents)[8]


@pytest.mark.parametrize(
    ("declared", "written", "size"),
    [
        ("0..10**9", "0..1000000000", 10**9 + 1),
        ("0.00..1.00", "0.00..1.00", 101),
        ("-1.5..1", "-1.5..1.0", 26),
        ("300..2400 step 10", "300..2400 step 10", 211),
        ("0..1 step 0.25", "0.00..1.00 step 0.25", 5),
        ("{0.5, 2, 3..4}", "{0.5, 2.0, 3.0, 4.0}", 4),
        ("{1..3, 10..10**9}", "{1..3, 10..1000000000}", 10**9 - 6),
        ("{0..20 step 10, 5}", "{0..10 step 5, 20}", 4),
        ("2024-01-01..2024-12-31", "2024-01-01..2024-12-31", 366),
        ("2024-01-01..2024-01-29 step 7", "2024-01-01..2024-01-29 step 7", 5),
        ("{2024-01-01, 2025-01-01}", "{2024-01-01, 2025-01-01}", 2),
        *((word, word, None) for word in ("integer", "number", "date", "text")),
    ],
)
def test_sets(declared, written, size):
    base = pickle.loads(pickle.dumps(kbc.parse(f"domain D = {declared}\nvar x in D").compile()))
    domain = base.domains["x"]
    assert (str(domain), domain.size) == (written, size)
    assert kbc.parse(f"var x in {written}").domains["x"].cuts == domain.cuts
    assert size is None or base.count() == base.base.count() == size


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("var x in 1000..1", (1, 10), "empty"),
        ("var x in 0.5..0.1", (1, 10), "empty"),
        ("var x in 0..105 step 10", (1, 10), "do not reach 105.*end the range at 100"),
        ("var x in 0..100 step 0", (1, 10), "must be positive"),
        ("var x in {0..10 step 5, none}", (1, 25), "only numbers"),
        ("var d in 2025-02-31..2025-12-31", (1, 10), "no date 2025-02-31"),
        ("var d in date\nd > 2025-02-29", (2, 5), "no date 2025-02-29"),
        ("var d in date\nd > 2025-7-1", (2, 1), "date with a number"),
        ("var d in date\nd % 7 = 0", (2, 5), "does not apply to a date"),
        ("var d in 2020-01-01..2020-12-31\nquantity q = d", (2, 14), "subtract a date"),
        ("var x, y in 0..1000\nx*y < 5", (2, 3), "not linear.*product of two"),
        ("var x, y in integer\nx < y", (2, 1), "no bounds.*declare a range"),
        ("var x in number\nvar y in 0..9\nx < y", (3, 1), "no bounds.*declare a range"),
        ("var x in integer\nquantity q = 2*x", (2, 10), "no bounds"),
        ("var x in 0..10**9\nx % 2 = 0", (2, 5), "more than 100,000 values"),
        ("var x in 0..9\nx / 0 < 1", (2, 5), "divisor"),
        ("var x in 0..9\n1 / x < 1", (2, 5), "divisor"),
        ("var x in 0..999\nquantity q = x / 3", (2, 14), "never end"),
        ("var c in text\nc < fr", (2, 5), "= or !="),
        ("var c in text\nc = 12", (2, 5), "in quotes"),
        ("var c, e in text\nc = e", (2, 5), "is text"),
        ("var x in 0..1000\nx", (2, 1), "is a variable"),
        ("r(n in integer): p(n)", (1, 8), "each makes an instance"),
    ],
)
def test_what_is_refused(text, place, words):
    with pytest.raises(kbc.InputError, match=words) as caught:
        kbc.parse(text)
    assert (caught.value.line, caught.value.column) == place


@pytest.mark.parametrize(
    ("rules", "left"),
    [
        ("var x in date\nx >= 2024-02-28 + 2", ">= 2024-03-01"),
        ("var x in date\nx - 2024-01-01 < 366", "<= 2024-12-31"),
        ("var x in date\nx >= 9999-12-31", ">= 9999-12-31"),
        ("var x in number\n0.5 < x <= 1", "(0.5..1]"),
        ("var x in number\n3*x = 1", "1/3"),
        ("var x in integer\nx / 2 != 4", "<= 7, >= 9"),
        ("var x in 0..1000\nx in 0..100 step 50", "0, 50, 100"),
        ("var x in 0..1000\nx % 400 = 1", "1, 401, 801"),
        (
            "domain Low = 0.0..0.2\nvar x in 0.00..1.00\nr(v in Low): x != v\nx < 0.12",
            "0.01..0.09, 0.11",
        ),
        (
            "domain Off = {2024-01-02}\nvar x in 2024-01-01..2024-01-04\nr(d in Off): x != d + 1",
            "2024-01-01..2024-01-02, 2024-01-04",
        ),
        ("var x, y in 1..10**40\nx < y", f"1..{10**40 - 1}"),
        ("var x in 0..1000\nvar n in 1..3\nx <= 100*n\nn*count(x > 5) <= 2", "0..200"),
        ("var x in 0..1000\nquantity q = 5*count(x > 500)\nq <= 4", "0..500"),
    ],
)
def test_what_rules_leave(rules, left):
    base = kbc.parse(rules)
    for each in (base, pickle.loads(pickle.dumps(base.compile()))):
        assert shown(each.options().ranges["x"]) == left


def test_a_date_beside_a_number_stays_a_subtraction():
    with pytest.warns(kbc.InputWarning, match="2025-07-01 is a subtraction"):
        base = kbc.parse("var x in -3000..3000\nx = 2025-07-01 | x = 5 - 2025-07-01")
    assert base.options()["x"] == [-2028, 2017]


@pytest.mark.parametrize(
    "text", ["d - 2025-07-01 < 3", "d - (2025-07-01) < 3", "x in 0 .. 9 step 3", "x / (2 * 3) < 1"]
)
def test_printing_reads_back(text):
    assert formula_text(parse_formula(Source("f", text)), as_written) == text


def test_the_new_words_are_still_names():
    base = kbc.parse("domain number = 1..3\nvar x in number\nstep -> text | date | integer")
    assert base.count() == 3 * 15


def test_an_old_compiled_file_keeps_its_reading():
    old = Source("old.kb", "var x in 0.00..1.00\nvar y in 0..200", reading=3)
    with pytest.warns(kbc.InputWarning, match="misread"):
        base = kbc.KnowledgeBase(RuleContext(Document(old)).rules(kbc.Budget()))
    assert base.variables["x"] == (0, 1)
    assert not base._context.vocabulary.numbers.coded
    assert kbc.KnowledgeBase(RuleContext(Document(replace(old, reading=4)))).count() == 101 * 201


@pytest.mark.parametrize(
    ("text", "version"),
    [
        ("var x in 0..100", 1),
        ("domain D = 1..500\nr(n in D): p(n)", 1),
        ("var x in 0..500\nx % 2 = 0", 1),
        ("var x in 0..100\nquantity q = x", 2),
        ("var x in 0..500", 3),
        ("var x in 0.0..0.3\nx * x < 1", 3),
        ("var x in text", 3),
    ],
)
def test_a_file_has_the_lowest_version_that_holds_it(text, version):
    base = kbc.parse(text)
    assert version_of(base) == version
    again = pickle.loads(pickle.dumps(base.compile()))
    assert again.atoms == again.base.atoms == base.atoms


FORM = """
var age in 18..100
var pay in 0..10**7
var ltv in 0.00..1.00
var born in date
var land in text
"""


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("pay", "5", 5),
        ("pay", 5.0, 5),
        ("ltv", 0.1, Decimal("0.10")),
        ("ltv", Fraction(1, 4), Decimal("0.25")),
        ("born", "2020-02-29", date(2020, 2, 29)),
        ("born", datetime(2020, 2, 29), date(2020, 2, 29)),
        ("land", "New Zealand", "New Zealand"),
        ("land", "age", "age"),
    ],
)
def test_values_in_mappings(name, given, value):
    base = kbc.parse(FORM)
    for model in (base.solve({name: given}).model, next(base.compile().models({name: given}))):
        assert repr(model[name]) == repr(value)


@pytest.mark.parametrize(
    "given",
    [
        *({"pay": bad} for bad in (-1, True, 0.5, "five", Decimal("1e999999999"))),
        *({"ltv": bad} for bad in (0.555, float("nan"), date(2020, 1, 1))),
        *({"born": bad} for bad in ("2021-02-29", 737000)),
        *({"land": bad} for bad in (5, "")),
    ],
)
def test_what_is_no_value(given):
    with pytest.raises(kbc.InputError, match="is not a value of"):
        kbc.parse(FORM).options(given)


@pytest.mark.parametrize(
    ("fact", "named"),
    [("age = 150", "18..100"), ("pay < -5", "0..10000000"), ("ltv = 0.555", "1.00")],
)
def test_a_fact_outside_the_range_is_inconsistent_with_a_warning(fact, named):
    for base in (kbc.parse(FORM), kbc.parse(FORM).compile()):
        with pytest.warns(kbc.InputWarning, match=f"its range is .*{named}"):
            assert base.query("age > 20", fact) == "inconsistent"
        assert base.query("age > 20", f"{fact} | age = 30") == "entailed"


def test_text():
    base = kbc.parse("var land in text\neu: land in {fr, de} <-> in_eu\nland != other")
    for each in (base, base.compile()):
        assert each.query("!in_eu", 'land = "New Zealand"') == "entailed"
        assert each.query("land != it | land != es") == "entailed"
        assert each.query("land = it", "!in_eu") == "open"
        assert each.count("land in {fr, it, es}") == 3
        assert (each.options("in_eu"), each.options("in_eu").others) == (
            {"land": ["fr", "de"], "in_eu": [True]},
            (),
        )
        assert each.options("!in_eu").others == ("land",)
        assert next(each.models("!in_eu"))["land"] == "other 2"
        assert each.backbone("in_eu & land != fr")["land=de"] is True
        with pytest.raises(kbc.InputError, match=r"infinitely many.*--over"):
            each.count()
        assert each.count(over=["in_eu"]) == 2


def test_findings_about_text():
    base = kbc.parse("var land in text\ninput land\nland != fr -> a\nland in {de, it, fr} | !a")
    (finding,) = base.lint(select="impossible")
    assert finding.where == "!(land in {fr, de, it})"
    assert base.repair(impossible=True).base.query("a", "land = es") != "inconsistent"
