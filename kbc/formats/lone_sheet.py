"""Reads a spreadsheet that holds a decision table as a base, with no .kb file beside it.

The user names only the output columns. kbc guesses each column's values from its cells, writes the
.kb text that would declare them and name the table, and reads that text. A warning lists the
guesses, and `kbc convert` gives the text to a user who wants to correct them.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.statements import encode_located
from kbc.errors import InputError
from kbc.formats.includes import parse_with_includes
from kbc.formats.loaded import Loaded
from kbc.formats.sheets import visible_sheets
from kbc.language.blocks import Block
from kbc.language.printer import name_text, quoted
from kbc.language.sheets.grid import Grid
from kbc.language.sheets.guessing import ATOM, Guess, Guesses, guessed
from kbc.language.sheets.headers import header_with
from kbc.language.source import Source, sheet_label
from kbc.language.syntax import Sheet, is_conventional

# Another sheet, such as a glossary, may list the outputs too, but further down than a header would.
_MOST_ROWS_ABOVE = 2
_MOST_SHOWN = 60  # the characters of a set of values that a warning shows


def read_lone_sheet(
    source: Source, budget: Budget, outputs: Sequence[str] | None, hit: str | None
) -> Loaded:
    text, guesses = _translated(source, budget, outputs, hit)
    # Whoever grounds the statements again does so in this source, and must not repeat a warning.
    quiet = replace(source, warns=False)
    try:
        statements = parse_with_includes(text, budget, in_blocks=False)[1]
        theory = encode_located(quiet, statements, budget)
    except InputError as error:
        if error.file != text.name:
            raise
        raise InputError(error.message, file=source.name, hint=error.hint) from None
    source.warn(1, _assumptions(guesses, _sheet_of(source)[0]))
    return Loaded(theory, [each for _, each in statements if not isinstance(each, Block)])


def lone_sheet_as_kb(
    source: Source, budget: Budget, outputs: Sequence[str] | None, hit: str | None
) -> Source:
    """Return .kb text that declares the columns, and names the sheet as its table."""
    return _translated(replace(source, warns=False), budget, outputs, hit)[0]


def workbook_source(data: bytes, name: str, outputs: Sequence[str], budget: Budget) -> Source:
    """Return the source of the one sheet that has the outputs in its header."""
    sheets = dict(budget.watching(visible_sheets(data, name)))
    if len(sheets) > 1:
        above = {title: _rows_above(name, s, outputs, budget) for title, s in sheets.items()}
        found = {title: rows for title, rows in above.items() if rows is not None}
        titles = [title for title, rows in found.items() if rows <= _MOST_ROWS_ABOVE] or [*found]
        wanted = ", ".join(map(name_text, outputs))
        if not titles:
            hint = "its sheets are " + ", ".join(map(quoted, sheets))
            raise InputError(f"no sheet has a header with {wanted}", file=name, hint=hint)
        if len(titles) > 1:
            message = (
                f"several sheets have a header with {wanted}: {', '.join(map(quoted, titles))}"
            )
            table = f"table {quoted(os.path.basename(name))} sheet {quoted(titles[0])}"
            hint = f"save one of them alone, or name it in a .kb file: `{table} decides {wanted}`"
            raise InputError(message, file=name, hint=hint)
        sheets = {titles[0]: sheets[titles[0]]}
    (sheet,) = sheets.values()
    return Source(name, sheet.text, sheets={name: sheets})


def _rows_above(name: str, sheet: Sheet, outputs: Sequence[str], budget: Budget) -> int | None:
    """Count the rows above the header that are no titles. Return None if there is no header."""
    try:
        grid = Grid(Source(name, sheet.text, warns=False), sheet, budget)
        place = header_with(grid, outputs)[0]
    except InputError:
        return None
    has_rules = place + 1 < len(grid.rows)
    return sum(not row.may_be_title for row in grid.rows[:place]) if has_rules else None


def _sheet_of(source: Source) -> tuple[str, Sheet]:
    """Return the sheet with its title. Only a workbook's source holds more than its text."""
    return next(iter(source.sheets.get(source.name, {}).items()), ("", Sheet(source.text)))


def _translated(
    source: Source, budget: Budget, outputs: Sequence[str] | None, hit: str | None
) -> tuple[Source, Guesses]:
    if not outputs:
        hint = "name the columns of its results with --outputs"
        raise InputError("a sheet with no outputs is not a base", file=source.name, hint=hint)
    title, sheet = _sheet_of(source)
    quiet = Source(sheet_label(source.name, title), sheet.text, is_kb=False, warns=False)
    guesses = guessed(Grid(quiet, sheet, budget), outputs, hit, budget)
    path = os.path.basename(source.name)
    name = os.path.splitext(source.name)[0] + ".kb"
    name += ".kb" * (name == source.name)
    text = Source(
        name,
        _text(guesses, quoted(path) + (f" sheet {quoted(title)}" if title else "")),
        warns=source.warns,
        links={name: {path: source.name}},
        places=source.places,
        reading=source.reading,
        sheets={source.name: {title: sheet}},
        wishes=source.wishes,
    )
    return text, guesses


def _text(guesses: Guesses, sheet: str) -> str:
    inputs, outputs = (", ".join(map(_spelt, own)) for own in (guesses.inputs, guesses.outputs))
    lines = [
        f"atoms {_spelt(each)}" if each.values == ATOM else f"var {_spelt(each)} in {each.values}"
        for each in (*guesses.inputs, *guesses.outputs)
    ]
    lines += [f"input {inputs}"] if inputs else []
    # The table is named after its first output. A file's name often changes between versions, and
    # the names of the rules would change with it.
    name = name_text(re.sub(r"\W+", "_", guesses.outputs[0].name))
    table = f"{name}: table {sheet} decides {outputs} hit {guesses.hit}"
    return "\n".join([*lines, f"output {outputs}", "", table, ""])


def _spelt(guess: Guess) -> str:
    return quoted(guess.name) if is_conventional(guess.name) else name_text(guess.name)


def _assumptions(guesses: Guesses, title: str) -> str:
    def shown(guess: Guess) -> str:
        values = guess.values
        values = values if len(values) <= _MOST_SHOWN else values[:_MOST_SHOWN] + "..."
        return f"{name_text(guess.name)} ({values})"

    parts = [f"read the sheet '{title}'"] if title else []
    inputs = ", ".join(map(shown, guesses.inputs)) or "none"
    parts.append(
        f"assumed the inputs {inputs} and the outputs {', '.join(map(shown, guesses.outputs))}"
    )
    if guesses.hit == "priority":
        parts.append("a result has priority over those that first appear below it")
    advice = "to declare them otherwise, edit what `kbc convert` writes as .kb"
    return "; ".join([*parts, *guesses.remarks, advice])
