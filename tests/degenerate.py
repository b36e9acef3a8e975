"""The bases that every operation must survive: text, atoms, and how many models."""

import pytest

DEGENERATE = {
    "empty": ("", 0, 1),
    "only comments": ("# nothing\n\n// here", 0, 1),
    "true": ("true", 0, 1),
    "false": ("false", 0, 0),
    "atoms without rules": ("atoms a, b", 2, 4),
    "false with atoms": ("atoms a\nfalse", 1, 0),
    "one fact": ("a", 1, 1),
    "a fact twice": ("a\na", 1, 1),
    "contradiction": ("a\n!a", 1, 0),
    "contradiction in a rule": ("a & !a", 1, 0),
    "tautology": ("a | !a", 1, 2),
    "hidden tautology": ("(a & b) | (a & !b) | (!a & b) | (!a & !b)", 2, 4),
    "hidden contradiction": ("(a ^ b) & (b ^ c) & (a ^ c)", 3, 0),
    "simplified away": ("(a & false) | b", 2, 2),
    "only equivalences": ("a <-> b\nb <-> !c", 3, 2),
    "only backbone": ("a\na -> b\nb -> !c", 3, 1),
    "repeated literal": ("a | a | b", 2, 3),
    "components": ("a | b\nc | d\natoms e", 5, 18),
    "helper of one atom": ("a <-> b\n(a ^ b) | (a & b & c) | (!a & !c)", 3, 2),
    "hard rules only": ("[hard] a | b", 2, 3),
    "a marker": ("a unless ab_R1", 1, 1),
    "no variables": ("p cnf 0 0\n", 0, 1),
    "the empty clause": ("p cnf 0 1\n0\n", 0, 0),
    "unused variables": ("p cnf 3 1\n2 0\n", 3, 4),
    "tautological clause": ("p cnf 2 2\n1 -1 0\n2 2 0\n", 2, 2),
}

every_degenerate_base = pytest.mark.parametrize(
    ("text", "atoms", "models"), DEGENERATE.values(), ids=DEGENERATE
)
