"""Encodes linear constraints over literals, as OPB and PySAT give them, straight into clauses.

No text or syntax tree is made on the way. Sums go through `threshold.py`, like those of .kb rules.
"""

from collections.abc import Sequence

from kbc.budget import Budget
from kbc.encoding.threshold import threshold_wire
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.arithmetic import RELATIONS
from kbc.language.syntax import Threshold

# The coefficients, their literals, a sign (<=, =, != or >=), and the bound.
Linear = tuple[Sequence[int], Sequence[int], str, int]
_UNITS = {1, -1}


class LinearEncoder:
    """Encodes each constraint as a rule, into the clauses that its .kb text would give."""

    def __init__(self, atoms: int, budget: Budget) -> None:
        self._budget = budget
        self._xag = Xag()
        self.encoder = Encoder(self._xag, atoms, budget)
        self.owners: list[int] = []

    def add_clause(self, literals: Sequence[int], rule: int) -> None:
        gates = len(self._xag)
        self.owners += [rule] * self.encoder.require(self._xag.any_of(literals))
        self._xag.truncate(gates)

    def add(self, constraint: Linear, rule: int) -> None:
        coefficients, literals, sign, bound = constraint
        if sign == ">=" and _UNITS.issuperset(coefficients) and bound + coefficients.count(-1) == 1:
            self.add_clause([c * x for c, x in zip(coefficients, literals, strict=True)], rule)
            return
        gates, helpers = len(self._xag), self.encoder.variables
        self.owners += [rule] * self.encoder.require(self._wire(constraint))
        if self.encoder.variables == helpers:  # No later rule can share anything with this one.
            self._xag.truncate(gates)

    def add_products(
        self, terms: Sequence[tuple[int, Sequence[int]]], sign: str, bound: int, rule: int
    ) -> None:
        """Add a constraint whose terms are each a coefficient, and literals that must all hold."""
        wires = [self._xag.all_of(literals) for _, literals in terms]
        wire = self._wire(([coefficient for coefficient, _ in terms], wires, sign, bound))
        self.owners += [rule] * self.encoder.require(wire)

    def _wire(self, constraint: Linear) -> int:
        coefficients, literals, sign, bound = constraint
        if not literals:
            return TRUE if RELATIONS[sign](0, bound) else FALSE
        # Over the integers, `>= k` is the negation of `<= k - 1`.
        threshold = Threshold((), tuple(coefficients), bound - (sign == ">="), sign in ("=", "!="))
        wire = threshold_wire(self._xag, threshold, literals, self._budget)
        return -wire if sign in (">=", "!=") else wire
