"""Translates formulas into clauses and inequalities whose literals are atoms or subformulas.

Disjunctions are flattened, and distributed over a conjunction where that is cheap. Any other
subformula stands in the clause as a literal, under its number in the table. It is defined only in
the direction that is used (Plaisted and Greenbaum, 1986). That keeps the same models over the
atoms, but not the number of models over all the variables.
"""

from collections.abc import Iterator

from kbc.logic.connectives import Inequality, inequality_of, parts_of
from kbc.logic.formulas import Formulas, Kind

# Distributing `prefix | (a & b & ...)` copies the prefix, so only a short one is worth it.
_MAX_PREFIX = 8


class Clausifier:
    """A translator of formulas into inequalities, which defines each subformula only once."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._defined: set[int] = set()

    def require(self, formula: int) -> Iterator[tuple[Inequality, bool]]:
        """Yield the inequalities that make a formula true.

        Each comes with whether it is part of a definition, and so true whatever the rules.
        """
        pending = [(each, False) for each in self._unfold([], formula)]
        for inequality, is_definition in pending:
            yield inequality, is_definition
            for literal in inequality.literals:
                if is_definition and literal == inequality.literals[0]:
                    continue
                if not (self._formulas.is_literal(literal) or literal in self._defined):
                    self._defined.add(literal)
                    pending += [(each, True) for each in self._define(literal)]

    def _define(self, formula: int) -> list[Inequality]:
        """Return inequalities by which a formula implies its meaning.

        The negated formula comes first in each.
        """
        if self._formulas.kind(formula) is not Kind.SUM:
            return list(self._unfold([-formula], formula))
        literals, weights, bound = inequality_of(self._formulas, formula)
        return [Inequality((-formula, *literals), (bound, *weights), bound)]

    def _unfold(self, prefix: list[int], formula: int) -> Iterator[Inequality]:
        """Yield the inequalities for the disjunction of the literals `prefix` and `formula`."""
        formulas = self._formulas
        # Unfolding an equivalence writes each side twice, so one inside another is not unfolded.
        pending = [(prefix, [formula], False)]
        while pending:
            prefix, disjuncts, is_doubled = pending.pop()
            plain, conjunctions = self._flatten(disjuncts)
            literals = prefix + plain
            if formulas.true in conjunctions:
                continue
            is_iff = len(conjunctions) == 1 and formulas.kind(conjunctions[0]) is Kind.IFF
            if (
                len(conjunctions) == 1
                and len(literals) <= _MAX_PREFIX
                and not (is_iff and is_doubled)
            ):
                parts = reversed(self._conjuncts(conjunctions[0]))
                pending += [(literals, part, is_doubled or is_iff) for part in parts]
                continue
            clause = Inequality.clause(literals + conjunctions)
            only = clause.literals[0] if len(clause.literals) == 1 and not prefix else 0
            if only > 0 and formulas.kind(only) is Kind.SUM:
                yield inequality_of(formulas, only)
            elif len(set(map(abs, clause.literals))) == len(clause.literals):
                yield clause

    def _flatten(self, disjuncts: list[int]) -> tuple[list[int], list[int]]:
        """Split a disjunction into its literals and sums, and its conjunctions."""
        plain = []
        conjunctions = []
        pending = disjuncts[::-1]
        while pending:
            formula = pending.pop()
            kind = self._formulas.kind(formula)
            if kind in (None, Kind.SUM):
                plain.append(formula)
            elif kind is Kind.IFF:
                conjunctions.append(formula)
            else:
                needs_all, parts = parts_of(self._formulas, formula)
                if needs_all:
                    conjunctions.append(formula)
                else:
                    pending += reversed(parts)
        return plain, conjunctions

    def _conjuncts(self, formula: int) -> list[list[int]]:
        """Return the conjuncts of a formula, each as the list of its disjuncts."""
        if self._formulas.kind(formula) is not Kind.IFF:
            return [[part] for part in parts_of(self._formulas, formula)[1]]
        left, right = self._formulas.node(formula).operands
        right = right if formula > 0 else -right
        return [[-left, right], [left, -right]]
