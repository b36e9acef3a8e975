"""What a customer sees, on the served page and on the static one."""

import json
from functools import cache

import pytest

import kbc
from tests.server.driving import Page, StaticPage
from tests.server.serving import EXAMPLES, until

BLIND = """
var width in 300..2400 step 10
var gap in 0.000..9.999
var colour in {red, white}
atoms motor, remote, rails
quantity price = 49 + 0.05*width + 30*count(colour = white) + 129*count(motor) +
  35*count(remote) + 60*count(rails) - 20*count(motor & remote)
labels width [unit "mm"]
radio: remote -> motor
[hard] big: colour = white -> width <= 2000
usual: true ~> colour = white
safe: motor ~> rails
"""
PC = """features
 PC
  mandatory
   Processor
    alternative
     Intel
      alternative
       i3
       i5
     AMD
      alternative
       r5
       r7
  optional
   Mouse
   Cooler
constraints
 r7 => Cooler
"""
PC_SHOP = """
include "pc.uvl"
quantity price = 841.9 + 23*count(i3) + 90*count(i5) + 60*count(r5) + 200*count(r7) +
  40*count(Cooler)
labels price [unit "EUR"]
labels Processor [label "Prozessor", section "Inside", help "It does the work."]
labels r5 [label "Ryzen 5"]
labels Mouse [label "Souris légère", section "Outside"]
"""


@cache
def shop():
    return kbc.load(EXAMPLES / "camper_shop.kb").compile()


@pytest.fixture(scope="module")
def pc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pc")
    (folder / "pc.uvl").write_text(PC)
    (folder / "pc.kb").write_text(PC_SHOP, "utf-8")
    return kbc.load(folder / "pc.kb").compile()


@pytest.fixture(params=["served", "static"])
def page(request, browser, server, tmp_path):
    return Page(browser, server) if request.param == "served" else StaticPage(browser, tmp_path)


def test_a_recommendation_yields_to_a_click(page):
    page.open(BLIND).click("motor").click("Complete it", "button")
    assert (page.states["colour=white"], page.states["rails"]) == ("recommended", "recommended")
    assert page.texts("[aria-checked=true] .name") == ["motor", "rails"]
    assert page.texts("#notice")[0].endswith("then at the lowest price: price 283.")
    # A colour has 211 or 171 widths, and remote and rails are free.
    assert page.texts("#totals dd")[0] == f"{(211 + 171) * 10_000 * 4:,}"
    assert page.click("red").states["colour=white"] == "open"
    for state in ("ruled-out", "chosen", "ruled-out"):
        assert page.click("rails").states["rails"] == state
    assert not page.is_explaining
    assert "ab(" not in page.value("document.body.textContent")
    page.type("search", "ab")
    assert page.texts("#found") == ["0 found"]


def test_the_summary_adds_up_and_is_all_that_prints(page):
    page.open(BLIND, "#yes=remote&yes=width=1210&yes=gap=1.5", width=320)
    assert page.summary == [
        ["Item", "price"],
        ["Base", "49.00"],
        ["width = 1210 mm", "60.50"],
        ["gap = 1.500", ""],
        ["colour = white recommended", "30.00"],
        ["motor", "129.00"],
        ["remote", "35.00"],
        ["rails recommended", "60.00"],
        ["In combination"],
        ["motor with remote", "-20.00"],
        ["Total", "343.50"],
    ]
    assert page.value("document.documentElement.scrollWidth") <= 320
    page.value(
        "print = () => (document.title = 'printed'); document.getElementById('print').click()"
    )
    until(lambda: page.value("document.title") == "printed")
    page.browser.call("Emulation.setEmulatedMedia", media="print")
    printed = page.value("document.body.innerText")
    assert "Total\t343.50" in printed
    assert kbc.parse(BLIND).compile().digest in printed
    assert not any(word in printed for word in ("Complete it", "rule out", "Print", "Budget"))


def test_labels_are_shown_and_names_are_in_the_address(page):
    page.open(shop()).click("Shower")
    assert page.texts("h2.section") == ["The van", "Living", "Power"]
    assert page.texts("#rows .help") == ["90 litres, with an ice box"]
    assert page.texts("#totals dt")[1:4] == ["lowest price", "as recommended", "lowest weight"]
    assert page.texts("#totals dd")[1:3] == ["€51,999.50", "€53,380.00"]
    page.click("Fixed")
    assert page.texts("#why-title") == ["Roof: Fixed is excluded"]
    if page.server:  # The static page holds no rules.
        shown = page.value("document.getElementById('why').innerText")
        assert "A shower needs the high roof." in shown
        assert "camper.kb" not in shown
        assert page.texts("#why details code") == ["shower_roof: shower -> roof = high"]
    page.click("Take back Shower", "#why button")
    assert page.value("location.hash") == "#yes=roof%3Dfixed"
    page.type("search", "large batt")
    assert list(page.states) == ["Large battery"]


def test_labels_stay_text(page):
    text = "</script><img src=x onerror=alert(1)><!--"
    words = ", ".join(f"{word} {json.dumps(text)}" for word in ("label", "section", "unit", "help"))
    rules = f"atoms constructor, b\nquantity q = 2*count(b)\nlabels b [{words}]\nlabels q [{words}]"
    page.open(rules + "\nd: b ~> constructor").click(text)
    assert page.states == {text: "chosen", "constructor": "recommended"}
    assert [text, f"2 {text}"] in page.summary
    assert page.value("document.images.length") == 0


def test_each_quantity_has_a_budget_that_tells_its_excess(page):
    page.open(shop(), "#yes=shower").limit("price", "€54,000").limit("kg", "2.800,5 kg")
    assert page.texts("#chosen li")[1:] == ["price up to €54,000", "weight up to 2,800.5 kg"]
    assert page.value("location.hash") == "#yes=shower&by=price&budget=54000&budget.kg=2800.5"
    assert "Large battery€99.50 over budget" in page.texts(".switch")
    page.click("Large battery")
    assert page.texts("#why strong") == ["€99.50 over your budget"]
    assert (
        page.click("Allow price up to €54,099.50", "#why button").states["Large battery"]
        == "chosen"
    )
    page.limit("kg", "2.700")
    assert page.texts("#notice strong") == ["87.0 kg over your budget"]
    assert page.texts("#summary-body") == ["No configuration fits these choices."]


def test_the_addresses_of_the_released_page_work(page):
    page.open(shop(), "#yes=solar&no=shower&no=ab%28usual_fridge%29&by=kg&budget=2500&complete=")
    assert page.texts("#chosen li") == [
        "Solar panels",
        "no Shower",
        "no exception to usual_fridge",
        "weight up to 2,500 kg",
    ]
    assert page.states["Fridge"] == "forced"
    assert "lowest weight" in page.texts("#notice")[0]


@pytest.mark.parametrize(
    ("locale", "total", "small"),
    [("en-US", "€841.90", "1.2"), ("de-DE", "841,90 €", "1200")],
)
def test_numbers_are_read_and_written_by_the_locale(page, locale, total, small):
    rules = "var w in 300..2400\nvar r in 0.000..2000.000\nquantity price = 811.9 + 0.1*w\n"
    page.open(rules + 'labels price [unit "€"]', locale=locale)
    assert page.texts("#totals dd")[1] == total
    for typed, meant in [
        ("1,200", "1200"),
        ("1 200,50", "1200.5"),
        ("1.200", "1200"),
        ("1'300.25", "1300.25"),
        ("€1,200", "1200"),
        ("12,34,567", "1234567"),
        ("1.200,- eur", "1200"),
        ("90071992547409931,1", "90071992547409931.1"),
    ]:
        assert page.limit("price", typed).value("location.hash") == f"#by=price&budget={meant}"
    for typed in ("$900", "1,20,0", "1 2", "9k"):
        assert "Write a number" in page.limit("price", typed).texts("#budget-form .fault")[0]
    assert page.limit("price", "1.500").texts("#budget-form .echo") == ["1.500 is read as 1500."]
    page.enter("w", "1.200").enter("r", "1.200")
    assert page.beside("w", "echo") == "1.200 is read as 1200."
    assert f"read as {small}" in page.beside("r", "echo")
    assert f"yes=w%3D1200&yes=r%3D{float(small):.3f}" in page.value("location.hash")


def test_a_sibling_is_one_click_away(page):
    page.open(shop(), "#yes=length=long&yes=roof=fixed")
    assert page.texts("[aria-label=Length] .value") == [
        "5.4 m−€3,500.00",
        "6.0 mchosen",
        "6.4 mexcluded",
    ]
    page.value("document.getElementById('search').focus()")
    page.tab_to("5.4 m")
    page.after(lambda: page.browser.press(" "))
    assert page.texts("#chosen li") == ["Roof: Fixed", "Length: 5.4 m"]
    assert page.value("document.activeElement.textContent") == "5.4 mchosen"
    # Quick clicks count in their order, though the later ones come before any answer.
    clicks = (f"{page.find(text, '.value')}.click()" for text in ("6.0 m", "3", "Pop-top", "2"))
    page.value(";".join(clicks))
    until(lambda: page.texts("#chosen li") == ["Length: 6.0 m", "Roof: Pop-top", "Beds: 2"])


def test_a_feature_gives_way_to_its_cousin(page, pc):
    page.open(pc).click("Intel").click("i5").click("Souris")
    assert page.texts("h2.section") == ["Inside", "Outside", "Other"]
    offers = page.texts(".switch")
    assert {"i3−€67.00", "Ryzen 5−€30.00", "r7+€150.00", "AMD−€30.00"} <= set(offers)
    assert page.click("Ryzen 5").texts("#chosen li") == ["Souris légère", "Ryzen 5"]
    assert page.texts(".inside")[:3] == ["Ryzen 5", "", "Ryzen 5"]
    assert page.summary[1:4] == [["Base", "€841.90"], ["Inside"], ["Prozessor: Ryzen 5", "€60.00"]]
    page.open(fragment="#yes=i3&no=Cooler").click("r7")
    assert page.texts("#why button") == ["Take back no Cooler", "Close"]
    assert page.click("Take back", "#why button").texts("#chosen li") == ["r7"]
    page.type("search", "legere")
    assert list(page.states) == ["Souris légère"]


def test_only_the_choices_in_view_are_compared(page):
    lines = [f"var v{n} in {{a, b}}" for n in range(30)]
    lines += ["quantity q = " + " + ".join(f"{n + 1}*count(v{n} = b)" for n in range(30))]
    page.open("\n".join(lines), "#" + "&".join(f"yes=v{n}=b" for n in range(30)), height=400)
    assert 0 < sum(text.startswith("a−") for text in page.texts(".value")) < 12
    page.value("document.querySelector('[aria-label=v29]').scrollIntoView()")
    until(lambda: page.texts("[aria-label=v29] .value") == ["a−30", "bchosen"])
