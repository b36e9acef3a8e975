"""Reads the belief bases (.cl) and queries (.clq) of the InfOCF reasoner.

A base is a signature of atoms and a list of conditionals. The conditional `(B|A)` says "if A then
usually B", and becomes the default `A ~> B`. In kbc's own language the same text means "B or A", so
this module also decides when a query is a conditional, and warns where it only looks like one.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import NamedTuple

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.loaded import Loaded, from_statements
from kbc.language.pasted import plain_name
from kbc.language.printer import as_written, formula_text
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
    r"(?>(?:\s|//[^\r\n]*|/\*.*?\*/)*)(?:(?P<name>\w[\w\u0300-\u036f-]*)|(?P<sign>.)|\Z)",
    re.S,
)
_CONSTANTS = {"Top": Op.AND, "Bottom": Op.OR}
_COMMENT = re.compile(r"//[^\r\n]*|/\*.*?\*/", re.S)
_BRACKETED = re.compile(r"\s*\((.*)\)[\s,]*", re.S)
_STRUCTURE = re.compile(r'"(?:\\.|[^"\\])*"|\|\||[()|]')
_ONLY_INFOCF = re.compile(r"[\w\u0300-\u036f\s!,;()-]*")
# These give .kb text away: two operands side by side, as in `not a` or `p(x)`, or a constant that
# InfOCF spells otherwise.
_KB_WORDS = re.compile(r"[\w)]\s+[\w!(]|\w\(|\A\W*(true|false)\W*\Z")
_SHAPE = "the shape is: signature a, b  conditionals name{ (b|a), (!a;b|a,b) }"


def read_infocf(source: Source, budget: Budget) -> Loaded:
    statements = _Reader(source).statements()
    return from_statements(source, statements, budget)


class Conditional(NamedTuple):
    """A query (B|A), with both sides as .kb text. The premise is None if it is `Top`."""

    conclusion: str
    premise: str | None


def as_conditional(source: Source, atoms: Container[str]) -> Conditional | None:
    """Read a query as a conditional, or return None unless it is exactly (B|A).

    Each side may be in InfOCF's notation or in kbc's.
    """
    sides = _sides(source.plain)
    if sides is None:
        return None
    texts = []
    for start, end in sides:
        side = source.plain[start:end]
        # Padding keeps the columns of any error in the side.
        padded = " " * start + side
        if _ONLY_INFOCF.fullmatch(side) and not _KB_WORDS.search(side):
            reader = _Reader(replace(source, text=source.text[:end]), start, atoms)
            padded = formula_text(reader.formula(), as_written)
            if reader.token.kind != "end":
                raise reader.unexpected("',' or ';'")
        texts.append(padded)
    return Conditional(texts[0], None if texts[1].strip() == "true" else texts[1])


def warn_if_conditional(source: Source) -> None:
    """Warn if a formula looks like (B|A), though it stands where no conditional can."""
    if _sides(source.plain) is not None:
        advice = "only a query can be a conditional; for a disjunction, leave the brackets out"
        source.warn(source.first_line, f"(B|A) is read here as `B or A`: {advice}")


def _sides(text: str) -> list[tuple[int, int]] | None:
    """Return the spans of B and A in (B|A), or None if the text has another shape.

    Exactly one bar must be inside the outer brackets and no others.
    """
    whole = _BRACKETED.fullmatch(text)
    if whole is None:
        return None
    depth = 0
    bars = []
    for sign in _STRUCTURE.finditer(text, *whole.span(1)):
        if sign[0] == "(":
            depth += 1
        elif sign[0] == ")":
            depth -= 1
            if depth < 0:
                return None
        elif depth == 0 and sign[0] == "|":
            bars.append(sign.start())
    if depth or len(bars) != 1:
        return None
    return [(whole.start(1), bars[0]), (bars[0] + 1, whole.end(1))]


def conditional_queries(source: Source) -> Iterator[Source | InputError]:
    """Yield each conditional of a .clq file, which is a bare list or has a base's whole shape."""
    reader = _Reader(source, atoms=_Anything())
    try:
        is_wrapped = reader.token.kind == "name"
        if is_wrapped:
            reader.opening()
        while reader.token.kind != "end" and not (is_wrapped and reader.token.text == "}"):
            rule = reader.conditional("query")
            text = " ".join(_COMMENT.sub(" ", source.plain[rule.start : rule.end]).split())
            yield Source(source.name, text, first_line=source.line_of(rule.start))
            reader.accept(",")
        if is_wrapped:
            reader.expect("}")
        if reader.token.kind != "end":
            raise reader.unexpected("the end of the file")
    except InputError as error:
        yield error


class _Anything(Container[str]):
    """A signature that holds every name."""

    def __contains__(self, name: object) -> bool:
        return True


class _Reader:
    """A parser of InfOCF's notation. Without `atoms`, the text must declare its own."""

    def __init__(self, source: Source, start: int = 0, atoms: Container[str] | None = None) -> None:
        self.source = source
        self.matches = _TOKEN.finditer(source.plain, start)
        self.signature: dict[str, Atom] = {}
        self.atoms = self.signature if atoms is None else atoms
        self.token = self.last = Token("end", "", start, start)
        self.advance()

    def advance(self) -> Token:
        """Move on to the next token, and return the one that was passed."""
        self.last = self.token
        match = next(self.matches, None)
        kind = match.lastgroup if match else None
        if match and kind:
            text = plain_name(match[kind])
            self.token = Token(kind, text, match.start(kind), match.end())
        else:
            self.token = Token("end", "", self.last.end, self.last.end)
        return self.last

    def accept(self, text: str) -> bool:
        """Pass the next token if it is `text` in any letter case, and say whether it was."""
        if self.token.text.lower() != text:
            return False
        self.advance()
        return True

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

    def opening(self) -> None:
        """Read all that comes before the first conditional."""
        self.expect("signature")
        while not self.signature or self.accept(","):
            atom = self.name()
            self.signature[atom.name] = atom
        self.expect("conditionals")
        self.name()
        self.expect("{")

    def statements(self) -> list[Statement]:
        self.opening()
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
        """Read a formula, in which `,` is and, and `;` is or.

        For each open bracket, the stack holds its disjuncts and the number of `!`s before it.
        """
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
        if atom.name in self.atoms:
            return atom
        if atom.name in _CONSTANTS:
            return Compound(_CONSTANTS[atom.name], ())
        raise self.source.error(
            atom.offset, f"'{atom.name}' is not in the signature", "add it there"
        )
