"""Formulas and names that are given apart from a base, ground over its domains and variables."""

from kbc.language.parser import parse_formula, parse_names
from kbc.language.source import Source
from kbc.language.syntax import Compound, Formula, Sets, Term


def ground_formula(
    source: Source, domains: Sets, variables: Sets, is_rule: bool = False
) -> Formula:
    """Unless it `is_rule`, it can only mean atoms that exist, so a number needs no quotes."""
    tree = parse_formula(source)
    nodes = [tree]
    for node in nodes:
        nodes += node.operands if isinstance(node, Compound) else ()
    if not any(isinstance(node, Term) for node in nodes):
        return tree
    from kbc.language.grounding import Grounder
    from kbc.language.program import check_ground_size, located_in

    grounder = Grounder(domains, variables, numbers_are_atoms=not is_rule)
    with located_in(source):
        check_ground_size(grounder.size([tree]), 0)
        return grounder.formula(tree, {})


def ground_names(source: Source, domains: Sets) -> list[str]:
    from kbc.language.grounding import Grounder
    from kbc.language.program import check_ground_size, located_in

    nodes, grounder = parse_names(source), Grounder(domains, {})
    with located_in(source):
        check_ground_size(grounder.size(nodes), 0)
        return [atom.name for atom in grounder.atoms(nodes)]
