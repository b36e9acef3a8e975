"""Names and clauses as .kb text that reads back the same."""

import re
from collections.abc import Iterable, Mapping

_WORD = r"(?!(?i:not|and|or|xor|true|false|unless)\b)(?![0-9]+\b)\w+"
_ARGUMENT = rf"(?:{_WORD}|0|-?[1-9][0-9]*)"
_PLAIN = re.compile(rf"{_WORD}(?:\({_ARGUMENT}(?:,{_ARGUMENT})*\))?")


def name_text(name: str) -> str:
    if _PLAIN.fullmatch(name):
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def literal_text(name: str, value: bool) -> str:
    return name_text(name) if value else "!" + name_text(name)


def clause_text(literals: Iterable[tuple[str, bool]]) -> str:
    return " | ".join(literal_text(*literal) for literal in literals) or "false"


def term_text(values: Mapping[str, bool]) -> str:
    return " & ".join(literal_text(*literal) for literal in values.items()) or "true"
