"""Parses .kb text into syntax trees, by running the LALR tables of kb.lark.

The loop is written here, rather than taken from lark, for speed. Lark calls back at every level of
precedence that an atom passes through, and this loop skips those levels in one step.

`_Run.tokens` supplies what the grammar cannot say: which line ends finish a statement, and where a
word such as `in` or `input` is a keyword. After an error, parsing resumes at the next statement, so
that several mistakes can be reported at once.
"""

import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, cast

from kbc.budget import Budget
from kbc.errors import Faults, InputError
from kbc.language import builder, hints
from kbc.language.lalr import (
    ARITHMETIC,
    CLOSING,
    EOF,
    OPENING,
    RUNS_ON,
    Production,
    shared_tables,
)
from kbc.language.mistakes import Mistake
from kbc.language.source import Source
from kbc.language.syntax import Formula, Statement, Token

_NOT_GROUND = ARITHMETIC | {"INTEGER", "DECIMAL", "QUANTIFIER"}
_NAMES = {"NAME", "QUOTED"}
_ENDS_OPERAND = _NAMES | {"INTEGER", "DECIMAL", "CLOSE", "CLOSE_BRACE", "_TRUE", "_FALSE", "CHANCE"}
# These words are keywords only directly behind an operand.
_INFIX_WORDS = {
    word: f"_{word.upper()}"
    for word in ("in", "if", "for", "by", "from", "sheet", "step", "decides", "hit")
} | {"priority": "PRIORITY", "probability": "PROBABILITY"}
# These are keywords only at the start of a statement.
_ONLY_FIRST = {"_INPUT", "_OUTPUT", "_QUANTITY"}
_MEMBERSHIP = re.compile(r"in\b", re.I)
# If such a statement fails to parse, grounding the rest would give misleading errors.
_NEEDED_BY_OTHERS = {"_VAR", "_DOMAIN", "_QUANTITY", "_INCLUDE"}
# Polling the budget more often would notice a time limit sooner, but slow the lexer's loop.
CHARACTERS_PER_POLL = 4096


def parse_statements(
    source: Source, budget: Budget, faults: Faults | None = None
) -> list[Statement]:
    """Parse a base into its statements.

    With `faults`, a statement that does not parse is noted there and left out.
    """
    if faults is None:
        with Faults() as own:
            return parse_statements(source, budget, own)
    budget.stage("reading", len(source.text))
    statements = list[Statement]()
    pending = [(0, len(source.text))]
    while pending:
        start, end = pending.pop()
        run = _Run(source, "base", budget, start, end)
        try:
            statements += run.parse()
        except InputError as error:
            # The failed run lost the good statements before the error, so parse those again.
            pending += [(run.recover(error, faults), end), (start, run.statement_start)]
    return statements


def parse_statement(
    source: Source, offset: int, budget: Budget, faults: Faults
) -> tuple[list[Statement], int]:
    """Parse the statement at `offset`. Return a list of at most one, and the offset behind it.

    A statement that does not parse is noted in `faults` and left out.
    """
    run = _Run(source, "base", budget, offset, is_single=True)
    try:
        statements: list[Statement] = run.parse()
    except InputError as error:
        return [], run.recover(error, faults)
    return statements, run.statement_start if run.statement_start > offset else len(source.text)


def parse_formula(source: Source, budget: Budget | None = None) -> Formula:
    return cast(Formula, _Run(source, "query", budget).parse())


def parse_names(source: Source) -> list[Formula]:
    """Parse a list of atoms with commas between them."""
    return cast(list[Formula], _Run(source, "names").parse())


def tokens_of(source: Source, budget: Budget | None = None) -> Iterator[Token]:
    """Yield the tokens of a base that is known to parse."""
    return _Run(source, "base", budget).tokens()


def sides_of_default(source: Source) -> tuple[Source, Source] | None:
    """Split a text at its `~>` into premise and conclusion, or return None if it has none.

    The conclusion is padded with blanks, so that an error in it has the right line and column.
    """
    matches = _grammar().lexer.finditer(source.plain)
    sign = next((match for match in matches if match.lastgroup == "DEFAULT"), None)
    if sign is None:
        return None
    blanks = re.sub(r"[^\r\n]", " ", source.text[: sign.end()])
    premise = source.text[: sign.start("DEFAULT")]
    return replace(source, text=premise), replace(source, text=blanks + source.text[sign.end() :])


def spell_formula(source: Source) -> str:
    """Return a valid formula as typed, but on one line and without comments or a final stop."""
    text = ""
    done = 0
    for token in _Run(source, "query").tokens():
        if token.kind not in ("END", EOF, "_STOP"):
            if token.start > done:
                text += " "
            text += token.text
            done = token.end
    return text.strip()


class _Reduction(NamedTuple):
    symbol: str
    length: int
    build: Callable[[list[Any]], Any] | None  # None if the only child is passed up unchanged


def _reduction(production: Production) -> _Reduction:
    """Turn a production into the step that builds its node from its children."""
    symbol, length, method, kept, optional = production
    if optional and len(kept) == 1 and not kept[0][1]:
        return _Reduction(symbol, length, None if length == 1 else itemgetter(kept[0][0]))
    finish = getattr(builder.Builder(), method) if method else None

    def build(children: list[Any]) -> Any:
        parts: list[Any] = []
        for place, splice in kept:
            if not splice:
                parts.append(children[place])
            elif parts:
                parts += children[place]
            else:
                parts = children[place]  # A copy would make a repetition quadratic.
        if finish is None:
            return parts
        return parts[0] if optional and len(parts) == 1 else finish(parts)

    return _Reduction(symbol, length, build)


class _Grammar:
    """The tables, with the lexer compiled and the reductions bound to the builder."""

    def __init__(self) -> None:
        self.tables = shared_tables()
        self.lexer = re.compile(self.tables.pattern)
        self.reductions = list(map(_reduction, self.tables.productions))


_grammar = cache(_Grammar)


@cache
def _passed_up(below: int, symbol: str, following: str) -> int:
    """Return the state after all the reductions that pass `symbol` up unchanged.

    `below` is the state under it on the stack, and `following` is the kind of the next token.
    """
    actions = _grammar().tables.actions
    reductions = _grammar().reductions
    while True:
        state = actions[below][symbol]
        action = actions[state].get(following, 0)
        if action >= 0 or reductions[~action].build is not None:
            return state
        symbol = reductions[~action].symbol


class _Run:
    """One pass over the text from `offset` to `limit`, with `start` as the start symbol.

    If `is_single` is set, it stops after the first statement.
    """

    def __init__(
        self,
        source: Source,
        start: str,
        budget: Budget | None = None,
        offset: int = 0,
        limit: int = sys.maxsize,
        is_single: bool = False,
    ) -> None:
        self.source = source
        self.start = start
        self.budget = budget
        self.offset = offset
        self.limit = limit
        self.is_single = is_single
        self.statement_start = offset
        self.previous_start = offset
        self.brackets: list[Token] = []
        self.last: Token | None = None  # the previous token, or None between statements

    def parse(self) -> Any:
        try:
            return self._shift_and_reduce()
        except Mistake as mistake:
            # A statement is built only once the token after it has been seen.
            if mistake.offset < self.statement_start:
                self.statement_start = self.previous_start
            raise hints.located(self.source, mistake) from None

    def recover(self, error: InputError, faults: Faults) -> int:
        """Note the error, and return the offset from which to go on."""
        faults.add(error)
        faults.lost_a_declaration |= self._first_kind() in _NEEDED_BY_OTHERS
        return self._next_statement(error)

    def _first_kind(self) -> str | None:
        """Return the kind of the first token of the statement that failed."""
        matches = _grammar().lexer.finditer(self.source.plain, self.statement_start)
        return next((match.lastgroup for match in matches if match.lastgroup != "END"), None)

    def _next_statement(self, error: InputError) -> int:
        """Find the end of the failed statement, or of its line if a bracket is never closed."""
        depth = 0
        last = None
        line_end = len(self.source.text)
        failed_at = self.source.start_of(error.line or 1)
        for match in _grammar().lexer.finditer(self.source.plain, self.statement_start):
            kind = match.lastgroup
            if kind != "END":
                if kind in OPENING:
                    depth += 1
                elif kind in CLOSING:
                    depth -= 1
                last = kind
            elif match.end() > failed_at:
                line_end = min(line_end, match.end())
                if depth <= 0 and last not in RUNS_ON:
                    return match.end()
        return line_end if depth > 0 else len(self.source.text)

    def _shift_and_reduce(self) -> Any:
        tables = _grammar().tables
        reductions = _grammar().reductions
        passed_up = _passed_up
        actions = tables.actions
        goal = tables.last_states[self.start]
        states = [tables.first_states[self.start]]
        values: list[Any] = []
        for token in self.tokens():
            kind = token.kind
            while True:
                action = actions[states[-1]].get(kind)
                if action is None or action >= 0:
                    break
                symbol, length, build = reductions[~action]
                if build is None:
                    states[-1] = passed_up(states[-2], symbol, kind)
                    continue
                keep = len(values) - length
                values[keep:] = [build(values[keep:])]
                states[keep + 1 :] = [actions[states[keep]][symbol]]
            if action is not None:
                states.append(action)
                values.append(token)
            elif not (kind == EOF and states[-1] == goal):
                bracket = self.brackets[-1] if self.brackets else None
                expected = actions[states[-1]].keys()
                raise hints.bad_token(self.source, token, expected, self.last, bracket)
        return values[0]

    def _may_open(self, word: Token) -> bool:
        """Say whether `word` starts a statement. Only `quantity` may come behind attributes."""
        if self.start != "base" or self.last is None:
            return self.start == "base"
        is_behind_attributes = word.kind == "_QUANTITY" and self.last.kind == "_CLOSE_SQUARE"
        return is_behind_attributes and not _MEMBERSHIP.match(self.source.plain, word.end)

    def tokens(self) -> Iterator[Token]:
        """Yield the tokens, dropping each line end that does not finish a statement.

        An END token carries two facts to the builder. Its span is that of the whole statement. Its
        text is empty if the statement is certainly ground, and `*` if it may need grounding.
        """
        start = end = 0
        next_poll = self.offset + CHARACTERS_PER_POLL
        end_text = infix = ""
        has_a_sentence = False
        brackets = self.brackets
        is_base = self.start == "base"
        for match in _grammar().lexer.finditer(self.source.plain, self.offset, self.limit):
            kind = match.lastgroup
            if kind is None:
                break
            if kind == "END":
                if has_a_sentence and self.last and self.last.kind == "_CLOSE_SQUARE":
                    continue  # A sentence is long, so its rule may follow on the next line.
                if is_base and self.last and not brackets and self.last.kind not in RUNS_ON:
                    yield Token(kind, end_text, start, end)
                    self.previous_start, self.statement_start = self.statement_start, match.end()
                    self.last = None
                    end_text = infix = ""
                    has_a_sentence = False
                    if self.is_single:
                        break
                continue
            token = Token(kind, match[kind], match.start(kind), match.end())
            if kind in _ONLY_FIRST and not self._may_open(token):
                word = token.text.rstrip()
                kind, token = "NAME", Token("NAME", word, token.start, token.start + len(word))
            if kind in _NOT_GROUND or (kind == "_OPEN" and self.last and self.last.kind in _NAMES):
                end_text = "*"
                # A percent sign behind `probability -5` must not join the next line to this one.
                if kind == "MODULO" and infix == "PROBABILITY" and not brackets:
                    token = token._replace(kind="STRAY")
            elif kind == "NAME" and self.last and self.last.kind in _ENDS_OPERAND:
                token = token._replace(kind=_INFIX_WORDS.get(token.text.lower(), kind))
                infix = token.kind
                end_text = "*" if infix == "_IN" else end_text
            elif kind == "QUOTED" and brackets and brackets[-1].kind == "_OPEN_SQUARE":
                token = token._replace(kind="TEXT")
                has_a_sentence = self.source.plain[start] == "["
            yield token
            if token.end > next_poll and self.budget:
                next_poll = token.end + CHARACTERS_PER_POLL
                self.budget.check(token.end)
            if self.last is None:
                start = token.start
            if kind != "_STOP":
                end = token.end
            self.last = token
            if kind in OPENING:
                brackets.append(token)
                self.source.check_nesting(len(brackets), token.start)
            elif kind in CLOSING:
                brackets.pop()
        if self.last or not is_base:
            yield Token("END", end_text, start, end)
        yield Token(EOF, "", end, end)
