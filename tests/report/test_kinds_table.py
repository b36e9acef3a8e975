"""The table of the kinds of finding, and the texts that must list the same kinds."""

import re
from pathlib import Path

from kbc.language.kinds import FINDING_KINDS, kinds_after, usual_kinds
from kbc.results import Finding


def test_the_reference_has_a_row_for_each_kind():
    text = (Path(__file__).parents[2] / "docs/reference/lint.md").read_text()
    table = text.partition("\n| Kind | Subject |")[2].partition("\n\n")[0]
    assert sorted(re.findall(r"^\| `([a-z-]+)` \|", table, re.MULTILINE)) == sorted(FINDING_KINDS)


def test_a_finding_names_each_kind_in_its_help():
    said = Finding.__doc__.partition("kind:")[2].partition("message:")[0]
    assert sorted(re.findall(r"`([a-z-]+)`", said)) == sorted(FINDING_KINDS)


def test_time_is_left_only_for_kinds_that_come_later():
    assert {"gap", "undecided", "redundant"} <= kinds_after("impossible")
    assert kinds_after("impossible").isdisjoint({"name", "hidden", "idle-marker"})
    assert FINDING_KINDS.keys() - usual_kinds() == {"idle-marker", "unpriced"}
