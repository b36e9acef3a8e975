"""Turns a comparison into a ground formula, once both its sides have been evaluated.

A side is a `Sum`, a symbol, or a variable over symbols or text. Two sums go to `arithmetic.py`, or
to `lowering.py` if the base has wide variables. Symbols can only be equal or unequal, which comes
to a disjunction over the values that both sides can have. `Grounder` extends this class with the
walk over the syntax tree.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from kbc.caching import cached_property
from kbc.language.arithmetic import RELATIONS, Deferred, Number, Sum, compared, value_atoms
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.numbers import Numbers
from kbc.language.source import Source
from kbc.language.syntax import (
    FALSITY,
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Sets,
    Value,
    joined,
    negation,
)


@dataclass(frozen=True)
class Enumeration:
    """A variable whose values are not all numbers."""

    name: str


class Comparer:
    """The part of a grounder that knows the variables. Its methods raise Mistake.

    If `defers` returns True for the sum of a comparison, the comparison gets a placeholder node and
    is added to `deferred`, for the caller to fill in later. Warnings go to `source`, if that is
    set.
    """

    def __init__(
        self,
        domains: Sets,
        variables: Sets,
        quantities: Mapping[str, Sum] | None,
        defers: Callable[[Sum], bool] | None,
        numbers: Numbers | None,
    ) -> None:
        self.domains = domains
        self.variables = variables
        self.quantities = {} if quantities is None else quantities
        self.numbers = Numbers() if numbers is None else numbers
        self.source: Source | None = None
        self.deferred: list[Deferred] = []
        self._sources: list[Source | None] = []  # the source of each deferred comparison
        self._defers = defers
        # The comparisons that `among` has made. Many cells of a table have the same ends.
        self._bounds: dict[tuple[str, str, Number], Formula] = {}
        self._warned: set[tuple[str, int]] = set()

    @cached_property
    def _symbols(self) -> set[Value]:
        sets = (*self.domains.values(), *self.variables.values())
        return {value for values in sets if isinstance(values, tuple | list) for value in values}

    def placed(self) -> list[tuple[Source, Deferred]]:
        """Return the deferred comparisons, each with the source that it stands in."""
        return [(s, each) for s, each in zip(self._sources, self.deferred, strict=True) if s]

    def settled(self, total: Sum, sign: str, offset: int) -> Formula:
        """Turn `total sign 0` into a ground formula at once, without deferring it."""
        total = total.expanded(self.quantities)
        if not self.numbers.domains:
            return compared(total, sign, self.variables, offset)
        from kbc.language.lowering import formula_for

        return formula_for(total, sign, self.variables, self.numbers, offset)

    def among(self, name: str, values: Sequence[Value | bool], offset: int) -> Formula:
        """Return the formula that a variable or an atom has one of `values`, perhaps a Domain."""
        whole, listed = self.numbers.domains.get(name), self.variables.get(name)
        if whole is None and listed is None:
            atom = Atom(name, offset, quoted=True)
            return joined(Op.OR, [atom if value else negation(atom) for value in values])
        if whole is None and isinstance(values, tuple):
            return joined(Op.OR, value_atoms(name, values, offset))
        from kbc.language.domains import BUILT_IN, Domain, number_of, of_integers, spans_of

        if whole is not None and whole.kind == "text":
            is_negated = isinstance(values, Domain) and values.size is None
            texts = (
                BUILT_IN["text"] - values if isinstance(values, Domain) and is_negated else values
            )
            node = Atom("", offset, quoted=True)
            some = joined(Op.OR, [self._with_text(name, "=", node, text) for text in texts])
            return negation(some) if is_negated else some
        whole = of_integers(listed or ()) if whole is None else whole

        def test(sign: str, number: Number) -> Formula:
            if (name, sign, number) not in self._bounds:
                bound = self._compared(self._sum_for(name), sign, Sum(number), offset)
                self._bounds[name, sign, number] = bound
            return self._bounds[name, sign, number]

        if not isinstance(values, Domain):
            return joined(Op.OR, [test("=", number_of(whole, value) or 0) for value in values])
        runs: list[Formula] = []
        for start, end in spans_of(values):
            lower = [test("<=" if start[1] else "<", start[0])] if start > whole.cuts[0] else []
            upper = [test("<=" if end[1] else "<", end[0])] if end < whole.cuts[-1] else []
            runs.append(joined(Op.AND, [*map(negation, lower), *upper]))
        return joined(Op.OR, runs)

    def equal(self, name: str, total: Sum, offset: int) -> Formula:
        """Return the formula that a variable over numbers is equal to a sum."""
        return self._compared(self._sum_for(name), "=", total, offset)

    def _sum_for(self, name: str) -> Sum:
        """Return the value of a variable over numbers, or the ordinal of one over dates."""
        if name in self.numbers.domains:
            return Sum(scaled={name: 1})
        return Sum(0, {name: tuple(v for v in self.variables[name] if isinstance(v, int))})

    def _compare(
        self,
        left: Formula,
        a: Sum | str | Enumeration,
        sign: str,
        right: Formula,
        b: Sum | str | Enumeration,
    ) -> Formula:
        """Ground `left sign right`, whose sides have the values `a` and `b`."""
        offset = offset_of(left)
        if isinstance(a, Sum) and isinstance(b, Sum):
            return self._compared(a, sign, b, offset)
        for text, node, value in ((a, right, b), (b, left, a)):
            if isinstance(text, Enumeration) and text.name in self.numbers.domains:
                return self._with_text(text.name, sign, node, value)
        sides: list[dict[Value | Number, Formula]] = []
        for node, side, other in ((left, a, b), (right, b, a)):
            is_quantity = isinstance(node, Atom) and isinstance(side, Sum) and side.named
            # A value may have a quantity's name.
            if is_quantity and isinstance(other, Enumeration):
                side = getattr(node, "name", "")
            if isinstance(side, Sum):
                if not (side.is_constant or isinstance(other, Sum)):
                    raise self._not_a_number(right if node is left else left, other)
                sides.append({side.constant: TRUTH} if side.is_constant else {})
            elif sign not in ("=", "!="):
                raise self._not_a_number(node, side)
            elif isinstance(side, Enumeration):
                values = self.variables[side.name]
                if isinstance(other, str):  # Making every atom for each rule would be quadratic.
                    values = [other] if other in values else []
                sides.append(dict(zip(values, value_atoms(side.name, values, offset), strict=True)))
            elif side in self._symbols:
                sides.append({side: TRUTH})
            elif isinstance(other, Enumeration):
                known = ", ".join(map(str, self.variables[other.name][:10]))
                raise Mistake(offset_of(node), f"'{side}' is not a value of {other.name}", known)
            else:
                raise self._not_a_number(node, side)
        same = [
            Compound(Op.AND, (f, sides[1][value]))
            for value, f in sides[0].items()
            if value in sides[1]
        ]
        equal = joined(Op.OR, list(same)) if same else FALSITY
        return equal if sign == "=" else negation(equal)

    def _compared(self, left: Sum, sign: str, right: Sum, offset: int) -> Formula:
        total = Sum().add(left).add(right, -1)
        if total.dates:
            hint = "write a date like 2025-07-01; the difference of two dates is a number of days"
            raise Mistake(offset, "this compares a date with a number", hint)
        if not (self._defers and self._defers(total)):
            return self.settled(total, sign, offset)
        # Until it is filled in, the placeholder holds the formulas that the sum counts, so that a
        # walk over the rule finds their atoms.
        node = Compound(Op.AND, tuple(total.formulas))
        self.deferred.append(Deferred(node, total, sign, offset))
        self._sources.append(self.source)
        return node

    def _with_text(self, name: str, sign: str, node: Formula, other: object) -> Formula:
        """Ground the comparison of a variable over text with `other`, the value of `node`.

        A text that is new to the variable is added to its domain's `names`, unless the variable is
        already coded.
        """
        from kbc.language.domains import number_of

        if isinstance(node, Atom) and not isinstance(other, str):
            # The name is meant as a text if it is that of a quantity, or if it is in quotes and
            # names no other variable over text.
            is_text = isinstance(other, Enumeration) and other.name in self.numbers.domains
            if node.name in self.quantities or (node.quoted and not is_text):
                other = node.name
        if not isinstance(other, str) or sign not in ("=", "!="):
            message = f"{name} is text, so it can only be = or != to a name"
            raise Mistake(offset_of(node), message, 'put a value in quotes, as in "01234"')
        domain = self.numbers.domains[name]
        if name not in self.numbers.coded and other not in domain.names:
            domain = self.numbers.domains[name] = replace(domain, names=(*domain.names, other))
        code = Sum(number_of(domain, other) or 0)
        return self._compared(Sum(scaled={name: 1}), sign, code, offset_of(node))

    def _not_a_number(self, node: Formula, value: str | Enumeration) -> Mistake:
        if isinstance(value, Enumeration) or value in self._symbols:
            return Mistake(offset_of(node), "this is not a number", "compare symbols with = or !=")
        hint = f"declare it, as in `var {value} in 0..9`; for atoms use count(...), <-> or ^"
        if self.quantities:
            hint += "; the quantities are " + ", ".join(list(self.quantities)[:10])
        return Mistake(offset_of(node), f"'{value}' is not a declared variable", hint)

    def _warn_if_outside(self, total: Sum, sign: str, offset: int) -> None:
        """Warn of a fact that compares a variable with a constant, and holds for no value."""
        if len(total.tables) + len(total.scaled) != 1 or total.formulas or total.named:
            return
        if any(RELATIONS[sign](total.constant + n, 0) for t in total.tables.values() for n in t):
            return
        from kbc.language.domains import of_integers, satisfying
        from kbc.language.lowering import with_a_constant

        (name,) = *total.tables, *total.scaled
        domain = self.numbers.domains.get(name) or of_integers(self.variables[name])
        simple = with_a_constant(total, sign)
        if not (simple and satisfying(domain, *simple[1:])):
            self._warn(offset, f"{name} has no such value; its range is {domain}")

    def _warn(self, offset: int, message: str) -> None:
        if self.source and (self.source.name, offset) not in self._warned:
            self._warned.add((self.source.name, offset))
            self.source.warn(self.source.line_of(offset), message)
