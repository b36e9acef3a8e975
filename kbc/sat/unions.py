"""Combines the answers of independent parts without multiplying them out."""

import heapq
from collections.abc import Callable, Iterator, Sequence

Numbers = frozenset[int]


def unions(
    sources: Sequence[Iterator[Numbers]], cost: Callable[[Numbers], int]
) -> Iterator[Numbers]:
    """Yield every union of one set from each source, cheapest first if each source is so ordered.

    A choice lists the sources that are past their first set. It is only ever extended at or after
    its last one, which reaches each choice exactly once.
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
