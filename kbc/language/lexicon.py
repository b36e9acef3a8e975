"""Describes the terminals of kb.lark to the native lexer.

The native lexer works from lists of signs, keywords and letters, and not from regular expressions.
To keep the grammar the only definition of the syntax, those lists are found by experiment: each
candidate is tried on Python's lexer. `lalr.py` caches the result.
"""

import re
from collections.abc import Callable
from itertools import groupby, product
from string import punctuation
from typing import Any

# Only code points below this are described. The native lexer leaves a statement to Python if it has
# a higher one outside quotes and comments.
_CHARACTERS = 0x10000


def lexicon_of(grammar: str, pattern: str) -> dict[str, Any]:
    """Return the spellings of the terminals, and the ranges of code points that make names.

    `signs`, `keywords` and `openers` map spellings to terminals. A sign that starts a comment has
    the empty terminal. A word in `keywords` is reserved everywhere, and one in `openers`, such as
    `var`, only in front of a name. `blanks`, `letters` and `marks` list the start and the end of
    each range in turn. Marks are combining characters, which can continue a name but not start one.
    """
    lexer = re.compile(pattern)

    def kind(token: str, following: str = "") -> str | None:
        """Return the terminal that matches all of `token`, "" if it is ignored, or else None."""
        match = lexer.match(token + following)
        if match is None or match.end() < len(token):
            return None
        terminal = match.lastgroup
        return "" if terminal is None else terminal if match.start(terminal) == 0 else None

    def ranges(is_wanted: Callable[[str], bool]) -> list[int]:
        runs = groupby(range(_CHARACTERS), lambda code: is_wanted(chr(code)))
        wanted = (list(run) for is_in, run in runs if is_in)
        return [bound for run in wanted for bound in (run[0], run[-1] + 1)]

    # A keyword's pattern ignores case, and so also takes a few letters like the long s.
    imitates = re.compile("[a-z]", re.I).match
    alone = {character: kind(character) for character in map(chr, range(_CHARACTERS))}

    def is_letter(character: str) -> bool:
        is_safe = character.isascii() or not imitates(character)
        return is_safe and alone[character] in ("NAME", "INTEGER")

    def is_mark(character: str) -> bool:
        return alone[character] == "STRAY" and kind("a" + character) == "NAME"

    pairs = map("".join, product(punctuation, repeat=2))
    spelled = re.findall(r'(?<=")[^"\w\s]+(?=")', grammar)
    signs = {sign: kind(sign) for sign in sorted({*punctuation, *pairs, *spelled})}
    no_signs = (None, "STRAY", "NAME", "QUOTED")
    words = sorted(set(re.findall("[a-z]+", grammar)))
    names = [word for word in words if kind(word) == "NAME"]
    return {
        "signs": {s: k for s, k in signs.items() if k not in no_signs and signs.get(s[:-1]) != ""},
        "keywords": {word: kind(word) for word in words if word not in names},
        "openers": {word: kind(word, " x") for word in names if kind(word, " x") != "NAME"},
        "blanks": ranges(lambda character: character.isspace() and alone[character] == ""),
        "letters": ranges(is_letter),
        "marks": ranges(is_mark),
    }
