"""Describes the situations of a clash in the user's own names: as ranges, and value by value.

`situations` finds them as literals of the encoding, which include cells, bits and the atoms of
relations. Here they become formulas for a message, and concrete values for `Finding.situations`.
"""

from collections.abc import Iterator
from itertools import product
from math import prod

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.diagnosis.counterexamples import Counterexample
from kbc.diagnosis.situations import MOST_SITUATIONS, Clash, Clashes, Situation
from kbc.encoding.boxes import box_of, box_text
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import Xag
from kbc.language.domains import Domain, plainest, value_at
from kbc.language.numbers import Numbers
from kbc.language.regions import Box, merged
from kbc.language.syntax import PRIVATE_MARK
from kbc.sat.oracle import Oracle, all_models

# A box with relations is enumerated up to this size, since few of its points may satisfy them.
_MOST_TRIED = 100_000


def region_texts(clashes: Clashes, clash: Clash) -> list[str]:
    """Write the situations as a few conjunctions, in which neighbouring values make a range."""
    vocabulary = clashes.context.vocabulary
    return [box_text(vocabulary, box) for box in merged(_boxes(clashes, clash))]


def situations_of(clashes: Clashes, clash: Clash, budget: Budget) -> tuple[Situation, ...]:
    """List the situations value by value if they are few, or else give an example of each box."""
    context, boxes = clashes.context, _boxes(clashes, clash)
    pairs = list(zip(boxes, clash.situations, strict=True))
    numbers = context.vocabulary.numbers
    sizes = [prod(map(_size, _with_related(numbers, box).values())) for box in boxes]
    has_relations = any(PRIVATE_MARK in name for box in boxes for name in box)
    if not numbers.coded or sum(sizes) <= (_MOST_TRIED if has_relations else MOST_SITUATIONS):
        every = (each for pair in pairs for each in _solutions(context, *pair, budget))
        found: dict[object, Situation] = {}
        for each in every:
            found[tuple(each.items())] = each
            if numbers.coded and len(found) > MOST_SITUATIONS:
                break
        else:
            return tuple(found.values())
    return tuple(_example(context, *pair, budget) for pair in pairs[:MOST_SITUATIONS])


def _boxes(clashes: Clashes, clash: Clash) -> list[Box]:
    return [box_of(clashes.context.vocabulary, situation) for situation in clash.situations]


def _with_related(numbers: Numbers, box: Box) -> Box:
    """Replace the relations in a box by their variables, with full ranges where it gives none."""
    related = {name: numbers.domains[name] for key in box for name in numbers.variables_of(key)}
    return related | {name: values for name, values in box.items() if PRIVATE_MARK not in name}


def _size(values: object) -> int:
    return (values.size or _MOST_TRIED + 1) if isinstance(values, Domain) else 1


def _solutions(
    context: RuleContext, box: Box, situation: Counterexample, budget: Budget
) -> Iterator[Situation]:
    """Yield the points of a finite box. Only a solver can tell which of them meet a relation."""
    bits = _related_bits(context, box)
    for true in (
        all_models(_meaning(context, situation, budget), bits, budget) if bits else [set[int]()]
    ):
        fixed = _with_bits(context, box, [bit if bit in true else -bit for bit in bits])
        sets = [own if isinstance(own, Domain) else [own] for own in fixed.values()]
        yield from (dict(zip(fixed, values, strict=True)) for values in product(*sets))


def _example(
    context: RuleContext, box: Box, situation: Counterexample, budget: Budget
) -> Situation:
    """Choose plain values. Under a relation, each variable in turn gets the least that it can."""
    chosen: list[int] = []
    if bits := _related_bits(context, box):
        oracle = Oracle(_meaning(context, situation, budget))
        for bit in reversed(bits):
            chosen.append(-bit if oracle.solve([*chosen, -bit], budget) else bit)
    return {
        name: value_at(own, plainest(own)) if isinstance(own, Domain) else own
        for name, own in _with_bits(context, box, chosen).items()
    }


def _related_bits(context: RuleContext, box: Box) -> list[int]:
    vocabulary, numbers = context.vocabulary, context.vocabulary.numbers
    names = {name for key in box for name in numbers.variables_of(key)}
    return sorted(bit for name in names for bit in vocabulary.numbers_of(numbers.coded[name].bits))


def _with_bits(context: RuleContext, box: Box, literals: list[int]) -> Box:
    fixed = box_of(context.vocabulary, literals)
    return {**_with_related(context.vocabulary.numbers, box), **fixed}


def _meaning(context: RuleContext, situation: Counterexample, budget: Budget) -> Cnf:
    """Return clauses that assert a situation and define its atoms, without any of the rules."""
    theory, xag = context.theory, Xag()
    cnf = theory.cnf.keeping([owner == ALWAYS for owner in theory.owners])
    return conjoin(cnf, xag, [xag.all_of(situation)], budget)
