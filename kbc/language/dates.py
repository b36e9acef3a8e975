"""Whether `2025-07-01` is a date. It is one beside a date, and anywhere else a subtraction."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from kbc.language.arithmetic import Sum
from kbc.language.mistakes import Mistake
from kbc.language.numbers import Numbers
from kbc.language.syntax import Atom, Formula, Term, Value


class DateFinder:
    """Finds the variables over dates in a comparison. Most bases have none, and pay nothing."""

    def __init__(self, numbers: Numbers) -> None:
        own = (name for name, domain in numbers.domains.items() if domain.kind == "date")
        self._heads = {name.partition("(")[0] for name in own}
        self._may_be_bound = False

    def note_bound(self, values: Sequence[Value]) -> None:
        """Learn of values that a bound variable will have."""
        self._may_be_bound |= bool(values) and hasattr(values[0], "toordinal")

    def are_in(self, node: Formula, bound: Mapping[str, Value]) -> bool:
        for part in _terms_in(node) if self._heads or self._may_be_bound else ():
            head = part.value if isinstance(part, Term) and part.kind == "call" else part
            value = bound.get(head.name, head.name) if isinstance(head, Atom) else ""
            if hasattr(value, "toordinal") or str(value).partition("(")[0] in self._heads:
                return True
        return False


def date_or_subtraction(
    literal: Term, sign: str, is_dated: bool, warn: Callable[[int, str], None]
) -> Sum:
    """Evaluate what is spelled like a date, and stands behind this sign in a sum."""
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
    """Return the dates or the decimals that are written in a number."""
    return [part for part in _terms_in(node) if isinstance(part, Term) and part.kind == kind]


def _terms_in(node: Formula) -> Iterator[Formula]:
    """Yield the parts of a comparison or a number, but nothing inside a call."""
    pending = [node]
    for part in pending:
        yield part
        if isinstance(part, Term) and part.kind != "call":
            pending += part.operands
