"""Decides which circuit a question needs, and restates its conditions as cubes on that circuit.

The base's own circuit is not always the best. A rule such as `kg <= 3300` makes it huge, so that
rule is left out and becomes a limit. A circuit can charge only for atoms, so a term such as
`50*count(a & b)`, a *bundle*, needs a hidden atom that is equivalent to its formula. Facts with too
many cubes have to be compiled in. The choices make up a `Shape`, the key into `cache.py`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.circuits.linear import Linear, linear_of
from kbc.circuits.slices import Part, Slice
from kbc.context.context import Context
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE
from kbc.language.arithmetic import Sum
from kbc.language.syntax import Formula
from kbc.planning.cache import Over, Shape, circuit_of, has_circuit
from kbc.planning.conditions import CaseBuilder, Conditions
from kbc.planning.limit_rules import without_limit_rules


class Target:
    """Some conditions, and the shape of the circuit on which they will be answered.

    If the conditions get compiled in, `facts` identifies them in the cache. With `compiles_facts`
    they are compiled in wherever possible, since facts make a base easier to compile.

    Attributes:
        sums: The sums that are limited or minimised.
        parts: The conditions as disjoint cubes, each with its limits.
        has_parts: False if some case has too many cubes, so that no circuit can be used.
    """

    def __init__(
        self,
        builder: CaseBuilder,
        conditions: Conditions,
        facts: Hashable,
        objective: Linear | None = None,
        *,
        is_relaxed: bool,
        over: Over = None,
        compiles_facts: bool = False,
    ) -> None:
        self._builder, context, xag = builder, builder.context, builder.xag
        self.sums = [limit.linear for case in conditions for limit in case.limits]
        self.sums += filter(None, [objective])
        self._bundles = _bundles(context, self.sums)
        self._wire, self.parts = TRUE, list[Part]()
        cubes = [xag.cubes(case.wire, True) for case in conditions]
        is_inner = compiles_facts or None in cubes
        if is_inner and len(conditions) == 1 and conditions[0].wire != TRUE:
            self._wire, cubes = conditions[0].wire, [[[]]]
        self.has_parts = None not in cubes
        for case, own in zip(conditions, cubes, strict=True):
            self.parts += [Part(cube, case.limits) for cube in own or ()]
        inner = None if self._wire == TRUE else ("besides their limits", facts)
        self.shape = Shape(is_relaxed, tuple(self._bundles), inner, over)

    @property
    def is_compiled(self) -> bool:
        return has_circuit(self._builder.context, self.shape)

    def slice(self, effort: int, compiling: Budget, is_ordered: bool = False) -> Slice:
        """Compile the circuit and apply the conditions. Raise EffortSpent beyond the `effort`."""
        context, shape = self._builder.context, self.shape
        counter = circuit_of(context, shape, self._clauses, effort, compiling, is_ordered)
        return Slice(counter, shape.hidden, self.parts, self._builder.budget)

    def _clauses(self) -> Cnf:
        context, xag, budget = self._builder.context, self._builder.xag, self._builder.budget
        is_relaxed = self.shape.is_relaxed
        cnf = (
            without_limit_rules(context.rules(budget), budget)
            if is_relaxed
            else context.beliefs(budget)
        )
        wires = [self._wire]
        for atom, formula in enumerate(self._bundles.values(), cnf.atoms + 1):
            wires.append(-xag.xor(atom, context.add(xag, formula, budget)))
        if self._bundles:
            cnf = cnf.with_new_atoms(cnf.atoms, len(self._bundles))
        return cnf if wires == [TRUE] else conjoin(cnf, xag, wires, budget)


def _bundles(context: Context, sums: Iterable[Linear]) -> dict[str, Formula]:
    """Collect the formulas that need hidden atoms, by their texts.

    If there are any, the formulas of all the base's quantities are included, so that one circuit
    serves questions about any quantity.
    """
    own = [linear for linear in sums if linear.others]
    if own:
        own += [linear_of(context, Sum(named={name: 1})) for name in context.vocabulary.quantities]
    found = {text: formula for linear in own for text, (_, formula) in linear.bundles.items()}
    return dict(sorted(found.items()))
