"""The situations of a clash, in the user's own names: as ranges, and value by value."""

from collections.abc import Iterator
from itertools import islice, product
from math import prod

from kbc._native import ALWAYS
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.diagnosis.gaps import Gap
from kbc.diagnosis.situations import MOST_SITUATIONS, Clash, Clashes, Situation
from kbc.encoding.boxes import box_of, box_text
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import Xag
from kbc.language.domains import Domain, plainest, value_at
from kbc.language.regions import Box, merged
from kbc.language.syntax import GAP, Value
from kbc.sat.oracle import all_models


def region_texts(clashes: Clashes, clash: Clash) -> list[str]:
    """Write the situations as a few conjunctions, in which neighbouring values make a range."""
    vocabulary = clashes.context.vocabulary
    return [box_text(vocabulary, box) for box in merged(_boxes(clashes, clash))]


def situations_of(clashes: Clashes, clash: Clash, budget: Budget) -> tuple[Situation, ...]:
    """List the situations value by value if they are few, or else give an example of each box."""
    boxes, vocabulary = _boxes(clashes, clash), clashes.context.vocabulary
    sizes = [prod(_size(value) for value in box.values()) for box in boxes]
    has_relations = any(GAP in name for box in boxes for name in box)
    if not has_relations and (sum(sizes) <= MOST_SITUATIONS or not vocabulary.numbers.coded):
        found = {tuple(each.items()): each for box in boxes for each in _points(box)}
        return tuple(found.values())
    pairs = list(islice(zip(boxes, clash.situations, strict=True), MOST_SITUATIONS))
    if not has_relations:
        return tuple({name: _plain(own) for name, own in box.items()} for box, _ in pairs)
    every = (each for pair in pairs for each in _solutions(clashes.context, *pair, budget))
    found = {tuple(each.items()): each for each in islice(every, MOST_SITUATIONS + 1)}
    if len(found) <= MOST_SITUATIONS and next(every, None) is None:
        return tuple(found.values())
    return tuple(next(_solutions(clashes.context, *pair, budget)) for pair in pairs)


def _boxes(clashes: Clashes, clash: Clash) -> list[Box]:
    return [box_of(clashes.context.vocabulary, gap) for gap in clash.situations]


def _size(value: object) -> int:
    return (value.size or MOST_SITUATIONS + 1) if isinstance(value, Domain) else 1


def _points(box: Box) -> Iterator[Situation]:
    # More values than this are never wanted, and there may be no end of them.
    sets = [
        list(islice(own, MOST_SITUATIONS + 1)) if isinstance(own, Domain) else [own]
        for own in box.values()
    ]
    return (dict(zip(box, values, strict=True)) for values in product(*sets))


def _plain(own: bool | Value | Domain) -> bool | Value:
    return value_at(own, plainest(own)) if isinstance(own, Domain) else own


def _solutions(context: RuleContext, box: Box, gap: Gap, budget: Budget) -> Iterator[Situation]:
    """Yield the points of a box that has relations. Only a solver can tell which those are."""
    theory, vocabulary = context.theory, context.vocabulary
    cnf = theory.cnf.keeping([owner == ALWAYS for owner in theory.owners])
    related = {name for atom in box for name in vocabulary.numbers.related.get(atom, ())}
    bits = [a for n in related for a in vocabulary.numbers_of(vocabulary.numbers.coded[n].bits)]
    xag = Xag()
    for true in all_models(conjoin(cnf, xag, [xag.all_of(gap)], budget), sorted(bits), budget):
        own = box_of(vocabulary, [bit if bit in true else -bit for bit in sorted(bits)])
        whole = {name: values for name, values in {**box, **own}.items() if GAP not in name}
        yield from _points(whole)
