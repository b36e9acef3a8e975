"""Records where each rule of a program stands in its text, and makes a `Rule` on demand.

A base may have a million rules, and few are ever shown. So the table keeps only positions: an entry
for each rule that Python parsed, and a single entry for each block of rules that the native parser
read. The formula of a rule in a block is parsed again if it is needed.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from kbc._native import StatementScan
from kbc.budget import Budget
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.blocks import plain_names, rule_at
from kbc.language.ground_program import GroundBlock, GroundRule
from kbc.language.pasted import plain_name
from kbc.language.program import instance
from kbc.language.queries import grounder_for
from kbc.language.rewriting import without_attribute
from kbc.language.source import Source
from kbc.language.syntax import Default, Formula, Sentence


class _Entry(NamedTuple):
    source: Source
    name: str
    start: int
    end: int
    hard: bool
    weight: int
    is_alone: bool  # whether its text stands for this rule alone, and says all of it
    text: str | Callable[[], str] | None = None  # only if it differs from the span
    say: Sentence | None = None

    def names(self) -> list[str]:
        return [self.name]


class _Run(NamedTuple):
    """The rules of a block: those of a scan from `first` up to `last`, numbered from `position`."""

    source: Source
    scan: StatementScan
    first: int
    last: int
    position: int

    def names(self) -> list[str]:
        return plain_names(self.scan.names(self.first, self.last, self.position), self.source)


class RuleTable:
    """The rules by index. Of their formulas it keeps only limit rules and defaults' premises."""

    def __init__(self, top: Source, vocabulary: Vocabulary) -> None:
        self._top = top
        self._grounder = grounder_for(vocabulary, Budget())
        self._parts: list[_Entry | _Run] = []
        self._starts = [0]  # the index of each part's first rule, and then the total
        self.hard: list[int] = []
        self.weights: dict[int, int] = {}
        self.allowed: dict[int, frozenset[str]] = {}
        # In these two, None stands for a rule in a block, which `default` or `limit` parses again.
        self.defaults: dict[int, Default | None] = {}
        self.limits: dict[int, Formula | None] = {}
        self.has_sentences = False

    def __len__(self) -> int:
        return self._starts[-1]

    def add_rule(self, rule: GroundRule) -> None:
        index, own = len(self), rule.statement
        if own.hard:
            self.hard.append(index)
        if own.weight != 1:
            self.weights[index] = own.weight
        if own.allowed:
            self.allowed[index] = own.allowed
        if rule.default:
            self.defaults[index] = rule.default
        self.has_sentences |= own.say is not None
        is_alone = not (own.bindings or rule.exceptions)
        place = rule.source, rule.name, own.start, own.end
        entry = _Entry(*place, own.hard, own.weight, is_alone, own.text, own.say)
        self._parts.append(entry)
        self._starts.append(index + 1)

    def add_block(self, rules: GroundBlock) -> None:
        index, block = len(self), rules.block
        scan = block.scan.native
        hard, weights, defaults = scan.attributes(block.first, block.last, index)
        self.hard += hard
        self.weights |= weights
        self.defaults |= dict.fromkeys(defaults)
        self._parts.append(_Run(rules.source, scan, block.first, block.last, rules.position))
        self._starts.append(index + len(block))

    def names(self) -> Iterator[str]:
        return chain.from_iterable(part.names() for part in self._parts)

    def rule(self, index: int) -> Rule:
        """Describe a rule as users see it, with its own text and place."""
        source, name, start, end, hard, weight, _, text, say = self._entry(index)
        text = text() if callable(text) else text
        if say and not text:
            text = without_attribute(source.text[start : say.start], source.text[say.end : end])
        place = source.name, source.line_of(start)
        return Rule(name, text or source.text[start:end], *place, hard, weight, say and say.text)

    def span(self, index: int) -> tuple[int, int] | None:
        """Return a rule's span in the main file, or None if it cannot be edited there alone."""
        entry = self._entry(index)
        is_own = entry.is_alone and entry.source.name == self._top.name
        return (entry.start, entry.end) if is_own else None

    def default(self, index: int) -> Default:
        default = self.defaults[index] or self._from_a_block(index).default
        assert default is not None
        return default

    def limit(self, index: int) -> Formula:
        return self.limits[index] or self._from_a_block(index).formula

    def _from_a_block(self, index: int) -> GroundRule:
        source, _, start, *_ = self._entry(index)
        return instance(source, rule_at(source, start, Budget()), {}, index + 1, self._grounder)

    def _entry(self, index: int) -> _Entry:
        place = bisect_right(self._starts, index) - 1
        part = self._parts[place]
        if isinstance(part, _Entry):
            return part
        within = index - self._starts[place]
        name, start, end, hard, weight, _ = part.scan.rule(part.first + within)
        name = plain_name(name) or f"#{part.position + within}"
        return _Entry(part.source, name, start, end, hard, weight, is_alone=True)
