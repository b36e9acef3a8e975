"""Saving over a file only if nobody else has changed it."""

import pytest

import kbc


def test_a_saved_base_can_be_replaced_although_its_includes_were_rewritten(folder):
    (folder / "lib.kb").write_text("b")
    (folder / "a.kb").write_text('a\ninclude "lib.kb"\n')
    (folder / "out").mkdir()
    base = kbc.load("a.kb")
    base.save("out/a.kb")
    assert (folder / "out/a.kb").read_text() != base.text
    base.revise("!a").base.save("out/a.kb", replacing=base)
    assert kbc.load("out/a.kb").entails("!a & b")


def test_a_stale_base_replaces_nothing(folder):
    (folder / "a.kb").write_text("a\n")
    base = kbc.load("a.kb")
    base.revise("!a").base.save("a.kb", replacing=base)
    theirs = (folder / "a.kb").read_text()
    with pytest.raises(kbc.InputError, match="has changed"):
        base.revise("a | !a").base.save("a.kb", replacing=base)
    assert (folder / "a.kb").read_text() == theirs


def test_another_format_is_not_rewritten_as_rules(folder):
    (folder / "clauses").write_text("p cnf 1 1\n1 0\n")
    base = kbc.load("clauses")
    with pytest.raises(kbc.InputError, match="in place"):
        base.save("clauses", replacing=base)
    assert (folder / "clauses").read_text() == "p cnf 1 1\n1 0\n"
