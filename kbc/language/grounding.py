"""Gives bound variables their values, and so turns every Term into atoms and compounds.

The methods that walk the tree are generators for `run`, which keeps them off the Python stack.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.language.arithmetic import Deferred, Number, Sum, compared, value_atoms
from kbc.language.builder import Mistake, offset_of
from kbc.language.conditions import is_small, quick_test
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
from kbc.language.terms import membership
from kbc.limits import MAX_DIGITS, MAX_VALUES
from kbc.recursion import Steps, run

Bound = Mapping[str, Value]
# A computed number may have four times the digits of a written one. Without some bound, a short
# chain of products could take any amount of time and memory.
_MAX_BITS = (10 ** (4 * MAX_DIGITS)).bit_length()
_MISPLACED_BINDING = (
    "a variable cannot be bound here",
    "write `p(x) for x in D`, or make the rule a schema: `name(x in D): ...`",
)
_CARDINALITIES = {"atleast": ">=", "atmost": "<=", "exactly": "="}


@dataclass(frozen=True)
class _Choice:
    """A variable whose values are not all numbers."""

    name: str


class Grounder:
    """A grounder of formulas over given domains and variables. Its methods raise Mistake.

    A number is taken for an atom only if `numbers_are_atoms`. A comparison whose sum `defers`
    accepts is not filled in, but noted in `deferred`.
    """

    def __init__(
        self,
        domains: Sets,
        variables: Sets,
        budget: Budget,
        numbers_are_atoms: bool = False,
        quantities: Mapping[str, Sum] | None = None,
        defers: Callable[[Sum], bool] | None = None,
    ) -> None:
        self.quantities = {} if quantities is None else quantities
        self.deferred: list[Deferred] = []
        self._defers = defers
        self.domains = domains
        self.variables = variables
        self.numbers_are_atoms = numbers_are_atoms
        self.budget = budget
        self._quick_test = cache(quick_test)

    @cached_property
    def _symbols(self) -> set[Value]:
        return {v for values in (*self.domains.values(), *self.variables.values()) for v in values}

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
        return run(self._number(node, {}))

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
        """Return the distinct values of a named domain, a range, or a set in braces."""
        if isinstance(node, Atom) and node.name in self.domains:
            return self.domains[node.name]
        if not (isinstance(node, Term) and node.kind in ("span", "listed")):
            hint = "write 1..8, {a, b}, or the name of a domain that is declared above"
            raise Mistake(offset_of(node), "this is not a domain", hint)
        found: dict[Value, None] = {}
        for item in node.operands if node.kind == "listed" else [node]:
            if isinstance(item, Term) and item.kind == "span":
                first, last = (run(self._integer(end, {})) for end in item.operands)
                found |= dict.fromkeys(range(first, min(last, first + MAX_VALUES) + 1))
            else:
                found[run(self._argument(item, {}))] = None
            if len(found) > MAX_VALUES:
                raise Mistake(node.offset, f"a domain may have {MAX_VALUES:,} values", "use fewer")
        self._symbols.update(found)
        return tuple(found)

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
            tests: Formula = yield self._formula(membership(node, self.domains), bound)
            return tests
        if node.kind == "compare":
            sides = []
            for operand in node.operands:
                sides.append((operand, (yield self._value(operand, bound))))
            pairs = zip(pairwise(sides), node.value, strict=True)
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
        total = yield self._number(node, bound)
        if not total.is_constant:
            raise Mistake(
                offset_of(node), "this must be a constant", "only bound variables may vary"
            )
        if total.constant.denominator != 1:
            raise Mistake(offset_of(node), "this must be a whole number", "quote a name like this")
        return int(total.constant)

    def _number(self, node: Formula, bound: Bound) -> Steps[Sum]:
        value = yield self._value(node, bound)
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

    def _value(self, node: Formula, bound: Bound) -> Steps[Sum | str | _Choice]:
        """Evaluate a side of a comparison to a sum, a symbol, or a variable over symbols."""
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
        first = yield self._number(node.operands[0], bound)
        total = Sum().add(first, -1 if node.kind == "negative" else 1)
        for sign, operand in zip(node.value or ["**"], node.operands[1:], strict=False):
            right = yield self._number(operand, bound)
            total = _applied(total, sign, right, offset_of(operand))
        return total

    def _compared(self, left: Sum, sign: str, right: Sum, offset: int) -> Formula:
        total = Sum().add(left).add(right, -1)
        if not (self._defers and self._defers(total)):
            return compared(total.expanded(self.quantities), sign, self.variables, offset)
        # For now its operands are what it counts, so that those atoms are seen to be mentioned.
        node = Compound(Op.AND, tuple(formula for _, formula in total.counted))
        self.deferred.append(Deferred(node, total, sign, offset))
        return node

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


def _applied(left: Sum, sign: str, right: Sum, offset: int) -> Sum:
    """Apply the arithmetic operator `sign` to two sums. This may change `left`."""

    def whole(number: Number) -> int:
        if number.denominator != 1:
            raise Mistake(offset, f"`{sign}` takes whole numbers", "a decimal can be a factor")
        return int(number)

    def power(a: Number, b: Number) -> int:
        base, exponent = whole(a), whole(b)
        if exponent < 0 or (abs(base) - 1).bit_length() * exponent > 4 * MAX_DIGITS:
            raise Mistake(
                offset, "this power is out of range", "it must be a moderate whole number"
            )
        return int(base**exponent)

    def times(a: Number, b: Number) -> Number:
        if a.numerator.bit_length() + b.numerator.bit_length() > _MAX_BITS:
            raise Mistake(
                offset, "this product is too large", f"keep it under 10**{4 * MAX_DIGITS}"
            )
        return a * b

    def remainder(number: Number, modulus: Number) -> int:
        if modulus <= 0:
            raise Mistake(offset, "a modulus must be positive", "the result is from 0 up to it")
        return whole(number) % whole(modulus)

    if sign in "+-":
        return left.add(right, 1 if sign == "+" else -1)
    if sign == "*" and (left.is_constant or right.is_constant):
        times(left.largest, right.largest)  # This raises if some product would be too large.
        if left.is_constant:
            return Sum().add(right, left.constant)
        return Sum().add(left, right.constant)
    functions: dict[str, Callable[[Number, Number], Number]]
    functions = {"*": times, "**": power, "%": remainder}
    result = left.pointwise(right, functions[sign])
    if result is None:
        raise Mistake(offset, "this is not linear", f"`{sign}` may involve only one variable")
    return result
