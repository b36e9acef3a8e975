"""Builds the syntax tree as the parser reduces.

`Builder` has a method for each rule and alias of kb.lark, which the parser finds by name. The
grammar is looser than the language, so these methods also refuse what it lets through, such as a
default without a name. They do not know what a name refers to: that is left to grounding.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from kbc.language.attributes import hard_and_weight, split_allowed, split_texts
from kbc.language.mistakes import Mistake, offset_of
from kbc.language.syntax import (
    COUNTING,
    FALSITY,
    HIT_POLICIES,
    LABEL_FIELDS,
    MARKER,
    TRUTH,
    Atom,
    Binding,
    Compound,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    SheetUse,
    Statement,
    Term,
    Token,
    name_of,
    negation,
)
from kbc.limits import MAX_DIGITS

# The other spellings of relations, each with the one that trees use.
SIGNS = {"==": "=", "≤": "<=", "≥": ">=", "≠": "!="}


@dataclass(slots=True)
class _Default:
    """The body `premise ~> conclusion` of a rule, with the offset of its arrow."""

    premise: Formula
    conclusion: Formula
    offset: int


class _Rating(NamedTuple):
    """The phrase `priority N` or `probability P` of an `abnormal` statement."""

    word: str
    offset: int
    value: Formula


def _as_binding(node: Formula | Binding) -> Formula | Binding:
    """Take `x in D` for a binding, and leave any other argument as it is."""
    if isinstance(node, Term) and node.kind == "in" and isinstance(node.operands[0], Atom):
        return Binding(node.operands[0], node.operands[1])
    return node


def schema_head(name: Formula) -> tuple[Formula, tuple[Binding, ...]]:
    """Split a schema's head into name and bindings: `fly(x in A)` is `fly(x)` for each x in A."""
    if not isinstance(name, Term):
        return name, ()
    arguments = list(map(_as_binding, name.operands))
    bindings = tuple(each for each in arguments if isinstance(each, Binding))
    plain = tuple(each.variable if isinstance(each, Binding) else each for each in arguments)
    return Term("call", plain, name.offset, name.value), bindings


def _for_each(name: Formula, before: tuple[Binding, ...], after: tuple[Binding, ...]) -> Formula:
    """Wrap a name of an `abnormal` statement in one comprehension over all its bindings.

    Those may stand in a `forall` before the statement, with the name itself, or after the ratings.
    """
    own: tuple[Binding, ...] = ()
    if isinstance(name, Term) and name.kind == "for":
        own, name = name.value, name.operands[0]
    elif isinstance(name, Term) and name.kind == "call":
        name, own = schema_head(name)
    bindings = (*before, *own, *after)
    return Term("for", (name,), offset_of(name), bindings) if bindings else name


def _chance(token: Token) -> Term:
    """Turn `probability 5%` or `probability 1e-6` into the decimal that it means."""
    text = token.text[len("probability") :].lstrip()
    start = token.end - len(text)
    _check_length(Token("DECIMAL", text, start, token.end))
    digits, _, exponent = "".join(text.lower().split()).replace("%", "e-2").partition("e")
    if abs(int(exponent or 0)) > MAX_DIGITS:
        raise Mistake(start, "this exponent is too large", f"use one up to {MAX_DIGITS}")
    return Term("decimal", (), start, f"{digits}e{exponent or 0}")


def _check_length(digits: Token) -> None:
    if len(digits.text) > MAX_DIGITS:
        raise Mistake(digits.start, "this number is too large", f"use up to {MAX_DIGITS} digits")


def _chain(kind: str, parts: list[Any]) -> Term:
    """Build a comparison, a sum or a product from operands that alternate with signs."""
    signs = tuple(SIGNS.get(t.text, "-" if t.kind == "MINUS" else t.text) for t in parts[1::2])
    return Term(kind, tuple(parts[::2]), offset_of(parts[0]), signs)


def _with_dates(parts: list[Any]) -> list[Any]:
    """Replace each run of a sum's parts that is spelled just like `2025-07-01` by a date Term.

    Grounding decides whether it is a date or a subtraction after all; see `dates.py`.
    """
    joined, place = [], 0
    while place < len(parts):
        run = parts[place : place + 5]
        if len(run) == 5 and getattr(run[0], "digits", 0) == 4 and _is_a_date(*run):
            text = f"{run[0].value:04}-{run[2].value:02}-{run[4].value:02}"
            joined.append(Term("date", (), run[0].offset, text))
            place += 5
        else:
            joined.append(parts[place])
            place += 1
    return joined


def _is_a_date(year: Term, first: Token, month: Formula, second: Token, day: Formula) -> bool:
    """Tell whether month and day have two digits each, and follow the year without spaces."""
    places = [(getattr(n, "digits", 0), offset_of(n) - year.offset) for n in (month, day)]
    return places == [(2, 5), (2, 8)] and first.kind == second.kind == "MINUS"


class Builder:
    """The parser's callbacks. Each takes the children of its grammar rule and returns a node."""

    def base(self, statements: list[Statement]) -> list[Statement]:
        return statements

    def query(self, parts: list[Any]) -> Any:
        return parts[0]

    names = group = query

    def rule(self, parts: list[Any]) -> RuleStatement:
        *groups, body, end = parts
        name = None
        bindings = ()
        if groups and not isinstance(groups[-1], list):
            name, bindings = schema_head(groups.pop())  # type: ignore[assignment]
        allowed, attributes = split_allowed([a for group in groups for a in group])
        texts, attributes = split_texts(attributes, ("say",))
        hard, weight = hard_and_weight(attributes)
        say = texts.get("say")
        premise = None
        if isinstance(body, _Default):
            if name is None:
                hint = "write `name: A ~> B`; its abnormality atom is then ab(name)"
                raise Mistake(body.offset, "a default needs a name", hint)
            premise, body = body.premise, body.conclusion
        if isinstance(body, SheetUse):
            if name is not None and not isinstance(name, Atom):
                raise Mistake(
                    offset_of(name), "a table's name has no arguments", "its rows add one"
                )
            return RuleStatement(
                name, TRUTH, end.start, end.end, hard, weight, allowed=allowed, sheet=body, say=say
            )
        own = hard, weight, premise, bindings
        return RuleStatement(
            name, body, end.start, end.end, *own, is_ground=not end.text, allowed=allowed, say=say
        )

    def default(self, parts: list[Any]) -> _Default:
        return _Default(parts[0], parts[2], parts[1].start)

    def attributes(self, parts: list[Any]) -> list[Any]:
        return parts

    attribute = worded = attributes

    def hyphenated(self, parts: list[Token]) -> list[Token]:
        """Join two words and a hyphen into one name, such as `never-applies`.

        In `false-optional` the first word is a keyword, which the parser leaves out of the parts.
        """
        first = parts[0].text if len(parts) == 3 else "false"
        start = parts[0].start if len(parts) == 3 else max(0, parts[0].start - len(first))
        return [Token("NAME", f"{first}-{parts[-1].text}", start, parts[-1].end)]

    def atoms(self, parts: list[Any]) -> Declaration:
        return Declaration("atoms", parts[0])

    def abnormal(self, parts: list[Any]) -> Declaration:
        """Make each name a comprehension over all the bindings, wherever they were written."""
        before = () if isinstance(parts[0], list) else parts.pop(0)
        end = parts.pop()
        after = tuple(each for each in parts if isinstance(each, Binding))
        ratings: dict[str, Formula] = {}
        for word, offset, value in (each for each in parts if isinstance(each, _Rating)):
            if ratings.setdefault(word, value) is not value:
                raise Mistake(offset, f"'{word}' is given twice", "remove one of them")
        names = [_for_each(name, before, after) for name in parts[0]]
        return Declaration("abnormal", names, ratings=ratings, start=end.start, end=end.end)

    def for_each(self, parts: list[Any]) -> tuple[Binding, ...]:
        if parts[0].text.strip().lower() in ("exists", "∃"):
            raise Mistake(parts[0].start, "a declaration cannot follow `exists`", "write forall")
        return tuple(parts[1:])

    def rating(self, parts: list[Any]) -> _Rating:
        word = parts[0]
        if word.kind == "CHANCE":
            return _Rating("probability", word.start, _chance(word))
        return _Rating(word.text.lower(), word.start, parts[1])

    def fixed(self, parts: list[Any]) -> Declaration:
        return Declaration("fixed", parts[0])

    def input(self, parts: list[Any]) -> Declaration:
        return Declaration("input", parts[0])

    def output(self, parts: list[Any]) -> Declaration:
        return Declaration("output", parts[0])

    def domain(self, parts: list[Any]) -> Declaration:
        if parts[1].text != "=":
            raise Mistake(parts[1].start, "expected '='", "write domain Row = 1..8")
        return Declaration("domain", parts[:1], parts[2])

    def var(self, parts: list[Any]) -> Declaration:
        return Declaration("var", parts[:-2], parts[-2])

    def quantity(self, parts: list[Any]) -> Declaration:
        *names, last, end = (part for part in parts if not isinstance(part, list))
        groups = (part for part in parts if isinstance(part, list))
        allowed, others = split_allowed([each for group in groups for each in group])
        if others:
            word, hint = others[0][0], "a quantity takes only [allow unpriced]"
            raise Mistake(word.start, f"bad attribute '{word.text}'", hint)
        if isinstance(last, SheetUse):
            return Declaration(
                "quantity", names, sheet=last, start=end.start, end=end.end, allowed=allowed
            )
        *names, sign = names
        if sign.text != "=" or len(names) > 1:
            hint = 'write `quantity load = 2*seats`, or `quantity price, grams from "prices.csv"`'
            raise Mistake(sign.start, "expected one name and '='", hint)
        return Declaration("quantity", names, last)

    def label_sheet(self, parts: list[Any]) -> Declaration:
        word, sheet, end = parts
        if word.text.lower() != "labels":
            hint = f'write `quantity {word.text} from "a.csv"`, or `labels from "a.csv"`'
            raise Mistake(word.start, f"'{word.text}' cannot be read from a sheet", hint)
        return Declaration("labels", [], sheet=sheet, start=end.start, end=end.end)

    def labels(self, parts: list[Any]) -> Declaration:
        texts, others = split_texts(parts[1], LABEL_FIELDS)
        if others:
            word, hint = others[0][0], "write one of " + ", ".join(LABEL_FIELDS)
            raise Mistake(word.start, f"bad attribute '{word.text}'", hint)
        return Declaration("labels", parts[:1], texts={w: each.text for w, each in texts.items()})

    def sheet(self, parts: list[Atom]) -> SheetUse:
        return SheetUse(parts[0], parts[1] if len(parts) > 1 else None)

    def decision_table(self, parts: list[Any]) -> SheetUse:
        use: SheetUse = parts.pop(0)
        if isinstance(parts[-1], str):
            use.hit = parts.pop()
        use.decides = tuple(parts)
        return use

    def policy(self, parts: list[Token]) -> str:
        (word,) = parts
        if word.text.lower() not in HIT_POLICIES:
            hint = "write one of " + ", ".join(HIT_POLICIES)
            raise Mistake(word.start, f"'{word.text}' is no hit policy", hint)
        return word.text.lower()

    def include(self, parts: list[Any]) -> Declaration:
        return Declaration("include", parts[:1])

    def weaken(self, parts: list[Any]) -> Declaration:
        return Declaration("weaken", parts[:1], parts[1])

    def separate(self, parts: list[Any]) -> Declaration:
        if not MARKER.fullmatch(parts[0].name):
            message = f"'{parts[0].name}' is not a revision marker"
            raise Mistake(parts[0].offset, message, "those are written like ab_R1")
        return Declaration("separate", parts[:1])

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
        return negation(operands[0])

    def true(self, _: list[Any]) -> Formula:
        return TRUTH

    def false(self, _: list[Any]) -> Formula:
        return FALSITY

    def quantified(self, parts: list[Any]) -> Term:
        word, *bindings, body = parts
        kind = "exists" if word.text.strip().lower() in ("exists", "∃") else "forall"
        return Term(kind, (body,), word.start, tuple(bindings))

    def comparison(self, parts: list[Any]) -> Term:
        return _chain("compare", parts)

    def membership(self, parts: list[Any]) -> Term:
        return Term("in", tuple(parts), offset_of(parts[0]))

    def sum(self, parts: list[Any]) -> Term:
        return _chain("sum", _with_dates(parts))

    def product(self, parts: list[Any]) -> Term:
        return _chain("product", parts)

    def negative(self, parts: list[Any]) -> Term:
        return Term("negative", (parts[1],), parts[0].start)

    def power(self, parts: list[Any]) -> Term:
        return Term("power", tuple(parts), offset_of(parts[0]))

    def span(self, parts: list[Any]) -> Term:
        return Term("span", tuple(parts), offset_of(parts[0]))

    def listed(self, parts: list[Any]) -> Term:
        return Term("listed", tuple(parts[:-1]), parts[-1].start)

    def atom(self, parts: list[Any]) -> Term:
        """Build a call such as `p(a, b)`. The counting functions are known in any letter case."""
        head = parts[0]
        if not head.quoted:
            word = head.name.lower()
            if word in COUNTING:
                head.name = word
        return Term("call", tuple(parts[1]), head.offset, head)

    def arguments(self, parts: list[Any]) -> list[Any]:
        """Collect arguments. An `x in D` behind a comprehension is one more binding of it."""
        result: list[Any] = []
        for part in parts:
            follows_a_binding = result and getattr(result[-1], "kind", "") == "for"
            if follows_a_binding and isinstance(_as_binding(part), Binding):
                result[-1].value += (_as_binding(part),)
            else:
                result.append(part)
        return result

    def conditioned(self, parts: list[Any]) -> Binding:
        binding = _as_binding(parts[0])
        if not isinstance(binding, Binding):
            raise Mistake(offset_of(parts[1]), "`if` follows a binding", "write `x in D if x > 1`")
        return binding._replace(condition=parts[1])

    def comprehension(self, parts: list[Any]) -> Term:
        return Term("for", (parts[0],), offset_of(parts[0]), tuple(parts[1:]))

    def binding(self, parts: list[Any]) -> Binding:
        return Binding(*parts)

    def name(self, parts: list[Token]) -> Atom:
        token = parts[0]
        name = name_of(token)
        if not name:
            raise Mistake(token.start, "this name is empty", "put text between the quotes")
        return Atom(name, token.start, token.kind == "QUOTED")

    def number(self, parts: list[Token]) -> Term:
        digits = parts[-1]
        _check_length(digits)
        sign = -1 if len(parts) > 1 else 1
        return Term("number", (), parts[0].start, sign * int(digits.text), len(digits.text))

    integer = number

    def decimal(self, parts: list[Token]) -> Term:
        _check_length(parts[0])
        return Term("decimal", (), parts[0].start, parts[0].text)
