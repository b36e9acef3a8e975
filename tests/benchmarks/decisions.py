"""Lint on long decision tables, against testing all pairs of rows; and on chains of tables."""

import math
import tempfile
from pathlib import Path

import kbc
from tests.benchmarks.measure import Table, agree, figure, median_of, median_time, say, timed
from tests.deciding.generated import all_pairs, with_faults, write_chain, write_table

COLUMNS, FAULTS = 10, 20


def load_and_lint(path):
    """The seconds for each, and the findings. Each run of lint gets a base that is still cold."""

    def lint():
        base = kbc.load(path)
        return timed(lambda: list(base.lint()))

    return median_time(lambda: kbc.load(path))[0], *median_of(lint, 5)


def tables(folder):
    headings = "rows", "all pairs, s", "`load`, s", "`lint`, s", "ratio", "ratio with `load`"
    table, times = Table("One table", *headings), {}
    for rows in (500, 1500, 5000):
        boxes, gaps, overlaps = with_faults(rows, COLUMNS, FAULTS)
        theirs, pairs = median_time(lambda boxes=boxes: all_pairs(boxes))
        load, times[rows], found = load_and_lint(write_table(folder, boxes))
        agree(f"{rows} rows", {each.rows for each in found if each.kind == "overlap"}, pairs)
        examples = [each.example for each in found if each.kind == "gap"]
        hits = [
            sum(all(a <= each[f"x{n}"] <= b for n, (a, b) in enumerate(gap)) for each in examples)
            for gap in gaps
        ]
        agree(f"{rows} rows", (pairs, hits, len(found)), (overlaps, [1] * len(gaps), FAULTS))
        table.row(
            rows, theirs, load, times[rows], theirs / times[rows], theirs / (load + times[rows])
        )
    growth, bound = times[5000] / times[500], 10 * math.log(5000) / math.log(500)
    say(
        f"\nFrom 500 to 5,000 rows `lint` grows {figure(growth)}-fold, and n log n {figure(bound)}."
    )


def chains(folder):
    table = Table("A chain of tables", "tables", "rows", "`load`, s", "`lint`, s")
    for count in (5, 10, 20):
        path = write_chain(folder, count, 252)
        load, lint, found = load_and_lint(path)
        agree(f"{count} tables", [(f.kind, f.table) for f in found], [("gap", f"t{count - 1}")])
        table.row(count, kbc.load(path).rule_count, load, lint)


def run():
    with tempfile.TemporaryDirectory() as folder:
        tables(Path(folder))
        chains(Path(folder))
