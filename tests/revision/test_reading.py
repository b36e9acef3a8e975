"""A revision reads only its result, and chooses as it would on the text with the new rule."""

import pytest

import kbc
from kbc.formats.kb import reader

BASES = {
    "kb": "a -> b\nb -> c unless ab_R1\n[hard] (a & b) | (c ^ d)",
    "dimacs": "c 1 a\nc 2 b\nc 3 c\np cnf 3 2\n-1 2 0\n-2 3 0",
    "opb": "* 1 a\n* 2 b\n* 3 c\n-1 x1 +1 x2 >= 0;\n-2 x2 +3 x3 >= 0;",
}


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@pytest.mark.parametrize("format", BASES)
@pytest.mark.parametrize(
    ("formula", "weakened"),
    [
        ("a", []),
        ("a & !c & !ab_R1", ["#1", "#2"]),
        ("(new ^ other) & (new -> a & !b) & (other -> a & !b)", ["#1"]),
        ("a & !b & !ab_R7", ["#1"]),
    ],
)
def test_one_reading(monkeypatch, format, formula, weakened):
    base = kbc.parse(BASES[format], format)
    readings = []
    encode = reader.encode_located
    monkeypatch.setattr(reader, "encode_located", lambda *a: readings.append(a) or encode(*a))
    revision = base.revise(formula)
    assert len(readings) == 1
    assert sorted(rule.name for rule in revision.weakened) == weakened
    assert revision.weakened <= set(base.rules)
    assert revision.base.entails(formula)
    assert revision.base.is_consistent()
    assert revision.marker == ("ab_R8" if "R7" in formula else revision.marker)


def test_a_refusal_names_the_rules_at_their_own_lines():
    with pytest.raises(kbc.Refused) as caught:
        kbc.parse("h 1 0\n1 2 0", "wcnf").revise("!x1")
    assert [(rule.name, rule.line) for rule in caught.value.rules] == [("#1", 1)]
