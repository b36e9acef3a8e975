"""The statements of a text as lists of tokens, for edits that remove rules or markers.

The syntax tree does not keep the position of every token, so removing `unless ab_R1` from a rule
has to work on the tokens. The methods here return the `Edit`s of `rewriting.py`, and
`Outline.applied` makes them.
"""

from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from kbc.budget import Budget
from kbc.language import rewriting
from kbc.language.parser import tokens_of
from kbc.language.rewriting import Edit
from kbc.language.source import Source
from kbc.language.syntax import MARKER, Token, name_of


class Run(NamedTuple):
    """A statement's span, and its tokens without any final stop."""

    start: int
    end: int
    tokens: list[Token]

    @property
    def word(self) -> str:
        return self.tokens[0].kind


class Outline:
    """The statements of a text that is known to parse, by their first lines. None shares a line."""

    def __init__(self, source: Source, budget: Budget) -> None:
        self.source, self.by_line = source, dict[int, Run]()
        tokens: list[Token] = []
        for token in tokens_of(source, budget):
            if token.kind == "END":
                self.by_line[source.line_of(token.start)] = Run(token.start, token.end, tokens)
                tokens = []
            elif token.kind != "_STOP":
                tokens.append(token)

    def applied(self, edits: Iterable[Edit]) -> str:
        """Return the text with the edits made, skipping any edit that starts inside another.

        If the text did not end with a line break, the result does not either.
        """
        kept, done = [], 0
        for edit in sorted(edits, key=lambda edit: (edit.start, -edit.end)):
            if edit.start >= done:
                kept.append(edit)
                done = edit.end
        old = self.source.text
        new = rewriting.apply(old, kept)
        return new if old.endswith(("\r", "\n")) else new.removesuffix("\n").removesuffix("\r")

    def deleting(self, run: Run) -> Edit:
        return rewriting.deleting(self.source, run.start, run.end)

    def commenting_out(self, run: Run) -> Edit:
        """Comment a statement out in one edit, so that `applied` skips other edits inside it."""
        start, end, _ = self.deleting(run)
        marks = rewriting.commenting_out(self.source, run.start, run.end)
        moved = (Edit(at - start, at - start, text) for at, _, text in marks)
        return Edit(start, end, rewriting.apply(self.source.text[start:end], moved))

    def weakenings(self) -> Iterator[tuple[Run, str]]:
        """Yield each `weaken` statement, with the text that names its rule."""
        for run in self.by_line.values():
            if run.word == "_WEAKEN":
                end = next(a.end for a, b in pairwise(run.tokens) if b.kind == "_BY")
                yield run, self.source.text[run.tokens[1].start : end]

    def unseparating(self, marker: str) -> list[Edit]:
        """Return the edits that delete a marker's `separate` statements."""
        own = (run for run in self.by_line.values() if run.word == "_SEPARATE")
        return [self.deleting(run) for run in own if name_of(run.tokens[1]) == marker]

    def stripping(self, markers: Collection[str]) -> list[Edit]:
        """Return the edits that take the markers out. None of them may be among the `odd_uses`.

        `unless ab_R1` is cut from its rule, and a `weaken` or `separate` statement is deleted.
        """
        edits = []
        for run, place in self._uses():
            token = run.tokens[place]
            if name_of(token) in markers and run.tokens[place - 1].kind == "_UNLESS":
                start = run.tokens[place - 2].end
                if not self.source.text[start : run.tokens[place - 1].start].isspace():
                    start = run.tokens[place - 1].start
                edits.append(Edit(start, token.end, ""))
            elif name_of(token) in markers:
                edits.append(self.deleting(run))
        return edits

    def odd_uses(self) -> dict[str, int]:
        """Return the markers that stand where no revision would put one, each with its offset."""
        found: dict[str, int] = {}
        for run, place in self._uses():
            is_led = place > 0 and run.tokens[place - 1].kind in ("_UNLESS", "_BY", "_SEPARATE")
            is_last = place + 1 == len(run.tokens) or run.tokens[place + 1].kind == "_UNLESS"
            if not (is_led and is_last):
                found.setdefault(name_of(run.tokens[place]), run.tokens[place].start)
        return found

    def markers(self) -> set[str]:
        return {name_of(run.tokens[place]) for run, place in self._uses()}

    def _uses(self) -> Iterator[tuple[Run, int]]:
        """Yield each mention of a marker, as its statement and the index of its token."""
        for run in self.by_line.values():
            for place, token in enumerate(run.tokens):
                if token.kind in ("NAME", "QUOTED") and MARKER.fullmatch(name_of(token)):
                    yield run, place
