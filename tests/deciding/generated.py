"""Long decision tables with planted faults, and a check that tries all their pairs of rows."""

import random
from itertools import combinations

TOP = 1_000_000


def partition(rows, columns, rng, top=TOP):
    """Split a box at random until it has so many parts. Each is a range for each column."""
    boxes = [[(0, top)] * columns]
    while len(boxes) < rows:
        place, column = rng.randrange(len(boxes)), rng.randrange(columns)
        low, high = boxes[place][column]
        if high - low >= 8:
            cut, upper = rng.randrange(low + 2, high - 2), list(boxes[place])
            boxes[place][column], upper[column] = (low, cut), (cut + 1, high)
            boxes.append(upper)
    return boxes


def with_faults(rows, columns, faults, seed=0, top=TOP):
    """Return the boxes of a table, the gaps that were cut into it, and the rows that overlap."""
    rng = random.Random(seed)
    boxes = partition(rows - faults // 2, columns, rng, top)
    rng.shuffle(boxes)
    gaps, overlaps = [], set()
    for number, row in enumerate(rng.sample(range(len(boxes)), faults)):
        column = rng.randrange(columns)
        low, high = boxes[row][column]
        edge = [*boxes[row][:column], (high, high), *boxes[row][column + 1 :]]
        if number % 2:
            overlaps.add((row + 1, len(boxes) + 1))
            boxes.append(edge)
        else:
            boxes[row][column] = low, high - 1
            gaps.append(edge)
    return boxes, gaps, overlaps


def csv_of(boxes, names, result, top=TOP):
    def cell(low, high):
        return "-" if (low, high) == (0, top) else f"[{low}..{high}]"

    rows = ([*(cell(*each) for each in box), str(n % 7)] for n, box in enumerate(boxes))
    return "".join(",".join(row) + "\n" for row in ([*names, result], *rows))


def write_table(folder, boxes, hit="unique", top=TOP):
    names = [f"x{column}" for column in range(len(boxes[0]))]
    (folder / "t.csv").write_text(csv_of(boxes, names, "grade", top))
    lines = [
        f"var {', '.join(names)} in 0..{top}",
        "var grade in 0..6",
        f"input {', '.join(names)}",
    ]
    lines += ["output grade", f't: table "t.csv" decides grade hit {hit}']
    (folder / "t.kb").write_text("\n".join(lines) + "\n")
    return folder / "t.kb"


def write_chain(folder, tables, rows, columns=3, seed=0):
    """Each table tests the result of the one before, and inputs of its own. One has a gap."""
    rng, lines = random.Random(seed), []
    for number in range(tables):
        names = [f"x{number}_{column}" for column in range(columns)]
        lines += [f"var {', '.join(names)} in 0..{TOP}", f"input {', '.join(names)}"]
        boxes = [[(v, v), *box] for v in range(7) for box in partition(rows // 7, columns, rng)]
        if number == tables - 1:
            del boxes[0]
        (folder / f"t{number}.csv").write_text(
            csv_of(boxes, [f"y{number}", *names], f"y{number + 1}")
        )
        lines.append(f't{number}: table "t{number}.csv" decides y{number + 1}')
    lines += [f"var y{number} in 0..6" for number in range(tables + 1)]
    (folder / "chain.kb").write_text("\n".join([*lines, "input y0", f"output y{tables}", ""]))
    return folder / "chain.kb"


def all_pairs(boxes):
    """Return the rows that overlap, leaving each pair at the first column that parts it."""
    found = set()
    for (upper, one), (lower, other) in combinations(enumerate(boxes, 1), 2):
        for (a, b), (c, d) in zip(one, other):  # noqa: B905 - the check would slow the peer
            if b < c or d < a:
                break
        else:
            found.add((upper, lower))
    return found
