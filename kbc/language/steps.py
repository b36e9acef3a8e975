"""Joins the ranges of a written set, such as `{0..100 step 10, 125}`, into one `Domain`.

A domain has a single step and a single number of decimals, but each written range may have its own.
So the domain gets a step that all the values lie on, and a range with a larger step is stored as
its single values.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from kbc.language.arithmetic import Number
from kbc.language.domains import Domain, decimal_of, value_at, with_spans, written
from kbc.language.mistakes import Mistake
from kbc.limits import MAX_VALUES


class Item(NamedTuple):
    """A range of a set as it is written. A single value has `first` equal to `last`."""

    first: Number
    last: Number
    step: Number | None
    places: int  # the most decimals that are written in it
    offset: int


def domain_of(items: Sequence[Item], kind: str) -> Domain:
    """Join the items of a set. A range without a step goes in units of its last written decimal."""
    places = max((item.places for item in items), default=0)
    shape = Domain((), places=places, kind=kind)
    full = [item for item in items if item.first <= item.last]
    steps = [_step_of(item, shape) for item in full]
    step: Number = Fraction(1, 10**places) if places else 1
    if any(item.step for item in full):
        distances = [*(s for s in steps if s), *(item.first - full[0].first for item in full)]
        step *= math.gcd(*(int(each / Fraction(step)) for each in distances)) or 1
    spans = []
    for (first, last, _, _, offset), own in zip(full, steps, strict=True):
        if own in (0, step):
            spans.append(((first, False), (last + step, False)))
        elif len(spans) + (last - first) // own > MAX_VALUES:
            message = f"ranges with different steps may have {MAX_VALUES:,} values"
            raise Mistake(offset, message, "give them all the same step")
        else:
            values = (first + n * own for n in range((last - first) // own + 1))
            spans += [((value, False), (value + step, False)) for value in values]
    origin = full[0].first % step if full else 0
    return with_spans(Domain((), step, origin, places, kind), spans)


def _step_of(item: Item, shape: Domain) -> Number:
    """Check a range, and return the distance between its values; or 0 if it has just one."""
    first, last, step, places, offset = item
    unit = Fraction(1, 10**places) if places else 1
    if any(number % unit for number in (first, last, step or 0)):
        hint = "write the decimals out, as in 0.25..0.75"
        raise Mistake(offset, "this must be a whole number, or have its decimals written", hint)
    if step is not None and step <= 0:
        raise Mistake(offset, "a step must be positive", "write the range from its low end")
    if step and (over := (last - first) % step):
        start, end, before = (written(value_at(shape, n)) for n in (first, last, last - over))
        message = f"steps of {written(decimal_of(step))} from {start} do not reach {end}"
        raise Mistake(offset, message, f"end the range at {before}")
    return 0 if first == last else step or unit
