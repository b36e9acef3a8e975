"""A table of numbered formulas, in which equal formulas have the same number (hash consing).

The atoms are the first numbers, and a formula comes after its operands. A negative number is the
negation of that formula, so !!f is f.
"""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Kind(Enum):
    AND = "&"
    OR = "|"
    IMPLIES = "->"
    IFF = "<->"
    SUM = "+"  # The weights of the true operands, all positive, add up to at least the bound.


class Node(NamedTuple):
    kind: Kind
    operands: tuple[int, ...]
    weights: tuple[int, ...] = ()
    bound: int = 0


class Formulas:
    def __init__(self, atoms: int) -> None:
        self.atoms = atoms
        self._nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}
        self.true = self.make(Kind.AND, ())
        self.false = -self.true

    def __len__(self) -> int:
        return self.atoms + len(self._nodes)

    def make(
        self, kind: Kind, operands: Iterable[int], weights: Iterable[int] = (), bound: int = 0
    ) -> int:
        """Return the number of this formula, adding it to the table if it is new."""
        node = Node(kind, tuple(operands), tuple(weights), bound)
        number = self._numbers.setdefault(node, len(self) + 1)
        if number > len(self):
            self._nodes.append(node)
        return number

    def is_literal(self, formula: int) -> bool:
        return abs(formula) <= self.atoms

    def node(self, formula: int) -> Node:
        """Return a formula's node, ignoring the sign. The formula must not be a literal."""
        return self._nodes[abs(formula) - self.atoms - 1]

    def kind(self, formula: int) -> Kind | None:
        """Return a formula's kind, ignoring the sign, or None for a literal."""
        return None if self.is_literal(formula) else self.node(formula).kind
