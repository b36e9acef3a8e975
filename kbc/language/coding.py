"""The atoms of a variable that has too many values for each to get one.

The constants that the rules compare it with cut its values into *cells*, and no rule can tell two
values of a cell apart. Each cut has an atom that says "the value is below this cut". That is the
order encoding, in which a comparison with a constant is one literal. Each cell has an atom too, so
that a count can weigh it by its size, and a configurator can tell whether it is still possible.

A variable that is compared with another, or added to one, needs its exact value. It is then
*binary* as well: it also has bits, which say how many steps its value is above the first.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Container, Iterable, Iterator
from copy import copy
from itertools import pairwise

from kbc.language.arithmetic import Number
from kbc.language.domains import (
    BOTTOM,
    TOP,
    Cut,
    Domain,
    between,
    cut_at,
    decimal_of,
    hull_of,
    number_of,
    plainest,
    spans_of,
    value_at,
    with_spans,
    written,
)
from kbc.language.syntax import (
    FALSITY,
    PRIVATE_MARK,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Threshold,
    Value,
    joined,
    negation,
)

# Returns the formula for "the value is below this cut", for a cut that lies inside a cell.
Splitter = Callable[["Coding", Cut], Formula]


class Coding:
    """The cells and the atoms of one coded variable.

    The atoms cover all of `domain`. If `allowed` is given, the variable may take only those values;
    see `Wishes.frames`. `bits` starts with the least significant.
    """

    def __init__(
        self,
        name: str,
        domain: Domain,
        cuts: Iterable[Cut],
        is_binary: bool,
        allowed: Domain | None = None,
    ) -> None:
        self.name, self.domain, self.is_binary = name, domain, is_binary
        self.allowed = allowed or domain
        # A cut moves up to the next value, so that no cell is empty.
        starts = {_first_from(domain, cut) for cut in (*cuts, *(allowed.cuts if allowed else ()))}
        self.cuts = sorted(starts - {domain.cuts[0], TOP})
        self.cells = [between(domain, *ends) for ends in pairwise([BOTTOM, *self.cuts, TOP])]
        self.order_atoms = [self._named(self._below_text(cut)) for cut in self.cuts]
        self.cell_atoms = [self._named(_cell_text(cell)) for cell in self.cells]
        width = self.steps_to(domain.cuts[-1]) - 1 if is_binary else 0
        self.bits = [self._named(f"bit {bit}") for bit in range(width.bit_length())]
        # Whether a rule mentions it before its declaration, which bears on the order of atoms.
        self.is_early = False
        # In sums, bit n weighs about as much as bit n + shift of a variable whose shift is 0.
        self.shift = 0

    @property
    def atoms(self) -> list[str]:
        return [*self.cell_atoms, *self.order_atoms, *self.bits]

    @property
    def first(self) -> Number:
        """The number that the bits count from."""
        number: Number = self.domain.cuts[0][0]
        return number

    @property
    def sizes(self) -> list[int | None]:
        """The weight of each cell in a count: its size, or 1 if bits tell its values apart."""
        return [1 if self.is_binary else cell.size for cell in self.cells]

    def steps_to(self, cut: Cut) -> int:
        """Return how many steps a cut is above the first value."""
        return int((cut[0] - self.first) // self.domain.step)

    def within(self, values: Domain) -> Coding:
        """Return a coding with the same atoms, whose cells are narrowed to `values`."""
        narrower = copy(self)
        narrower.cells = [between(values, *ends) for ends in pairwise([BOTTOM, *self.cuts, TOP])]
        return narrower

    def axiom(self) -> Formula:
        """Return the formula that ties the atoms together. Each model is one cell, or one value."""
        order = [FALSITY, *map(_atom, self.order_atoms), TRUTH]
        parts: list[Formula] = [Compound(Op.IMPLIES, pair) for pair in pairwise(order[1:-1])]
        for name, cell, (start, end) in zip(
            self.cell_atoms, self.cells, pairwise(order), strict=True
        ):
            parts.append(Compound(Op.IFF, (_atom(name), _from_to(start, end))))
            if self.allowed is not self.domain and not cell & self.allowed:
                parts.append(negation(_atom(name)))
        if self.is_binary:
            pairs = zip(order[1:-1], self.cuts, strict=True)
            parts += [Compound(Op.IFF, (atom, self._sum_below(cut))) for atom, cut in pairs]
            spans = [_from_to(*map(self._sum_below, span)) for span in spans_of(self.domain)]
            parts.append(joined(Op.OR, spans))
        return Compound(Op.AND, tuple(parts))

    def cells_below(self, cut: Cut) -> int | None:
        """Return how many cells lie below a cut, or None if it lies inside one."""
        place = bisect_right(self.cuts, cut)
        cell = self.cells[place]
        if not cell or cut <= cell.cuts[0]:
            return place
        return place + 1 if cut >= cell.cuts[-1] else None

    def compared(self, sign: str, number: Number, split: Splitter) -> Formula:
        """Return the formula for `variable sign number`."""
        cuts = cuts_for(self.domain, sign, number)
        if len(cuts) == 1:
            below = self._below(cuts[0], split)
            return below if sign in ("<", "<=") else negation(below)
        if not between(self.domain, *cuts):
            equal: Formula = FALSITY
        elif self.is_binary and None in map(self.cells_below, cuts):
            # With the highest bit first, each cube of the negation is a range.
            bits = reversed(self.bits_of(value_at(self.domain, number)).items())
            equal = joined(Op.AND, [_atom(a) if holds else negation(_atom(a)) for a, holds in bits])
        else:
            equal = _from_to(self._below(cuts[0], split), self._below(cuts[1], split))
        return equal if sign == "=" else negation(equal)

    def value(self, true: Container[str]) -> Value | None:
        """Return the value in a model with these true atoms. Of a whole cell, take the plainest."""
        values = self.values(true)
        return None if values is None else value_at(values, plainest(values))

    def values(self, true: Container[str]) -> Domain | None:
        """Return the values that a model stands for, or None if it has no cell of this variable."""
        pairs = zip(self.cell_atoms, self.cells, strict=True)
        cell = next((cell for atom, cell in pairs if atom in true), None)
        if cell is None or not self.is_binary:
            return cell
        steps = sum(1 << bit for bit, atom in enumerate(self.bits) if atom in true)
        return self.of_runs([(steps, steps)])

    def bits_of(self, value: Value) -> dict[str, bool]:
        steps = self.steps_to((number_of(self.domain, value), False))
        return {atom: bool(steps >> bit & 1) for bit, atom in enumerate(self.bits)}

    def of_runs(self, runs: Iterable[tuple[int, int]]) -> Domain:
        """Return the values in some ranges, each given as its first and last number of steps."""
        first, step = self.first, self.domain.step
        spans = (((first + a * step, False), (first + (b + 1) * step, False)) for a, b in runs)
        return with_spans(self.domain, spans)

    def of_cells(self, places: Iterable[int]) -> Domain:
        return with_spans(self.domain, (s for place in places for s in spans_of(self.cells[place])))

    def blocks(self, values: Domain) -> Iterator[dict[str, bool]]:
        """Yield cubes that together hold exactly `values`. Each fixes only some highest bits."""
        for start, end in (map(self.steps_to, span) for span in spans_of(values)):
            while start < end:
                aligned = (start & -start or 1 << len(self.bits)).bit_length()
                free = min(aligned, (end - start).bit_length()) - 1
                yield {atom: bool(start >> n & 1) for n, atom in enumerate(self.bits) if n >= free}
                start += 1 << free

    def _below(self, cut: Cut, split: Splitter) -> Formula:
        """Return the formula for "the value is below this cut"."""
        place = self.cells_below(cut)
        if place is None:
            return self._bits_below(cut) if self.is_binary else split(self, cut)
        if place in (0, len(self.cells)):
            return TRUTH if place else FALSITY
        return _atom(self.order_atoms[place - 1])

    def _sum_below(self, cut: Cut) -> Formula:
        """Compare the bits with a cut by a threshold, which suits the compiler."""
        weights = tuple(1 << bit for bit in reversed(range(len(self.bits))))
        threshold = Threshold((), weights, self.steps_to(cut) - 1, False, is_over_bits=True)
        return Compound(threshold, tuple(map(_atom, reversed(self.bits))))

    def _bits_below(self, cut: Cut) -> Formula:
        """Compare the bits with a cut by a chain of gates, which gives a query few cubes."""
        bound = self.steps_to(cut)
        if bound >> len(self.bits):
            return TRUTH
        below: Formula = FALSITY
        for bit, name in enumerate(self.bits):
            if bound >> bit & 1:
                below = Compound(Op.OR, (negation(_atom(name)), below))
            elif below is not FALSITY:
                below = Compound(Op.AND, (negation(_atom(name)), below))
        return below

    def _below_text(self, cut: Cut) -> str:
        if self.domain.kind == "text":
            return f"is among the first {cut[0]}"
        value = value_at(self.domain, cut[0]) if self.domain.step else decimal_of(cut[0])
        return f"{'<=' if cut[1] else '<'} {written(value)}"

    def _named(self, text: str) -> str:
        return f"{self.name}{PRIVATE_MARK}{text}"


def cuts_for(domain: Domain, sign: str, number: Number) -> list[Cut]:
    """Return the cut that decides `variable sign number`, or both cuts for `=` and `!=`."""
    if sign in ("=", "!="):
        return [cut_at(domain, number), cut_at(domain, number, True)]
    return [cut_at(domain, number, sign in ("<=", ">"))]


def _first_from(domain: Domain, cut: Cut) -> Cut:
    """Return where the values at or above a cut start."""
    place = bisect_right(domain.cuts, cut)
    return cut if place % 2 else domain.cuts[place] if place < len(domain.cuts) else TOP


def _cell_text(cell: Domain) -> str:
    if cell.kind == "text":
        return f"= {cell[0]}" if cell.size else "is any other"
    return f"is {hull_of(cell)}"


def _from_to(below_start: Formula, below_end: Formula) -> Formula:
    return Compound(Op.AND, (negation(below_start), below_end))


def _atom(name: str) -> Formula:
    return Atom(name, quoted=True)
