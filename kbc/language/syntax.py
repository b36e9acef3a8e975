"""The syntax tree. Trees can be very deep, so nothing here recurses, not even `==` or `repr`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Token(NamedTuple):
    kind: str  # a terminal of kb.lark
    text: str
    start: int
    end: int


class Op(Enum):
    """Tightest first. True is an AND of nothing, and false an OR. IMPLIES groups to the right."""

    NOT = "!"
    AND = "&"
    XOR = "^"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"


@dataclass(slots=True, eq=False)
class Atom:
    """The atom of a default is not written anywhere, and has an empty span."""

    name: str
    offset: int = 0
    end: int = 0
    quoted: bool = False

    @property
    def is_written(self) -> bool:
        return self.end > self.offset


@dataclass(slots=True, eq=False, repr=False)
class Compound:
    op: Op
    operands: tuple[Formula, ...]


Formula = Atom | Compound


class Default(NamedTuple):
    atom: str
    premise: Formula
    conclusion: Formula


@dataclass(slots=True, eq=False)
class RuleStatement:
    """`start` and `end` span the rule from its attributes to the end of its formula."""

    name: Atom | None
    formula: Formula
    hard: bool
    weight: int
    start: int
    end: int
    default: Default | None = None


def abnormality_of(rule: str) -> str:
    """`ab(flies)` for the rule `flies`, and `ab(flies,tweety)` for `flies(tweety)`."""
    head, bracket, arguments = rule.partition("(")
    return f"ab({head},{arguments}" if bracket and arguments.endswith(")") else f"ab({rule})"


def default_rule(
    name: Atom, premise: Formula, conclusion: Formula, start: int, end: int
) -> RuleStatement:
    atom = Atom(abnormality_of(name.name), name.offset)
    applies = Compound(Op.AND, (premise, Compound(Op.NOT, (atom,))))
    formula = Compound(Op.IMPLIES, (applies, conclusion))
    return RuleStatement(
        name, formula, False, 1, start, end, Default(atom.name, premise, conclusion)
    )


@dataclass(slots=True, eq=False)
class Declaration:
    """`word` is atoms, abnormal or fixed."""

    word: str
    atoms: list[Atom]
    priority: int = 0


Statement = RuleStatement | Declaration


def atoms_in(formula: Formula) -> Iterator[Atom]:
    """Every occurrence of an atom, from left to right."""
    pending = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, Atom):
            yield node
        else:
            pending.extend(reversed(node.operands))


def atoms_of(statement: Statement) -> Iterable[Atom]:
    return statement.atoms if isinstance(statement, Declaration) else atoms_in(statement.formula)


def fold(formula: Formula, leaf: Callable[[Atom], T], combine: Callable[[Op, list[T]], T]) -> T:
    """Evaluate a formula from the atoms up, from left to right."""
    results: list[T] = []
    pending = [(formula, False)]
    while pending:
        node, ready = pending.pop()
        if isinstance(node, Atom):
            results.append(leaf(node))
        elif ready:
            start = len(results) - len(node.operands)
            results[start:] = [combine(node.op, results[start:])]
        else:
            pending.append((node, True))
            pending += [(operand, False) for operand in reversed(node.operands)]
    return results[0]
