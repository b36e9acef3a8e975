"""Writes a gap as the cells of a row, in its table's own syntax, for a user to paste in."""

import re
from collections.abc import Sequence

from kbc.encoding.axes import Axis
from kbc.language.decision_table import DecisionTable
from kbc.language.domains import Domain, Range, hull_of, written
from kbc.language.regions import runs_of

_PLAIN_WORD = re.compile(r"\w+( \w+)*")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def missing_row(table: DecisionTable, axes: Sequence[Axis], box: Sequence[int]) -> tuple[str, ...]:
    """Return the text of a cell for each condition of the table, so that the row matches `box`."""
    cells = {a.name: _cell(a, mask, table.is_dmn) for a, mask in zip(axes, box, strict=True)}
    return tuple(cells[column.name] for column in table.conditions)


def _cell(axis: Axis, mask: int, is_dmn: bool) -> str:
    if mask == axis.full:
        return "-"
    if mask in (axis.null_mask, axis.all_values):
        return "null" if mask == axis.null_mask else "not(null)"
    values = axis.values(mask)
    if axis.is_an_atom:
        return (("no", "yes"), ("false", "true"))[is_dmn][mask == 2]
    if isinstance(values, Domain) and axis.whole and axis.is_ordered:
        text = ", ".join(_range(run, axis.whole) for run in runs_of(values, axis.whole))
        return _DATE.sub(r'date("\g<0>")', text) if is_dmn else text
    is_negated = isinstance(values, Domain) and values.size is None
    words = [_word(str(each), is_dmn) for each in (axis.values(~mask) if is_negated else values)]
    return f"not({', '.join(words)})" if is_negated else (", " if is_dmn else "|").join(words)


def _range(run: Domain, whole: Domain) -> str:
    """Write a range, leaving out an end that coincides with the end of the variable's domain."""
    low, high, low_open, high_open, _ = hull_of(run)
    if run.size == 1:
        return written(low)
    if run.cuts[0] == whole.cuts[0] or run.cuts[-1] == whole.cuts[-1]:
        low, high = (None, high) if run.cuts[0] == whole.cuts[0] else (low, None)
        return str(Range(low, high, low_open, high_open))
    return f"{'(' if low_open else '['}{written(low)}..{written(high)}{')' if high_open else ']'}"


def _word(text: str, is_dmn: bool) -> str:
    if is_dmn:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return text if _PLAIN_WORD.fullmatch(text) else f'"{text}"'
