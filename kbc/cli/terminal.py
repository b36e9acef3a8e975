"""Prints for people: lines, tables, excerpts of faulty input, and the progress bar.

Names and rules are the user's text. So control characters in them are escaped, and Rich never reads
them as markup. Rich is imported only when a table or a bar is drawn.
"""

from __future__ import annotations

import sys
import time
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kbc.language.printer import value_text
from kbc.report.text import safe

if TYPE_CHECKING:
    from rich.progress import Progress

    from kbc.language.syntax import Value
    from kbc.listing import Listing

_EXCERPT = 120  # characters of a faulty line, which still fit a wide terminal
_ITEMS_SHOWN = 20  # A list this long takes a line or two.
_WIDTH_IN_A_PIPE = 10_000  # so wide that a row stays on one line, for programs to read


def say(text: str = "") -> None:
    """Print a line, made safe for a terminal."""
    print(safe(text))


def some_of(items: Sequence[str], most: int = _ITEMS_SHOWN) -> str:
    """Join the first `most` items, and say how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more or "none"


def ending(listing: Listing[Any], what: str, option: str) -> str:
    """Say whether a list of `what` is complete. `option` is the way to ask for more."""
    if listing.complete:
        return f"There are no other {what}."
    if listing.has_more:
        return f"There are more {what}: see {option} all."
    return f"More {what} may remain: the search ran out of time."


def model_parts(model: Mapping[str, bool | Value]) -> list[str]:
    """List the true atoms, and the variables with their values."""
    return [value_text(name, value) for name, value in model.items() if value is not False]


def model_text(model: Mapping[str, bool | Value]) -> str:
    return ", ".join(model_parts(model)) or "(all false)"


def excerpt(line: str, column: int) -> str:
    """Show the line, or the part of it around `column`, over a caret."""
    start = max(0, column - 1 - _EXCERPT // 2) if len(line) > _EXCERPT else 0
    line = line.replace("\t", " ")
    before = safe(("..." if start else "") + line[start : column - 1])
    end = start + _EXCERPT
    after = safe(line[column - 1 : end]) + ("..." if line[end:] else "")
    return f"    {before}{after}\n    {' ' * sum(map(_cells, before))}^"


def _cells(character: str) -> int:
    """Return how many columns a character takes in a terminal."""
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def print_table(headings: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> None:
    """Print rows in columns. Without headings, the first column labels the rows."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[Text(safe(str(cell))) for cell in row] for row in rows]
    table = Table(
        box=box.SIMPLE_HEAD if headings else None,
        show_header=bool(headings),
        show_edge=False,
        pad_edge=False,
    )
    for index, heading in enumerate(headings or [""] * len(cells[0])):
        table.add_column(heading, overflow="fold", style=None if headings or index else "bold")
    for row in cells:
        table.add_row(*row)
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_PIPE)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


class ProgressBar:
    """A bar on standard error, which appears only once the work has proved to be long."""

    # In seconds. An earlier bar would flicker, and one drawn more often would slow the work.
    _DELAY, _PERIOD = 0.5, 0.1

    def __init__(self) -> None:
        self._next_draw = time.monotonic() + self._DELAY
        self._bar: Progress | None = None
        self._stage: tuple[str, int | None] | None = None

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._next_draw:
            return
        bar = self._bar or self._start()
        if self._stage != (stage, total):
            self._stage = (stage, total)
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(stage, total=total, figure="")
        if total:
            figure = f"{done / total:.0%}"
        elif done:
            figure = f"{done:,}"
        else:
            figure = ""
        bar.update(bar.task_ids[0], completed=done, figure=figure, refresh=True)
        self._next_draw = time.monotonic() + self._PERIOD

    def _start(self) -> Progress:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TimeElapsedColumn

        self._bar = Progress(
            "{task.description}",
            BarColumn(),
            "{task.fields[figure]}",
            TimeElapsedColumn(),
            console=Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._bar.start()
        return self._bar

    def clear(self) -> None:
        """Remove the bar, and start the delay again."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = self._stage = None
        self._next_draw = time.monotonic() + self._DELAY
