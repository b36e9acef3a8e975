"""Builds the syntax tree as the parser reduces: a method per rule of kb.lark."""

import re
import sys
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

from kbc.language.syntax import (
    Atom,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    Token,
    default_rule,
)

MAX_DIGITS = 18


class Mistake(Exception):
    """An error at an offset. The parser knows the text and completes it."""

    def __init__(self, offset: int, message: str, hint: str) -> None:
        self.offset, self.message, self.hint = offset, message, hint


@dataclass(slots=True)
class _Integer:
    name: str  # in its shortest spelling
    offset: int

    @property
    def value(self) -> int:
        if len(self.name.lstrip("-")) > MAX_DIGITS:
            raise Mistake(self.offset, "this number is too large", f"use up to {MAX_DIGITS} digits")
        return int(self.name)


@dataclass(slots=True)
class _Default:
    premise: Formula
    conclusion: Formula
    offset: int


def _read_attributes(attributes: list[list[Any]]) -> tuple[bool, int]:
    seen: dict[str, int] = {}
    for token, *rest in attributes:
        word, number = token.text.lower(), rest[0] if rest else None
        if (word, number is not None) not in (("hard", False), ("weight", True)):
            raise Mistake(
                token.start, f"bad attribute '{token.text}'", "write [hard] or [weight 3]"
            )
        if word in seen:
            raise Mistake(token.start, f"'{word}' is given twice", "remove one of them")
        if number is not None and number.value < 1:
            raise Mistake(number.offset, "a weight must be positive", "the default weight is 1")
        seen[word] = number.value if number else 1
    return "hard" in seen, seen.get("weight", 1)


class Builder:
    def base(self, statements: list[Statement]) -> list[Statement]:
        return statements

    def query(self, parts: list[Any]) -> Any:
        return parts[0]

    names = group = query

    def rule(self, parts: list[Any]) -> RuleStatement:
        *groups, body, end = parts
        name = groups.pop() if groups and isinstance(groups[-1], Atom) else None
        hard, weight = _read_attributes([a for group in groups for a in group])
        if isinstance(body, _Default):
            if name is None:
                hint = "write `name: A ~> B`; its abnormality atom is then ab(name)"
                raise Mistake(body.offset, "a default needs a name", hint)
            rule = default_rule(name, body.premise, body.conclusion, end.start, end.end)
            return replace(rule, hard=hard, weight=weight)
        return RuleStatement(name, body, hard, weight, end.start, end.end)

    def default(self, parts: list[Any]) -> _Default:
        return _Default(parts[0], parts[2], parts[1].start)

    def attributes(self, parts: list[Any]) -> list[Any]:
        return parts

    attribute = atom_list = attributes

    def atoms(self, parts: list[Any]) -> Declaration:
        return Declaration("atoms", parts[0])

    def abnormal(self, parts: list[Any]) -> Declaration:
        return Declaration("abnormal", parts[0], parts[1].value if len(parts) == 3 else 0)

    def fixed(self, parts: list[Any]) -> Declaration:
        return Declaration("fixed", parts[0])

    def iff(self, operands: list[Formula]) -> Formula:
        return Compound(Op.IFF, tuple(operands))

    def implication(self, operands: list[Formula]) -> Formula:
        return Compound(Op.IMPLIES, tuple(operands))

    def disjunction(self, operands: list[Formula]) -> Formula:
        return Compound(Op.OR, tuple(operands))

    def xor(self, operands: list[Formula]) -> Formula:
        return Compound(Op.XOR, tuple(operands))

    def conjunction(self, operands: list[Formula]) -> Formula:
        return Compound(Op.AND, tuple(operands))

    def negation(self, operands: list[Formula]) -> Formula:
        return Compound(Op.NOT, tuple(operands))

    def true(self, _: list[Any]) -> Formula:
        return Compound(Op.AND, ())

    def false(self, _: list[Any]) -> Formula:
        return Compound(Op.OR, ())

    def atom(self, parts: list[Any]) -> Atom:
        head, *arguments, close = parts
        name = f"{head.name}({','.join(argument.name for argument in arguments)})"
        return Atom(sys.intern(name), head.offset, close.end, head.quoted)

    def name(self, parts: list[Token]) -> Atom:
        token = parts[0]
        text = token.text
        if token.kind == "QUOTED":
            text = re.sub(r'\\(["\\])', r"\1", text[1:-1]) if text[0] == '"' else text[1:-1]
            if not text:
                raise Mistake(token.start, "this name is empty", "put text between the quotes")
        name = sys.intern(unicodedata.normalize("NFC", text))
        return Atom(name, token.start, token.end, token.kind == "QUOTED")

    def integer(self, parts: list[Token]) -> _Integer:
        shortest = parts[-1].text.lstrip("0")
        return _Integer("-" * (len(parts) - 1) + shortest if shortest else "0", parts[0].start)
