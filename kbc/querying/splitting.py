"""Answers a query that compares a coded variable with a new constant, without re-encoding.

If the rules only test `age >= 18`, the constant in `age < 30` lies inside a cell, and no atom
expresses it. Each such cut gets a temporary atom, and the question is expanded into cubes. In each
cube, the bounds on a variable are then rounded outward to the borders of their cells. This keeps
the answer: if a cube allows some value of a cell, it might as well allow the whole cell, since no
rule tells those values apart. A compiled base does the same natively, for the text that its reader
accepts.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Fact, Facts
from kbc.context.reading import formula_source
from kbc.encoding.xag import FALSE, Xag
from kbc.language.coding import Coding
from kbc.language.domains import BOTTOM, TOP, Cut, between
from kbc.language.lowering import formula_for, with_a_constant
from kbc.language.syntax import Atom, Formula, atoms_in
from kbc.planning.conditions import is_long


class _Unsuited(Exception):
    """The question needs more than new cuts."""


def by_splitting(
    context: Context, formula: str, given: Facts, budget: Budget
) -> Callable[[int], bool] | None:
    """Return a test that takes 1 to ask whether the formula can hold, and -1 whether it can fail.

    Return None if this method cannot answer the question.
    """
    context.check_facts(given, budget)
    splitter = _Splitter(context, budget)
    try:
        facts = splitter.xag.all_of([splitter.read(fact, "given") for fact in given])
        claim = splitter.read(formula, "query")
        wires = {s: splitter.rounded(splitter.xag.all_of([facts, s * claim])) for s in (1, -1)}
    except _Unsuited:
        return None
    return lambda sign: context.is_possible(splitter.xag, wires[sign], budget)


class _Splitter:
    """Reads formulas with a temporary atom for each new cut, and then rounds those atoms away."""

    def __init__(self, context: Context, budget: Budget) -> None:
        self._context, self._vocabulary, self._budget = context, context.vocabulary, budget
        self.xag = Xag()
        self._first = len(self._vocabulary.atoms) + len(self._vocabulary.markers) + 1
        self._cuts: list[tuple[Coding, Cut]] = []
        self._atoms: dict[str, int] = {}

    def read(self, fact: Fact, role: str) -> int:
        if isinstance(fact, tuple):
            return self.xag.all_of(fact)
        context, vocabulary = self._context, self._vocabulary
        formula, deferred = context.reader.parse_deferring(
            formula_source(role, fact), self._budget, lambda s: is_long(s) or context.is_coded(s)
        )
        simple = all(with_a_constant(each.total, each.sign) for each in deferred)
        if not (simple and all(atom.name in vocabulary for atom in atoms_in(formula))):
            raise _Unsuited
        sets = vocabulary.variables, vocabulary.numbers
        for node, total, sign, offset in deferred:
            node.operands = (formula_for(total, sign, *sets, offset, self._split),)
        return context.add(self.xag, formula, self._budget, others=self._atoms)

    def rounded(self, wire: int) -> int:
        """Return a wire over the base's own atoms that has a model exactly if this one has."""
        if not self._cuts:
            return wire
        cubes = self.xag.cubes(wire, False)
        if cubes is None:
            raise _Unsuited
        return self.xag.any_of(map(self._rounded_cube, cubes))

    def _split(self, coding: Coding, cut: Cut) -> Formula:
        """Return the temporary atom for "the variable is below this cut"."""
        name = f"\n{coding.name} {cut}"  # No other name has a line break.
        if name not in self._atoms:
            self._atoms[name] = self._first + len(self._cuts)
            self._cuts.append((coding, cut))
        return Atom(name, quoted=True)

    def _rounded_cube(self, cube: Iterable[int]) -> int:
        literals, bounds = [], dict[Coding, tuple[Cut, Cut]]()
        for literal in cube:
            if abs(literal) < self._first:
                literals.append(literal)
                continue
            coding, cut = self._cuts[abs(literal) - self._first]
            start, end = bounds.get(coding, (BOTTOM, TOP))
            bounds[coding] = (start, min(end, cut)) if literal > 0 else (max(start, cut), end)
        for coding, (start, end) in bounds.items():
            values = between(coding.domain, start, end)
            if not values:
                return FALSE
            order = self._vocabulary.numbers_of(coding.order_atoms)
            first = bisect_right(coding.cuts, values.cuts[0])
            last = sum(cut < values.cuts[-1] for cut in coding.cuts)
            literals += [*(-atom for atom in order[:first][-1:]), *order[last : last + 1]]
        return self.xag.all_of(literals)
