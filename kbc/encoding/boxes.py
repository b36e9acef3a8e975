"""Restates a conjunction of literals in the user's own names, as a box or as text.

A *box* gives each of some names a value or a set of values. The private atoms of a coded variable,
which are its cells, cuts and bits, are merged into the one set of values that they allow.
"""

from collections.abc import Iterable

from kbc.encoding.vocabulary import Vocabulary
from kbc.language.domains import BOTTOM, TOP, Domain, between, with_values
from kbc.language.lowering import relation_text
from kbc.language.printer import value_text
from kbc.language.regions import Box, set_text
from kbc.language.syntax import PRIVATE_MARK, Value


def box_of(vocabulary: Vocabulary, literals: Iterable[int]) -> Box:
    """Restate a conjunction of literals as a box.

    A variable over numbers, dates or text gets a set of values. A relation between variables stays
    as its atom. If the literals fix a bit of a variable, they must fix all its higher bits too.
    """
    box: dict[str, bool | Value | Domain] = {}
    of_codings: dict[str, dict[str, bool]] = {}
    for atom, holds in map(vocabulary.value, literals):
        if name := vocabulary.owners.get(atom):
            of_codings.setdefault(name, {})[atom] = box[name] = holds
        elif holds and atom in vocabulary.choices:
            name, value = vocabulary.choices[atom]
            whole = vocabulary.domain_of(name)
            box[name] = with_values(whole, [value]) if whole else value
        else:
            box[atom] = holds
    return box | {name: _values(vocabulary, name, own) for name, own in of_codings.items()}


def box_text(vocabulary: Vocabulary, box: Box) -> str:
    """Write a box as a conjunction."""
    return " & ".join(conjunct_texts(vocabulary, box)) or "true"


def conjunct_texts(vocabulary: Vocabulary, box: Box) -> list[str]:
    def text(name: str, value: bool | Value | Domain) -> str:
        if isinstance(value, Domain):
            variables = {*vocabulary.variables, *vocabulary.numbers.coded} if value.names else ()
            return set_text(name, value, vocabulary.domain_of(name) or value, variables)
        return relation_text(name, bool(value)) if PRIVATE_MARK in name else value_text(name, value)

    return [own for each in box.items() if (own := text(*each)) != "true"]


def _values(vocabulary: Vocabulary, name: str, truths: dict[str, bool]) -> Domain:
    coding = vocabulary.numbers.coded[name]
    values = coding.domain
    for atom, cell in zip(coding.cell_atoms, coding.cells, strict=True):
        if atom in truths:
            values = values & cell if truths[atom] else values - cell
    for atom, cut in zip(coding.order_atoms, coding.cuts, strict=True):
        if atom in truths:
            values = between(values, BOTTOM, cut) if truths[atom] else between(values, cut, TOP)
    if fixed := [bit for bit, atom in enumerate(coding.bits) if atom in truths]:
        first = sum(1 << bit for bit in fixed if truths[coding.bits[bit]])
        values &= coding.of_runs([(first, first + (1 << fixed[0]) - 1)])
    return values
