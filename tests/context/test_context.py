"""Marker values, and reading rules only when a question needs them."""

import pickle

import pytest

import kbc

# Grounding this is over the limit, so a call that does not fail has not grounded it.
VAST = "far(x in 1..9999, y in 1..9999): road(x, y)\n"


def test_markers_take_their_preferred_values():
    base = kbc.parse("a unless ab_R1\n!a unless ab_R2\nb unless ab_R3\natoms c")
    for asked in (base, pickle.loads(pickle.dumps(base.compile()))):
        assert asked.atoms == ("a", "b", "c")
        assert asked.query("!a & b & ab_R1 & !ab_R2") == "entailed"
        assert asked.query("b", given="a") == "inconsistent"
        assert asked.count() == 2


def test_a_lazy_base_is_revised_and_saved_without_its_other_rules(folder):
    (folder / "a.kb").write_text("old: rain\n" + VAST)
    lazy = kbc.load("a.kb", lazily=True)
    revision = lazy.revise("!rain", trust_base=True)
    assert [rule.name for rule in revision.weakened] == ["old"]
    assert "not grounded yet" in repr(revision)
    revision.base.save("a.kb", replacing=lazy)
    assert (folder / "a.kb").read_text() == f"old: rain unless ab_R1\n{VAST}!rain\n"


@pytest.mark.parametrize("policy", ["full-meet", "widtio"])
def test_no_answer_comes_from_a_part_of_the_rules(folder, policy):
    (folder / "more.kb").write_text("sun\n!sun")
    (folder / "a.kb").write_text('rain\ninclude "more.kb"')
    lazy = kbc.load("a.kb", lazily=True)
    (folder / "more.kb").unlink()
    revised = lazy.revise("!rain", policy=policy, trust_base=True).base
    assert revised.atoms == lazy.atoms == ("rain", "sun")
    assert not revised.is_consistent()
    assert lazy.files == ("a.kb", "more.kb")


def test_trust_does_not_depend_on_earlier_questions():
    base = kbc.parse("rain\nsun\n!sun")
    before = base.revise("!rain", trust_base=True).base.text
    assert not base.is_consistent()
    assert base.revise("!rain", trust_base=True).base.text == before
    assert base.revise("!rain").base.text != before


def test_a_compiled_file_reads_its_rules_under_a_limit(folder):
    kbc.parse("\n".join(f"a{n} -> b" for n in range(2000))).compile().save("a.kbc")
    fast = kbc.load("a.kbc")
    assert fast.check(timeout=0).consistent
    with pytest.raises(kbc.Timeout):
        fast.read_base(timeout=0)
    assert fast.read_base() is fast.base
    assert len(fast.base.rules) == 2000


def test_a_lazy_base_stays_so_in_a_pickle(folder):
    (folder / "a.kb").write_text("old: rain\n" + VAST)
    lazy = pickle.loads(pickle.dumps(kbc.load("a.kb", lazily=True)))
    assert lazy.revise("!rain", trust_base=True).marker == "ab_R1"


@pytest.mark.parametrize(
    ("schema", "number"), [(VAST, 9999**2 + 1), ("s(x in 1..5 if x > 2): p(x)\n", 4)]
)
def test_a_rule_after_a_skipped_schema_keeps_its_number(folder, schema, number):
    (folder / "a.kb").write_text(schema + "rain")
    revision = kbc.load("a.kb", lazily=True).revise("!rain", trust_base=True, timeout=60)
    assert [rule.name for rule in revision.weakened] == [f"#{number}"]


def test_a_compiled_file_ignores_the_readers_options(folder):
    kbc.parse("a").compile().save("a.kbc")
    assert kbc.load("a.kbc", colours=-3).count() == 1
    with pytest.raises(kbc.InputError, match="colours must be at least 0"):
        kbc.parse("p edge 1 0", colours=-3)
