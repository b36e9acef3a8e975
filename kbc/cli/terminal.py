"""Output for people. Names and rule text are the user's, so they are never read as markup."""

from __future__ import annotations

import sys
import time
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from kbc.language.printer import name_text
from kbc.report.text import safe

if TYPE_CHECKING:
    from rich.progress import Progress

_EXCERPT = 120


def say(text: str = "") -> None:
    print(safe(text))


def digits(count: int) -> str:
    """str() refuses integers of more than 4,300 digits."""
    from decimal import Decimal

    return format(Decimal(count), "f")


def some_of(items: Sequence[str], most: int = 20) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more or "none"


def model_parts(model: Mapping[str, bool | int | str]) -> list[str]:
    """The true atoms, and the variables with their values."""
    shown = ((name_text(name), value) for name, value in model.items() if value is not False)
    return [
        name
        if value is True
        else f"{name} = {name_text(value) if isinstance(value, str) else value}"
        for name, value in shown
    ]


def model_text(model: Mapping[str, bool | int | str]) -> str:
    return ", ".join(model_parts(model)) or "(all false)"


def excerpt(line: str, column: int) -> str:
    """The line, or the part of it around `column`, over a caret."""
    start = max(0, column - 1 - _EXCERPT // 2) if len(line) > _EXCERPT else 0
    line = line.replace("\t", " ")
    before = safe(("..." if start else "") + line[start : column - 1])
    after = safe(line[column - 1 : start + _EXCERPT]) + ("..." if line[start + _EXCERPT :] else "")
    return f"    {before}{after}\n    {' ' * sum(map(_cells, before))}^"


def _cells(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def print_table(headings: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> None:
    """Without headings, the first column labels the rows."""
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
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as capture:
        console.print(table)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


class ProgressBar:
    """On standard error. It appears only once the work has proved to be long."""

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
        figure = f"{done / total:.0%}" if total else f"{done:,}" if done else ""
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
        if self._bar is not None:
            self._bar.stop()
            self._bar = self._stage = None
        self._next_draw = time.monotonic() + self._DELAY
