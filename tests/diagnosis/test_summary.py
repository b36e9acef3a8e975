"""`diagnose`, `check` and `to_html` in Python, against truth tables."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests import logic
from tests.diagnosis.tables import ATOMS, numbers, quarrels


@given(quarrels(), logic.formulas(ATOMS, leaves=2), st.booleans())
def test_everything(quarrel, fact, smallest):
    asked = {"conflicts": "all", "fixes": "all", "kernel": True, "smallest": smallest}
    found = quarrel.base().diagnose(logic.text(fact), **asked)
    conflicts, fixes = set(quarrel.conflicts(fact)), set(quarrel.fixes(fact))
    assert found.consistent is bool(found) is (not conflicts)
    assert set(map(numbers, found.conflicts.items)) == conflicts
    assert set(map(numbers, found.fixes.items)) == fixes
    assert numbers(found.kernel.rules) == frozenset().union(*conflicts)
    assert (found.hard_conflict is None) == bool(fixes)
    assert (found.conflicts.complete, found.fixes.complete) == (True, True)
    assert (found.timed_out, found.is_summary) == (False, False)


@given(quarrels())
def test_a_summary(quarrel):
    found = quarrel.base().diagnose()
    conflicts, fixes = quarrel.conflicts(), quarrel.fixes()
    assert found.is_summary
    assert set(map(numbers, found.conflicts.items)) <= set(conflicts)
    assert len(found.conflicts.items) == min(3, len(conflicts))
    assert found.conflicts.has_more == (len(conflicts) > 3)
    costs = [quarrel.cost(numbers(fix)) for fix in found.fixes.items]
    assert costs == sorted(map(quarrel.cost, fixes))[:3]


@given(quarrels(), st.booleans())
def test_check(quarrel, compiled):
    found = (quarrel.base().compile() if compiled else quarrel.base()).check()
    if found.consistent:
        assert (quarrel.conflicts(), found.conflict) == ([], None)
    else:
        assert numbers(found.conflict) in quarrel.conflicts()


@pytest.mark.parametrize(("facts", "needs"), [(None, False), ("bird & !flies", True)])
def test_what_a_consistent_base_leaves_out(facts, needs):
    base = kbc.parse("bird -> flies unless ab_bird\nold: rain unless ab_R1\n!rain")
    found = base.diagnose(facts)
    assert found.needs_exceptions is needs
    assert [rule.name for rule in found.hidden] == ["old"]


def test_what_was_not_asked_for_is_none():
    found = kbc.parse("a\n!a").diagnose(fixes=0)
    assert (found.conflicts, found.kernel, found.fixes.items) == (None, None, ())
    assert found.fixes.has_more


def test_the_page_is_the_command_s(cli, folder):
    (folder / "a.kb").write_text("a -> b\n!b\nc")
    cli("diagnose a.kb --given a --html a.html")
    assert kbc.load("a.kb").to_html("a") == (folder / "a.html").read_text()


def test_one_diagnosis_does_not_leak_into_the_next():
    base = kbc.parse("a -> b\n!b")
    assert [base.diagnose(facts).consistent for facts in ("a", None, "a")] == [False, True, False]


def test_a_listing_is_read_as_a_list():
    assert not kbc.parse("a").diagnose(conflicts="all").conflicts
    fixes = kbc.parse("a\n!a").diagnose(fixes="all").fixes
    assert (len(fixes), tuple(fixes)) == (2, fixes.items)
    with pytest.raises(kbc.InputError, match="whole number or 'all'"):
        kbc.parse("a").diagnose(conflicts="ALL")


def test_a_page_takes_only_what_was_found_in_its_base():
    base, other = kbc.parse("a -> b\n!b"), kbc.parse("c\n!c")
    for found in (base.diagnose(), base.check(), other.diagnose()):
        with pytest.raises(kbc.InputError, match="another base, or was made with other facts"):
            base.to_html("a", diagnosis=found)
    with pytest.raises(kbc.InputError, match="trace is of another base"):
        base.to_html(trace=other.trace(flips=100))
    assert "is inconsistent" in base.to_html("a", diagnosis=base.diagnose("a"))
    assert "is consistent" in base.to_html(diagnosis=base.check(), trace=base.trace(flips=100))
