"""Text to syntax tree, by the tables of kb.lark.

Lark's own loop calls back for every level of precedence that an atom passes through. This one
skips those levels in one step.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, cast

from kbc.budget import Budget
from kbc.language import builder, hints
from kbc.language.source import Source
from kbc.language.syntax import Formula, Statement, Token
from kbc.language.tables import EOF, Production, load_tables

_ARITHMETIC = {"RELATION", "PLUS", "MINUS", "TIMES", "MODULO", "_POWER"}
_RUNS_ON = hints.BINARY | _ARITHMETIC | {"_COMMA"}
_OPENING = {"_OPEN", "_OPEN_SQUARE", "_OPEN_BRACE"}
_CLOSING = {"CLOSE", "_CLOSE_SQUARE", "CLOSE_BRACE"}
_NOT_GROUND = _ARITHMETIC | {"INTEGER", "QUANTIFIER"}
_NAMES = {"NAME", "QUOTED"}
_ENDS_OPERAND = _NAMES | {"INTEGER", "CLOSE", "CLOSE_BRACE", "_TRUE", "_FALSE"}
_INFIX_WORDS = {"in": "_IN", "if": "_IF", "for": "_FOR", "by": "_BY"}
_STATEMENTS_PER_POLL = 200


def parse_statements(source: Source, budget: Budget) -> list[Statement]:
    budget.stage("reading", len(source.text))
    return cast(list[Statement], _Run(source, "base", budget).parse())


def parse_formula(source: Source) -> Formula:
    return cast(Formula, _Run(source, "query").parse())


def parse_names(source: Source) -> list[Formula]:
    """Atoms with commas between them."""
    return cast(list[Formula], _Run(source, "names").parse())


def tokens_of(source: Source) -> Iterator[Token]:
    """Of a base that parses."""
    return _Run(source, "base")._tokens()


def spell_formula(source: Source) -> str:
    """A formula that parses, as typed but on one line, without comments or a final stop."""
    text, done = "", 0
    for token in _Run(source, "query")._tokens():
        if token.kind not in ("END", EOF, "_STOP"):
            text += " " * (token.start > done) + token.text
            done = token.end
    return text.strip()


class _Reduction(NamedTuple):
    symbol: str
    length: int
    build: Callable[[list[Any]], Any] | None  # None if the one child is passed up as it is


def _reduction(production: Production) -> _Reduction:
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
                parts = children[place]  # not copied, or a repetition would be quadratic
        if finish is None:
            return parts
        return parts[0] if optional and len(parts) == 1 else finish(parts)

    return _Reduction(symbol, length, build)


class _Grammar:
    def __init__(self) -> None:
        self.tables = load_tables()
        self.lexer = re.compile(self.tables.pattern)
        self.reductions = list(map(_reduction, self.tables.productions))


_grammar = cache(_Grammar)


@cache
def _passed_up(below: int, symbol: str, following: str) -> int:
    """The state after `symbol` has risen through every level that leaves it as it is."""
    actions, reductions = _grammar().tables.actions, _grammar().reductions
    while (action := actions[actions[below][symbol]].get(following, 0)) < 0:
        if reductions[~action].build is not None:
            break
        symbol = reductions[~action].symbol
    return actions[below][symbol]


class _Run:
    def __init__(self, source: Source, start: str, budget: Budget | None = None) -> None:
        self.source, self.start, self.budget = source, start, budget
        self.brackets: list[Token] = []
        self.last: Token | None = None  # None between statements

    def parse(self) -> Any:
        try:
            return self._shift_and_reduce()
        except builder.Mistake as mistake:
            raise self.source.error(mistake.offset, mistake.message, mistake.hint) from None

    def _shift_and_reduce(self) -> Any:
        tables, reductions, passed_up = _grammar().tables, _grammar().reductions, _passed_up
        actions, goal = tables.actions, tables.last_states[self.start]
        states = [tables.first_states[self.start]]
        values: list[Any] = []
        for token in self._tokens():
            kind = token.kind
            while (action := actions[states[-1]].get(kind)) is not None and action < 0:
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

    def _tokens(self) -> Iterator[Token]:
        """Only a line end that finishes a statement is passed on, with the statement's span.

        Its text is empty if the statement is plainly ground.
        """
        start = end = statements = 0
        mark = ""
        brackets, is_base = self.brackets, self.start == "base"
        for match in _grammar().lexer.finditer(self.source.plain):
            kind = match.lastgroup
            if kind is None:
                break
            if kind == "END":
                if is_base and self.last and not brackets and self.last.kind not in _RUNS_ON:
                    yield Token(kind, mark, start, end)
                    self.last, mark = None, ""
                    statements += 1
                    if self.budget and statements % _STATEMENTS_PER_POLL == 0:
                        self.budget.check(end)
                continue
            token = Token(kind, match[kind], match.start(kind), match.end())
            if kind in _NOT_GROUND or (kind == "_OPEN" and self.last and self.last.kind in _NAMES):
                mark = "*"
            elif kind == "NAME" and self.last and self.last.kind in _ENDS_OPERAND:
                token = token._replace(kind=_INFIX_WORDS.get(token.text.lower(), kind))
            yield token
            if self.last is None:
                start = token.start
            if kind != "_STOP":
                end = token.end
            self.last = token
            if kind in _OPENING:
                brackets.append(token)
                self.source.check_nesting(len(brackets), token.start)
            elif kind in _CLOSING:
                brackets.pop()
        if self.last or not is_base:
            yield Token("END", mark, start, end)
        yield Token(EOF, "", end, end)
