"""The syntax tree: formulas, statements, and ways to walk them.

The parser makes these trees, and so do the readers of other formats. A formula is *ground* if it
has only `Atom` and `Compound` nodes. Everything else, such as a number, a call or a quantifier, is
a `Term`, which grounding replaces.

Trees can be very deep, so nothing here recurses, not even `==` or `repr`. Nodes are therefore
compared and hashed by identity.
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

    # A value is a fraction only if its variable is dense and no decimal can write it, as for 1/3.
    Value = int | str | Decimal | date | Fraction
else:  # Importing those three would slow the start of every command.
    Value = int | str

T = TypeVar("T")
Sets = Mapping[str, Sequence[Value]]  # the values of each domain or variable, by its name
# The name of a marker, which is an atom that a revision weakens rules with.
MARKER = re.compile(r"ab_R([1-9][0-9]{0,8})")
# The atoms that encode a wide variable have this character in their names. They cannot clash with a
# user's names, because `plain_name` turns it into an ordinary space.
PRIVATE_MARK = "\N{NO-BREAK SPACE}"
# What a decision table in a .kb file can do with a case that several rows match.
HIT_POLICIES = ("unique", "any", "first", "priority", "sum", "min", "max", "count")
LABEL_FIELDS = ("label", "section", "unit", "help")  # the texts that `labels` can give a name
COUNTING = ("count", "atleast", "atmost", "exactly")  # built-in calls that count true formulas


class Token(NamedTuple):
    kind: str  # the name of a terminal of kb.lark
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
    """The connective "a weighted sum is at most `bound`", or "is equal to it" if `is_exact`.

    The operands of its Compound come in two runs. First come the atoms `x=v` of some variables,
    with one table of amounts for each variable. Exactly one atom of a variable is true, and adds
    its entry. Each of the remaining operands adds its entry of `weights` if it is true.
    """

    tables: tuple[tuple[int, ...], ...]
    weights: tuple[int, ...]
    bound: int
    is_exact: bool
    # Whether the operands are mostly the bits of variables, highest first. Such a sum has a small
    # decision diagram in that order, although it has many different amounts.
    is_over_bits: bool = False

    @property
    def is_long(self) -> bool:
        """Whether the sum has so many different amounts that it is better kept out of a circuit."""
        terms = len(self.weights) + sum(map(len, self.tables))
        return terms >= 16 and not self.is_over_bits and len(set(self.amounts)) > 8

    @property
    def amounts(self) -> list[int]:
        """The amount that each operand adds if it is true."""
        return [*(amount for table in self.tables for amount in table), *self.weights]


@dataclass(slots=True, eq=False)
class Atom:
    """A name. Before grounding it may also name a variable, a domain or a symbolic value."""

    name: str
    offset: int = 0
    quoted: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Compound:
    """A connective or a threshold, applied to its operands."""

    op: Op | Threshold
    operands: tuple[Formula, ...]


@dataclass(slots=True, eq=False, repr=False)
class Shared(Compound):
    """A subformula that many rules have in common, and that is encoded only once.

    An example is "no row above matches" in a decision table. Walking it again for each rule would
    take quadratic time, so `atoms_in` skips it. Whoever makes one must therefore see to it that its
    atoms are also mentioned somewhere else.
    """

    # Whether it gets a helper variable of its own. If not, it may be multiplied out into clauses.
    is_sealed: bool = True


@dataclass(slots=True, eq=False, repr=False)
class Term:
    """A node that grounding has yet to replace. Its `kind` says what `value` holds.

        number                   the integer
        decimal, date            its text
        values                   a set of values that the reader of another format has made
        call                     the Atom in front of the brackets
        compare, sum, product    the signs between the operands
        exists, forall, for      the bindings; `for` is a comprehension
        negative, power, in      nothing
        span, listed             nothing; these are the sets `1..8` and `{a, b}`

    A date is always an operand of a sum. The operands of a span are its ends, and then any step.
    """

    kind: str
    operands: tuple[Formula, ...]
    offset: int
    value: Any = None
    digits: int = 0  # how many digits a number was written with, for recognising dates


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
    """The cells of a table as CSV text. If it comes from a workbook, only numbers lack quotes.

    `units` and `hidden` serve only for errors and warnings, so a compiled file need not keep them.
    """

    text: str
    is_workbook: bool = False
    # The unit that a workbook's number format shows, such as € or kg, by row and column.
    units: Mapping[tuple[int, int], str] = {}
    hidden: tuple[str, ...] = ()  # the hidden sheets that were skipped in choosing this one


@dataclass(slots=True, eq=False)
class SheetUse:
    """A statement's reference to a sheet, written `"path" sheet "name"`.

    The parser fills in the first four fields, loading adds `label` and `sheet`, and grounding adds
    `rules`.
    """

    path: Atom
    name: Atom | None = None
    decides: tuple[Formula, ...] = ()  # the result columns, if it is a decision table
    hit: str = "unique"
    label: str = ""  # the sheet's name in messages, such as `prices.xlsx[2026]`
    sheet: Sheet | None = None
    # Names with .kb text that can replace the statement when the base is written without its
    # sheets.
    rules: list[tuple[str, str]] = field(default_factory=list)


class Sentence(NamedTuple):
    """The text of an attribute such as `say "..."`, with the span of that attribute."""

    text: str
    start: int
    end: int


@dataclass(slots=True, eq=False)
class RuleStatement:
    """A rule as it was parsed. With a premise it is a default, and with bindings a schema.

    If it has a `sheet` or a `table`, it stands for the rules of that table, and `formula` is a
    placeholder. `start` and `end` span the rule from its attributes to the end of its formula.
    """

    name: Formula | None
    formula: Formula
    start: int
    end: int
    hard: bool = False
    weight: int = 1
    premise: Formula | None = None
    bindings: tuple[Binding, ...] = ()
    is_ground: bool = False  # if so, grounding need not walk the formula
    allowed: frozenset[str] = frozenset()  # the kinds of lint finding that `[allow ...]` silences
    sheet: SheetUse | None = None
    # What to show for the rule if its source text would say little, as for the row of a table. It
    # may be a function, which writes the text on demand.
    text: str | Callable[[], str] | None = None
    table: Any = None  # a DecisionTable; importing that type here would make a cycle
    say: Sentence | None = None


@dataclass(slots=True, eq=False)
class Declaration:
    """A statement other than a rule. `word` is its keyword, such as `atoms` or `var`.

    `detail` is the set of a `domain` or `var`, the sum of a `quantity`, or the formula of a
    `weaken`. `ratings` maps the words `priority` and `probability` of an `abnormal` statement to
    their values. `start` and `end` are set only for `abnormal`, and for statements that read a
    `sheet`.
    """

    word: str
    names: list[Formula]
    detail: Formula | None = None
    ratings: Mapping[str, Formula] = field(default_factory=dict)
    sheet: SheetUse | None = None
    start: int = 0
    end: int = 0
    allowed: frozenset[str] = frozenset()  # the kinds of lint finding that a price list allows
    texts: Mapping[str, str] = field(default_factory=dict)  # the texts of a `labels` statement
    # The FeatureModel, on the `atoms` statement of an included feature model. Importing that type
    # here would make a cycle.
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
    """Return the name of the atom which says that a variable has a value, such as `x=3`."""
    if isinstance(value, int | str) or not hasattr(value, "quantize"):
        return f"{variable}={value}"
    return f"{variable}={value:f}"  # A small decimal would otherwise get an exponent.


def is_conventional(spelling: str) -> bool:
    """Tell whether a name, written without quotes, marks an abnormality atom or a marker."""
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
    """Yield the conjuncts of a formula. A negated disjunction is split too, by De Morgan's law.

    A node whose `id` is in `whole` is not split.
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
    """Evaluate a ground formula from the atoms up, left to right.

    `leaf` gives the result for an atom, and `combine` that for an op and its operands' results. The
    result of a `Shared` node is passed through `seal` if the node is sealed, and remembered in
    `shared`. Pass the same dictionary for several formulas to evaluate each such node only once.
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
