"""Numbers the values of an atom or a variable, so that a set of them is the bits of an integer.

An `Axis` is one such name. Each of its *places* is a truth value, a listed value, or a cell of a
coded variable. A *mask* is an integer with a bit for each place in a set, and a *run* is a stretch
of consecutive places. A box is then one mask for each of some axes, and set operations on boxes are
bit operations. Decision tables and records are analysed in these terms.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from kbc.caching import cached_property
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.language.domains import (
    BOTTOM,
    BUILT_IN,
    TOP,
    Cut,
    Domain,
    between,
    cut_at,
    number_of,
    plainest,
    spans_of,
    value_at,
    with_spans,
    with_values,
)
from kbc.language.lowering import relation_text
from kbc.language.printer import choice_text, literal_text, name_text
from kbc.language.regions import set_text
from kbc.language.syntax import PRIVATE_MARK, Value, value_atom


def runs_in(mask: int) -> Iterator[tuple[int, int]]:
    """Yield the start and the exclusive end of each run of set bits in a mask."""
    while mask:
        lowest = mask & -mask
        behind = (mask + lowest) & ~mask
        yield lowest.bit_length() - 1, behind.bit_length() - 1
        mask -= behind - lowest


def places_in(mask: int) -> Iterator[int]:
    return (place for run in runs_in(mask) for place in range(*run))


def run_mask(start: int, end: int) -> int:
    return (1 << end) - (1 << start)


class Axis:
    """The places of one name, covering all the values that it has in some vocabularies.

    `null` names an atom that says that the value is missing, if there is one. That is then one more
    place, after the others.
    """

    def __init__(self, name: str, *vocabularies: Vocabulary, null: str | None = None) -> None:
        self.name, self.null = name, null
        own = [each for each in vocabularies if each.is_a_variable(name)]
        if own and any(name in each for each in vocabularies):
            raise InputError(
                f"{name_text(name)} is an atom in one base, and a variable in the other"
            )
        self._vocabularies = vocabularies
        self.coding = next(filter(None, (each.numbers.coded.get(name) for each in own)), None)
        domains = [domain for each in own if (domain := each.domain_of(name))]
        self.whole = _joined(domains) if own and len(domains) == len(own) else None
        self.is_an_atom, self.listed = not own, list[Value | bool]([False, True])
        # A variable has an atom for each place. An atom's places are false and then true.
        self.atoms = self.coding.cell_atoms if self.coding else [name]
        if own and not self.coding:
            listed = list(dict.fromkeys(value for each in own for value in each.variables[name]))
            self.listed = [*(sorted(listed) if self.whole else listed)]
            self.atoms = [value_atom(name, value) for value in self.listed]
        self.size = 2 if self.is_an_atom else len(self.atoms)
        self.is_ordered = self.whole is not None and self.whole.kind != "text"
        self.all_values = run_mask(0, self.size)
        self.null_mask = 1 << self.size if null else 0
        self.full = self.all_values | self.null_mask

    def mask(self, values: Sequence[Value | bool]) -> int:
        """Return the places of a set of values, which must not divide a cell."""
        whole = self.whole
        if whole is None or whole.kind == "text":
            if isinstance(values, Domain) and values.size is None:
                return self.all_values & ~self.mask(BUILT_IN["text"] - values)
            return sum({1 << self._places[value] for value in values})
        if isinstance(values, Domain):
            spans = spans_of(values)
        else:
            numbers = (number_of(whole, value) or 0 for value in values)
            spans = [(cut_at(whole, n), cut_at(whole, n, True)) for n in numbers]
        mask = 0
        for start, end in spans:
            mask |= run_mask(bisect_left(self._starts, start), bisect_left(self._starts, end))
        return mask

    def place_of(self, value: Value | bool) -> int:
        if self.whole and self.is_ordered:
            return bisect_right(self._starts, (number_of(self.whole, value), False)) - 1
        return self._places.get(value, self.size - 1)  # The last cell holds any other text.

    def values(self, mask: int) -> Domain | tuple[Value | bool, ...]:
        """Return the values at some places, leaving null aside."""
        mask &= self.all_values
        if self.coding:
            cuts, domain = [BOTTOM, *self.coding.cuts, TOP], self.coding.domain
            runs = (between(domain, cuts[start], cuts[end]) for start, end in runs_in(mask))
            return with_spans(domain, (span for run in runs for span in spans_of(run)))
        own = tuple(self.listed[place] for place in places_in(mask))
        return with_values(self.whole, own) if self.whole else own

    def text(self, mask: int) -> str:
        """Write the formula that the value is in a mask. It needs no brackets in a conjunction."""
        if mask == self.full:
            return "true"
        text = self._values_text(mask & self.all_values)
        if self.null is None:
            return text
        null = literal_text(self.null, bool(mask & self.null_mask))
        if mask & self.null_mask:
            return null if text == "false" else f"({null} | {text})"
        return null if text == "true" else f"{null} & {text}"

    def place(self, holds: Callable[[str], bool]) -> int:
        """Return the name's place in a model, given which atoms hold there."""
        if self.null and holds(self.null):
            return self.size
        if self.is_an_atom:
            return int(holds(self.name))
        if self.coding:
            return bisect_left(self.coding.order_atoms, True, key=holds)
        return next(place for place, atom in enumerate(self.atoms) if holds(atom))

    def value(self, holds: Callable[[str], bool]) -> Value | bool:
        """Return the name's value in a model. Of a cell's values, the plainest is chosen."""
        place = self.place(lambda atom: atom != self.null and holds(atom))
        if not self.coding:
            return self.listed[place]
        value = self.coding.value({self.atoms[place], *filter(holds, self.coding.bits)})
        assert value is not None
        return value

    def plainest(self, mask: int) -> Value | bool:
        """Choose one of the values at some places."""
        values = self.values(mask)
        return value_at(values, plainest(values)) if isinstance(values, Domain) else values[0]

    @cached_property
    def wide_cells(self) -> list[str]:
        """The atoms of the cells that stand for several values, which no other atom tells apart."""
        sizes = self.coding.sizes if self.coding else ()
        return [atom for atom, size in zip(self.atoms, sizes, strict=False) if size != 1]

    def _values_text(self, mask: int) -> str:
        if mask in (0, self.all_values):
            return "true" if mask else "false"
        values = self.values(mask)
        if isinstance(values, Domain):
            return set_text(self.name, values, self.whole or values, self._variables)
        if self.is_an_atom:
            return (relation_text if PRIVATE_MARK in self.name else literal_text)(
                self.name, mask == 2
            )
        return choice_text(self.name, values, self._variables)

    @cached_property
    def _variables(self) -> set[str]:
        own = (
            name for each in self._vocabularies for name in (*each.variables, *each.numbers.coded)
        )
        return set(own)

    @cached_property
    def _places(self) -> dict[Value | bool, int]:
        values = self.coding.domain.names if self.coding else self.listed
        return {value: place for place, value in enumerate(values)}

    @cached_property
    def _starts(self) -> list[Cut]:
        """Where the values of each place start."""
        if self.coding:
            return [cell.cuts[0] for cell in self.coding.cells]
        assert self.whole is not None
        return [(number_of(self.whole, value), False) for value in self.listed]


def _joined(domains: Sequence[Domain]) -> Domain:
    """Return the union of the domains. If their steps differ, they are short enough to list."""
    first, last = domains[0], domains[-1]
    if first.step == last.step and not (first.step and (first.origin - last.origin) % first.step):
        return first | last
    places = max(first.places, last.places)
    moves = (first.step, last.step, first.origin - last.origin)
    step = Fraction(math.gcd(*(int(each * 10**places) for each in moves)), 10**places)
    return with_values(replace(first, step=step, places=places), [*first, *last])


def conjunction_text(axes: Sequence[Axis], box: Sequence[int]) -> str:
    texts = (axis.text(mask) for axis, mask in zip(axes, box, strict=True))
    return " & ".join(text for text in texts if text != "true") or "true"
