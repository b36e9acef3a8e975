"""Combines the results of independent components lazily, cheapest first.

A fix of a whole base, for example, is the union of one fix from each component. There can be
exponentially many such unions, so they are made one at a time by a best-first search, which draws
from each component only as far as it must.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence

Numbers = frozenset[int]


def unions(
    sources: Sequence[Iterator[Numbers]], cost: Callable[[Numbers], int]
) -> Iterator[Numbers]:
    """Yield every union of one set from each source, cheapest first if each source is so ordered.

    A `choice` is the (source, index) pairs of the sources that are past their first set. It is only
    ever advanced at its last source or a later one, so each choice is reached exactly once.
    """
    if len(sources) == 1:
        yield from sources[0]
        return
    drawn = [[next(source)] for source in sources]
    queue: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())]
    while queue:
        extra, choice = heapq.heappop(queue)
        places = dict(choice)
        yield Numbers().union(*(sets[places.get(i, 0)] for i, sets in enumerate(drawn)))
        for i in range(choice[-1][0] if choice else 0, len(sources)):
            sets = drawn[i]
            place = places.get(i, 0) + 1
            if place == len(sets):
                more = next(sources[i], None)
                if more is not None:
                    sets.append(more)
            if place < len(sets):
                step = cost(sets[place]) - cost(sets[place - 1])
                heapq.heappush(queue, (extra + step, tuple((places | {i: place}).items())))
