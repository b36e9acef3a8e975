"""Undoes what word processors and web pages do to typed text.

Pasted rules often have curly quotes, a dash for a minus, or no-break spaces. They look right, so an
error about them would baffle the user. The readers therefore work on a plain copy of the text.
"""

import re
import unicodedata

# The last of these is Ctrl-Z, the end-of-file mark of DOS.
_SPACES = "\xa0\u1680\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff\x1a"
_QUOTES = '"“”„'
_ODD_SPACE = re.compile(f"[{_SPACES}]")
# Quoted text is matched first, so that the signs inside it are left alone. A dash is taken for a
# minus only where it cannot be part of a name: before `>`, or at the start of a number.
_SIGNS = re.compile(
    rf'"(?>(?:\\.|[^"\\\r\n])*)"|(?P<name>[{_QUOTES}][^{_QUOTES}\\\r\n]*[{_QUOTES}])'
    r"|(?P<minus>\u2212|[\u2010-\u2014](?=>)|(?<!\w)[\u2010-\u2014](?=[0-9]))"
)


def plain_text(text: str) -> str:
    """Replace odd quotes, dashes and spaces one for one, so that every offset stays right."""

    def typed(match: re.Match[str]) -> str:
        if match["name"]:
            return f'"{match[0][1:-1]}"'
        return "-" if match["minus"] else match[0]

    if text.isascii():
        return text.replace("\x1a", " ")
    return _SIGNS.sub(typed, _ODD_SPACE.sub(" ", text))


def plain_name(name: str) -> str:
    """Make names that look the same equal, by composing accents and making spaces ordinary."""
    if name.isascii():
        return name.replace("\x1a", " ")
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", name))
