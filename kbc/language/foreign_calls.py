"""Functions that people know from SymPy, Z3, PyEDA and the like, and how each is written here.

To this language `Implies(a, b)` is an atom with two arguments, like `likes(a, b)`, so it parses and
means the wrong thing. `slips.py` uses these tables for warnings, and `notations.py` for hints.
"""

import re

# Each name is in lower case, and without its underscores.
_CONNECTIVES = {
    "and": "a & b",
    "or": "a | b",
    "xor": "a ^ b",
    "implies": "a -> b",
    **dict.fromkeys(["iff", "equivalent", "equiv", "xnor"], "a <-> b"),
    "nand": "!(a & b)",
    **dict.fromkeys(["nor", "noneof"], "!(a | b)"),
    **dict.fromkeys(["ite", "if", "ifthenelse"], "(c -> a) & (!c -> b)"),
    **dict.fromkeys(
        ["exactlyone", "oneof", "onlyone", "exactlyoneof", "onehot"], "exactly(1, a, b)"
    ),
    **dict.fromkeys(["atmostone", "atmostoneof", "noneorone", "onehot0"], "atmost(1, a, b)"),
    **dict.fromkeys(["atleastone", "atleastoneof", "anyof"], "a | b"),
    "atmost": "atmost(1, a, b)",
    "atleast": "atleast(1, a, b)",
    "nhot": "exactly(2, a, b, c)",
    "allof": "a & b",
    "alldifferent": "x != y",
    "pbeq": "2*count(a) + count(b) = 2",
    "pble": "2*count(a) + count(b) <= 2",
    "pbge": "2*count(a) + count(b) >= 2",
}
# In lower case these are good names for predicates, so only the libraries' own spelling counts.
_CAPITALISED = {
    **dict.fromkeys(["Equal", "Eq"], "a <-> b, or x = y for variables"),
    **dict.fromkeys(["Unequal", "Distinct", "Ne"], "a ^ b, or x != y for variables"),
    "Exclusive": "atmost(1, a, b)",
    "Majority": "atleast(2, a, b, c)",
}
_ARITHMETIC = {
    "abs": "for abs(x) <= 3, write -3 <= x <= 3; for abs(x) > 3, write x > 3 | x < -3",
    "max": "for max(x, y) <= 3, write x <= 3 & y <= 3; for max(x, y) > 3, write x > 3 | y > 3",
    "min": "for min(x, y) >= 3, write x >= 3 & y >= 3; for min(x, y) < 3, write x < 3 | y < 3",
    "sum": "add variables with +, and atoms with count(a, b)",
    **dict.fromkeys(
        ["sqrt", "round", "floor", "ceil", "avg", "mean", "len", "log", "exp", "pow", "div", "mod"],
        "only sums of variables, each times a number, can be compared",
    ),
}
_STARTS = "|".join(sorted({name[:2].lower() for name in (*_CONNECTIVES, *_CAPITALISED)}))
# Matches an atom that may be a call of a connective. Most atoms fail at their first two letters. A
# call needs two arguments or more, and not only numbers.
CONNECTIVE_CALL = re.compile(rf"(?i)((?:{_STARTS})\w*)\((?=.*,)(?![-0-9,]*\))")


def connective_for(name: str) -> str | None:
    """Return an example of the .kb spelling of a foreign connective, or None for other names."""
    return _CAPITALISED.get(name) or _CONNECTIVES.get(name.lower().replace("_", ""))


def arithmetic_hint(name: str) -> str | None:
    advice = _ARITHMETIC.get(name.lower())
    return advice and f"there is no function {name}: {advice}"
