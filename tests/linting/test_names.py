"""Suspect names, and the ordinary ones that must pass."""

import warnings
from pathlib import Path

import pytest

import kbc

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.kb"))


def name_findings(text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        base = kbc.parse(text)
    return list(base.lint(select="name")), [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("text", "subject", "place", "words", "warns"),
    [
        (
            "a -> kickstand\nb -> kickstand\nc -> kickstnad",
            "kickstnad",
            (3, 6),
            "mean kickstand",
            0,
        ),
        ("a -> Diesel\ndiesel | b\ndiesel | c", "Diesel", (1, 6), "mean diesel", 0),
        ("input on_call\noncall -> a", "oncall", (2, 1), "mean on_call", 0),
        ("parent(a, b)\nparent(b, c)\nparnet(c, d)", "parnet", (3, 1), "mean parent", 0),
        ("a\ne: exactly_one(b, c)", "exactly_one(b,c)", (2, 4), "exactly(1, a, b)", 1),
        ("AtMost_(1, b, c)", "AtMost_(1,b,c)", (1, 1), "atmost(1, a, b)", 1),
        ("var c in {red, blue}\nc = red | blue", "blue", (2, 11), "c = blue", 1),
        ("quakers: q ~> p\nabnormal ab(quaker)", "ab(quaker)", (2, 10), "ab(quakers)", 1),
        ("bird(X) -> flies(X)", "bird(X)", (1, 6), "nothing binds it", 0),
        ("r(n in 1..8): seat(n) -> a\nseat(9)", "seat(9)", (2, 6), "which has 8", 0),
        ("r(b in {tweety}): bird(b) -> a\nbird(tweetie)", None, None, None, 0),
        ("r(b in {tweety}): bird(b) -> a\nbird(twetey)", "bird(twetey)", (2, 6), "tweety", 0),
        ("c -> (x xor y xor z)", "x", (1, 7), "all three", 0),
    ],
)
def test_suspect_names(text, subject, place, words, warns):
    findings, said = name_findings(text)
    assert len(said) == warns
    if subject is None:
        assert findings == []
        return
    assert (findings[0].subject, (findings[0].line, findings[0].column)) == (subject, place)
    assert all(words in message for message in (findings[0].message, *said))


@pytest.mark.parametrize(
    "text",
    [
        "wheel_18 xor wheel_19",
        "locked | unlocked\nlocked | a",
        "door_a -> door_b\nmin_size -> max_size\ncan_read -> can_lead",
        "atoms kickstand, kickstnad",
        "[allow name] kickstand -> kickstnad | exactly_one(a, b) | (a xor b xor c)",
        '"exactly_one"(a, b) & one_of(c)',
        "var c in {red, blue}\nc = red -> a\nblue -> a",
        "abnormal ab(g1)\n!ab(g1) -> out",
        "grade(A) | grade(B)",
        "r(t in 1..8): at(t) -> at(t + 1)\nat(9)",
        "s <-> a xor b xor c",
    ],
)
def test_ordinary_names(text):
    assert name_findings(text) == ([], [])


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_no_example_has_one(path):
    assert list(kbc.load(path).lint(select="name")) == []


@pytest.mark.parametrize(
    "text",
    [
        "input -> output",
        "input and output",
        "r(input IN{1}): p(input)",
        "abnormal input priority 2",
        "input: a\nweaken input by b",
        "domain input = 1..2\nr(x in input if x > 1): p(x)",
        "input (a)",
        "allow: allow",
    ],
)
def test_the_new_words_stay_names(text):
    assert kbc.parse(text).inputs == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[allow] a", "must follow 'allow'"),
        ("[allow deadd] a", "must follow 'allow'"),
        ("[allow dead, false-hope] a", "bad attribute 'false-hope'"),
        ("[dead] a", "bad attribute 'dead'"),
        ("input ab_R1", "cannot be an input"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(kbc.InputError, match=message):
        kbc.parse(text)
