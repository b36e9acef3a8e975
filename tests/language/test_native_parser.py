"""The native parser agrees with Python's on what it accepts, and takes the usual ground rules."""

import random
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.language import blocks
from kbc.language.source import Source
from tests.language.both_parsers import base_outcomes, formula_outcomes

ROOT = Path(__file__).parents[2]
SETS = "var frame in {cargo, road, fixed}\nvar size(1), seats in 2..3\nvar n in -2..20\n"
NAMES = [
    *[
        "a",
        "b",
        "c",
        "in",
        "input",
        "atoms",
        "var",
        "exists",
        "priority",
        "probability",
        "3x",
        "_",
        "nota",
        "Or_",
        "count",
    ],
    *["größe", "gro\u0308ße", "हिंदी", "座位", "falſe", "𝑥", "ab_x", "ab(r)", "ab_R1", "AB_R2"],
    *['"a"', '"two words"', '"ab_x"', '"q\\"\\\\\\d"', '"7"', '"frame=road"', '"p"(a)'],
    *["p(a)", "p( a , 007 )", "p(-1, q((b)))", 'p("a b")', "p(-0)", "p(1 + 1)"],
]
COMPARISONS = [
    *["frame = cargo", "frame != road", "road == frame", '(frame) ≠ "cargo"', "frame = fixed"],
    *[
        "seats = 2",
        "seats != 2",
        "3 ≤ seats",
        "size(1) = seats",
        "n > 8",
        "n = -2",
        "n<-1",
        "1 < 2",
    ],
    *["atmost(1, a, b)", "1 < seats < 3"],
]
DECLARATIONS = [
    *["abnormal e priority 2", "fixed f", "input g, seats", "abnormal ab probability 5%"],
    "forall t in 1..2: abnormal e(t) priority -t",
]
SIGNS = ["&", "&&", "∧", "AND", "|", "||", "or", "^", "⊕", "xor", "->", "=>", "→", "<->", "<=>"]
SPACES = [" ", " ", " ", "\t", "\xa0", " \n ", " # a remark\n", "\u2028"]
SCRAPS = [
    *'()[]{}",:;.!~=<>-#\\\n\r\x1a\x00 0é\u0301\u093f\ud800“”−',
    *["~>", "..", "//", " unless ", " in ", " for ", "true", "atoms ", "9" * 19, "frame", "= b"],
]
BASE = kbc.parse(SETS + "".join(f"atoms {n}\n" for n in NAMES if n not in ("falſe", "AB_R2")))


def formula(rng, depth=3):
    roll = rng.random()
    if depth == 0 or roll < 0.3:
        simple = rng.choice([NAMES[:3], NAMES[:3], NAMES, COMPARISONS, ["true", "⊥", "FALSE"]])
        return rng.choice(simple)
    if roll < 0.45:
        return rng.choice(["!", "~", "¬", "not "]) + formula(rng, depth - 1)
    if roll < 0.6:
        return f"({formula(rng, depth - 1)})"
    sign = f" {rng.choice(SIGNS)}{rng.choice(SPACES)}"
    return sign.join(formula(rng, depth - 1) for _ in range(rng.randint(2, 3)))


def statement(rng, number):
    attributes = rng.choice(
        ["", "", "", "[hard] ", "[Weight 03]", "[weight 2, hard]", "[hard][weight 9] "]
    )
    name = rng.choice([f"r{number}", f"r({number})", f'"ü {number}"', f"r(a, {number})"])
    rule = formula(rng) + rng.choice(["", "", ".", " ;", " unless ab_R1", " unless b unless c"])
    return rng.choice(
        [
            *[attributes + rule] * 4,
            *[f"{attributes}{name}: {rule}"] * 4,
            f"{attributes}{name}: {formula(rng, 1)} ~> {rule}",
            f"atoms {rng.choice(NAMES)},\n {rng.choice(NAMES)}",
            f"s{number}(x in 1..2): p(x) | {rule}",
            f"w{number}: {rule}\nweaken w{number} by {formula(rng, 1)}",
            rng.choice(["", "// nothing", *DECLARATIONS]),
        ]
    )


def base(rng):
    lines = [statement(rng, number) for number in range(rng.randint(1, 6))]
    lines.insert(rng.randint(0, len(lines)), SETS)
    return rng.choice(["\n", "\r\n", "\r"]).join(lines)


def mutated(rng, text):
    for _ in range(rng.randint(1, 2)):
        at = rng.randint(0, len(text))
        copied = text[rng.randint(0, len(text)) :][: rng.randint(1, 30)]
        new = rng.choice(["", rng.choice(SCRAPS), rng.choice(SCRAPS), copied])
        text = text[:at] + new + text[at + rng.randint(0, 2) :]
    return text


@given(st.integers())
def test_generated_and_mutated_bases(seed):
    rng = random.Random(seed)
    for text in (base(rng) for _ in range(3)):
        for each in (text, mutated(rng, text), mutated(rng, text)):
            native, python = base_outcomes(each)
            assert native == python, each


@given(st.integers())
def test_generated_and_mutated_formulas(seed):
    rng = random.Random(seed)
    for text in (formula(rng) for _ in range(10)):
        for each in (text, mutated(rng, text), mutated(rng, text)):
            native, python = formula_outcomes(BASE, each)
            assert native in (None, python), each


def test_the_generators_reach_both_parsers_and_both_outcomes():
    rng = random.Random(0)
    taken = [formula_outcomes(BASE, formula(rng))[0] is not None for _ in range(100)]
    assert 50 < sum(taken) < 95
    for make, least, most in ((base, 30, 50), (lambda r: mutated(r, base(r)), 3, 30)):
        assert least < sum(base_outcomes(make(rng))[0][0] == "accepted" for _ in range(50)) < most


def test_every_short_run_of_signs():
    for signs in product("!~&|^-=<>./# ", repeat=3):
        native, python = formula_outcomes(BASE, "a{}{}{}b".format(*signs))
        assert native in (None, python), signs


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.kb")), ids=lambda path: path.name)
def test_the_examples(path):
    native, python = base_outcomes(path.read_text("utf-8"))
    assert native == python


@pytest.mark.parametrize(
    "text",
    [
        "a & !b -> c unless ab_x",
        "frame = cargo -> seats != 2 & n < 0",
        'größe ∧ 座位 → ¬हिंदी ∨ "two words"',
        "p(a, 7) xor p(-1,q(b)).",
        "atoms or in # and a remark",
    ],
)
def test_ground_text_takes_the_fast_path(text):
    assert formula_outcomes(BASE, text)[0] is not None
    rules = f"[hard] r(1): {text}\natoms x, y\nd: a ~> {text}".replace("atoms or", "a or")
    (block,) = blocks.parse_in_blocks(Source("x", rules), kbc.Budget())
    assert len(block) == 2


@pytest.mark.parametrize(
    "ending",
    [
        "weaken r3 by e\nweaken r2000 by ab_R1\nweaken r2001 by f",
        "r1500: z",
        '"#2502": z\nz',
        "frame = nothing\nframe",
        "frame",
        "a &&& b\nr7: z",
    ],
)
def test_across_blocks(ending):
    rules = "".join(f"r{n}: a{n} -> a{n // 2} | seats = {2 + n % 2}\n" for n in range(2500))
    native, python = base_outcomes(rules + SETS + ending)
    assert native == python
    assert (native[0] == "accepted") == ending.startswith("weaken")


def test_what_is_too_deep_or_too_long_goes_to_python():
    for text in ("(" * 2000 + "a" + ")" * 2000, "a | " * 20_000 + "b"):
        native, python = formula_outcomes(BASE, text)
        assert (native, python[0]) == (None, "accepted")


def test_many_new_comparisons_are_learned_by_and_by():
    wide = kbc.parse("var x in 1..100")
    text = " | ".join(f"x = {value}" for value in range(1, 101))
    assert formula_outcomes(wide, text)[0] is None
    native, python = formula_outcomes(wide, text)
    assert native == python


def test_a_number_names_an_atom_only_as_python_has_it():
    numbered = kbc.from_clauses([], ["x2", "b", "c"])
    for name in ("x0", "x1", "x2", "x3", "x03", "x4", "X3", "x", "x3a", f"x{2**32 + 3}"):
        native, python = formula_outcomes(numbered, name)
        assert native == (python if python[0] == "accepted" else None), name
