"""Breaks the quantities of a model down into the lines of a bill.

The terms of each quantity are evaluated in the model, and added up by the names that they mention.
A term with no name is the base amount, and a term with several is a bundle, such as a discount for
two options together.
"""

from collections import defaultdict
from collections.abc import Iterator

from kbc.budget import Budget
from kbc.configuration.layout import layout_of
from kbc.configuration.objectives import true_names
from kbc.configuration.results import Item
from kbc.context.context import Context
from kbc.encoding.evaluation import formula_holds
from kbc.encoding.vocabulary import Model, Vocabulary
from kbc.language.arithmetic import Number, Sum
from kbc.language.domains import number_of
from kbc.language.quantities import amount
from kbc.language.syntax import Formula, atoms_in


def items_of(
    context: Context, atoms: bytes, model: Model, budget: Budget
) -> dict[str, tuple[Item, ...]]:
    """List the terms of each quantity in a model, which is given both by atom and by name."""
    vocabulary, true = context.vocabulary, true_names(context, atoms, budget)
    place = {name: number for number, name in enumerate(layout_of(context).names)}
    found = {}
    for quantity, total in vocabulary.quantities.items():
        sums: dict[tuple[str, ...], Number] = defaultdict(int)
        for names, own in _terms(total.expanded(vocabulary.quantities), vocabulary, model, true):
            sums[tuple(sorted(names & place.keys(), key=place.__getitem__))] += own
        order = sorted(sums, key=lambda names: (len(names) > 1, [place[name] for name in names]))
        found[quantity] = tuple(Item(names, amount(sums[names])) for names in order if sums[names])
    return found


def _terms(
    total: Sum, vocabulary: Vocabulary, model: Model, true: set[str]
) -> Iterator[tuple[set[str], Number]]:
    """Yield the names that each term mentions, and what it comes to."""

    def names_in(formula: Formula) -> set[str]:
        atoms = (atom.name for atom in atoms_in(formula))
        return set(map(vocabulary.subject_of, atoms))

    def number(variable: str) -> Number:
        domain = vocabulary.domain_of(variable)
        found = None if domain is None else number_of(domain, model[variable])
        assert found is not None
        return found

    yield set(), total.constant
    for name, table in total.tables.items():
        yield {name}, table[vocabulary.variables[name].index(model[name])]
    for weight, formula in total.counted:
        if formula_holds(formula, true):
            yield names_in(formula), weight
    for name, factor in total.scaled.items():
        yield {name}, factor * number(name)
    for factor, name, formula in total.gated:
        if formula_holds(formula, true):
            yield {name, *names_in(formula)}, factor * number(name)
