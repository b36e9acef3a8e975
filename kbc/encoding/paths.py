"""Encodes a comparison over the bits of binary numbers as the paths through its decision diagram.

The terms of the sum are taken in order, and a *state* is what is left of the bound after some of
them. Each state gets a wire that says "the terms so far lead here". With the highest bits first,
few states are undecided at any level, and most paths soon leave the diagram.

This suits the d-DNNF compiler. Once it has decided the terms so far, the remaining clauses depend
on the state alone, so its cache recovers the diagram. The encoding of `threshold.py` lacks that
property, because its wires describe the terms that are still to come.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, islice

from kbc.budget import Budget
from kbc.encoding.xag import TRUE, Xag
from kbc.language.syntax import Threshold

# A level has about as many states as the sum of the coefficients, once those are whole and coprime.
# With more states than this in all, no circuit would hold the diagram, and adders are smaller.
_MOST_STATES = 60_000


def by_paths(xag: Xag, threshold: Threshold, wires: Sequence[int], budget: Budget) -> int | None:
    """Return a wire that is true iff the threshold holds, or None if there are too many states."""
    operands = iter(wires)
    # Each term has the amounts that it can add, with the wires that say so.
    terms = [list(zip(t, islice(operands, len(t)), strict=True)) for t in threshold.tables]
    terms += [[(0, -wire), (w, wire)] for w, wire in zip(threshold.weights, operands, strict=True)]
    least, most = (
        list(accumulate((pick(term)[0] for term in reversed(terms)), initial=0))[::-1]
        for pick in (min, max)
    )
    size, count = len(xag), 0
    holding, failing = list[int](), list[int]()
    edges: dict[int, list[int]] = {threshold.bound: [TRUE]}
    for level, term in enumerate([*terms, []]):
        states, edges = edges, defaultdict(list)
        count += len(states)
        budget.check()
        if count > _MOST_STATES:
            xag.truncate(size)
            return None
        for left, ways in states.items():
            if left < least[level] or (threshold.is_exact and left > most[level]):
                failing += ways
            elif left >= most[level] and not (threshold.is_exact and term):
                holding += ways
            else:
                here = xag.sealed(xag.any_of(ways))
                for amount, wire in term:
                    edges[left - amount].append(xag.all_of([here, wire]))
    # Most comparisons are required to hold. Each way to fail is then a short clause.
    return -xag.any_of(failing) if holding else -TRUE
