"""The sentence that `[say "..."]` gives a rule."""

import pickle

import pytest

import kbc
from tests.language.both_parsers import base_outcomes

SHOWER = '[say "A shower needs the high roof."] r: shower -> high\n'


def said(base):
    return [rule.say for rule in base.rules]


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ('[say "No."] r: a', "r: a"),
        ("[SAY “No.”]\r\n  // why\r\n  r: a", "r: a"),
        ('[hard, say "No.", weight 2] r: a', "[hard, weight 2] r: a"),
        ('[say "No." hard] r: a', "[hard] r: a"),
        ('[allow dead say "No."] r: a', "[allow dead] r: a"),
        ('[hard] [say " No. "] r: a ~> b', "[hard] r: a ~> b"),
        ('[say "No."] r(n in 1..1): p(n)', "r(n in 1..1): p(n)"),
    ],
)
def test_the_text_of_a_rule_lacks_its_sentence(written, text):
    native, python = base_outcomes(f"x\n{written}\ny")
    assert native == python
    first, rule, last = native[1]["rules"]
    assert (rule.say, rule.text, rule.line) == ("No.", text, 2)
    assert first.say is last.say is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[say] a", "a text must follow 'say'"),
        ("[say 3] a", "a text must follow 'say'"),
        ('[say " "] a', "a text must follow 'say'"),
        ('[say "x"] [say "y"] a', "'say' is given twice"),
        ('[weight "3"] a', "bad attribute 'weight'"),
        ('[say "x"]\n', "something is missing"),
        ("[hard]\na", "something is missing"),
        ('[say "x"] quantity q = 1', "bad attribute 'say'"),
        ('price from "p.csv"', "'price' cannot be read from a sheet"),
    ],
)
def test_mistakes(text, message):
    native, python = base_outcomes(text)
    assert native == python
    assert message in native[1][0][3]


def test_the_new_words_are_still_names():
    text = (
        "var labels, quantity in 1..2\nsay: say -> from\nlabels in{1} # [\n"
        '[hard] quantity IN {1}\nsay and "a["\n'
    )
    native, python = base_outcomes(text)
    assert native == python
    assert kbc.parse(text).count() == 1
    assert kbc.parse("labels\nlabels: labels or say").atoms == ("labels", "say")


def test_a_sentence_explains(cli, folder):
    (folder / "a.kb").write_text(SHOWER + "s: high -> tall\n")
    line = "options a.kb --given shower --why-not '!tall'"
    assert '"A shower needs the high roof." r: shower -> high' in cli(line).out
    rules = cli(line + " --json").json["rules"]
    assert rules["r"]["say"] == "A shower needs the high roof."
    assert "say" not in rules["s"]
    (folder / "orders.csv").write_text("shower,high\nyes,no\n")
    assert cli("apply a.kb orders.csv --why").out.count("A shower needs the high roof.") == 2


def test_a_sentence_stays_text(cli, folder):
    (folder / "a.kb").write_text('[say "<b>\\"x\\" [red]\x1b"]\na\n!a\n')
    assert '"<b>"x" [red]\\x1b" #1: a' in cli("diagnose a.kb --html a.html").out
    page = (folder / "a.html").read_text()
    assert "&lt;b&gt;&#34;x&#34; [red]" in page
    assert '<div class="line listed"><b>2</b>' in page


def test_a_sentence_survives_every_change(folder):
    # These would be renamed or stripped if they were taken for names.
    base = kbc.parse('[say "ab_R1"] r: a\n[say "ab(d)"]\nd: a ~> b\n')
    revised = base.revise("!a").base
    merged = kbc.merge([revised, revised]).base
    assert said(merged) == ["ab_R1", "ab(d)", None] * 2
    assert said(revised.tidy().base) == ["ab(d)", None]
    assert said(kbc.parse(SHOWER + "shower\n!high").repair().base)[0].startswith("A shower")
    base.compile().save("a.kbc")
    assert (folder / "a.kbc").read_bytes()[8] == 3
    for other in (kbc.load("a.kbc"), pickle.loads(pickle.dumps(base))):
        assert said(other) == said(base)
    with pytest.warns(kbc.InputWarning, match="the rules' sentences"):
        base.export()


@pytest.mark.filterwarnings("ignore:.*plain rules")
@pytest.mark.parametrize("decides", ["", " decides y"])
def test_each_rule_of_a_table_has_the_sentence(folder, decides):
    (folder / "t.csv").write_text("x,y\n1,2\n2,1\n")
    (folder / "a.kb").write_text(f'var x, y in 1..2\n[say "\\"No\\""] t: table "t.csv"{decides}\n')
    base = kbc.load("a.kb")
    pickle.loads(pickle.dumps(base)).save("alone.kb")
    assert set(said(base)) == set(said(kbc.load("alone.kb"))) == {'"No"'}
