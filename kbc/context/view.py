"""The atoms that users see, where those differ from the atoms of the encoding.

Users see an atom such as `x=3` for each value of a variable that has up to 100,000 values, even if
the variable is coded. The encoding has no such atoms, so this module makes them when a call asks
for them, and restates results in their terms. The private atoms of a coding are never shown.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, not_a_literal
from kbc.language.numbers import Wishes
from kbc.language.printer import quoted, value_text
from kbc.language.syntax import PRIVATE_MARK, value_atom
from kbc.limits import MAX_ATOMS

if TYPE_CHECKING:
    from kbc.language.domains import Domain

T = TypeVar("T")


@dataclass
class ViewCache:
    vocabulary: Vocabulary | None = None
    context: RuleContext | None = None


def shown_names(context: Context) -> Vocabulary:
    """Return a vocabulary with just the atoms that users see, in the order of their numbers."""
    own = context.vocabulary
    if not own.numbers.coded:
        return own
    kept = context.kept(ViewCache)
    if kept.vocabulary is None:
        variables = {**own.variables, **listable(own)}
        kept.vocabulary = replace(own, atoms=tuple(_shown_atoms(context)), variables=variables)
    return kept.vocabulary


def listed(context: Context, budget: Budget) -> RuleContext:
    """Return the rules with an atom for each value, where a variable has few enough for that.

    The atoms have the numbers that users see. Those of the other variables' codings come last.
    """
    if not context.vocabulary.numbers.coded:
        return context.rules(budget)
    from kbc.context.recoding import recoded

    kept = context.kept(ViewCache)
    if kept.context is None:
        wishes = Wishes(listed=frozenset(listable(context.vocabulary)), is_for_export=True)
        kept.context = recoded(context.rules(budget), wishes, budget)
    return kept.context


def exported(context: Context, budget: Budget) -> Context:
    """Return a context whose atoms have the numbers that users see, for another tool to take."""
    if not context.vocabulary.numbers.coded:
        return context
    rules = listed(context, budget)
    if context.preference is None:
        return rules
    raise InputError(
        "this file holds only the preferred models, with no atom for each value",
        hint="use `infer` on the rules",
    )


def listable(vocabulary: Vocabulary) -> "dict[str, Domain]":
    """Return the coded variables that users see an atom for each value of.

    There are none if those atoms would be more than a base may have.
    """
    if not vocabulary.numbers.coded:
        return {}
    from kbc.language.domains import is_listable

    domains = ((name, coding.domain) for name, coding in vocabulary.numbers.coded.items())
    found = {name: domain for name, domain in domains if is_listable(domain)}
    return found if sum(map(len, found.values())) <= MAX_ATOMS else {}


def literal_texts(context: Context, literals: Iterable[int]) -> list[str]:
    """Write DIMACS literals, whose numbers are those that users see, as formulas."""
    names, texts = shown_names(context), []
    for literal in literals:
        if not 0 < abs(literal) <= len(names.atoms):
            raise not_a_literal(literal, len(names.atoms))
        atom = names.atoms[abs(literal) - 1]
        choice = names.numbers.choice_of(atom)
        text = f"({value_text(*choice)})" if choice else quoted(atom)
        texts.append(text if literal > 0 else f"!{text}")
    return texts


def settled_atoms(
    context: Context, forced: Mapping[str, bool], left: "Mapping[str, Domain]"
) -> dict[str, bool]:
    """Restate a backbone in the atoms that users see, given each coded variable's values `left`."""
    found = {atom: holds for atom, holds in forced.items() if PRIVATE_MARK not in atom}
    domains = listable(context.vocabulary)
    for name, domain in domains.items():
        found |= {value_atom(name, value): False for value in domain - left[name]}
        found |= {value_atom(name, left[name][0]): True} if left[name].size == 1 else {}
    found = {a: found[a] for a in shown_names(context).atoms if a in found} if domains else found
    # A variable over text has no such atoms, but its settled values are reported in the same way.
    for name, values in ((name, own) for name, own in left.items() if own.kind == "text"):
        found |= {value_atom(name, each): False for each in values.names if each not in values}
        found |= {value_atom(name, values[0]): True} if values.size == 1 else {}
    return found


def with_each_value(
    vocabulary: Vocabulary,
    found: Mapping[str, T],
    zero: T,
    share: Callable[[T, int], T],
    with_literals: Callable[[list[int]], T],
    budget: Budget,
) -> dict[str, T]:
    """Extend a count or a weight for each atom with one for each value of the coded variables.

    The values of a cell get equal parts of its figure, by `share`. The values of a binary variable
    can differ, so `with_literals` is asked for the figure of each, given its bits.
    """
    result = dict(found)
    for name, domain in listable(vocabulary).items():
        coding = vocabulary.numbers.coded[name]
        if coding.cell_atoms[0] not in found:
            continue
        result |= {value_atom(name, value): zero for value in domain}
        for atom, cell in zip(coding.cell_atoms, coding.cells, strict=True):
            for value in budget.watching(cell if found[atom] else ()):
                if coding.bits:
                    figure = with_literals(vocabulary.literals_of(coding.bits_of(value)))
                else:
                    figure = share(found[atom], len(cell))
                result[value_atom(name, value)] = figure
    return result


def _shown_atoms(context: Context) -> Iterable[str]:
    own = context.vocabulary
    domains = listable(own)
    if any(own.numbers.coded[name].is_early for name in domains):
        # A rule mentions the variable before its declaration, so its atoms are numbered in the
        # order in which the rules mention them.
        yield from (a for a in listed(context, Budget()).vocabulary.atoms if PRIVATE_MARK not in a)
        return
    for atom in own.atoms:
        name = own.owners.get(atom)
        if name is None:
            yield atom
        elif name in domains:
            yield from (value_atom(name, value) for value in domains.pop(name))
