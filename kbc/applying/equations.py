"""Builds adders that compute an unknown number from the known ones, where an equation fixes it.

`goals` reuses a counterexample to rule out other records. If the rules say `total = price + tax`, a
counterexample with a fixed total refutes only the records with that very total. With the total
computed from each record's own price and tax, it refutes many more.
"""

import math
from collections import deque
from collections.abc import Container, Iterator, Mapping
from fractions import Fraction

from kbc.deciding.workbench import Workbench
from kbc.encoding.vocabulary import Vocabulary


def computed_bits(
    bench: Workbench,
    vocabulary: Vocabulary,
    example: Container[int],
    given: Container[str],
    same: Mapping[int, int],
) -> dict[int, int]:
    """Return a literal for each bit of the numbers that equations compute from the `given` ones.

    Only the equations that hold in `example`, a set of true literals, are used. `same` has the
    literal that stands for each bit otherwise. When those literals have the example's values, so do
    the computed ones.
    """
    coded, found = vocabulary.numbers.coded, dict[int, int]()
    equations, done = list(_equations(vocabulary, example)), set[str]()
    while equations:
        open_names = [[n for n in own if not (n in given or n in done)] for own, _ in equations]
        place = min(range(len(equations)), key=lambda at: len(open_names[at]))
        factors, constant = equations.pop(place)
        # Of several open numbers, all but the last keep the values that they have in the example.
        done.update(open_names[place])
        if not open_names[place]:
            continue
        name = open_names[place][-1]
        own, bits = -factors.pop(name), vocabulary.numbers_of(coded[name].bits)
        # An exact division is a shift, after a product with the inverse of the odd part.
        shift = (own & -own).bit_length() - 1
        width = len(bits) + shift
        inverse = pow(own >> shift, -1, 1 << width)
        terms = [
            (found.get(bit, same[bit]), factor * inverse << n)
            for other, factor in factors.items()
            for n, bit in enumerate(vocabulary.numbers_of(coded[other].bits))
        ]
        found |= zip(bits, _sum(bench, terms, constant * inverse, width)[shift:], strict=True)
    return found


def _equations(
    vocabulary: Vocabulary, example: Container[int]
) -> Iterator[tuple[dict[str, int], int]]:
    """Yield the equations that hold in the example, as integer factors and a constant.

    Each factor multiplies the number that its variable's bits spell, and the whole sums to zero.
    """
    coded = vocabulary.numbers.coded
    for relation in vocabulary.numbers.related.values():
        if relation.sign not in ("=", "!="):
            continue
        factors = {name: Fraction(f * coded[name].domain.step) for name, f in relation.terms if f}
        constant = Fraction(relation.constant + sum(f * coded[n].first for n, f in relation.terms))
        total = constant
        for name, factor in factors.items():
            bits = enumerate(vocabulary.numbers_of(coded[name].bits))
            total += factor * sum(1 << n for n, bit in bits if bit in example)
        if total == 0:
            scale = math.lcm(constant.denominator, *(f.denominator for f in factors.values()))
            yield {name: int(f * scale) for name, f in factors.items()}, int(constant * scale)


def _sum(bench: Workbench, terms: list[tuple[int, int]], constant: int, width: int) -> list[int]:
    """Return the lowest `width` bits of a constant plus the weights of the true literals."""
    columns, modulus = [deque[int]() for _ in range(width + 1)], 1 << width

    def add(literal: int, weight: int) -> None:
        for n in range(width):
            if weight >> n & 1 and literal != -bench.true:
                columns[n].append(literal)

    for literal, weight in terms:
        if (-weight % modulus).bit_count() < (weight % modulus).bit_count():
            literal, weight, constant = -literal, -weight, constant + weight
        add(literal, weight % modulus)
    add(bench.true, constant % modulus)
    for n, column in enumerate(columns[:width]):
        bench.budget.check()
        while len(column) > 1:
            a, b = column.popleft(), column.popleft()
            c = column.popleft() if column else -bench.true
            column.append(bench.unequal([(bench.unequal([(a, b)]), c)]))
            columns[n + 1].append(bench.two_of([a, b, c]))
    return [column[0] if column else -bench.true for column in columns[:width]]
