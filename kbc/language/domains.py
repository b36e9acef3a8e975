"""Sets of numbers, dates or texts, kept as ranges so that a large set costs no more than a small.

A `Domain` is a sorted tuple of *cuts*, which are positions between values. Its ranges run from the
first cut to the second, from the third to the fourth, and so on. Open and closed ends then need no
special cases, and a set operation merges two sorted lists. A domain is *dense* if its step is 0.

Internally every value is a number. A date is its ordinal. A text that the rules name is its index
in `Domain.names`, and any other text is a larger number that is made from its bytes. `Domain` and
`Range` are public, and the functions below them are not.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from kbc.caching import cached_property
from kbc.language.arithmetic import Number
from kbc.language.syntax import Value
from kbc.limits import MAX_DIGITS, MAX_VALUES

# A position between values: `(n, False)` is just below n, and `(n, True)` just above it. n may be
# infinite. If the values come in steps, only the first form is used, with n on a step.
Cut = tuple[Any, bool]
BOTTOM: Cut = (-math.inf, False)
TOP: Cut = (math.inf, False)
_DECIMAL = re.compile(rf"-?[0-9]{{1,{MAX_DIGITS}}}(\.[0-9]{{1,{MAX_DIGITS}}})?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# `plainest` chooses the date nearest to this one.
_PLAINEST_DAY = date(2000, 1, 1).toordinal()


class Range(NamedTuple):
    """The values from `low` to `high`, in the variable's own steps.

    Attributes:
        low: The first value, or None if there is no first.
        high: The last value, or None if there is no last.
        low_open: Whether `low` itself is left out. Only a dense variable has such an end.
        high_open: Whether `high` itself is left out.
        lowest: If `options` was given a cost, the lowest total with a value of this range.

    Example:
        >>> (left,) = kbc.parse("var age in 0..1000").options(given="age >= 18").ranges["age"]
        >>> left.low, left.high, str(left)
        (18, 1000, '18..1000')
    """

    low: Any
    high: Any
    low_open: bool = False
    high_open: bool = False
    lowest: int | Decimal | None = None

    def __str__(self) -> str:
        """Write the range as a cell of a table would have it."""
        low, high = (None if end is None else written(end) for end in self[:2])
        if low is None:
            return "any" if high is None else f"{'<' if self.high_open else '<='} {high}"
        if high is None:
            return f"{'>' if self.low_open else '>='} {low}"
        if self.low_open or self.high_open:
            return f"{'(' if self.low_open else '['}{low}..{high}{')' if self.high_open else ']'}"
        return low if low == high else f"{low}..{high}"


@dataclass(frozen=True)
class Domain(Sequence[Value]):
    """The values of a variable over numbers, dates or text; or some of them.

    It answers `in`, and lists its values lazily. Domains of one variable combine by `&`, `|`, `-`.

    Attributes:
        cuts: Where each range starts and ends, in turn.
        step: The distance between neighbouring values, in days for a date. It is 0 if there is
            always a third between two.
        origin: A number from which the steps are taken.
        places: The number of decimals that a value is written with.
        kind: `number`, `date` or `text`.
        names: For text, the values that the rules name.
        is_endless: For dates, whether the ends of the calendar stand for no end at all.

    Example:
        >>> widths = kbc.parse("var width in 300..2400 step 10").domains["width"]
        >>> widths.size, widths.step, 305 in widths
        (211, 10, False)
    """

    cuts: tuple[Cut, ...]
    step: Number = 1
    origin: Number = 0
    places: int = 0
    kind: str = "number"
    names: tuple[str, ...] = ()
    is_endless: bool = False

    @cached_property
    def size(self) -> int | None:
        """The number of the values, or None if that is infinite.

        Example:
            >>> kbc.parse("var n in integer").domains["n"].size is None
            True
        """
        spans = spans_of(self)
        if not self.step:
            return len(spans) if all(start[0] == end[0] for start, end in spans) else None
        if spans and (_is_unbounded(self, self.cuts[0]) or _is_unbounded(self, self.cuts[-1])):
            return None
        return int(sum(end[0] - start[0] for start, end in spans) // self.step)

    @property
    def ranges(self) -> list[Range]:
        """The numbers or dates as ranges, merged and in order.

        Example:
            >>> [str(each) for each in kbc.parse("var n in {1..3, 7}").domains["n"].ranges]
            ['1..3', '7']
        """
        return [
            Range(
                None if _is_unbounded(self, start) else value_at(self, start[0]),
                None if _is_unbounded(self, end) else value_at(self, end[0] - self.step),
                start[1],
                not (self.step or end[1] or end == TOP),
            )
            for start, end in spans_of(self)
        ]

    def __bool__(self) -> bool:
        return bool(self.cuts)

    def __len__(self) -> int:
        if self.size is None:
            raise OverflowError("there are infinitely many values")
        return self.size

    def __contains__(self, value: object) -> bool:
        number = number_of(self, value)
        return number is not None and has_number(self, number)

    def __iter__(self) -> Iterator[Value]:
        if self.size is not None:
            yield from (value_at(self, number) for number in numbers_in(self))
            return
        left = self
        while left:  # There may be no first value, so each is the plainest of those that are left.
            number = plainest(left)
            yield value_at(self, number)
            left = satisfying(left, "!=", number)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = index + len(self) if index < 0 else index
        for start, end in spans_of(self) if self.size is not None and place >= 0 else ():
            within = (end[0] - start[0]) // self.step if self.step else 1
            if place < within:
                return value_at(self, start[0] + place * self.step)
            place -= within
        raise IndexError(index)

    def __and__(self, other: Domain) -> Domain:
        return _combined(self, other, {(True, True)})

    def __or__(self, other: Domain) -> Domain:
        return _combined(self, other, {(True, True), (True, False), (False, True)})

    def __sub__(self, other: Domain) -> Domain:
        return _combined(self, other, {(True, False)})

    def __str__(self) -> str:
        """Write the set as it would stand in a `var` statement."""
        excluded = [name for name in self.names if name not in self]
        if self.kind == "text" and self.size is None and excluded:
            return f"text except {', '.join(excluded)}"
        if self.size is None and len(self.cuts) == 2 and (word := _word_for(self)):
            return word
        is_usual = self.step in (0, Fraction(1, 10**self.places))
        step = "" if is_usual else f" step {written(decimal_of(self.step))}"
        items = [str(each) + ("" if each.low == each.high else step) for each in self.ranges]
        return items[0] if len(items) == 1 and self.size != 1 else f"{{{', '.join(items)}}}"

    def __repr__(self) -> str:
        return f"<Domain {self}>"


BUILT_IN = {
    "integer": Domain((BOTTOM, TOP)),
    "number": Domain((BOTTOM, TOP), step=0),
    "date": Domain(((1, False), (date.max.toordinal() + 1, False)), kind="date", is_endless=True),
    "text": Domain(((0, False), TOP), kind="text"),
}


def of_integers(values: Iterable[Any]) -> Domain:
    """Return the domain that has these whole numbers."""
    return with_spans(BUILT_IN["integer"], (((v, False), (v + 1, False)) for v in values))


def with_values(like: Domain, values: Iterable[object]) -> Domain:
    """Return the set of some values, with the step and the kind of `like`."""
    numbers = (number_of(like, value) or 0 for value in values)
    return with_spans(like, ((cut_at(like, n), cut_at(like, n, True)) for n in numbers))


def with_cuts(like: Domain, cuts: Iterable[Cut]) -> Domain:
    """Return a domain with these cuts, and otherwise like `like`."""
    return Domain(
        tuple(cuts), like.step, like.origin, like.places, like.kind, like.names, like.is_endless
    )


def with_spans(like: Domain, spans: Iterable[tuple[Cut, Cut]]) -> Domain:
    """Return the values of some spans, which may overlap and come in any order."""
    cuts: list[Cut] = []
    for start, end in sorted(spans):
        if cuts and start <= cuts[-1]:
            cuts[-1] = max(cuts[-1], end)
        elif start < end:
            cuts += (start, end)
    return with_cuts(like, cuts)


def spans_of(domain: Domain) -> list[tuple[Cut, Cut]]:
    """Return each range of a domain as the cuts at its start and its end."""
    return list(zip(domain.cuts[::2], domain.cuts[1::2], strict=True))


def hull_of(domain: Domain) -> Range:
    """Return the range from the first value to the last, whatever is missing in between."""
    ranges = domain.ranges
    return ranges[0]._replace(high=ranges[-1].high, high_open=ranges[-1].high_open)


def is_listable(domain: Domain) -> bool:
    """Tell whether there are few enough values for each to have an atom."""
    return domain.size is not None and domain.size <= MAX_VALUES


def is_of_integers(domain: Domain) -> bool:
    """Tell whether these are plain whole numbers, which could also be written as a list."""
    return (domain.kind, domain.step, domain.places) == ("number", 1, 0) and is_listable(domain)


def cut_at(domain: Domain, number: Number, is_above: bool = False) -> Cut:
    """Return the cut just below a number, or just above it."""
    if not domain.step:
        return number, is_above
    steps, rest = divmod(number - domain.origin, domain.step)
    return domain.origin + (steps + bool(rest or is_above)) * domain.step, False


def between(domain: Domain, start: Cut, end: Cut) -> Domain:
    """Return the values from one cut to another."""
    if start >= end:
        return with_cuts(domain, ())
    first, last = bisect_right(domain.cuts, start), bisect_left(domain.cuts, end)
    inner = domain.cuts[first:last]
    return with_cuts(domain, (start,) * (first % 2) + inner + (end,) * (last % 2))


def satisfying(domain: Domain, sign: str, number: Number) -> Domain:
    """Return the values for which `value sign number` holds."""
    below, above = cut_at(domain, number), cut_at(domain, number, True)
    if sign == "!=":
        return domain - between(domain, below, above)
    start = {"=": below, ">=": below, ">": above}.get(sign, BOTTOM)
    return between(domain, start, {"=": above, "<=": above, "<": below}.get(sign, TOP))


def has_number(domain: Domain, number: Number) -> bool:
    cut = cut_at(domain, number)
    return cut[0] == number and bisect_right(domain.cuts, cut) % 2 == 1


def numbers_in(domain: Domain) -> Iterator[Number]:
    """Yield the numbers of a finite domain in order."""
    for start, end in spans_of(domain):
        steps = (end[0] - start[0]) // domain.step if domain.step else 1
        yield from (start[0] + place * domain.step for place in range(steps))


def value_at(domain: Domain, number: Number) -> Value:
    """Return the value that a number stands for."""
    if domain.kind == "date":
        return date.fromordinal(int(number))
    if domain.kind == "text":
        code = int(number) - len(domain.names)
        if code < 0:
            return domain.names[code]
        return code.to_bytes(-(-code.bit_length() // 8))[1:].decode(errors="surrogatepass")
    if not domain.step:
        return decimal_of(number)
    if domain.places:
        return Decimal(f"{int(number * 10**domain.places)}E-{domain.places}")
    return int(number)


def number_of(domain: Domain, value: object) -> Number | None:
    """Return the number that stands for a value, or None if that is of another kind."""
    if domain.kind == "text" and isinstance(value, str):
        if value in domain.names:
            return domain.names.index(value)
        return len(domain.names) + int.from_bytes(b"\1" + value.encode(errors="surrogatepass"))
    if domain.kind == "date" and isinstance(value, date):
        return value.toordinal()
    if domain.kind != "number" or isinstance(value, bool):
        return None
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) <= 4 * MAX_DIGITS:
        return Fraction(value)
    return value if isinstance(value, int | Fraction) else None


def parsed(domain: Domain, text: str) -> Value | None:
    """Read a plainly written value of the domain's kind. It need not be among its values."""
    if domain.kind == "text":
        return text
    if domain.kind == "number":
        return Decimal(text) if _DECIMAL.fullmatch(text) else None
    try:
        return date.fromisoformat(text) if _DATE.fullmatch(text) else None
    except ValueError:
        return None


def plainest(domain: Domain) -> Number:
    """Return the number of the value that makes the best example in a non-empty domain.

    That is a number near zero with few decimals, or a date near the year 2000. For text it is the
    first value that the rules name, or failing that a made-up one such as `other`.
    """
    if domain.kind == "text":
        first: Number = domain.cuts[0][0]
        if first < len(domain.names) or domain.size is not None:
            return first
        codes = (number_of(domain, f"other {n}" if n > 1 else "other") for n in count(1))
        return next(code for code in codes if code and code > first and has_number(domain, code))
    anchor = _PLAINEST_DAY if domain.kind == "date" else 0
    nearest = (_nearest(domain, anchor, *span) for span in spans_of(domain))
    return min(nearest, key=lambda number: (abs(number - anchor), number < anchor))


def decimal_of(number: Number) -> Decimal | Fraction:
    """Convert a number exactly. One whose decimals never end, such as 1/3, stays a fraction."""
    places = next(
        (n for n in range(number.denominator.bit_length()) if _fits_decimals(number, n)), None
    )
    return Fraction(number) if places is None else Decimal(f"{int(number * 10**places)}E-{places}")


def written(value: object) -> str:
    """Write a number or a date as the language does."""
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def _fits_decimals(number: Number, places: int) -> bool:
    return bool(10**places % number.denominator == 0)


def _nearest(domain: Domain, anchor: int, start: Cut, end: Cut) -> Number:
    """Return the number of a span that is nearest to `anchor`. At an open end, use few decimals."""
    if domain.step:
        nearest: Number = max(start[0], min(cut_at(domain, anchor)[0], end[0] - domain.step))
        return nearest
    if start <= (anchor, False) < end:
        return anchor
    is_above = start > (anchor, False)
    edge, is_included = (start[0], not start[1]) if is_above else end
    if is_included:
        return Fraction(edge)
    units = (Fraction(1, 10**places) for places in count())
    beyond = (((edge // u + 1) if is_above else (-(-edge // u) - 1)) * u for u in units)
    return next(Fraction(each) for each in beyond if start <= (each, False) < end)


def _is_unbounded(domain: Domain, cut: Cut) -> bool:
    """Tell whether a cut stands for the absence of a bound."""
    return cut in (BOTTOM, TOP) or (domain.is_endless and cut in BUILT_IN["date"].cuts)


def _word_for(domain: Domain) -> str | None:
    """Return the name of the built-in domain that has the same values, if there is one."""
    own = domain.kind, domain.step, domain.cuts
    return next((word for word, d in BUILT_IN.items() if (d.kind, d.step, d.cuts) == own), None)


def _combined(a: Domain, b: Domain, kept: set[tuple[bool, bool]]) -> Domain:
    """Return the values for which being in `a` and being in `b` is one of the pairs `kept`."""
    cuts: list[Cut] = []
    for cut in sorted({*a.cuts, *b.cuts}):
        pair = bisect_right(a.cuts, cut) % 2 == 1, bisect_right(b.cuts, cut) % 2 == 1
        if (pair in kept) != len(cuts) % 2:
            cuts.append(cut)
    return with_cuts(a, cuts)
