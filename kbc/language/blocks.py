"""Runs of ground rules, which the native parser keeps without a Python object for any token.

A block means just what its statements would. Wherever that takes more than the native side knows,
as for a mistake, the statements are parsed again in Python.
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
from kbc.language.parser import CHARACTERS_PER_POLL, parse_statement, parse_statements
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, RuleStatement, Statement, Term, abnormality_of
from kbc.language.tables import native_grammar
from kbc.language.terms import compare, number

# So much text takes about a millisecond, between two looks at the budget. It is also what a mistake
# sends to the Python parser.
_BYTES_PER_BLOCK = 1 << 15


class Scan:
    """All that the native parser has taken from one text. `finish` makes its leaves known.

    A leaf is a distinct atom or comparison. They are numbered in the order of the text.
    """

    def __init__(self, source: Source, text: bytes) -> None:
        self.source = source
        self.native = StatementScan(native_grammar(), text)
        self.names: list[str] = []  # That of a comparison is empty.
        self.comparisons: dict[int, Term] = {}
        # Grounding sorts the comparisons into these two.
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
        """Return an atom as it first stands."""
        return Atom(self.names[leaf], self.native.offset_of(leaf), self._kinds[leaf] == QUOTED_LEAF)

    def _leaves_of(self, kind: int) -> Iterator[int]:
        return compress(count(), map(kind.__eq__, self._kinds)) if kind in self._kinds else iter(())


@dataclass(frozen=True, slots=True)
class Block:
    """The rules of a scan from `first` up to `last`, with any `atoms` declarations among them."""

    scan: Scan
    first: int
    last: int
    leaves: Sequence[int]  # These ascend, and may leave out those that an earlier block has.

    def __len__(self) -> int:
        return self.last - self.first

    def names(self, position: int) -> list[str]:
        """Name the rules, given the position of the first."""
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
        """Return some of the rules, counted from 0, as a block that relies on no earlier one."""
        first, last = self.first + start, self.first + end
        return Block(self.scan, first, last, list(self.scan.native.uses(first, last)))

    def split(self, chosen: Iterable[int], budget: Budget) -> Iterator[Block | RuleStatement]:
        """Yield the same rules, with those that are `chosen`, counted from 0, as statements."""
        first, leaves = self.first, self.leaves
        for rule in (self.first + each for each in chosen):
            _, start, *_, earlier_leaves = self.scan.native.rule(rule)
            before = bisect_left(leaves, earlier_leaves)
            yield Block(self.scan, first, rule, leaves[:before])
            yield rule_at(self.scan.source, start, budget)
            first, leaves = rule + 1, leaves[before:]
        yield Block(self.scan, first, self.last, leaves)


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
    """Parse a rule that the native parser has taken."""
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
