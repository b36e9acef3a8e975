"""The page, in Chromium, against the library."""

import json
from decimal import Decimal

import pytest

import kbc
from tests.server.driving import Page
from tests.server.serving import EXAMPLES, until


@pytest.fixture
def page(browser, server):
    return Page(browser, server)


@pytest.fixture(scope="module")
def camper():
    return kbc.load(EXAMPLES / "camper.kb").compile()


def test_each_click_shows_what_the_library_says(page, camper):
    page.open(camper).click("shower").click("3")
    page.limit("price", "54000")
    facts = ["shower", "beds = 3", "price <= 54000"]
    lowest = (next(camper.optimize(name, given=facts)).value for name in camper.quantities)
    totals = page.texts("#totals dd")
    assert [Decimal(text.replace(",", "")) for text in totals] == [camper.count(facts), *lowest]
    states, left = page.states, camper.options(facts)
    assert (states.pop("shower"), states["beds=3"], states["roof=high"]) == (
        "chosen",
        "chosen",
        "forced",
    )
    for atom, state in states.items():
        name, _, value = atom.partition("=")
        if name != "beds":
            values = left[name]
            is_in = (value or True) in values
            assert state == ("excluded" if not is_in else "forced" if len(values) == 1 else "open")
    assert "diesel+740.50" in page.texts(".value")

    seen = page.states
    assert page.open(fragment=page.value("location.hash")).states == seen
    assert page.texts("#totals dd") == totals
    page.click("Start again", "button").after(lambda: page.value("history.back()"))
    until(lambda: page.states == seen)


def test_an_excluded_option_explains_itself_by_keyboard(page, camper):
    page.open(camper, "#yes=solar")
    page.tab_to("shower")
    page.after(lambda: page.browser.press(" "))
    page.value("document.getElementById('search').focus()")
    page.tab_to("fixed")
    page.after(lambda: page.browser.press("Enter"))
    assert page.texts("#why-title") == ["roof = fixed is excluded"]
    assert page.texts("#why code") == ["shower_roof: shower -> roof = high"]
    page.browser.press("Escape")
    assert not page.is_explaining
    page.after(lambda: page.browser.press("Enter"))
    page.tab_to("Take back shower")
    page.after(lambda: page.browser.press("Enter"))
    assert page.texts("#chosen button") == ["solar", "roof = fixed"]
    assert page.value("document.activeElement.textContent") == "fixedchosen"


def test_a_chosen_variable_changes_its_value_and_a_forced_switch_says_why(page):
    page.open("var size in {small, large}\nlift: size = large -> crane").click("small").click(
        "large"
    )
    assert page.texts("#chosen button") == ["size = large"]
    page.click("crane")
    assert page.texts("#why-title") == ["crane is forced"]
    assert page.click("Take back", "#why button").states["crane"] == "ruled-out"


def test_completing_fills_in_the_cheapest_rest(page, camper):
    page.open(camper, "#yes=shower").click("Complete it", "button")
    best = next(camper.optimize("price", given="shower"))
    true = {n if v is True else f"{n}={v}" for n, v in best.model.items() if v is not False}
    assert {
        a for a, state in page.states.items() if state in ("chosen", "forced", "filled")
    } == true
    assert "price 51,999.50" in page.texts("#notice")[0]
    page.open("a | b\n!a", "#complete")
    assert page.texts("#notice") == ["The rest is filled in."]


def test_a_link_that_no_longer_fits(page, camper):
    page.open(camper, "#yes=shower&yes=sauna&budget=100")
    assert "do not know sauna" in page.texts("#notice")[0]
    assert "No configuration fits" in page.texts("#notice")[0]
    assert page.texts("#totals dd")[0] == "0"
    assert page.click("Take back price up to 100", "#notice button").texts("#notice") == [""]


def test_names_and_rules_stay_text(page):
    names = ["<img src=x onerror=alert(1)>", 'a "b" \\ &yes=c', "__proto__", "constructor"]
    first, second, *rest = map(json.dumps, names)
    page.open(f"atoms {', '.join(rest)}\n{first} -> !{second}\nvar n in {{1, {10**20 + 1}}}")
    for name in (names[0], *names[2:], str(10**20 + 1)):
        page.click(name)
    page.open(fragment=page.value("location.hash")).click(names[1])
    assert page.texts("#chosen button") == [names[0], *names[2:], f"n = {10**20 + 1}"]
    assert names[0] in page.texts("#why code")[0]
    assert page.value("document.images.length") == 0


def test_a_time_out_shows_nothing_as_known(page, camper, monkeypatch):
    def run_out(*_, **__):
        raise kbc.Timeout

    page.open(camper).click("shower")
    for method in ("options", "count"):
        monkeypatch.setattr(kbc.CompiledBase, method, run_out)
    page.click("shower")
    assert page.texts("#totals dd")[:2] == ["unknown", "unknown"]
    assert "not known" in page.texts("#notice")[0]
    assert not {"forced", "excluded"} & set(page.states.values())


def test_a_count_under_two_budgets_falls_back_to_a_bound(page, camper, monkeypatch):
    count, fragment = kbc.CompiledBase.count, "#budget=50000&budget.kg=2500"

    def run_out(self, given, *rest, **options):
        if len(given) > 1:
            raise kbc.Timeout
        return count(self, given, *rest, **options)

    exact = camper.count(["price <= 50000", "kg <= 2500"])
    assert page.open(camper, fragment).texts("#totals dd")[0] == str(exact)
    monkeypatch.setattr(kbc.CompiledBase, "count", run_out)
    assert page.open(fragment=fragment).texts("#totals dd")[0] == "at most 207"


@pytest.mark.parametrize("new", ["a -> b\nc", "c | d"])
def test_the_page_follows_a_reloaded_base(page, new):
    page.open("a | b").server.serve(new)
    page.click("a")
    until(lambda: "c" in page.states)


def test_a_tree_of_14000_features(page):
    lines = ["features", " Root", "  optional"]
    for part in range(140):
        lines += [f"   Part{part}", "    alternative", *(f"     Kind{part}_{n}" for n in range(99))]
    page.open(kbc.parse("\n".join(lines), "uvl"))
    assert len(page.states) == 101
    page.value(f"{page.find('Show more', 'button')}.click()")
    page.value("document.querySelector('[aria-label=\"Features of Part139\"]').click()")
    assert len(page.states) == 141 + 99
    page.click("Kind139_7")
    assert (page.states["Part139"], page.states["Kind139_7"]) == ("forced", "chosen")
    page.type("search", "kind139_9")
    assert set(page.states) == {"Kind139_9", *(f"Kind139_9{n}" for n in range(9))}
    assert page.texts("#totals dd") == ["about 1.00 × 10278"]


def test_a_phone_in_the_dark(page, camper):
    colours = set()
    for scheme in ("light", "dark"):
        page.open(camper, "#yes=shower&budget=54000", scheme=scheme, width=320).click("fixed")
        assert page.value("document.documentElement.scrollWidth") <= 320
        assert page.value("document.getElementById('why').getBoundingClientRect().right") <= 320
        colours.add(page.value("getComputedStyle(document.body).backgroundColor"))
    assert len(colours) == 2
