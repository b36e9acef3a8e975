"""Runs of ground rules that the native parser has read, kept without a syntax tree.

A base may have a million rules, and a Python object for each token would cost too much. So the
native parser goes first, and takes statements until it meets one that it cannot handle. Python
parses that one, and hands back. Each run of native rules becomes a `Block`, which goes through
grounding and encoding as a whole.

A block means exactly what its statements would. Where a rule needs more than the native side knows,
as for placing an error, that rule is parsed again in Python.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, count

from kbc._native import ABNORMALITY_LEAF, COMPARISON_LEAF, QUOTED_LEAF, StatementScan
from kbc.budget import Budget
from kbc.errors import Faults
from kbc.language.builder import SIGNS
from kbc.language.lalr import native_grammar
from kbc.language.parser import CHARACTERS_PER_POLL, parse_statement, parse_statements
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, RuleStatement, Statement, Term, abnormality_of
from kbc.language.terms import compare, number

# The native parser reads this much in about a millisecond, and the budget is checked in between. It
# also bounds how much a mistake makes Python parse again.
_BYTES_PER_BLOCK = 1 << 15


class Scan:
    """All that the native parser has read from one text. Its blocks share it.

    A *leaf* is a distinct atom or comparison. Leaves are numbered in the order of their first
    occurrence, and `finish` fetches them once the whole text has been read.
    """

    def __init__(self, source: Source, text: bytes) -> None:
        self.source = source
        self.native = StatementScan(native_grammar(), text)
        self.names: list[str] = []  # the name of each leaf; empty for a comparison
        self.comparisons: dict[int, Term] = {}
        # Grounding puts each comparison's leaf into one of these two.
        self.grounded: dict[int, Formula] = {}
        self.mistakes: set[int] = set()
        self._kinds = b""

    def finish(self) -> None:
        self._kinds, texts = self.native.leaves()
        self.names = names = plain_names(texts, self.source)
        for leaf in self._leaves_of(ABNORMALITY_LEAF):
            names[leaf] = abnormality_of(names[leaf])
        for leaf in self._leaves_of(COMPARISON_LEAF):
            self.comparisons[leaf] = comparison_of(names[leaf], self.native.offset_of(leaf))
            names[leaf] = ""

    def atom(self, leaf: int) -> Atom:
        """Return the atom of a leaf, with the offset and the quotes of its first occurrence."""
        return Atom(self.names[leaf], self.native.offset_of(leaf), self._kinds[leaf] == QUOTED_LEAF)

    def _leaves_of(self, kind: int) -> Iterator[int]:
        return compress(count(), map(kind.__eq__, self._kinds)) if kind in self._kinds else iter(())


@dataclass(frozen=True, slots=True)
class Block:
    """The rules of a scan from `first` up to `last`, with any `atoms` declarations among them."""

    scan: Scan
    first: int
    last: int
    leaves: Sequence[int]  # in ascending order; those of an earlier block may be left out

    def __len__(self) -> int:
        return self.last - self.first

    def names(self, position: int) -> list[str]:
        """Return the rules' names. `position` is the number of the first, for names like `#3`."""
        return plain_names(
            self.scan.native.names(self.first, self.last, position), self.scan.source
        )

    def start_of(self, rule: int) -> int:
        """Return the offset of a rule, counted from 0."""
        return self.scan.native.rule(self.first + rule)[1]

    def new_comparisons(self) -> list[int]:
        """Return those of its `leaves` that are comparisons."""
        comparisons = self.scan.comparisons
        return list(filter(comparisons.__contains__, self.leaves)) if comparisons else []

    def uses(self) -> dict[int, int]:
        """Count how often the rules use each leaf."""
        return self.scan.native.uses(self.first, self.last)

    def outlines(self) -> Iterator[tuple[str, list[int]]]:
        """Yield each rule's own name, which may be empty, and its leaves."""
        names, leaves = self.scan.native.outlines(self.first, self.last)
        return zip(plain_names(names, self.scan.source), leaves, strict=True)

    def alone(self, start: int, end: int) -> Block:
        """Return the rules from `start` up to `end` as a block that lists all their leaves."""
        first, last = self.first + start, self.first + end
        return Block(self.scan, first, last, list(self.scan.native.uses(first, last)))

    def split(self, chosen: Iterable[int], budget: Budget) -> Iterator[Block | RuleStatement]:
        """Yield the same rules as smaller blocks, with each `chosen` index as a statement."""
        first, leaves = self.first, self.leaves
        for rule in (self.first + each for each in chosen):
            _, start, *_, earlier_leaves = self.scan.native.rule(rule)
            before = bisect_left(leaves, earlier_leaves)
            yield Block(self.scan, first, rule, leaves[:before])
            yield rule_at(self.scan.source, start, budget)
            first, leaves = rule + 1, leaves[before:]
        yield Block(self.scan, first, self.last, leaves)


# A statement or a block, with the source that it stands in.
Located = tuple[Source, Statement | Block]


def parse_in_blocks(
    source: Source, budget: Budget, faults: Faults | None = None
) -> Sequence[Statement | Block]:
    """Parse as `parse_statements` does, with blocks in the place of the ground rules."""
    if faults is None:
        with Faults() as own:
            return parse_in_blocks(source, budget, own)
    try:
        scan = Scan(source, source.plain.encode())
    except UnicodeEncodeError:  # A lone surrogate has no UTF-8.
        return parse_statements(source, budget, faults)
    budget.stage("reading", len(source.text))
    parsed: list[Statement | Block] = []
    offset = rules = leaves = 0
    next_check = CHARACTERS_PER_POLL
    while offset < len(source.text):
        stop, all_rules, all_leaves = scan.native.scan(offset, _BYTES_PER_BLOCK)
        if (all_rules, all_leaves) != (rules, leaves):
            parsed.append(Block(scan, rules, all_rules, range(leaves, all_leaves)))
        if stop == offset:
            statements, stop = parse_statement(source, offset, budget, faults)
            parsed += statements
        offset, rules, leaves = stop, all_rules, all_leaves
        if offset > next_check:
            next_check = offset + CHARACTERS_PER_POLL
            budget.check(offset)
    scan.finish()
    return parsed


def rule_at(source: Source, start: int, budget: Budget) -> RuleStatement:
    """Parse the rule at an offset in Python. The native parser has already accepted it."""
    with Faults() as faults:
        statements, _ = parse_statement(source, start, budget, faults)
    (rule,) = statements
    assert isinstance(rule, RuleStatement)
    return rule


def plain_names(names: list[str], source: Source) -> list[str]:
    """Normalize names that the native parser has taken from this source."""
    return names if source.plain.isascii() else list(map(plain_name, names))


def comparison_of(text: str, offset: int) -> Term:
    """Build a comparison from the native parser's text for it."""
    left, sign, right = text.split("\n")
    sides = [
        Atom(side[1:], offset, quoted=True) if side[0] == '"' else number(int(side), offset)
        for side in (left, right)
    ]
    return compare(sides[0], SIGNS.get(sign, sign), sides[1])
