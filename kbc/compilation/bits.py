"""The order in which the compiler decides the bits of binary variables.

A linear comparison is a small diagram if the bits of its variables come interleaved, from the
highest down. No decomposition finds that order, so the compiler is told.
"""

from collections.abc import Sequence

from kbc._native import Component, Reduction


def bits_by_component(
    reduction: Reduction, components: Sequence[Component], bits: Sequence[int]
) -> list[list[int]]:
    """Restate the bits in each component's own numbers. One that was merged has its stand-in."""
    if not bits:
        return [[] for _ in components]
    equivalents = reduction.equivalents()
    order = dict.fromkeys(abs(equivalents.get(bit, bit)) for bit in bits)
    numberings = ({atom: n for n, atom in enumerate(part.atoms, 1)} for part in components)
    return [[numbers[bit] for bit in order if bit in numbers] for numbers in numberings]
