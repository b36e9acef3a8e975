"""The HTML pages of `diagnose`, `trace` and `lint`, in Chromium."""

import re

import pytest

from tests import corpus

RULES = "[weight 2] hub: a\nleft: a -> b\nno_b: !b\nright: !a\nbystander: c\n"
STATUS = "document.getElementById('status').textContent"
TEXTS = "[...document.querySelectorAll({!r})].map(e => e.textContent)"


@pytest.fixture
def shown(browser, cli, folder):
    def show(rules, line="diagnose", name="a.kb", **looks):
        (folder / name).write_text(rules)
        cli(f"{line} '{name}' --html a.html")
        browser.open(folder / "a.html", **looks)
        assert [r["request"]["url"] for r in browser.seen("Network.requestWillBeSent")] == [
            (folder / "a.html").as_uri()
        ]
        assert browser.seen("Runtime.exceptionThrown") == []
        return browser

    return show


def tab_to(page, text):
    label = "(e => e.matches('input, button') ? (e.labels[0] ?? e).textContent : '')"
    for _ in range(60):
        page.press("Tab")
        if text in page.value(f"{label}(document.activeElement)"):
            return
    raise AssertionError(f"the keyboard does not reach {text}")


@pytest.mark.parametrize("line", ["diagnose", "trace", "diagnose --kernel"])
def test_the_parts_of_the_page(shown, line):
    page = shown(RULES, line)
    assert page.value(TEXTS.format(".line.listed > code")) == RULES.splitlines()[:4]
    assert page.value(TEXTS.format(".line:not(.listed) > code")) == ["bystander: c"]
    rows = "[...document.querySelectorAll('#conflicts tbody tr')]"
    assert page.value(f"{rows}.map(row => row.querySelectorAll('i').length)") == [2, 1, 1]
    assert page.value(TEXTS.format(".cost")) == ["Cost 2"] * 3
    assert "right: !a" in page.value(TEXTS.format("#trace .rule"))


def test_ticking_by_keyboard(shown):
    page = shown(RULES)
    tab_to(page, "right")
    page.press(" ")
    assert re.search("at cost 1, leaves 1 of 2 listed conflicts: [12]", page.value(STATUS))
    assert page.value("document.querySelectorAll('#source input:checked').length") == 1
    assert page.value("document.querySelectorAll('#conflicts th.resolved').length") == 1
    tab_to(page, "Try")
    page.press("Enter")
    assert "at cost 2, makes the base consistent" in page.value(STATUS)


def test_it_promises_consistency_only_where_that_is_known(shown):
    page = shown("a\n!a\nb\n!b\n", "diagnose --conflicts 1")
    page.value("document.querySelector('#conflicts input').click()")
    assert "Others may remain" in page.value(STATUS)


@pytest.mark.parametrize(("scheme", "is_dark"), [("light", False), ("dark", True)])
def test_contrast(shown, scheme, is_dark):
    page = shown(RULES, scheme=scheme, width=420)

    def luminance(selector, style):
        colour = page.value(f"getComputedStyle(document.querySelector('{selector}')).{style}")
        levels = [((int(n) / 255 + 0.055) / 1.055) ** 2.4 for n in re.findall(r"\d+", colour)]
        return 0.05 + sum(w * x for w, x in zip((0.2126, 0.7152, 0.0722), levels, strict=True))

    assert (luminance("body", "backgroundColor") < 0.2) == is_dark
    for text, ground in [
        ("h1", "body"),
        ("a", "body"),
        (".listed code", ".listed"),
        (".listed .note", ".listed"),
    ]:
        low, high = sorted([luminance(text, "color"), luminance(ground, "backgroundColor")])
        assert high / low > 4.5
    assert page.value("document.documentElement.scrollWidth") <= 420


def test_text_stays_text(shown):
    name = "</script><img src=x onerror=alert(1)>{{7*7}}&amp;"
    page = shown(
        f'"{name}": "{name}" # <!--\x1b\u202e\n!"{name}"',
        f"diagnose --given '\"{name}\" | true'",
        "<b>.kb",
    )
    assert (
        page.value("document.querySelectorAll('img, h1 b').length + document.scripts.length") == 1
    )
    assert page.value(TEXTS.format(".line > code"))[0] == f'"{name}": "{name}" # <!--\\x1b\\u202e'
    assert page.value("document.title") == "<b>.kb: diagnosis"


@pytest.mark.parametrize(
    ("rules", "says"),
    [("a", "is consistent"), ("", "is consistent"), ("[hard] a\n[hard] !a", "There is no fix")],
)
def test_bases_with_nothing_to_tick(shown, rules, says):
    assert says in shown(rules).value("document.body.innerText")


@corpus.each("daimler/unsat/C168_FW_UT_851.cnf")
def test_a_large_file_is_folded(shown, path):
    page = shown(path.read_text(), name="a.cnf")
    assert page.value("document.querySelectorAll('.line').length") > 7000
    assert page.value("document.documentElement.scrollHeight") < 10_000


def test_the_page_never_replaces_the_rules(cli, folder):
    (folder / "a.kb").write_text(RULES)
    assert cli("diagnose a.kb --html a.kb").status == cli("trace a.kb --html a.kb").status == 2
    assert (folder / "a.kb").read_text() == RULES


@pytest.mark.parametrize("width", [1100, 380])
def test_situations_stand_beside_their_rules(shown, width):
    rules = (
        'input guest, "<b>late"\nlock: "<b>late" -> !open\ndoor: guest -> open\nidle: open | !open'
    )
    page = shown(rules, "lint", width=width)
    assert page.value(TEXTS.format("#impossible .situation code")) == ["guest", '"<b>late"']
    assert page.value(TEXTS.format("#impossible .rule")) == rules.splitlines()[1:3]
    links = "[...document.querySelectorAll('a')].every(a => document.querySelector(a.hash))"
    assert page.value(links)
    assert page.value("document.documentElement.scrollWidth") <= width
