"""Decides whether `2025-07-01` is a date or a subtraction.

The parser cannot tell, so it makes a date Term of anything that is spelled in this way. In a
comparison, the Term is a date if a variable over dates takes part, or a bound variable whose value
is a date. Otherwise it is the subtraction 2025 - 7 - 1, and the user gets a warning.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from kbc.language.arithmetic import Sum
from kbc.language.mistakes import Mistake
from kbc.language.numbers import Numbers
from kbc.language.syntax import Atom, Formula, Term, Value


class DateFinder:
    """Finds the variables over dates in a comparison. In a base without dates it does no work."""

    def __init__(self, numbers: Numbers) -> None:
        own = (name for name, domain in numbers.domains.items() if domain.kind == "date")
        self._heads = {name.partition("(")[0] for name in own}
        self._may_be_bound = False

    def note_bound(self, values: Sequence[Value]) -> None:
        """Note the values that a bound variable will range over, in case they are dates."""
        self._may_be_bound |= bool(values) and hasattr(values[0], "toordinal")

    def are_in(self, node: Formula, bound: Mapping[str, Value]) -> bool:
        """Tell whether the node has a variable over dates, or a variable bound to a date."""
        for part in _terms_in(node) if self._heads or self._may_be_bound else ():
            head = part.value if isinstance(part, Term) and part.kind == "call" else part
            value = bound.get(head.name, head.name) if isinstance(head, Atom) else ""
            if hasattr(value, "toordinal") or str(value).partition("(")[0] in self._heads:
                return True
        return False


def date_or_subtraction(
    literal: Term, sign: str, is_dated: bool, warn: Callable[[int, str], None]
) -> Sum:
    """Evaluate a date Term, as a date if `is_dated` and else as a subtraction.

    The caller applies `sign`, which stands before the Term, to the whole result. A minus belongs to
    the year alone, so in that case the month and the day are added here.
    """
    year, month, day = map(int, literal.value.split("-"))
    if not is_dated:
        message = f"{literal.value} is a subtraction here, since there is no date beside it"
        warn(literal.offset, f"{message}; for a date, declare the variable `in date`")
        return Sum(year - month - day if sign == "+" else year + month + day)
    from datetime import date

    try:
        return Sum(date(year, month, day).toordinal(), dates=1)
    except ValueError as error:
        hint = f"{error}; write year, month and day"
        raise Mistake(literal.offset, f"there is no date {literal.value}", hint) from None


def literals_in(node: Formula, kind: str) -> list[Term]:
    """Return the Terms of one kind, `date` or `decimal`, in an arithmetic expression."""
    return [part for part in _terms_in(node) if isinstance(part, Term) and part.kind == kind]


def _terms_in(node: Formula) -> Iterator[Formula]:
    """Yield the parts of a comparison or a number, but nothing inside a call."""
    pending = [node]
    for part in pending:
        yield part
        if isinstance(part, Term) and part.kind != "call":
            pending += part.operands
