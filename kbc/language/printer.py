"""Writes names, values and formulas as .kb text that reads back with the same meaning.

A name gets quotes only if it needs them, and a formula gets only the brackets that it needs.
`regions.py` builds on this to write sets of values.
"""

import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from kbc.errors import InputError
from kbc.language.syntax import (
    COUNTING,
    Atom,
    Binding,
    Compound,
    Formula,
    Op,
    Term,
    Value,
    value_atom,
)
from kbc.limits import MAX_DIGITS
from kbc.recursion import Steps, run

if TYPE_CHECKING:
    from fractions import Fraction

_WORD = r"(?!(?i:not|and|or|xor|true|false|unless)\b)(?![0-9]+\b)\w+"
_ARGUMENT = rf"(?:{_WORD}|0|-?[1-9][0-9]{{0,99}})"
_KEYWORD = rf"(?i:{'|'.join(COUNTING)})\(|(?i:in|if|for|by|exists|forall)$"
# Matches a name that needs no quotes: a word, perhaps with words or integers as arguments.
_PLAIN = re.compile(rf"(?!{_KEYWORD}){_WORD}(?:\({_ARGUMENT}(?:,{_ARGUMENT})*\))?")


def name_text(name: str) -> str:
    """Write a name, in quotes if it would not read back as itself without them."""
    return name if _PLAIN.fullmatch(name) else quoted(name)


def quoted(name: str) -> str:
    if "\n" in name or "\r" in name:  # The rest of the name would be read as a rule.
        raise InputError(f"the name {name!r} holds a line break", hint="rename it")
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def literal_text(name: str, value: bool) -> str:
    return name_text(name) if value else "!" + name_text(name)


def clause_text(
    literals: Iterable[tuple[str, bool]], spell: Callable[[str], str] = name_text
) -> str:
    texts = (spell(name) if value else "!" + spell(name) for name, value in literals)
    return " | ".join(texts) or "false"


def value_text(name: str, value: bool | Value) -> str:
    """Write the value of an atom or a variable as a formula."""
    if isinstance(value, bool):
        return literal_text(name, value)
    return f"{name_text(name)} = {constant_text(value)}"


def constant_text(value: Value) -> str:
    if isinstance(value, str):
        return name_text(value)
    return format(value, "f") if hasattr(value, "quantize") else str(value)


def rating_text(value: "int | Fraction") -> str:
    """Write a priority or a probability exactly: as a decimal if possible, and else like 1/3."""
    places = (n for n in range(MAX_DIGITS - 1) if 10**n % value.denominator == 0)
    if not (count := next(places, 0)):
        return str(value)
    whole, rest = divmod(int(abs(value) * 10**count), 10**count)
    return f"{'-' if value < 0 else ''}{whole}.{rest:0{count}}"


def choice_text(name: str, values: Sequence[Value], variables: Container[str]) -> str:
    """Write that a variable has one of some values."""
    if any(value in variables for value in values):  # `x = y` would compare two variables.
        return "(" + " | ".join(quoted(value_atom(name, value)) for value in values) + ")"
    if len(values) < 2:
        return value_text(name, values[0]) if values else "false"
    return f"{name_text(name)} in {{{', '.join(map(constant_text, values))}}}"


def term_text(values: Mapping[str, bool | Value]) -> str:
    """Write an assignment as a conjunction."""
    return " & ".join(value_text(*each) for each in values.items()) or "true"


def formula_text(formula: Formula, spell: Callable[[Atom], str]) -> str:
    """Write a formula, which need not be ground. `spell` writes the name of each atom."""
    return run(_text(formula, spell, len(_TIGHTNESS)))


def as_written(atom: Atom) -> str:
    """Write an atom's name, keeping the quotes that it was written with."""
    return quoted(atom.name) if atom.quoted else name_text(atom.name)


# The kinds of Term from the tightest binding to the loosest. A lower rank binds tighter.
_KINDS = ("call", "power", "negative", "product", "sum", "span", "compare", "in")
_TIGHTNESS = {kind: rank for rank, kind in enumerate([*_KINDS, *Op, "exists", "forall"])}


def _text(node: Formula | Binding, spell: Callable[[Atom], str], below: int) -> Steps[str]:
    """Write a node, in brackets unless it binds tighter than the rank `below`."""
    if isinstance(node, Atom):
        return spell(node)
    if isinstance(node, Binding):
        values = yield _text(node.values, as_written, below)
        condition = node.condition and (yield _text(node.condition, as_written, below))
        text = f"{as_written(node.variable)} in {values}"
        return f"{text} if {condition}" if condition else text
    kind = node.op if isinstance(node, Compound) else node.kind
    rank = _TIGHTNESS.get(kind, 0)
    inner = rank or len(_TIGHTNESS)
    if kind is Op.NOT:  # `!x < 2` would parse, but mislead
        inner = 1 if isinstance(node.operands[0], Term) else rank + 1
    is_atom = isinstance(node, Term) and kind == "call" and node.value.name not in COUNTING
    parts = []
    for operand in () if kind == "in" else node.operands:
        parts.append((yield _text(operand, as_written if is_atom else spell, inner)))
    if isinstance(node, Compound):
        assert isinstance(node.op, Op)
        if not parts:
            return "true" if kind is Op.AND else "false"
        text = "!" + parts[0] if kind is Op.NOT else f" {node.op.value} ".join(parts)
    elif kind in ("exists", "forall", "for"):
        bindings = []
        for binding in node.value:
            bindings.append((yield _text(binding, spell, len(_TIGHTNESS))))
        if kind == "for":
            return " for ".join([*parts, *bindings])
        text = f"{kind} {', '.join(bindings)}: {parts[0]}"
    elif kind == "call":
        name = f"{node.value.name}({','.join(parts)})"
        if is_atom and _PLAIN.fullmatch(name):
            return spell(Atom(name, quoted=node.value.quoted))
        text = f"{as_written(node.value)}({', '.join(parts)})"
    elif kind == "number":
        text = str(node.value)
        rank = _TIGHTNESS["negative"] if node.value < 0 else 0
    elif kind in ("decimal", "date"):
        text = node.value
    elif kind == "in":
        inner = _TIGHTNESS["compare"]
        subject = yield _text(node.operands[0], spell, inner)
        text = f"{subject} in {(yield _text(node.operands[1], as_written, inner))}"
    elif kind == "negative":
        text = f"-{parts[0]}"
    elif kind == "listed":
        text = f"{{{', '.join(parts)}}}"
    else:
        signs = {"power": ["**"], "span": ["..", "step"][: len(parts) - 1]}.get(
            str(kind), node.value
        )
        text = parts[0] + "".join(f" {s} {p}" for s, p in zip(signs, parts[1:], strict=True))
    return f"({text})" if rank >= below else text
