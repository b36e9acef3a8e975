"""Names and formulas as .kb text that reads back the same."""

import re
from collections.abc import Callable, Iterable, Mapping

from kbc.language.syntax import Atom, Formula, Op, fold

_WORD = r"(?!(?i:not|and|or|xor|true|false|unless)\b)(?![0-9]+\b)\w+"
_ARGUMENT = rf"(?:{_WORD}|0|-?[1-9][0-9]*)"
_PLAIN = re.compile(rf"{_WORD}(?:\({_ARGUMENT}(?:,{_ARGUMENT})*\))?")


def name_text(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else quoted(name)


def quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def literal_text(name: str, value: bool) -> str:
    return name_text(name) if value else "!" + name_text(name)


def clause_text(
    literals: Iterable[tuple[str, bool]], spell: Callable[[str], str] = name_text
) -> str:
    return " | ".join("!" * (not value) + spell(name) for name, value in literals) or "false"


def term_text(values: Mapping[str, bool]) -> str:
    return " & ".join(literal_text(*literal) for literal in values.items()) or "true"


def formula_text(formula: Formula, spell: Callable[[Atom], str]) -> str:
    """With only the brackets that it needs."""
    tightness = {op: rank for rank, op in enumerate(Op)}

    def combine(op: Op, operands: list[tuple[str, int]]) -> tuple[str, int]:
        if not operands:
            return "true" if op is Op.AND else "false", 0
        rank = tightness[op]
        texts = [f"({text})" if inner >= max(rank, 1) else text for text, inner in operands]
        return "!" + texts[0] if op is Op.NOT else f" {op.value} ".join(texts), rank

    return fold(formula, lambda atom: (spell(atom), 0), combine)[0]
