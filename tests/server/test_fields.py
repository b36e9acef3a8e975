"""Numbers, dates and text: over HTTP, and in the page's fields."""

import pytest

import kbc
from tests.server.driving import Page
from tests.server.serving import until

RULES = """
var width in 300..2400 step 10
var size in {s, l}
var income in 0..100000000000000000000
var ltv in 0.00..1.00
var rate in {0.5, 1.25}
var start in 2024-01-01..2026-12-31
var debt in number
var country in text
quantity price = 10 + 0.05*width + 100*count(motor)
wide: width > 1800 -> motor
gap: width < 1000 | width > 1200
eu: country in {fr, "<b>x"} <-> in_eu
risky: debt > 0.5 -> !promo
offer: promo -> ltv = 0.5 & start = 2025-12-24 & country = fr & income = 9007199254740993
"""


@pytest.fixture(scope="module")
def base():
    return kbc.parse(RULES).compile()


@pytest.fixture
def client(server, base):
    return server if server.service.served.base is base else server.serve(base)


def test_the_description_has_each_domain(client):
    whole, brief = (client.send(path).json for path in ("/base", "/base?brief=true"))
    assert whole["domains"]["ltv"] == {
        "kind": "number",
        "ranges": [{"low": "0.00", "high": "1.00"}],
        "step": "0.01",
        "places": 2,
        "size": "101",
        "position": 3,
    }
    assert whole["domains"]["country"]["names"] == ["fr", "<b>x"]
    assert list(whole["variables"]) == ["width", "size", "ltv", "rate", "start"]
    assert brief["variables"] == {"size": ["s", "l"], "rate": ["0.50", "1.25"]}
    assert "width=300" in set(whole["atoms"]) - set(brief["atoms"])
    assert brief["domains"] == whole["domains"]


def test_brief_options_lack_only_the_long_lists(client):
    whole, brief = (client.ask("/options", cost="price", brief=each) for each in (False, True))
    assert whole["cheapest"]["ltv"]["0.50"] == whole["cheapest"]["start"]["2024-01-01"] == "25"
    assert whole["ranges"]["width"][1] == {"low": 1210, "high": 2400, "lowest": "70.5"}
    for key in ("options", "cheapest"):
        for name in ("width", "ltv", "start"):
            del whole[key][name]
    assert brief == whole


def test_a_float_is_the_decimal_that_was_written(client):
    def ask(facts):
        return client.send("/query", f'{{"formula": "debt > 0.5", "given": [{facts}]}}')

    assert ask('{"debt": 0.50000000000000000001}').json == {"verdict": "entailed"}
    facts = '{"debt": 5e-1, "width": 300.0, "rate": 0.5, "start": "2025-01-01", "country": "nz"}'
    assert ask(facts).json == {"verdict": "refuted"}
    assert ask('{"ltv": 0.555}').json["error"]["message"] == "0.555 is not a value of ltv"
    for number in ("1e999999999", "1e" + "9" * 30, "NaN"):
        assert ask(f'{{"debt": {number}}}').status == 400


def test_every_route_carries_decimals_and_dates(client):
    assert client.ask("/optimize", minimize="price", given="promo")["model"]["ltv"] == "0.50"
    example, _ = client.ask("/query", formula="promo", why=True)["examples"]
    assert example["start"] == "2025-12-24"
    left = client.ask("/infer", all=True, given="debt < 1/3")["ranges"]["debt"]
    assert left == [{"low": None, "high": "1/3", "high_open": True}]
    assert client.send("/count", {}).status == 400


@pytest.fixture
def page(browser, client):
    return Page(browser, client)


def test_a_field_checks_what_is_typed(page):
    page.open(width=360)
    names = ["width", "size", "income", "ltv", "rate", "start", "debt", "country"]
    assert page.texts(".variable > .name") == names
    assert page.texts("#totals dd") == ["infinitely many", "25.00"]
    allowed = "300 to 990 (price from 25.00), 1210 to 2400 (price from 70.50), in steps of 10"
    assert page.beside("width", "allowed") == allowed
    for name, text, fault in [
        ("width", "2500", "2500 is out of range. The values are 300 to 2400."),
        ("width", "305", "305 is between two values. They go in steps of 10 from 300."),
        ("income", "1.5", "1.5 is not a whole number."),
        ("ltv", "0.555", "0.555 is between two values. They go in steps of 0.01 from 0.00."),
        ("debt", "1,5,0", "Write a number such as 1500 or 99.95."),
    ]:
        page.put(name, text)
        assert page.beside(name, "fault") == fault
    assert page.value("location.hash") == ""
    assert page.value("document.documentElement.scrollWidth") <= 360
    page.enter("width", "500").enter("ltv", ".5", "Tab").enter("income", "9007199254740993")
    page.enter("country", '<b>"y').click("0.50")
    chosen = ["width = 500", "ltv = 0.50", "income = 9007199254740993", 'country = <b>"y']
    assert page.texts("#chosen li") == [*chosen, "rate = 0.50"]
    assert (page.beside("width", "allowed"), page.beside("width", "fault")) == (allowed, "")
    page.open(fragment=page.value("location.hash"))
    assert page.texts("#chosen li") == [*chosen, "rate = 0.50"]
    page.click("clear")
    assert page.shown("width") == ["", "open"]


def test_an_excluded_value_is_explained(page):
    page.open(fragment="#no=motor&yes=width=500").enter("width", "2000")
    assert page.texts("#why-title") == ["width = 2000 is excluded"]
    until(lambda: page.shown("width") == ["500", "chosen"])
    page.click("Take back no motor", "#why button")
    assert page.shown("width") == ["2000", "chosen"]


def test_fields_show_what_is_forced_and_filled_in(page):
    page.open().click("promo").click("Complete", "#complete")
    assert [page.shown(name) for name in ("income", "ltv", "start", "country", "width")] == [
        ["9007199254740993", "forced"],
        ["0.50", "forced"],
        ["2025-12-24", "forced"],
        ["fr", "forced"],
        ["300", "filled"],
    ]


def test_a_typed_date_waits_for_its_whole_year(page):
    page.open().value(f"{page.row('start')}.querySelector('input').focus()")
    for digit in "03032025":
        page.browser.call("Input.dispatchKeyEvent", type="keyDown", key=digit, text=digit)
    assert page.beside("start", "fault") == ""
    page.after(lambda: page.browser.press("Enter"))
    assert page.texts("#chosen li") == ["start = 2025-03-03"]
