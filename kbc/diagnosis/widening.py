"""Widens an impossible situation from one cell of each number to whole ranges.

Each end of each range is found by bisection, as the farthest at which the same conflict holds.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from kbc.diagnosis.counterexamples import Counterexample
from kbc.encoding.vocabulary import Vocabulary


def widened(
    vocabulary: Vocabulary,
    situation: Counterexample,
    still_clashes: Callable[[Counterexample], bool],
) -> Counterexample:
    """Replace each cell by the order atoms of a range around it, which is as wide as can be."""
    for coding in vocabulary.numbers.coded.values():
        cells = vocabulary.numbers_of(coding.cell_atoms)
        own = next((place for place, atom in enumerate(cells) if atom in situation), None)
        if own is None:
            continue
        order = vocabulary.numbers_of(coding.order_atoms)
        rest = [literal for literal in situation if literal != cells[own]]
        # Each side lists its bounds from the cell outward, and ends in having none.
        lower = [*([-atom] for atom in reversed(order[:own])), []]
        upper = [*([atom] for atom in order[own:]), []]
        low = _loosest(lower, [*rest, *upper[0]], still_clashes)
        situation = [*rest, *low, *_loosest(upper, [*rest, *low], still_clashes)]
    return sorted(situation, key=abs)


def _loosest(
    bounds: Sequence[Counterexample],
    rest: Counterexample,
    still_clashes: Callable[[Counterexample], bool],
) -> Counterexample:
    """Return the last of the bounds, which get ever looser, under which the conflict holds."""
    too_loose = bisect_left(bounds, True, lo=1, key=lambda each: not still_clashes([*rest, *each]))
    return bounds[too_loose - 1]
