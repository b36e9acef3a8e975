"""The syntax tree. Trees can be very deep, so nothing here recurses, not even `==` or `repr`.

A formula is ground if it has only atoms and compounds. Grounding turns every Term into those.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from kbc.language.pasted import plain_name

if TYPE_CHECKING:
    from datetime import date
    from decimal import Decimal
    from fractions import Fraction

    # A fraction is only the value of a dense variable that no decimal can write, such as 1/3.
    Value = int | str | Decimal | date | Fraction
else:  # Importing those three would slow the start of every command.
    Value = int | str

T = TypeVar("T")
Sets = Mapping[str, Sequence[Value]]  # These are domains or variables, by name.
MARKER = re.compile(r"ab_R([1-9][0-9]{0,8})")
# The atoms that encode a wide variable have this in their names. No user's name has it, since
# reading a name turns it into an ordinary space.
PRIVATE_MARK = "\N{NO-BREAK SPACE}"
# These are the ways in which a decision table of a .kb file may treat rows that match together.
HIT_POLICIES = ("unique", "any", "first", "priority", "sum", "min", "max", "count")
LABEL_FIELDS = ("label", "section", "unit", "help")  # These are what a name can be given.
COUNTING = ("count", "atleast", "atmost", "exactly")  # The arguments of these calls are formulas.


class Token(NamedTuple):
    kind: str  # This names a terminal of kb.lark.
    text: str
    start: int
    end: int


class Op(Enum):
    """The connectives, tightest first.

    True is an AND of nothing, and false an OR of nothing. IMPLIES groups to the right.
    """

    NOT = "!"
    AND = "&"
    XOR = "^"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"


TRUTH_TABLES: dict[object, Callable[[list[bool]], bool]] = {
    Op.NOT: lambda values: not values[0],
    Op.AND: all,
    Op.OR: any,
    Op.XOR: lambda values: sum(values) % 2 == 1,
    Op.IMPLIES: lambda values: values[-1] or not all(values[:-1]),
    Op.IFF: lambda values: values.count(False) % 2 == 0,
}


class Threshold(NamedTuple):
    """The condition that a sum is at most `bound`, or equal to it if `is_exact`.

    The first operands are the value atoms of some variables, and each variable adds what its table
    has for its value. Each of the other operands adds its weight if it is true.
    """

    tables: tuple[tuple[int, ...], ...]
    weights: tuple[int, ...]
    bound: int
    is_exact: bool
    # A sum of bits has many amounts, and yet makes a small diagram in the order of its operands.
    is_over_bits: bool = False

    @property
    def is_long(self) -> bool:
        """Whether it adds so many different amounts that a circuit is better off without it."""
        terms = len(self.weights) + sum(map(len, self.tables))
        return terms >= 16 and not self.is_over_bits and len(set(self.amounts)) > 8

    @property
    def amounts(self) -> list[int]:
        """The amount that each operand adds if it is true."""
        return [*(amount for table in self.tables for amount in table), *self.weights]


@dataclass(slots=True, eq=False)
class Atom:
    """A name, which until grounding may also be that of a variable, a domain or a symbol."""

    name: str
    offset: int = 0
    quoted: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Compound:
    op: Op | Threshold
    operands: tuple[Formula, ...]


@dataclass(slots=True, eq=False, repr=False)
class Shared(Compound):
    """A part of many rules, such as "no row above matches", which is encoded only once.

    Going through it for each rule would take quadratic time. So `atoms_in` leaves it out, and
    whoever makes one must see that its atoms are also mentioned elsewhere.
    """

    is_sealed: bool = True  # If so it gets a helper, and otherwise it may be unfolded in clauses.


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """A node that grounding has yet to replace. What `value` holds depends on the kind.

    number: the integer. decimal, date: its text. values: a set that a reader has made. call: the
    Atom in front. compare, sum, product: the signs between the operands. exists, forall, for: the
    bindings. negative, power, span, listed, in: nothing. A date is always an operand of a sum, and
    a span may end in its step.
    """

    kind: str
    operands: tuple[Formula, ...]
    offset: int
    value: Any = None
    digits: int = 0  # how many a number was written with


Formula = Atom | Compound | Term
TRUTH, FALSITY = Compound(Op.AND, ()), Compound(Op.OR, ())


class Default(NamedTuple):
    """The abnormality atom and the premise of a ground default."""

    atom: str
    premise: Formula
    # A strict default concludes `false`: it says that the premise never holds.
    is_strict: bool = False


class Binding(NamedTuple):
    """The phrase `variable in values if condition` of a schema, quantifier or comprehension."""

    variable: Atom
    values: Formula
    condition: Formula | None = None


class Sheet(NamedTuple):
    """The cells of a table as CSV text. In that of a workbook, only numbers lack quotes.

    The last two fields only lead to errors and warnings, so a compiled file need not keep them.
    """

    text: str
    is_workbook: bool = False
    # What a workbook shows beside the number in each row and column, such as € or kg.
    units: Mapping[tuple[int, int], str] = {}
    hidden: tuple[str, ...] = ()  # These other sheets were passed over in choosing this one.


@dataclass(slots=True, eq=False)
class SheetUse:
    """The phrase `"path" sheet "name"`. Loading fills in what it means, and grounding its rules."""

    path: Atom
    name: Atom | None = None
    decides: tuple[Formula, ...] = ()  # A decision table has these results.
    hit: str = "unique"
    label: str = ""  # This is what places in it are given by.
    sheet: Sheet | None = None
    rules: list[tuple[str, str]] = field(default_factory=list)  # each name, and its .kb formula


class Sentence(NamedTuple):
    """What a rule says to people, and the span of the attribute `say "..."` that gives it."""

    text: str
    start: int
    end: int


@dataclass(slots=True, eq=False)
class RuleStatement:
    """A rule as it was parsed. With a premise it is a default, and with bindings a schema.

    With a `sheet`, or a `table` that its reader has made, its own formula says nothing.

    `start` and `end` span the rule from its attributes to the end of its formula.
    """

    name: Formula | None
    formula: Formula
    start: int
    end: int
    hard: bool = False
    weight: int = 1
    premise: Formula | None = None
    bindings: tuple[Binding, ...] = ()
    is_ground: bool = False  # A rule that is known to be ground saves a pass.
    allowed: frozenset[str] = frozenset()  # These are kinds of finding.
    sheet: SheetUse | None = None
    # This is shown in place of its span, if that says little. It may be written on demand.
    text: str | Callable[[], str] | None = None
    table: Any = None  # This is a DecisionTable, whose module needs this one.
    say: Sentence | None = None


@dataclass(slots=True, eq=False)
class Declaration:
    """A statement that starts with its `word`, such as atoms or var.

    `detail` is the set of a domain or var, the sum of a quantity, or what a rule is weakened by.
    The `ratings` of an `abnormal` statement go by their words, priority and probability.
    Only that statement, and those that read a `sheet`, have their spans.
    """

    word: str
    names: list[Formula]
    detail: Formula | None = None
    ratings: Mapping[str, Formula] = field(default_factory=dict)
    sheet: SheetUse | None = None
    start: int = 0
    end: int = 0
    allowed: frozenset[str] = frozenset()  # These are kinds of finding, for a price list.
    texts: Mapping[str, str] = field(default_factory=dict)  # A `labels` statement gives these.
    # The `atoms` of an included feature model have that FeatureModel, whose module needs this one.
    model: Any = None


Statement = RuleStatement | Declaration


def name_of(token: Token) -> str:
    """Return the name that a token spells, normalized and without quotes or escapes."""
    text = token.text
    if token.kind in ("QUOTED", "TEXT"):
        text = re.sub(r'\\(["\\])', r"\1", text[1:-1])
    return sys.intern(plain_name(text))


def negation(formula: Formula) -> Formula:
    return Compound(Op.NOT, (formula,))


def literal_formulas(literals: Iterable[int], names: Sequence[str]) -> list[Formula]:
    """Turn DIMACS literals into atoms and their negations. Atom i is `names[i - 1]`."""
    atoms = ((Atom(names[abs(x) - 1], quoted=True), x > 0) for x in literals)
    return [atom if holds else negation(atom) for atom, holds in atoms]


def joined(op: Op, operands: list[Formula]) -> Formula:
    """Join the operands by `op`, or return a lone operand as it is."""
    return operands[0] if len(operands) == 1 else Compound(op, tuple(operands))


def value_atom(variable: str, value: Value) -> str:
    if isinstance(value, int | str) or not hasattr(value, "quantize"):
        return f"{variable}={value}"
    return f"{variable}={value:f}"  # A small decimal would otherwise get an exponent.


def is_conventional(spelling: str) -> bool:
    """Tell whether an atom written like this in .kb text is an abnormality atom or a marker."""
    return spelling.startswith(("ab(", "ab_", "Ab_"))


def abnormality_of(rule: str) -> str:
    """Name a default's abnormality atom.

    It is `ab(flies)` for the rule `flies`, and `ab(flies,tweety)` for `flies(tweety)`.
    """
    head, bracket, arguments = rule.partition("(")
    return f"ab({head},{arguments}" if bracket and arguments.endswith(")") else f"ab({rule})"


def atoms_in(formula: Formula) -> Iterator[Atom]:
    """Yield every atom of a ground formula, from left to right, except in its `Shared` parts."""
    pending = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, Atom):
            yield node
        elif type(node) is not Shared:
            pending.extend(reversed(node.operands))


def conjuncts(formula: Formula, whole: Mapping[int, object]) -> Iterator[Formula]:
    """Split a formula at its conjunctions, also where they are negated disjunctions.

    The nodes `whole`, which go by their identities, are not split.
    """
    pending = [(formula, True)]
    while pending:
        node, is_true = pending.pop()
        op = node.op if isinstance(node, Compound) and id(node) not in whole else None
        if isinstance(node, Compound) and op in (Op.NOT, Op.AND if is_true else Op.OR):
            pending += [(each, is_true != (op is Op.NOT)) for each in reversed(node.operands)]
        else:
            yield node if is_true else negation(node)


def fold(
    formula: Formula,
    leaf: Callable[[Atom], T],
    combine: Callable[[Any, list[T]], T],
    shared: dict[Shared, T] | None = None,
    seal: Callable[[T], T] = lambda result: result,
) -> T:
    """Evaluate a ground formula from the atoms up, left to right. `combine` gets each op.

    The result of each `Shared` part is kept in `shared`, which may serve for further formulas.
    """
    results: list[T] = []
    pending = [(formula, False)]
    shared = {} if shared is None else shared
    while pending:
        node, ready = pending.pop()
        if isinstance(node, Atom):
            results.append(leaf(node))
        elif ready:
            start = len(results) - len(node.operands)
            assert isinstance(node, Compound)
            results[start:] = [combine(node.op, results[start:])]
            if type(node) is Shared:
                results[-1] = shared[node] = seal(results[-1]) if node.is_sealed else results[-1]
        elif type(node) is Shared and node in shared:
            results.append(shared[node])
        else:
            pending.append((node, True))
            pending += [(operand, False) for operand in reversed(node.operands)]
    return results[0]
