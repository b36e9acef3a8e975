"""Grows a situation that has one cell of each number to the ranges in which its conflict holds."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from kbc.diagnosis.counterexamples import Counterexample
from kbc.encoding.vocabulary import Vocabulary


def widened(
    vocabulary: Vocabulary, gap: Counterexample, still_clashes: Callable[[Counterexample], bool]
) -> Counterexample:
    """Replace each cell by the order atoms of a range around it, which is as wide as can be."""
    for coding in vocabulary.numbers.coded.values():
        cells = vocabulary.numbers_of(coding.cell_atoms)
        own = next((place for place, atom in enumerate(cells) if atom in gap), None)
        if own is None:
            continue
        order = vocabulary.numbers_of(coding.order_atoms)
        rest = [literal for literal in gap if literal != cells[own]]
        # Each side lists its bounds from the cell outward, and ends in having none.
        lower = [*([-atom] for atom in reversed(order[:own])), []]
        upper = [*([atom] for atom in order[own:]), []]
        low = _loosest(lower, [*rest, *upper[0]], still_clashes)
        gap = [*rest, *low, *_loosest(upper, [*rest, *low], still_clashes)]
    return sorted(gap, key=abs)


def _loosest(
    bounds: Sequence[Counterexample],
    rest: Counterexample,
    still_clashes: Callable[[Counterexample], bool],
) -> Counterexample:
    too_loose = bisect_left(bounds, True, lo=1, key=lambda each: not still_clashes([*rest, *each]))
    return bounds[too_loose - 1]
