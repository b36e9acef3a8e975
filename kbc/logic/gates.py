"""Translates a base into threshold gates: linear inequalities in which sums are kept whole.

Symmetry detection and the engines `dpc` and `tsat-gates` work on this form. The order in which a
rule lists its operands must not hide a symmetry. So operands are sorted first, and a chain of XORs
or equivalences is restated as "an odd number of these are true".
"""

from collections.abc import Iterable
from dataclasses import dataclass

from kbc.budget import Budget
from kbc.logic.clausal import Clausifier
from kbc.logic.connectives import Inequality, at_least, joined, parts_of
from kbc.logic.formulas import Formulas, Kind

# Restating a parity as a count shows that its operands are interchangeable, but its size is
# quadratic in them. A parity with more operands than this is left as a chain.
_LONGEST_PARITY = 16
# Checking the budget more often would notice a time limit sooner, but costs a look at the clock.
_FORMULAS_PER_CHECK = 1000


@dataclass(frozen=True)
class Gates:
    """A base as inequalities over its atoms and the outputs of gates.

    The variables above `atoms` are those outputs. Some may be unused.
    """

    atoms: int
    variables: int
    inequalities: list[Inequality]


def gates_of(formulas: Formulas, roots: Iterable[int], budget: Budget) -> Gates:
    """Translate the conjunction of the formulas `roots` into threshold gates."""
    roots = list(roots)
    sorter = _Sorter(formulas, budget)
    clausifier = Clausifier(sorter.result)
    found = list[Inequality]()
    for root in roots:
        found += [inequality for inequality, _ in clausifier.require(sorter.image(root))]
        budget.check()
    return Gates(formulas.atoms, len(sorter.result), found)


class _Sorter:
    """A copy of a table of formulas, in `result`, with the operands of each sorted."""

    def __init__(self, formulas: Formulas, budget: Budget) -> None:
        self.result = Formulas(formulas.atoms)
        self._formulas = formulas
        self._images = list(range(formulas.atoms + 1))
        # For each equivalence, the sorted formulas whose XOR it is.
        self._parities: dict[int, list[int]] = {}
        budget.stage("building gates", len(formulas))
        for formula in range(formulas.atoms + 1, len(formulas) + 1):
            self._images.append(self._sorted(formula))
            if formula % _FORMULAS_PER_CHECK == 0:
                budget.check(formula)

    def image(self, formula: int) -> int:
        """Return the number of a formula's sorted copy."""
        return self._images[formula] if formula > 0 else -self._images[-formula]

    def _sorted(self, formula: int) -> int:
        kind, operands, weights, bound = self._formulas.node(formula)
        if kind is Kind.SUM:
            terms = sorted(zip(map(self.image, operands), weights, strict=True))
            return at_least(self.result, terms, bound)
        if kind is Kind.IFF:
            return self._equivalence(formula, *operands)
        needs_all, parts = parts_of(self._formulas, formula)
        sign = 1 if needs_all else -1
        return sign * joined(self.result, Kind.AND, sorted(sign * self.image(p) for p in parts))

    def _equivalence(self, formula: int, left: int, right: int) -> int:
        leaves = self._leaves(-left) + self._leaves(right)
        if len(leaves) <= _LONGEST_PARITY:
            self._parities[formula] = leaves
        else:
            leaves = [self.image(-left), self.image(right)]
        sign = (-1) ** sum(leaf < 0 for leaf in leaves)
        leaves = sorted(map(abs, leaves))
        if len(leaves) == 2:
            return int(-sign * self.result.make(Kind.IFF, leaves))
        # An odd number are true iff "at least 1" - "at least 2" + "at least 3" - ... is 1.
        ones = [(leaf, 1) for leaf in leaves]
        steps = [(at_least(self.result, ones, n + 1), (-1) ** n) for n in range(len(leaves))]
        return int(sign * at_least(self.result, steps, 1))

    def _leaves(self, formula: int) -> list[int]:
        """Return the sorted copies whose XOR is the formula."""
        first, *rest = self._parities.get(abs(formula)) or [self.image(abs(formula))]
        return [first if formula > 0 else -first, *rest]
