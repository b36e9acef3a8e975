"""Gives bound variables their values, and so turns every Term into atoms and compounds.

The methods that walk the tree are generators for `run`, which keeps them off the Python stack.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.language.arithmetic import RELATIONS, Deferred, Number, Sum, compared, value_atoms
from kbc.language.builder import Mistake, offset_of
from kbc.language.conditions import is_small, quick_test
from kbc.language.numbers import MOST_LISTED, Numbers
from kbc.language.operators import applied
from kbc.language.source import Source
from kbc.language.syntax import (
    FALSITY,
    TRUTH,
    TRUTH_TABLES,
    Atom,
    Binding,
    Compound,
    Formula,
    Op,
    Sets,
    Term,
    Value,
    fold,
    joined,
    negation,
)
from kbc.language.terms import is_a_span, membership
from kbc.limits import MAX_VALUES
from kbc.recursion import Steps, run

Bound = Mapping[str, Value]
_MISPLACED_BINDING = (
    "a variable cannot be bound here",
    "write `p(x) for x in D`, or make the rule a schema: `name(x in D): ...`",
)
_ONE_KIND = "declare another variable for the symbols"
_CARDINALITIES = {"atleast": ">=", "atmost": "<=", "exactly": "="}


@dataclass(frozen=True)
class _Choice:
    """A variable whose values are not all numbers."""

    name: str


class Grounder:
    """A grounder of formulas over given domains and variables. Its methods raise Mistake.

    A number is taken for an atom only if `numbers_are_atoms`. A comparison whose sum `defers`
    accepts is not filled in, but noted in `deferred`. Warnings go to `source`, if that is set.
    """

    def __init__(
        self,
        domains: Sets,
        variables: Sets,
        budget: Budget,
        numbers_are_atoms: bool = False,
        quantities: Mapping[str, Sum] | None = None,
        defers: Callable[[Sum], bool] | None = None,
        numbers: Numbers | None = None,
    ) -> None:
        self.numbers = Numbers() if numbers is None else numbers
        self.source: Source | None = None
        self.asserted: set[int] = set()  # the identities of the comparisons that a fact states
        self._warned: set[tuple[str, int]] = set()
        self.quantities = {} if quantities is None else quantities
        self.deferred: list[Deferred] = []
        self._sources: list[Source | None] = []
        self._defers = defers
        self.domains = domains
        self.variables = variables
        self.numbers_are_atoms = numbers_are_atoms
        self.budget = budget
        self._quick_test = cache(quick_test)

    @cached_property
    def _symbols(self) -> set[Value]:
        sets = (*self.domains.values(), *self.variables.values())
        return {value for values in sets if isinstance(values, tuple | list) for value in values}

    @cached_property
    def _dated(self) -> set[str]:
        """The names of the variables over dates, leaving their arguments aside."""
        return {n.partition("(")[0] for n, d in self.numbers.domains.items() if d.kind == "date"}

    @cached_property
    def widths(self) -> dict[str, int]:
        """The most values that a variable of each name has, leaving its arguments aside."""
        widths: dict[str, int] = {}
        for name, values in self.variables.items():
            head = name.partition("(")[0]
            widths[head] = max(widths.get(head, 0), len(values))
        for name, total in self.quantities.items():
            widths[name] = 1 + len(total.counted) + sum(map(len, total.tables.values()))
        return widths

    def formula(self, node: Formula, bound: Bound) -> Formula:
        """Ground a formula, given the values of the bound variables."""
        return run(self._formula(node, bound))

    def sum(self, node: Formula) -> Sum:
        """Ground a number, which may vary."""
        total = run(self._number(node, {}, self._has_a_date(node, {})))
        if total.dates:
            hint = "subtract a date from it, to get a number of days"
            raise Mistake(offset_of(node), "this is a date, where an amount is needed", hint)
        if 10 ** total.denominator.bit_length() % total.denominator:
            hint = "multiply by a rounded decimal instead"
            raise Mistake(offset_of(node), "this division leaves decimals that never end", hint)
        return total

    def atom(self, node: Formula, bound: Bound) -> Atom:
        """Ground an atom, or the name of a rule or a variable."""
        return node if isinstance(node, Atom) else run(self._atom(node, bound))

    def atoms(self, nodes: Sequence[Formula]) -> list[Atom]:
        """Ground a list of names, expanding its comprehensions."""
        return [self.atom(node, bound) for node, bound in self._spread(nodes, {})]

    def instances(self, bindings: Sequence[Binding], outer: Bound) -> Iterator[Bound]:
        """Yield each extension of `outer` by values for the bindings that meet their conditions.

        A condition is tested as soon as its own variable has a value.
        """
        sets = [self.values(binding.values) for binding in bindings]
        pending = [(0, outer)]
        while pending:
            self.budget.check()
            depth, bound = pending.pop()
            if depth == len(bindings):
                yield bound
                continue
            name = bindings[depth].variable.name
            values = self.admitted(bindings[depth], sets[depth], bound)
            pending += [(depth + 1, {**bound, name: value}) for value in reversed(values)]

    def admitted(self, binding: Binding, values: Sequence[Value], outer: Bound) -> Sequence[Value]:
        """Return the values that meet the binding's condition, given the variables before it."""
        variable, _, condition = binding
        if condition is None:
            return values
        name = variable.name
        test = self._quick_test(condition)
        is_quick = test and all(is_small(outer.get(other)) for other in test.variables - {name})
        bound = dict(outer)
        found = []
        for value in self.budget.watching(values):
            bound[name] = value
            if test and is_quick and is_small(value):
                holds = test.holds(bound)
            else:
                holds = self._holds(condition, bound)
            if holds:
                found.append(value)
        return found

    def values(self, node: Formula) -> Sequence[Value]:
        """Return the distinct values of a set that is gone through one by one."""
        values = self.declared(node)
        if isinstance(values, tuple | list):
            return values
        if (getattr(values, "size", None) or MAX_VALUES + bool(values)) > MAX_VALUES:
            message = f"a domain may have {MAX_VALUES:,} values, where each makes an instance"
            raise Mistake(offset_of(node), message, "use fewer, or compare a variable instead")
        return tuple(values)

    def declared(self, node: Formula) -> Sequence[Value]:
        """Return the values of a named domain, a range, or a set in braces.

        They are a Domain unless they are symbols, or a short list of whole numbers.
        """
        if isinstance(node, Atom) and node.name in self.domains:
            return self.domains[node.name]
        if isinstance(node, Atom) and node.name in ("integer", "number", "date", "text"):
            from kbc.language.domains import BUILT_IN

            return BUILT_IN[node.name]
        if not (isinstance(node, Term) and node.kind in ("span", "listed")):
            hint = "write 1..8, {a, b}, or the name of a domain that is declared above"
            raise Mistake(offset_of(node), "this is not a domain", hint)
        items = node.operands if node.kind == "listed" else [node]
        if domain := self._as_a_domain(items):
            return domain[0]
        found: dict[Value, None] = {}
        for item in items:
            if is_a_span(item):
                first, last = (run(self._integer(end, {})) for end in item.operands)
                found |= dict.fromkeys(range(first, min(last, first + MAX_VALUES) + 1))
            else:
                found[run(self._argument(item, {}))] = None
            if len(found) > MAX_VALUES:
                message = f"a domain may have {MAX_VALUES:,} values, unless all are numbers"
                raise Mistake(node.offset, message, "use fewer")
        self._symbols.update(found)
        return tuple(found)

    def _as_a_domain(self, items: Sequence[Formula]) -> tuple[Sequence[Value]] | None:
        """Read the items of a set as ranges, unless a tuple suits them better."""
        parts = [item.operands if is_a_span(item) else (item,) for item in items]
        ends = [end for own in parts for end in own[:2]]
        places = [
            max((len(n.value.partition(".")[2]) for n in _written(item, "decimal")), default=0)
            for item in items
        ]
        has_steps = any(len(own) > 2 for own in parts)
        if symbol := next((e for e in ends if getattr(e, "kind", "call") == "call"), None):
            if has_steps and not any(symbol in own for own in parts if len(own) > 1):
                raise Mistake(offset_of(symbol), "a set with a step holds only numbers", _ONE_KIND)
            if not has_steps:
                return None
        is_dated = bool(ends) and all(_written(end, "date") for end in ends)
        numbers = [[run(self._constant(n, {}, is_dated)) for n in own] for own in parts]
        has_decimals = any(
            own and (len(row) > 1 or row[0].denominator > 1)
            for own, row in zip(places, numbers, strict=True)
        )
        if (is_dated or has_decimals) and self.source:
            message = "this set was read as whole numbers"
            if self.source.was_misread(offset_of(items[0]), message, since=4):
                return None
        # A schema goes through a set in the order in which it is written, which ranges would lose.
        size = sum(max(row[:2][-1] - row[0] + 1, 0) for row in numbers)
        is_wide = size > (MOST_LISTED if len(items) == 1 else MAX_VALUES)
        if not (is_dated or has_decimals or has_steps or is_wide):
            return None
        from kbc.language.sets import Item, domain_of

        ranges = [
            Item(row[0], row[:2][-1], row[2] if len(row) > 2 else None, own, offset_of(item))
            for item, own, row in zip(items, places, numbers, strict=True)
        ]
        return (domain_of(ranges, "date" if is_dated else "number"),)

    def _warn(self, offset: int, message: str) -> None:
        if self.source and (self.source.name, offset) not in self._warned:
            self._warned.add((self.source.name, offset))
            self.source.warn(self.source.line_of(offset), message)

    def _has_a_date(self, node: Formula, bound: Bound) -> bool:
        """Tell whether a variable here is a date, so that what is spelled like one is one too."""
        if not (self._dated or any(hasattr(value, "toordinal") for value in bound.values())):
            return False
        for part in _terms_in(node):
            head = part.value if isinstance(part, Term) and part.kind == "call" else part
            value = bound.get(head.name, head.name) if isinstance(head, Atom) else ""
            if hasattr(value, "toordinal") or str(value).partition("(")[0] in self._dated:
                return True
        return False

    def _holds(self, condition: Formula, bound: Bound) -> bool:
        def refuse(atom: Atom) -> bool:
            hint = "a condition compares bound variables and constants"
            raise Mistake(atom.offset, f"'{atom.name}' has no value here", hint)

        def combine(op: object, values: list[bool]) -> bool:
            if op not in TRUTH_TABLES:
                raise Mistake(offset_of(condition), "a condition cannot count", "compare values")
            return TRUTH_TABLES[op](values)

        deferred = len(self.deferred)
        formula = self.formula(condition, bound)
        if len(self.deferred) > deferred:
            raise Mistake(offset_of(condition), "a condition cannot count", "compare values")
        return fold(formula, refuse, combine)

    def _spread(self, nodes: Sequence[Formula], bound: Bound) -> Iterator[tuple[Formula, Bound]]:
        """Yield each node with its bound variables, and a comprehension's body per instance."""
        for node in nodes:
            if isinstance(node, Binding):
                raise Mistake(node.variable.offset, *_MISPLACED_BINDING)
            if isinstance(node, Term) and node.kind == "for":
                yield from ((node.operands[0], each) for each in self.instances(node.value, bound))
            else:
                yield node, bound

    def _formulas(self, nodes: Sequence[Formula], bound: Bound) -> Steps[list[Formula]]:
        formulas = []
        for node, inner in self._spread(nodes, bound):
            is_plain = isinstance(node, Atom) and node.name not in inner
            formulas.append(node if is_plain else (yield self._formula(node, inner)))
        return formulas

    def _formula(self, node: Formula, bound: Bound) -> Steps[Formula]:
        if isinstance(node, Atom):
            # The variable ranges over the names of atoms.
            if node.name in bound and not node.quoted:
                return Atom(str(bound[node.name]), node.offset, quoted=True)
            return node
        if isinstance(node, Compound):
            return Compound(node.op, tuple((yield self._formulas(node.operands, bound))))
        if node.kind in ("exists", "forall"):
            cases = yield self._formulas(
                [Term("for", node.operands, node.offset, node.value)], bound
            )
            return joined(Op.OR if node.kind == "exists" else Op.AND, cases)
        if node.kind == "in":
            tests: Formula = yield self._formula(membership(node, self.declared), bound)
            return tests
        if node.kind == "compare":
            sides, is_dated = [], self._has_a_date(node, bound)
            for operand in node.operands:
                sides.append((operand, (yield self._value(operand, bound, is_dated))))
            pairs = list(zip(pairwise(sides), node.value, strict=True))
            for ((left, a), (_, b)), sign in pairs if id(node) in self.asserted else ():
                if isinstance(a, Sum) and isinstance(b, Sum) and a.dates == b.dates:
                    self._warn_if_outside(Sum().add(a).add(b, -1), sign, offset_of(left))
            return joined(Op.AND, [self._compare(*a, sign, *b) for (a, b), sign in pairs])
        if node.kind == "call" and node.value.name in _CARDINALITIES and not node.value.quoted:
            limit = yield self._number(node.operands[0], bound)
            formulas = yield self._formulas(node.operands[1:], bound)
            counted = Sum(counted=[(1, each) for each in formulas])
            sign = _CARDINALITIES[node.value.name]
            return self._compared(counted, sign, limit, node.offset)
        if node.kind == "call" or (node.kind == "number" and self.numbers_are_atoms):
            atom: Atom = yield self._atom(node, bound)
            return atom
        if node.kind == "number":
            raise Mistake(node.offset, "a number is not an atom", f'write "{node.value}"')
        hint = "write ! for not, & for and, | for or; quote a name that has a hyphen; compare a sum"
        raise Mistake(node.offset, "this is a number, where a formula is needed", hint)

    def _atom(self, node: Formula, bound: Bound) -> Steps[Atom]:
        if isinstance(node, Term) and node.kind == "number":
            return Atom(str(node.value), node.offset, quoted=True)
        if isinstance(node, Term) and node.kind == "in":
            raise Mistake(node.offset, *_MISPLACED_BINDING)
        if not (isinstance(node, Term) and node.kind == "call"):
            raise Mistake(offset_of(node), "expected a name", "separate names with commas")
        arguments = []
        for argument, inner in self._spread(node.operands, bound):
            arguments.append(str((yield self._argument(argument, inner))))
        name = sys.intern(f"{node.value.name}({','.join(arguments)})")
        return Atom(name, node.offset, quoted=node.value.quoted)

    def _argument(self, node: Formula, bound: Bound) -> Steps[Value]:
        if isinstance(node, Atom):
            return node.name if node.quoted else bound.get(node.name, node.name)
        if isinstance(node, Term) and node.kind in ("call", "in"):
            return str((yield self._atom(node, bound)).name)
        return int((yield self._integer(node, bound)))

    def _integer(self, node: Formula, bound: Bound) -> Steps[int]:
        number = yield self._constant(node, bound)
        if number.denominator != 1:
            raise Mistake(offset_of(node), "this must be a whole number", "quote a name like this")
        return int(number)

    def _constant(self, node: Formula, bound: Bound, is_dated: bool = False) -> Steps[Number]:
        total: Sum = yield self._number(node, bound, is_dated)
        if not total.is_constant:
            raise Mistake(
                offset_of(node), "this must be a constant", "only bound variables may vary"
            )
        return int(total.constant) if total.constant.denominator == 1 else total.constant

    def _number(self, node: Formula, bound: Bound, is_dated: bool = False) -> Steps[Sum]:
        value = yield self._value(node, bound, is_dated)
        if not isinstance(value, Sum):
            raise self._not_a_number(node, value)
        return value

    def _not_a_number(self, node: Formula, value: str | _Choice) -> Mistake:
        if isinstance(value, _Choice) or value in self._symbols:
            return Mistake(offset_of(node), "this is not a number", "compare symbols with = or !=")
        hint = f"declare it, as in `var {value} in 0..9`; for atoms use count(...), <-> or ^"
        if self.quantities:
            hint += "; the quantities are " + ", ".join(list(self.quantities)[:10])
        return Mistake(offset_of(node), f"'{value}' is not a declared variable", hint)

    def _value(
        self, node: Formula, bound: Bound, is_dated: bool = False
    ) -> Steps[Sum | str | _Choice]:
        """Evaluate a side of a comparison to a sum, a symbol, or a variable over symbols.

        Only if it `is_dated` is `2025-07-01` a date.
        """
        if isinstance(node, Compound | Binding) or (
            isinstance(node, Term) and node.kind in ("compare", "in", "exists", "forall", "for")
        ):
            message = "this is a formula, where a number is needed"
            hint = "write count(...); between formulas, write <-> for = and ^ for !="
            raise Mistake(offset_of(node), message, hint)
        if isinstance(node, Term) and node.kind == "call" and node.value.name == "count":
            return Sum(counted=[(1, each) for each in (yield self._formulas(node.operands, bound))])
        if isinstance(node, Atom) or node.kind == "call":
            name = yield self._argument(node, bound)
            if isinstance(name, int):
                return Sum(name)
            if hasattr(name, "toordinal"):
                return Sum(name.toordinal(), dates=1)
            if not isinstance(name, str):
                from fractions import Fraction

                return Sum(Fraction(name))
            if (domain := self.numbers.domains.get(name)) is not None:
                if domain.kind == "text":
                    return _Choice(name)
                return Sum(scaled={name: 1}, dates=int(domain.kind == "date"))
            if name not in self.variables:
                return Sum(named={name: 1}) if name in self.quantities else str(name)
            table = tuple(value for value in self.variables[name] if isinstance(value, int))
            is_numeric = len(table) == len(self.variables[name])
            return Sum(0, {name: table}) if is_numeric else _Choice(name)
        if node.kind == "number":
            return Sum(node.value)
        if node.kind == "decimal":
            from fractions import Fraction

            return Sum(Fraction(node.value))
        total = Sum()
        signs = ["-" if node.kind == "negative" else "+", *(node.value or ["**"])]
        for sign, operand in zip(signs, node.operands, strict=False):
            if isinstance(operand, Term) and operand.kind == "date":
                right = self._date(operand, sign, is_dated)
            else:
                right = yield self._number(operand, bound, is_dated)
            total = applied(total, sign, right, offset_of(operand), self.variables, self.numbers)
        return total

    def _date(self, literal: Term, sign: str, is_dated: bool) -> Sum:
        """Evaluate what is spelled like a date, and stands behind this sign in a sum."""
        if is_dated:
            from kbc.language.sets import day_of

            return Sum(day_of(literal), dates=1)
        message = f"{literal.value} is a subtraction here, since there is no date beside it"
        self._warn(literal.offset, f"{message}; for a date, declare the variable `in date`")
        year, month, day = map(int, literal.value.split("-"))
        return Sum(year - month - day if sign == "+" else year + month + day)

    def _compared(self, left: Sum, sign: str, right: Sum, offset: int) -> Formula:
        total = Sum().add(left).add(right, -1)
        if total.dates:
            hint = "write a date like 2025-07-01; the difference of two dates is a number of days"
            raise Mistake(offset, "this compares a date with a number", hint)
        if not (self._defers and self._defers(total)):
            return self.settled(total, sign, offset)
        # For now its operands are what it counts, so that those atoms are seen to be mentioned.
        node = Compound(Op.AND, tuple(total.formulas))
        self.deferred.append(Deferred(node, total, sign, offset))
        self._sources.append(self.source)
        return node

    def placed(self) -> list[tuple[Source, Deferred]]:
        """Return the deferred comparisons, each with the source that it stands in."""
        return [(s, each) for s, each in zip(self._sources, self.deferred, strict=True) if s]

    def settled(self, total: Sum, sign: str, offset: int) -> Formula:
        """Turn `total sign 0` into a ground formula."""
        total = total.expanded(self.quantities)
        if not self.numbers.domains:
            return compared(total, sign, self.variables, offset)
        from kbc.language.lowering import formula_for

        return formula_for(total, sign, self.variables, self.numbers, offset)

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

    def _with_text(self, name: str, sign: str, node: Formula, other: object) -> Formula:
        """Ground the comparison of a variable over text with what `node` evaluates to."""
        from kbc.language.domains import number_of

        if isinstance(node, Atom) and not isinstance(other, str):
            # A value may be named like a quantity; and in quotes, like a variable that is no text.
            is_text = isinstance(other, _Choice) and other.name in self.numbers.domains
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

    def _compare(
        self,
        left: Formula,
        a: Sum | str | _Choice,
        sign: str,
        right: Formula,
        b: Sum | str | _Choice,
    ) -> Formula:
        """Ground `left sign right`, whose sides have the values `a` and `b`."""
        offset = offset_of(left)
        if isinstance(a, Sum) and isinstance(b, Sum):
            return self._compared(a, sign, b, offset)
        for text, node, value in ((a, right, b), (b, left, a)):
            if isinstance(text, _Choice) and text.name in self.numbers.domains:
                return self._with_text(text.name, sign, node, value)
        sides: list[dict[Value | Number, Formula]] = []
        for node, side, other in ((left, a, b), (right, b, a)):
            is_quantity = isinstance(node, Atom) and isinstance(side, Sum) and side.named
            if is_quantity and isinstance(other, _Choice):  # A value may be named like one.
                side = getattr(node, "name", "")
            if isinstance(side, Sum):
                if not (side.is_constant or isinstance(other, Sum)):
                    raise self._not_a_number(right if node is left else left, other)
                sides.append({side.constant: TRUTH} if side.is_constant else {})
            elif sign not in ("=", "!="):
                raise self._not_a_number(node, side)
            elif isinstance(side, _Choice):
                values = self.variables[side.name]
                if isinstance(other, str):  # Making every atom for each rule would be quadratic.
                    values = [other] if other in values else []
                sides.append(dict(zip(values, value_atoms(side.name, values, offset), strict=True)))
            elif side in self._symbols:
                sides.append({side: TRUTH})
            elif isinstance(other, _Choice):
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


def _terms_in(node: Formula) -> Iterator[Formula]:
    """Yield the parts of a comparison or a number, but nothing inside a call."""
    pending = [node]
    for part in pending:
        yield part
        if isinstance(part, Term) and part.kind != "call":
            pending += part.operands


def _written(node: Formula, kind: str) -> list[Term]:
    return [part for part in _terms_in(node) if isinstance(part, Term) and part.kind == kind]
