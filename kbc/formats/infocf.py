"""InfOCF's .cl files: a signature, and conditionals (B|A) that say "if A then usually B"."""

import re
from dataclasses import replace

from kbc.budget import Budget
from kbc.encoding.statements import encode_statements
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    Token,
    joined,
)

_TOKEN = re.compile(
    r"(?:\s|//[^\r\n]*|/\*.*?\*/)*+(?:(?P<name>\w[\w\u0300-\u036f-]*)|(?P<sign>.)|\Z)",
    re.S,
)
_CONSTANTS = {"Top": Op.AND, "Bottom": Op.OR}
_SHAPE = "the shape is: signature a, b  conditionals name{ (b|a), (!a;b|a,b) }"


def read_infocf(source: Source, budget: Budget) -> Theory:
    statements = _Reader(source).statements()
    return replace(encode_statements(source, statements, budget), ranks_by_specificity=True)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.matches = _TOKEN.finditer(source.plain)
        self.signature: dict[str, Atom] = {}
        self.token = self.last = Token("end", "", 0, 0)
        self.advance()

    def advance(self) -> Token:
        self.last, match = self.token, next(self.matches, None)
        if match and (kind := match.lastgroup):
            text = plain_name(match[kind])
            self.token = Token(kind, text, match.start(kind), match.end())
        else:
            self.token = Token("end", "", self.last.end, self.last.end)
        return self.last

    def accept(self, text: str) -> bool:
        return self.token.text.lower() == text and bool(self.advance())

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"'{text}'")

    def unexpected(self, wanted: str) -> InputError:
        found = f"'{self.token.text}'" if self.token.text else "the end of the file"
        return self.source.error(self.token.start, f"expected {wanted}, found {found}", _SHAPE)

    def name(self) -> Atom:
        if self.token.kind != "name":
            raise self.unexpected("a name")
        token = self.advance()
        return Atom(token.text, token.start, quoted=True)

    def statements(self) -> list[Statement]:
        self.expect("signature")
        while not self.signature or self.accept(","):
            atom = self.name()
            self.signature[atom.name] = atom
        self.expect("conditionals")
        self.name()
        self.expect("{")
        rules: list[RuleStatement] = []
        while not self.accept("}"):
            rules.append(self.conditional(f"#{len(rules) + 1}"))
            if self.token.text != "}":
                self.expect(",")
        if self.token.kind != "end":
            raise self.source.error(self.token.start, "a file can hold only one belief base")
        return [Declaration("atoms", [*self.signature.values()]), *rules]

    def conditional(self, name: str) -> RuleStatement:
        start = self.token.start
        self.expect("(")
        conclusion = self.formula()
        self.expect("|")
        premise = self.formula()
        self.expect(")")
        return RuleStatement(
            Atom(name, start), conclusion, start, self.last.end, premise=premise, is_ground=True
        )

    def formula(self) -> Formula:
        """`,` is and, `;` is or. Each open bracket has its disjuncts, and its `!`s."""
        stack: list[tuple[list[list[Formula]], int]] = [([[]], 0)]
        while True:
            negations = 0
            while self.accept("!"):
                negations += 1
            if self.accept("("):
                self.source.check_nesting(len(stack), self.last.start)
                stack.append(([[]], negations))
                continue
            operand = self.operand()
            while True:
                disjuncts = stack[-1][0]
                disjuncts[-1].append(Compound(Op.NOT, (operand,)) if negations % 2 else operand)
                if self.accept(","):
                    break
                if self.accept(";"):
                    disjuncts.append([])
                    break
                operand = joined(Op.OR, [joined(Op.AND, conjuncts) for conjuncts in disjuncts])
                if len(stack) == 1:
                    return operand
                self.expect(")")
                negations = stack.pop()[1]

    def operand(self) -> Formula:
        atom = self.name()
        if atom.name in self.signature:
            return atom
        if atom.name in _CONSTANTS:
            return Compound(_CONSTANTS[atom.name], ())
        raise self.source.error(
            atom.offset, f"'{atom.name}' is not in the signature", "add it there"
        )
