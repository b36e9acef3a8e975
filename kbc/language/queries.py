"""Formulas and names that are given apart from a base, ground over its domains and variables."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kbc.budget import Budget
from kbc.language.parser import parse_formula, parse_names
from kbc.language.source import Source
from kbc.language.syntax import Compound, Formula, Sets, Term

if TYPE_CHECKING:
    from kbc.language.grounding import Grounder


def ground_formula(
    source: Source, domains: Sets, variables: Sets, budget: Budget, is_rule: bool = False
) -> Formula:
    """Parse and ground a formula.

    Unless it `is_rule`, it can only mean atoms that exist, so a number needs no quotes.
    """
    tree = parse_formula(source, budget)
    nodes = [tree]
    for node in nodes:
        if isinstance(node, Compound):
            nodes += node.operands
    if not any(isinstance(node, Term) for node in nodes):
        return tree
    with _grounding(source, [tree], domains, variables, not is_rule, budget) as grounder:
        return grounder.formula(tree, {})


def ground_names(source: Source, domains: Sets) -> list[str]:
    """Parse and ground a list of names with commas between them."""
    nodes = parse_names(source)
    with _grounding(source, nodes, domains, {}, False, Budget()) as grounder:
        return [atom.name for atom in grounder.atoms(nodes)]


@contextmanager
def _grounding(
    source: Source,
    nodes: list[Formula],
    domains: Sets,
    variables: Sets,
    numbers_are_atoms: bool,
    budget: Budget,
) -> Iterator["Grounder"]:
    from kbc.language.grounding import Grounder
    from kbc.language.program import located_in
    from kbc.language.size import GroundSize

    grounder = Grounder(domains, variables, budget, numbers_are_atoms)
    with located_in(source):
        GroundSize(grounder).add(nodes, (), 0)
        yield grounder
