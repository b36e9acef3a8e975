"""Formulas and names that are given apart from a base, ground over what it declares."""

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
    """Parse and ground a formula, but for the comparisons that `defers` accepts.

    Unless it `is_rule`, it can only mean atoms that exist, so a number needs no quotes.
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
    from kbc.language.ground_program import located_in
    from kbc.language.size import GroundSize

    grounder.source = source
    with located_in(source):
        GroundSize(grounder).add(nodes, (), 0)
        yield
