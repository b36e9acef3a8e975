"""Grounds formulas: gives bound variables their values, and replaces every Term.

A quantifier becomes a conjunction or a disjunction of its instances, and a call such as `p(x + 1)`
becomes an atom such as `p(3)`. Each side of a comparison is evaluated to a `Sum` or a symbol, and
the base class in `comparer.py` makes a formula of the two. A *bound* variable is that of a schema,
a quantifier or a comprehension, as opposed to one that `var` declares.

The methods that walk the tree are generators for `recursion.run`, so that a deep tree cannot
overflow the Python stack.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.language.arithmetic import Number, Sum
from kbc.language.comparer import Comparer, Enumeration
from kbc.language.conditions import is_small, quick_test
from kbc.language.dates import DateFinder, date_or_subtraction
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.numbers import Numbers
from kbc.language.operators import applied
from kbc.language.syntax import (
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
)
from kbc.language.terms import membership
from kbc.language.written_sets import one_by_one, read_set
from kbc.recursion import Steps, run

Bound = Mapping[str, Value]  # the value of each bound variable
_MISPLACED_BINDING = (
    "a variable cannot be bound here",
    "write `p(x) for x in D`, or make the rule a schema: `name(x in D): ...`",
)
_CARDINALITIES = {"atleast": ">=", "atmost": "<=", "exactly": "="}


class Grounder(Comparer):
    """Grounds formulas over the given domains and variables. Its methods raise Mistake.

    A bare number may name an atom only if `numbers_are_atoms` is set.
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
        super().__init__(domains, variables, quantities, defers, numbers)
        self.numbers_are_atoms = numbers_are_atoms
        self.budget = budget
        # The `id` of each comparison that is stated as a fact. One that no value meets gets a
        # warning.
        self.asserted: set[int] = set()
        self._quick_test = cache(quick_test)
        # A set cannot depend on bound variables, so each is read once.
        self._sets: dict[Formula, Sequence[Value]] = {}
        self._lists: dict[Formula, Sequence[Value]] = {}
        self._dates = DateFinder(self.numbers)

    @cached_property
    def widths(self) -> dict[str, int]:
        """How many operands a mention of each variable or quantity may come to, for `size.py`.

        Variables such as `x(1)` and `x(2)` share the entry `x`, which has the larger number of
        values.
        """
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
        """Ground an arithmetic expression, which may have variables, into a Sum."""
        total = run(self._number(node, {}, self._dates.are_in(node, {})))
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
        """Return the distinct values of a set that a bound variable ranges over."""
        if node not in self._lists:
            self._lists[node] = one_by_one(self.declared(node), offset_of(node))
            self._dates.note_bound(self._lists[node])
        return self._lists[node]

    def declared(self, node: Formula) -> Sequence[Value]:
        """Return the values of a named domain, a range, or a set in braces.

        They are a Domain unless they are symbols, or a short list of whole numbers.
        """
        if isinstance(node, Atom) and node.name in self.domains:
            return self.domains[node.name]
        if node not in self._sets:
            self._sets[node] = values = read_set(node, self)
            if isinstance(values, tuple):
                self._symbols.update(values)
        return self._sets[node]

    def constant(self, node: Formula, is_dated: bool = False, bound: Bound | None = None) -> Number:
        """Evaluate an arithmetic expression that has no variables other than bound ones."""
        return run(self._constant(node, bound or {}, is_dated))

    def integer(self, node: Formula) -> int:
        return run(self._integer(node, {}))

    def argument(self, node: Formula) -> Value:
        """Evaluate an argument of a call, or an item of a set, to a symbol or an integer."""
        return run(self._argument(node, {}))

    def _holds(self, condition: Formula, bound: Bound) -> bool:
        """Decide the condition of a binding by grounding it, which must leave no atom."""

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
        """Yield each node with `bound`, but a comprehension's body once for each instance."""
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
            # A bound variable in the place of a formula stands for the atom that its value names.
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
            sides, is_dated = [], self._dates.are_in(node, bound)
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

    def _value(
        self, node: Formula, bound: Bound, is_dated: bool = False
    ) -> Steps[Sum | str | Enumeration]:
        """Evaluate a side of a comparison to a sum, a symbol, or a variable over symbols.

        `2025-07-01` is read as a date only if `is_dated` is set.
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
                    return Enumeration(name)
                return Sum(scaled={name: 1}, dates=int(domain.kind == "date"))
            if name not in self.variables:
                return Sum(named={name: 1}) if name in self.quantities else str(name)
            table = tuple(value for value in self.variables[name] if isinstance(value, int))
            is_numeric = len(table) == len(self.variables[name])
            return Sum(0, {name: table}) if is_numeric else Enumeration(name)
        if node.kind == "number":
            return Sum(node.value)
        if node.kind == "decimal":
            from fractions import Fraction

            return Sum(Fraction(node.value))
        total = Sum()
        signs = ["-" if node.kind == "negative" else "+", *(node.value or ["**"])]
        for sign, operand in zip(signs, node.operands, strict=False):
            if isinstance(operand, Term) and operand.kind == "date":
                right = date_or_subtraction(operand, sign, is_dated, self._warn)
            else:
                right = yield self._number(operand, bound, is_dated)
            total = applied(total, sign, right, offset_of(operand), self.variables, self.numbers)
        return total
