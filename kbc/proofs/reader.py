"""Parses the text of a proof into its goal and its steps, for a checker.

The format is in docs/reference/proofs.md. Its formulas have a small syntax of their own, with no
precedence among the operators. They go into the same table of `Formulas` as the base's rules, so a
checker can compare two formulas by their numbers.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from kbc.budget import Budget
from kbc.language.pasted import plain_name
from kbc.language.source import Source, split_lines
from kbc.language.syntax import PRIVATE_MARK
from kbc.logic.formulas import Formulas, Kind
from kbc.logic.premise import PREMISE_KINDS
from kbc.proofs.checkers.common import Flaw, require
from kbc.proofs.steps import SYSTEMS, Step
from kbc.proofs.writer import VERSION

_HEAD = re.compile(r"\s*kbc\s+proof\s+([0-9]{1,9})\s+(\w+)", re.I)
_TOKEN = re.compile(r'"(?>(?:\\.|[^"\\])*)"|\$?\w[\w\u0300-\u036f]*(?:\([^\s()]*\))?|<->|->|>=|\S')
# The length allows for huge weights, and stays below the 4,300 digits that int() accepts.
_NUMBER = re.compile(r"[0-9]{1,1000}")
_KINDS = {kind.value: kind for kind in Kind} | {"^": Kind.IFF}
# A complaint quotes only this many characters, since a token in a bad file can be of any length.
_SHOWN_OF_TOKEN, _SHOWN_OF_NAME = 40, 80


@dataclass
class _Bracket:
    """The part of a bracketed formula that has been read, and the sign and weight before it."""

    is_negated: bool = False
    weight: int = 1
    operands: list[int] = field(default_factory=list)
    weights: list[int] = field(default_factory=list)
    signs: set[str] = field(default_factory=set)
    bound: int | None = None


class ProofReader:
    """A parser that turns a proof file into its `goal` and `steps`.

    A text whose first line is not the head of a proof raises InputError. A later mistake makes
    `read` raise Flaw, and `line` then says where it is.
    """

    def __init__(self, source: Source, formulas: Formulas, names: Sequence[str]) -> None:
        head = _HEAD.match(source.plain)
        if head is None:
            raise source.error(0, "this is not a proof", "`kbc prove -o FILE` writes one")
        if int(head[1]) > VERSION:
            message = f"the proof has format version {head[1]}, newer than this kbc's {VERSION}"
            raise source.error(head.start(1), message, "upgrade kbc")
        self.system = head[2].lower()
        if self.system not in SYSTEMS or not int(head[1]):
            raise source.error(head.start(1), "this is not a known system", ", ".join(SYSTEMS))
        self.line = source.line_of(head.end())
        self._text = source.plain[head.end() :]
        self._formulas = formulas
        self._atoms = {name: number for number, name in enumerate(names, 1)}
        self._known = {"true": formulas.true, "false": formulas.false}  # by how it is spelled
        self.goal = 0
        self.steps: list[Step] = []
        self.lines: list[int] = []  # of the goal, and of each step

    def read(self, budget: Budget) -> None:
        budget.stage("reading the proof")
        for line, text in enumerate(split_lines(self._text), self.line):
            self.line = line
            budget.check()
            match _TOKEN.findall(text):
                case []:
                    continue
                case ["let", name, "=", *tokens] if name[0] == "$" and name not in self._known:
                    self._known[name] = self._formula(tokens)
                    continue
                case ["goal", *tokens] if not self.goal:
                    self.goal = self._formula(tokens)
                case [number, ".", *tokens] if self.goal and number == str(len(self.steps) + 1):
                    self.steps.append(self._step(tokens))
                case _:
                    expected = f"step {len(self.steps) + 1}" if self.goal else "the goal"
                    raise Flaw(f"expected {expected}")
            self.lines.append(self.line)
        require(self.goal, "there is no goal")

    def _step(self, tokens: list[str]) -> Step:
        require(";" in tokens, "the reason is missing")
        end = tokens.index(";")
        depth = next(n for n, token in enumerate(tokens) if token != "|")
        claim = self._formula(tokens[depth:end], is_clause=self.system == "resolution")
        reason, *detail = tokens[end + 1 :] or [""]
        if detail[:1] == ["-"]:  # A reason such as and-elim is three tokens.
            reason = "".join([reason, *detail[:2]])
            detail = detail[2:]
        if reason in PREMISE_KINDS and len(detail) == 1:
            return Step(claim, reason, (), _name(detail[0]), depth)
        require(set(detail[1::2]) <= {","}, "commas must separate the steps that are cited")
        return Step(claim, reason, tuple(map(_number, detail[::2])), "", depth)

    def _formula(self, tokens: list[str], is_clause: bool = False) -> int:
        """Parse a formula. Operators have no precedence: a bracket holds only one kind."""
        stack = [_Bracket()]
        rest = tokens[::-1]
        while True:
            own = _Bracket()
            if rest[-2:-1] == ["*"]:
                own.weight = _number(rest.pop())
                rest.pop()
            while rest[-1:] == ["!"]:
                own.is_negated = not own.is_negated
                rest.pop()
            require(rest and own.weight, "an operand is missing")
            token = rest.pop()
            if token == "(":
                stack.append(own)
                continue
            is_empty_sum = token == "0" and not stack[-1].operands
            operand = None if is_empty_sum else self._operand(token)
            while True:
                bracket = stack[-1]
                if operand is not None:
                    bracket.operands.append(-operand if own.is_negated else operand)
                    bracket.weights.append(own.weight)
                if rest[-1:] == [">="] and len(rest) > 1:
                    rest.pop()
                    bracket.bound = _number(rest.pop())
                if not rest:
                    require(len(stack) == 1, "a bracket is never closed")
                    return self._compound(bracket, is_clause)
                sign = rest.pop()
                if sign != ")" or len(stack) == 1:
                    is_operator = sign in _KINDS and bracket.bound is None
                    require(is_operator, f"unexpected {sign[:_SHOWN_OF_TOKEN]}")
                    require(operand is not None, "an operand is missing")
                    bracket.signs.add(sign)
                    break
                own = stack.pop()
                operand = self._compound(own, is_clause=False)

    def _compound(self, bracket: _Bracket, is_clause: bool) -> int:
        formulas = self._formulas
        operands, signs = bracket.operands, bracket.signs
        if bracket.bound is not None:
            require(signs <= {"+"}, "brackets are missing")
            return formulas.make(Kind.SUM, operands, bracket.weights, bracket.bound)
        require("+" not in signs and set(bracket.weights) == {1}, "a sum has no bound")
        if not signs and is_clause:
            return formulas.make(Kind.OR, [f for f in operands if f != formulas.false])
        if not signs:
            return operands[0]
        kind = _KINDS[min(signs)]
        is_binary = kind in (Kind.IMPLIES, Kind.IFF)
        require(len(signs) == 1 and (len(operands) == 2 or not is_binary), "brackets are missing")
        formula = formulas.make(kind, operands)
        return -formula if "^" in signs else formula

    def _operand(self, token: str) -> int:
        if token not in self._known:
            name = _name(token)
            is_atom = token[0] != "$" and name in self._atoms
            require(is_atom, f"the base has no atom {token[:_SHOWN_OF_NAME]}")
            self._known[token] = self._atoms[name]
        return self._known[token]


def _name(token: str) -> str:
    try:
        name: str = json.loads(token) if token[0] == '"' else token
        # The atoms of a coded variable contain PRIVATE_MARK, a special space that `plain_name`
        # would turn into an ordinary one.
        return name if PRIVATE_MARK in name and PRIVATE_MARK not in token else plain_name(name)
    except ValueError:
        raise Flaw(f"{token[:_SHOWN_OF_NAME]} is not a well-quoted name") from None


def _number(token: str) -> int:
    require(_NUMBER.fullmatch(token), f"expected a number, found {token[:_SHOWN_OF_TOKEN]}")
    return int(token)
