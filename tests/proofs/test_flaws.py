"""Each demand of the checkers and of the reader, with a proof that fails it for that reason."""

import pytest

import kbc

BASE = kbc.parse("r: a | b\ns: !a | !b\nt: c & d\nu: atleast(2, a, b, c)\nv: c\nw: !c | e")
SPLIT = "a | b ; rule r / !a | !b ; rule s / | a ; case 1 / | | !a ; case 2"
CLOSED = f"{SPLIT} / | | false ; closed 3, 4"
FLAWS = {
    "resolution": [
        ("", "there are no steps"),
        ("false ; resolve 1, 1", "it cites no earlier step"),
        ("a & b ; definition", "formula"),
        ("a | a | b ; rule r", "it is not a clause"),
        ("| a | b ; rule r", "it is not a clause"),
        ("a | b ; rule r / a | b ; resolve 1", "two steps or more"),
        ("a | b ; rule r / !a | !b ; rule s / false ; resolve 1, 2", "exactly one literal"),
        ("c ; rule v / !c | e ; rule w / false ; resolve 1, 2", "it is not the resolvent"),
        ("false ; definition", "it does not follow"),
        ("false ; rule r", "it does not follow"),
        ("a | b ; rule r", "does not end in false"),
        ("a | b", "the reason is missing"),
        ("c ; rule v / !c | e ; rule w / e ; resolve 1 1 2", "commas must separate"),
        ("c ; rule v / e ; resolve one", "expected a number"),
        ("a | ; rule r", "an operand is missing"),
        ("(a | b ; rule r", "never closed"),
        ("a b ; rule r", "unexpected b"),
        ("a | b & c ; rule r", "brackets are missing"),
        ("a | z ; rule r", "no atom z"),
    ],
    "cardinality": [
        ("a + b >= 2 ; rule r", "it does not follow"),
        ("a + b >= 1 ; rule r", "does not end in a sum that cannot hold"),
        ("a + b >= 1 ; rule r / a + b >= 1 ; merge 1, 1", "merge must cite 1"),
        ("a + a >= 1 ; rule r", "repeats an operand"),
        ("a | b >= 1 ; rule r", "brackets are missing"),
        ("a + b ; rule r", "a sum has no bound"),
        ("0 + a >= 1 ; rule r", "an operand is missing"),
    ],
    "tableau": [
        ("a ; rule r", "not what the premise says"),
        ("c & d ; rule t / a ; part 1", "not a part of that formula"),
        ("a | b ; rule r / a ; part 1", "needs the other rule"),
        ("c ; rule v / c ; part 1", "has no parts"),
        ("a | b ; rule r / | c ; case 1", "not a case that is still open"),
        ("a | b ; rule r / a ; case 1", "not indented as its branch is"),
        ("c ; rule v / false ; closed 1", "do not clash"),
        ("c ; rule v / c ; sum 1", "it needs a sum"),
        ("a + b + c >= 2 ; rule u / a ; sum 1", "could reach the bound"),
        (CLOSED, "a branch is still open"),
        (f"{CLOSED} / | c ; rule v", "this is not the next case"),
        (f"{CLOSED} / | !b ; case 2 / | false ; closed 3, 4", "it cites another branch"),
    ],
    "natural": [
        ("| | a ; assume", "indented wrongly"),
        ("| a ; assume / | | b ; assume / c ; rule v", "leaves two boxes at once"),
        ("| false ; assume / false ; copy 1", "it cites into a box"),
        ("| a ; assume / | c ; rule v / a -> a ; implies-intro 1, 1", "a whole closed box"),
        ("false ; rule v", "it does not follow"),
        ("c ; rule v", "does not end in the goal"),
    ],
}


@pytest.mark.parametrize(
    ("system", "steps", "says"), [(system, *row) for system, rows in FLAWS.items() for row in rows]
)
def test_a_flaw_is_named(system, steps, says):
    lines = [f"{number}. {step}" for number, step in enumerate(steps.split(" / "), 1) if step]
    result = BASE.verify("false", "\n".join([f"kbc proof 1 {system}", "goal false", *lines]))
    assert not result
    assert says in result.reason


def test_a_proof_without_a_goal():
    assert BASE.verify("false", "kbc proof 1 natural").reason == "there is no goal"
