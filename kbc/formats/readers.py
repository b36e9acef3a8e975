"""Which reader a text goes to."""

import gc
import re
from collections.abc import Callable
from dataclasses import dataclass

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.formats.files import suffix_of
from kbc.language.source import Source


def _read_kb(source: Source, budget: Budget) -> Theory:
    from kbc.encoding.statements import encode_statements
    from kbc.language.parser import parse_statements

    return encode_statements(source, parse_statements(source, budget), budget)


def _read_dimacs(source: Source, budget: Budget) -> Theory:
    from kbc.formats.dimacs import read_dimacs

    return read_dimacs(source, budget)


@dataclass(frozen=True)
class _Format:
    read: Callable[[Source, Budget], Theory]
    suffixes: tuple[str, ...]
    signature: str  # found in no other format's text


FORMATS = {
    "dimacs": _Format(
        _read_dimacs,
        (".cnf", ".dimacs"),
        r"(?i)(?<![^\r\n])[ \t]*p\s+cnf\s|\A\s*(c\b[^\r\n]*\s+)*+(-?[0-9]+\s+)+0(?!\S)",
    ),
    "kb": _Format(_read_kb, (".kb",), ""),
}


def choose_format(name: str, text: str, wanted: str | None) -> str:
    """The format that was asked for, else by extension, else by content."""
    suffix = suffix_of(name) if wanted is None else f".{wanted.lower().lstrip('.')}"
    for key, entry in FORMATS.items():
        if suffix in entry.suffixes:
            return key
    if wanted is not None:
        raise InputError(f"unknown format '{wanted}'", hint="choose from " + ", ".join(FORMATS))
    return next(key for key, entry in FORMATS.items() if re.search(entry.signature, text))


def read_theory(source: Source, budget: Budget) -> Theory:
    # Readers make millions of objects and no cycles, so collecting would only cost time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return FORMATS[source.format].read(source, budget)
    finally:
        if collecting:
            gc.enable()
