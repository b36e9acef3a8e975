"""The LALR tables that lark makes from kb.lark, as plain data that is cached between runs.

Lark serves only as a parser generator: `parser.py` and the native parser both run these tables
themselves. The cache is a JSON file whose name is a checksum of the grammar and of the code that
builds the tables. With the cache warm, lark is not even imported, which saves a third of a
command's start-up time.
"""

import json
import os
import unicodedata
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from kbc import language
from kbc._native import Grammar
from kbc.language.syntax import COUNTING

STARTS = ("base", "query", "names")
EOF = "$END"
BINARY = {"_AND", "_OR", "_XOR", "_IMPLIES", "_IFF", "_UNLESS", "DEFAULT"}
ARITHMETIC = {"RELATION", "PLUS", "MINUS", "TIMES", "DIVIDE", "MODULO", "_POWER"}
# A line end does not finish a statement behind one of these, or inside brackets.
RUNS_ON = BINARY | ARITHMETIC | {"_COMMA"}
OPENING = {"_OPEN", "_OPEN_SQUARE", "_OPEN_BRACE"}
CLOSING = {"CLOSE", "_CLOSE_SQUARE", "CLOSE_BRACE"}
# A change to one of these modules invalidates the cache.
_BUILT_BY = ("lalr.py", "lexicon.py")


class Production(NamedTuple):
    """One alternative of a grammar rule, and how its node is built from its children."""

    symbol: str
    length: int
    # The method of `Builder` that makes the node, or None if the children are spliced into the
    # parent's children.
    method: str | None
    # The index of each child that is kept, and whether it is a list to be spliced in.
    kept: list[tuple[int, bool]]
    optional: bool  # lark's `?rule`: a single child is passed up in place of a new node


class Tables(NamedTuple):
    """The lexer's pattern and the parser's LALR tables.

    `actions` maps a state and a symbol to a number. One that is not negative is the state to shift
    to, and `~n` means to reduce by production n. `first_states` and `last_states` have the initial
    and the accepting state for each of `STARTS`.
    """

    pattern: str  # It skips what is ignored, then matches one group named after a terminal.
    actions: list[dict[str, int]]
    productions: list[Production]
    first_states: dict[str, int]
    last_states: dict[str, int]
    lexicon: dict[str, Any]  # the same terminals for the native lexer; see `lexicon_of`


@cache
def native_grammar() -> Grammar:
    """Give the tables to the native parser, which takes ground text and declines the rest."""
    tables = shared_tables()
    productions = [(p.symbol, p.length, p.method or "", p.optional) for p in tables.productions]
    sets = {"opening": OPENING, "closing": CLOSING, "runs_on": RUNS_ON, "counting": COUNTING}
    lists = {name: list(items) for name, items in sets.items()}
    return Grammar(tables._asdict() | tables.lexicon | lists | {"productions": productions})


@cache
def shared_tables() -> Tables:
    return load_tables()


def load_tables() -> Tables:
    """Read the tables from the user's cache, or build them and try to cache them."""
    # An editable install has two folders for this package; the build puts the grammar in one.
    copies = (Path(folder, "kb.lark") for folder in language.__path__)
    grammar = next(path for path in copies if path.exists()).read_bytes()
    code = b"".join(Path(__file__).with_name(name).read_bytes() for name in _BUILT_BY)
    key = zlib.crc32(grammar + code + unicodedata.unidata_version.encode())
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "kbc")
    except RuntimeError:  # There is no home folder.
        return _build(grammar.decode())
    stored = folder / f"grammar-{key:08x}.json"
    with suppress(OSError, ValueError):
        checksum, _, body = stored.read_bytes().partition(b"\n")
        if int(checksum) == zlib.crc32(body):
            tables = Tables(*json.loads(body))
            return tables._replace(productions=[Production(*row) for row in tables.productions])
    tables = _build(grammar.decode())
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        body = json.dumps(tables).encode()
        stored.write_bytes(b"%d\n%s" % (zlib.crc32(body), body))
    return tables


def _build(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    from kbc.language.lexicon import lexicon_of

    lark: Any = Lark(grammar, parser="lalr", lexer="basic", start=list(STARTS))
    table = lark.parser.parser.parser.parse_table
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    actions = [
        {
            str(symbol): to if action is Shift else ~numbers[to]
            for symbol, (action, to) in row.items()
        }
        for _, row in sorted(table.states.items())
    ]
    patterns = {
        terminal.name: terminal.pattern.to_regexp() for terminal in lark.parser.lexer.terminals
    }
    ignored = "|".join(patterns.pop(name) for name in lark.ignore_tokens)
    tokens = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
    pattern = f"(?>(?:{ignored})*)(?:{tokens}|(?P<STRAY>.)|\\Z)"
    return Tables(
        pattern,
        actions,
        [_production(rule) for rule in lark.rules],
        table.start_states,
        table.end_states,
        lexicon_of(grammar, pattern),
    )


def _production(rule: Any) -> Production:
    symbol = str(rule.origin.name)
    kept = [
        (place, not child.is_term and child.name.startswith("_"))
        for place, child in enumerate(rule.expansion)
        if not (child.is_term and child.filter_out)
    ]
    method = None if symbol.startswith("_") else str(rule.alias or symbol)
    return Production(
        symbol, len(rule.expansion), method, kept, rule.options.expand1 and not rule.alias
    )
