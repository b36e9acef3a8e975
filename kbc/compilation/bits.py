"""Tells the compiler in which order to decide the bits of binary variables.

A linear comparison has a small decision diagram if the bits of its variables are interleaved, from
the highest down. The compiler's tree decomposition does not find that order, so it is passed in,
for each component.
"""

from collections.abc import Sequence

from kbc._native import Component, Reduction


def bits_by_component(
    reduction: Reduction, components: Sequence[Component], bits: Sequence[int]
) -> list[list[int]]:
    """Restate the bits in each component's own numbers. A merged bit becomes its representative."""
    if not bits:
        return [[] for _ in components]
    equivalents = reduction.equivalents()
    order = dict.fromkeys(abs(equivalents.get(bit, bit)) for bit in bits)
    numberings = ({atom: n for n, atom in enumerate(part.atoms, 1)} for part in components)
    return [[numbers[bit] for bit in order if bit in numbers] for numbers in numberings]
