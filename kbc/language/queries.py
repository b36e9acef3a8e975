"""Parses and grounds text that is not part of a base: a query, a fact, a sum or a list of names.

Such text may use the base's domains, variables and quantities, but declares nothing. Most queries
have only atoms and connectives, so the grounder is imported only for one that needs it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from kbc.budget import Budget
from kbc.language.numbers import Numbers
from kbc.language.parser import parse_formula, parse_names
from kbc.language.source import Source
from kbc.language.syntax import Compound, Formula, Sets, Term, conjuncts

if TYPE_CHECKING:
    from kbc.language.arithmetic import Deferred, Sum
    from kbc.language.grounding import Grounder


class Declarations(Protocol):
    """What grounding needs to know of a base."""

    @property
    def domains(self) -> Sets: ...
    @property
    def variables(self) -> Sets: ...
    @property
    def numbers(self) -> Numbers: ...
    @property
    def quantities(self) -> Mapping[str, Sum]: ...


def ground_formula(
    source: Source,
    base: Declarations,
    budget: Budget,
    is_rule: bool = False,
    defers: Callable[[Sum], bool] | None = None,
) -> tuple[Formula, list[Deferred]]:
    """Parse and ground a formula. Also return the comparisons that were left to be filled in.

    Those are the ones for whose sums `defers` returns True. Unless `is_rule` is set, the formula
    can only refer to atoms that exist, so an atom that is named by a number needs no quotes.
    """
    tree = parse_formula(source, budget)
    nodes = [tree]
    for node in nodes:
        if isinstance(node, Compound):
            nodes += node.operands
    if not any(isinstance(node, Term) for node in nodes):
        return tree, []
    grounder = grounder_for(base, budget, not is_rule, defers)
    if source.name == "<given>":
        grounder.asserted = set(map(id, conjuncts(tree, {})))
    with _grounding(source, [tree], grounder):
        return grounder.formula(tree, {}), grounder.deferred


def ground_sum(
    source: Source, base: Declarations, budget: Budget, defers: Callable[[Sum], bool] | None = None
) -> tuple[Sum, list[Deferred]]:
    """Parse and ground a linear expression. Its quantities stay in it by name."""
    tree, grounder = parse_formula(source, budget), grounder_for(base, budget, True, defers)
    with _grounding(source, [tree], grounder):
        return grounder.sum(tree), grounder.deferred


def grounder_for(
    base: Declarations,
    budget: Budget,
    numbers_are_atoms: bool = False,
    defers: Callable[[Sum], bool] | None = None,
) -> Grounder:
    from kbc.language.grounding import Grounder

    sets = base.domains, base.variables
    return Grounder(*sets, budget, numbers_are_atoms, base.quantities, defers, base.numbers)


def ground_names(source: Source, domains: Sets, budget: Budget) -> list[str]:
    """Parse and ground a list of names with commas between them."""
    from kbc.language.grounding import Grounder

    nodes, grounder = parse_names(source), Grounder(domains, {}, budget)
    with _grounding(source, nodes, grounder):
        return [atom.name for atom in grounder.atoms(nodes)]


@contextmanager
def _grounding(source: Source, nodes: list[Formula], grounder: Grounder) -> Iterator[None]:
    """Check the size of the nodes, and place any Mistake inside the `with` in `source`."""
    from kbc.language.ground_program import located_in
    from kbc.language.size import GroundSize

    grounder.source = source
    with located_in(source):
        GroundSize(grounder).add(nodes, (), 0)
        yield
