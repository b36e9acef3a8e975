"""Finds the rows of a decision table that overlap, are masked by others, or never match.

Comparing the rows' boxes shows cheaply where such a fault could be. A solver then checks each
candidate against `Cases`, the cases that can really reach the table.
"""

from collections.abc import Container, Iterator, Sequence

from kbc.deciding.cases import Cases, TableFault
from kbc.encoding.axes import conjunction_text, places_in
from kbc.encoding.row_index import Box
from kbc.language.printer import as_written, formula_text
from kbc.language.syntax import negation


def overlaps(cases: Cases) -> Iterator[TableFault]:
    """Yield the pairs of rows that break the hit policy in some case.

    A case does not count if the pair tests a value that is left undecided upstream.
    """
    table, index = cases.table, cases.table.index
    for pair in table.overlapping():
        bench, box = cases.bench, tuple(map(int.__and__, *(index.boxes[row] for row in pair)))
        exceptions = dict(each for row in pair for each in table.excepted(bench, row))
        denied = [*_decided(cases, box), *(-literal for literal in exceptions.values())]
        if (example := cases.example_in(box, denied)) is not None:
            inside = bench.inside(index.axes, box)
            near = (each for each, literal in exceptions.items() if bench.solve([*inside, literal]))
            outside = (formula_text(negation(each.written), as_written) for each in near)
            yield TableFault(pair, " & ".join([cases.text(box), *dict.fromkeys(outside)]), example)


def can_clash(cases: Cases, but: Container[tuple[int, ...]]) -> bool:
    """Tell whether some case makes two rows disagree, leaving aside the pairs in `but`."""
    table = cases.table
    return any(
        cases.bench.solve([x for row in pair for x in table.applies(cases.bench, row)])
        for pair in table.overlapping()
        if pair not in but and table.disagree(*pair)
    )


def masked(cases: Cases) -> Iterator[TableFault]:
    """Yield the rows that match some case, and always give way to a better one."""
    table, better = cases.table, 0
    is_checked = table.table.hit in ("first", "priority")
    for tier in cases.network.budget.watching(table.tiers or () if is_checked else ()):
        for row in tier:
            box, rivals = table.index.boxes[row], table.neighbours.get(row, 0) & better
            others = _hiding(cases, box, rivals) if rivals else ()
            if not others:
                continue
            # A case that went wrong upstream makes a poor example.
            example = cases.example_in(box, _decided(cases, box)) or cases.example_in(box)
            if example is not None:
                yield TableFault((row,), cases.text(box), example, others)
        better |= sum(1 << row for row in tier)


def unmatched(cases: Cases) -> Iterator[TableFault]:
    """Yield the rows that no case matches."""
    index = cases.table.index
    axes = list(zip(index.axes, cases.is_bound, strict=True))
    left = index.all_rows if any(cases.is_bound) else 0
    for row, box in enumerate(cases.network.budget.watching(index.boxes)):
        if not all(box):
            yield TableFault((row,), "false")
        elif not left >> row & 1:
            continue
        elif cases.bench.solve(cases.table.match(cases.bench, row)):
            # This case also shows a match for every row that it meets on the bound axes.
            model = cases.bench.model()
            left &= ~index.meeting([1 << a.place(model) if own else a.full for a, own in axes])
        else:
            yield TableFault((row,), conjunction_text(index.axes, box))


def _decided(cases: Cases, box: Box) -> list[int]:
    """Return literals which say that each value that a box tests is decided, or may be null."""
    axes = zip(cases.table.index.axes, box, strict=True)
    undecided = (cases.undecided(a) for a, mask in axes if mask != a.full and not a.null)
    return [-literal for literal in undecided if literal != -cases.bench.true]


def _hiding(cases: Cases, box: Box, rivals: int) -> tuple[int, ...]:
    """Return a minimal set of the rows `rivals` that covers all the cases in a box, or else ()."""
    index = cases.table.index
    corners = [mask & -mask for mask in box], [1 << mask.bit_length() - 1 for mask in box]
    low, high = (index.meeting(corner) & rivals for corner in corners)
    for row in places_in(low & high):
        if not any(mask & ~other for mask, other in zip(box, index.boxes[row], strict=True)):
            return (row,)
    if not ((low and high) or any(cases.is_bound)):
        return ()
    bench = cases.bench
    inside = bench.inside(index.axes, box)
    fails: dict[int, int] = {}

    def is_open(rows: Sequence[int]) -> bool:
        return bench.solve([*inside, *map(fails.__getitem__, rows)])

    # A row may have thousands of rivals, so one is added only when it covers a case still open.
    while is_open(list(fails)):
        model = bench.model()
        own = index.meeting([1 << axis.place(model) for axis in index.axes]) & rivals
        if not own:
            return ()
        row = next(places_in(own))
        fails[row] = -bench.all_of(cases.table.match(bench, row))
    needed = sorted(fails)
    for row in reversed(needed.copy()):
        rest = [other for other in needed if other != row]
        needed = needed if is_open(rest) else rest
    return tuple(needed)
