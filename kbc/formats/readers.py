"""Which reader a text goes to."""

import gc
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module

from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.errors import InputError
from kbc.formats.files import suffix_of
from kbc.language.source import Source


@dataclass(frozen=True)
class _Format:
    reader: str  # module and function, imported on first use
    suffixes: tuple[str, ...]
    signature: str  # found in no other format's text


FORMATS = {
    "gcnf": _Format("dimacs.tagged.read_gcnf", (".gcnf",), r"(?i)(?<![^\r\n])[ \t]*p\s+gcnf\s"),
    "wcnf": _Format(
        "dimacs.tagged.read_wcnf",
        (".wcnf",),
        r"(?i)(?<![^\r\n])[ \t]*(p\s+wcnf\s|h[ \t]+(-?[0-9]+[ \t]+)*0(?!\S))",
    ),
    "col": _Format(
        "colouring.read_colouring", (".col",), r"(?i)(?<![^\r\n])[ \t]*p\s+(edges?|col)\s+[0-9]"
    ),
    "opb": _Format("opb.read_opb", (".opb",), r"\A\s*(\*|(min:\s*)?[-+]?[0-9]+[ \t]+~?x[0-9])"),
    "xcsp": _Format("xcsp.reader.read_xcsp", (".xcsp", ".xcsp3", ".xml"), r"\A\s*<"),
    "uvl": _Format(
        "uvl.read_uvl",
        (".uvl",),
        r"(?is)\A(?>.*?(?<![^\r\n])features[ \t]*(//|[\r\n]))"
        r".*?[\r\n][ \t]+(mandatory|optional|or|alternative|\[[0-9.*]+\])[ \t]*(//|[\r\n])",
    ),
    "dimacs": _Format(
        "dimacs.reader.read_dimacs",
        (".cnf", ".dimacs"),
        r"(?i)(?<![^\r\n])[ \t]*p\s+cnf\s|\A\s*(?>(c\b[^\r\n]*\s+)*)(-?[0-9]+\s+)+0(?!\S)",
    ),
    "nnf": _Format(
        "nnf.reader.read_nnf", (".nnf", ".ddnnf"), r"\A\s*(nnf( +[0-9]+){3}|[oatf] +1 +0)(?!\S)"
    ),
    "cl": _Format("infocf.read_infocf", (".cl",), r"(?s)\A(?>(\s|//[^\r\n]*)*)signature\s.*\{"),
    "bench": _Format(
        "iscas.read_iscas", (".bench",), r"(?is)\A(?>(\s|#[^\r\n]*)*)INPUT\s*\(.*?=\s*\w+\s*\("
    ),
    "kb": _Format("kb.read_kb", (".kb",), ""),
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
    module, function = FORMATS[source.format].reader.rsplit(".", 1)
    with collector_paused():
        theory: Theory = getattr(import_module(f"kbc.formats.{module}"), function)(source, budget)
        return theory


@contextmanager
def collector_paused() -> Iterator[None]:
    """Readers make millions of objects and no cycles, so collecting would only cost time.

    The collector belongs to the whole process, so it is left alone if there is another thread.
    """
    collecting = gc.isenabled() and threading.active_count() == 1
    if collecting:
        gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
