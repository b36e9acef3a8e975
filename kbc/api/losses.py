"""What a base has that a format cannot carry. Every conversion warns of it."""

import warnings
from collections.abc import Callable

from kbc.encoding.theory import Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputWarning

# Each has a test, and how a warning names it.
_OF_ATOMS: dict[str, tuple[Callable[[Vocabulary], object], str]] = {
    "names": (
        lambda v: any(name != f"x{number}" for number, name in enumerate(v.atoms, 1)),
        "the atoms' names (variable i is the i-th atom)",
    ),
    "variables": (lambda v: v.variables, "the variables (each value becomes an atom)"),
    "projection": (
        lambda v: v.projection is not None,
        "the projection of `c p show` (counts will be over all the atoms)",
    ),
    "abnormal": (lambda v: v.abnormal, "which atoms are abnormal"),
    "priorities": (lambda v: len(set(v.abnormal.values())) > 1, "the priorities"),
    "fixed": (lambda v: v.fixed, "which atoms are fixed"),
    "markers": (lambda v: v.markers, "the revision markers (they keep today's values)"),
    "free markers": (
        lambda v: v.markers,
        "the revision markers (they become ordinary atoms, which can switch rules off)",
    ),
}
_OF_RULES: dict[str, tuple[Callable[[Theory], object], str]] = {
    "rule names": (
        lambda t: t.source.format != "dimacs" and any(r.name[0] != "#" for r in t.rules),
        "the rules' names",
    ),
    "hard": (lambda t: t.hard, "which rules are hard"),
    "weights": (lambda t: t.weights.keys() - t.hard, "the weights"),
    "defaults": (lambda t: t.defaults, "the defaults' premises (for ranking by specificity)"),
}
_OF_ANY_CLAUSES = ("variables", "priorities", "fixed", "rule names", "defaults")
_OF_INFERENCE = ("abnormal", "priorities", "fixed", "markers")
_LOST_BY = {
    "DIMACS": (*_OF_ANY_CLAUSES, "markers", "hard", "weights"),
    "OPB": (*_OF_ANY_CLAUSES, "markers", "hard", "weights"),
    "GCNF": (*_OF_ANY_CLAUSES, "free markers", "weights"),
    "WCNF": (*_OF_ANY_CLAUSES, "free markers"),
    "a circuit": ("names", "variables", "projection", *_OF_INFERENCE),
    "a CSP": ("projection", *_OF_INFERENCE),
    "a PySAT formula": ("projection", *_OF_INFERENCE),
    "a pyeda expression": ("projection", *_OF_INFERENCE),
}


def warn_of_losses(target: str, vocabulary: Vocabulary, theory: Theory | None = None) -> None:
    """`theory` is needed for the targets that keep rules apart."""
    lost = []
    for key in _LOST_BY[target]:
        if key in _OF_ATOMS and _OF_ATOMS[key][0](vocabulary):
            lost.append(_OF_ATOMS[key][1])
        elif key in _OF_RULES and theory is not None and _OF_RULES[key][0](theory):
            lost.append(_OF_RULES[key][1])
    if lost:
        warnings.warn(InputWarning(f"{target} cannot carry {'; '.join(lost)}"), stacklevel=4)
