"""`retract`, `tidy` and `separate` on the kinds of text that a random history does not have."""

import re

import pytest

import kbc


def names(rules):
    return sorted(rule.name for rule in rules)


@pytest.mark.parametrize("policy", ["minimal", "full-meet"])
@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("a.   # first\n(b &\n c) ;\n\n# the end\n", "!a & !b"),
        ("\ufeffa\r\nb\r\n", "!a & !b"),
        ("r(i in 1..3): p(i)\nq\n", "!p(1) & !p(3) & !q"),
        ("a\nd: b ~> c\n[hard] b\n", "!a & new"),
        ("a unless z\n!z\nvar v in 1..3\nv > 1\n", "!a & v = 1"),
        ('include "more.kb"\nb\n', "!a & !b"),
        ('var x, y in {u, v}\nfits: table "fits.csv"\n', "x = u & y = v"),
        ("", "a"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is a new atom")
def test_a_revision_is_undone_to_the_byte_or_made_final(folder, text, formula, policy):
    (folder / "more.kb").write_text("a\n")
    (folder / "fits.csv").write_text("x/y,u,v\nu,x,\nv,x,x\n")
    (folder / "a.kb").write_bytes(text.encode())
    revised = kbc.load("a.kb").revise(formula, policy=policy)
    revised.base.save("b.kb")
    undone = kbc.load("b.kb").retract(revised.base.rules[-1].name)
    undone.base.save("c.kb")
    assert (folder / "c.kb").read_bytes() == text.encode()
    assert names(undone.restored) == names(revised.switched_off) == names(revised.weakened)
    tidied = revised.base.tidy()
    assert (tidied.base.markers, revised.base.diff(tidied.base).relation) == ((), "equivalent")
    assert (tidied.switched_off, tidied.restored) == (frozenset(), frozenset())


def test_later_unnamed_rules_keep_their_exceptions():
    base = kbc.parse('a\nb\nweaken "#2" by z\nweaken "#1" by y\n')
    assert base.retract("#1").base.text == 'b\nweaken "#1" by z\n'


def test_a_schema_goes_whole_and_an_instance_alone():
    base = kbc.parse("r(i in 1..2, j in 1..2): p(i, j)\nweaken r(1, 2) by z\nq\n")
    assert base.retract("r").base.text == "q\n"
    one = base.retract("r(2, 1)")
    assert (names(one.dropped), one.base.query("p(2, 1)")) == (["r(2,1)"], "open")


def test_a_quantity_keeps_its_atoms():
    base = kbc.parse("r: a | b\nb | c\nquantity price = 3*count(a) + count(b)\n")
    assert base.retract("r").base.count("price = 3") == 1


def test_a_marker_that_loses_its_rules_goes_too():
    base = kbc.parse("x: a unless ab_R1\nseparate ab_R1\ny: b unless ab_R2\n!b\n")
    assert base.retract("x").base.text == "y: b unless ab_R2\n!b\n"


def test_retracting_from_clauses_and_from_an_inconsistent_base():
    left = kbc.from_clauses([[1], [-1], [2], [-2]]).retract("#2")
    assert (left.base.rule_count, left.base.is_consistent(), names(left.dropped)) == (
        3,
        False,
        ["#2"],
    )


@pytest.mark.parametrize(
    ("text", "edit", "says"),
    [
        ("rainy: a", lambda base: base.retract("rain"), "no rule named 'rain'.*did you mean rainy"),
        ("a", lambda base: base.retract(), "name the rules"),
        ("[hard] r(i in 1..2): p(i)", lambda base: base.retract("r(1)"), "hard rule r.1."),
        ("a\n!a\nb unless ab_R1", lambda base: base.tidy(), "inconsistent"),
        ("ab_R1 -> a", lambda base: base.tidy(), "other than after `unless`"),
        ("a unless ab_R1 & b", lambda base: base.tidy(), "other than after `unless`"),
        ('include "more.kb"', lambda base: base.tidy(), "ab_R1 is in this included file"),
    ],
)
def test_refusals(folder, text, edit, says):
    (folder / "more.kb").write_text("a unless ab_R1\n")
    (folder / "a.kb").write_text(text)
    with pytest.raises(kbc.InputError) as caught:
        edit(kbc.load("a.kb"))
    assert re.search(says, f"{caught.value.message} {caught.value.hint}")


SEPARATE = (
    "x: a unless ab_R1\n[weight 2] y: b unless ab_R1\nz: c unless ab_R1\n!a | !b\nseparate ab_R1\n"
)


def test_a_separate_marker_is_still_one_marker(folder):
    base = kbc.parse(SEPARATE)
    (marker,) = base.revisions()
    assert (marker.name, names(marker.rules), names(marker.hidden)) == ("ab_R1", list("xyz"), ["x"])
    base.compile().save("a.kbc")
    for each in (base, kbc.load("a.kbc")):
        assert (each.markers, each.entails("!a & b & c & ab_R1")) == (("ab_R1",), True)
        assert each.infer("a & c", given="!b") == "entailed"
    assert base.verify("c", base.prove("c").text)
    assert [each.message for each in base.lint(select="hidden")] == [
        "x is switched off by ab_R1, which has to be true"
    ]
    promoted = base.promote("ab_R1", "ab_odd")
    assert (promoted.markers, "separate" in promoted.text) == ((), False)
    assert kbc.merge([kbc.parse("d unless ab_R1"), base]).base.entails("b & c & d")


def test_separate_is_a_name_anywhere_else():
    assert kbc.parse("separate -> a\nseparate\nseparate: b").entails("a & b")
    assert kbc.parse("separate ab_R1\na").revise("!a").marker == "ab_R2"


def test_idle_markers_are_findings_only_when_selected(cli, folder):
    (folder / "a.kb").write_text("a unless ab_R1\n[allow idle-marker] b unless ab_R2\n")
    plain, selected = cli("lint a.kb"), cli("lint a.kb --select idle-marker")
    assert (plain.status, "1 marker switches nothing off" in plain.err) == (0, True)
    assert (selected.status, selected.out.count("switches nothing off")) == (1, 1)


def test_a_flipped_marker_is_told(cli, folder):
    (folder / "a.kb").write_text("r1: a unless ab_R1\nr2: b unless ab_R1\n")
    out = cli("revise a.kb !b").out
    assert ("No rule has to be given up" in out, "Switched off" in out) == (False, True)
