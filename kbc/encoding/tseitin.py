"""Turns gates into clauses, with Tseitin definitions for what is not clause-like already.

The encoder is native, and `_native/encoding/tseitin.hpp` describes it. Every helper that it adds is
defined in both directions, so the number of models does not change.
"""

from collections.abc import Iterable

from kbc._native import Cnf, Encoder
from kbc.budget import Budget
from kbc.encoding.xag import Xag

__all__ = ["Encoder", "conjoin"]


def conjoin(cnf: Cnf, xag: Xag, wires: Iterable[int], budget: Budget) -> Cnf:
    """Return a new Cnf with the clauses of `cnf` and those that make the wires true."""
    encoder = Encoder(xag, cnf.variables, budget)
    for wire in wires:
        encoder.require(wire)
    return encoder.after(cnf)
