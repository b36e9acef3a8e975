"""Turns the parser's failures into errors that say what to write instead.

An LALR parser knows only which tokens it expected. This module guesses at the cause from the token
that was found, the one before it and any open bracket. If the line looks like another notation, the
hint from `notations.py` is given instead.
"""

import unicodedata
from collections.abc import Set

from kbc.errors import InputError
from kbc.language.lalr import BINARY
from kbc.language.mistakes import Mistake
from kbc.language.source import Source
from kbc.language.syntax import Token

_OPERATORS = "the operators are ! & | ^ -> <->"
_QUOTE = 'put a name like this in double quotes, as in "Big Screen"'
_BY_CHARACTER = {
    '"': "close the quotes on the same line",
    "“": "close the quotes on the same line",
    "'": "names are quoted with double quotes",
    "‘": "names are quoted with double quotes",
    "/": "write != for unequal; comments start with # or //",
}
_OPERANDS = {"NAME", "QUOTED", "_NOT", "_TRUE", "_FALSE", "_OPEN", "INTEGER", "DECIMAL"}
_DECLARATIONS = {
    "_ATOMS",
    "_ABNORMAL",
    "_FIXED",
    "_INPUT",
    "_OUTPUT",
    "_DOMAIN",
    "_VAR",
    "_QUANTITY",
    "_INCLUDE",
    "_WEAKEN",
    "_SEPARATE",
    "_LABELS",
}


def located(source: Source, mistake: Mistake) -> InputError:
    """Turn a mistake into an error at its place in the source."""
    return _with_notation_hint(source, source.error(mistake.offset, mistake.message, mistake.hint))


def _with_notation_hint(source: Source, error: InputError) -> InputError:
    """Replace the error's hint if its line seems to be written in another notation."""
    from kbc.language.notations import notation_hint

    if source.is_kb:
        error.hint = notation_hint(error) or error.hint
    return error


def _bad_character(source: Source, offset: int) -> InputError:
    character = source.text[offset]
    shown = f"'{character}'" if character.isprintable() else "character"
    if not (character.isascii() and character.isprintable()):
        shown += f" (U+{ord(character):04X} {unicodedata.name(character, 'unnamed')})"
    hint = _BY_CHARACTER.get(character, f"{_OPERATORS}; other signs belong in double quotes")
    return source.error(offset, f"unexpected {shown}", hint)


def bad_token(
    source: Source, token: Token, expected: Set[str], before: Token | None, bracket: Token | None
) -> InputError:
    """Make the error for a token that the parser did not expect.

    `before` is the statement's previous token, and `bracket` its innermost open one.
    """
    return _with_notation_hint(source, _bad_token(source, token, expected, before, bracket))


def _bad_token(
    source: Source, token: Token, expected: Set[str], before: Token | None, bracket: Token | None
) -> InputError:
    offset = token.start
    if token.kind == "STRAY":
        return _bad_character(source, offset)
    if token.kind == "END":
        if bracket is not None:
            return source.error(bracket.start, f"'{bracket.text}' is never closed", "close it")
        if before is None:
            return source.error(0, "there is no formula here", "write one, such as a -> b")
        return source.error(
            before.end, f"something is missing after '{before.text}'", "finish the statement"
        )
    wanted = None
    if "_NOT" in expected:
        wanted = "a formula"
    elif "NAME" in expected:
        wanted = "a name"
    found = token.text.strip()
    message = f"expected {wanted}, found '{found}'" if wanted else f"unexpected '{found}'"
    hint = _hint(token, before, wanted)
    if bracket is not None:
        line = source.line_of(bracket.start)
        if line < source.line_of(offset):
            hint += f"; the '{bracket.text}' on line {line} is still open"
    return source.error(offset, message, hint)


def _hint(token: Token, before: Token | None, wanted: str | None) -> str:
    """Guess why a token is out of place. `wanted` describes what the parser expected, if known."""
    kind = token.kind
    if before is not None and before.kind == "_STOP":
        return f"write one statement a line; if '{before.text}' is part of a name, quote the name"
    if "TEXT" in (kind, before and before.kind):
        return 'write [say "A sentence."]; inside the quotes, write \\" for a quote'
    if kind == "QUOTED" and before is not None and before.text.lower() == "labels":
        return f"write `labels from {token.text}`"
    if kind == "DEFAULT":
        return "a default is a whole rule, `name: A ~> B`; use -> inside formulas and queries"
    if kind == "MODULO":
        return "comments start with # or //"
    if kind in ("_IN", "_IF", "_FOR"):
        return "write `var x in 1..8`, `name(x in D if x > 1): ...` or `p(x) for x in D`"
    if kind in ("_TABLE", "_FROM", "_SHEET"):
        return 'write `name: table "a.csv"`, or `quantity price from "b.xlsx" sheet "2026"`'
    if kind in ("_DECIDES", "_HIT"):
        return 'write `name: table "a.csv" decides risk, fee hit first`'
    if kind in BINARY and before is None:
        return "to continue a line, leave the operator at the end of the line above"
    if wanted and token.text.isalpha():
        return f'{token.text} is a reserved word; to use it as a name, write "{token.text}"'
    if wanted:
        return f"an operand is missing before '{token.text.strip()}'"
    if kind in _OPERANDS | _DECLARATIONS | {"PRIORITY", "PROBABILITY"}:
        return f"an operator or a comma is missing here; or {_QUOTE}"
    if kind in ("CLOSE", "_CLOSE_SQUARE", "CLOSE_BRACE"):
        return "no bracket of this kind is open"
    if kind == "_UNLESS":
        return "`unless` goes at the end of a rule, outside any brackets"
    if kind == "_COMMA":
        return f'"and" is written &; {_OPERATORS}'
    if kind == "_COLON":
        return "a name stands once, at the start of a rule: `[hard] name: formula`"
    return _OPERATORS
