"""Reads the attributes in square brackets, as in `[hard, weight 3, allow dead, say "..."]`.

The grammar accepts any word there, and commas are optional, so the checking is done here. Each
statement takes other attributes. The builder therefore picks out one kind after another, and
whatever is left over at the end is a mistake.
"""

from collections.abc import Container
from itertools import pairwise
from typing import Any

from kbc.language.kinds import FINDING_KINDS
from kbc.language.mistakes import Mistake
from kbc.language.syntax import Sentence, Token, name_of

# The Token of a word, followed by its argument if it has one: a number Term or the Token of a text.
Attribute = list[Any]


def split_allowed(attributes: list[Attribute]) -> tuple[frozenset[str], list[Attribute]]:
    """Return the kinds of finding that follow the word `allow`, and the other attributes."""
    allowed, others = set(), []
    is_listing = False
    for attribute, following in pairwise([*attributes, None]):
        assert attribute is not None
        word = attribute[0].text.lower() if len(attribute) == 1 else ""
        if is_listing and word in FINDING_KINDS:
            allowed.add(word)
            continue
        is_listing = word == "allow"
        if not is_listing:
            others.append(attribute)
        elif not (following and len(following) == 1 and following[0].text.lower() in FINDING_KINDS):
            hint = "write one of " + ", ".join(FINDING_KINDS)
            raise Mistake(attribute[0].start, "a kind of finding must follow 'allow'", hint)
    return frozenset(allowed), others


def split_texts(
    attributes: list[Attribute], words: Container[str]
) -> tuple[dict[str, Sentence], list[Attribute]]:
    """Return the quoted text behind each of `words` that is present, and the other attributes."""
    texts, others = dict[str, Sentence](), []
    for token, *rest in attributes:
        word = token.text.lower()
        if word not in words:
            others.append([token, *rest])
            continue
        text = name_of(rest[0]).strip() if rest and isinstance(rest[0], Token) else ""
        if not text:
            hint = f'write [{word} "..."], with the text in double quotes'
            raise Mistake(token.start, f"a text must follow '{word}'", hint)
        if word in texts:
            raise Mistake(token.start, f"'{word}' is given twice", "remove one of them")
        texts[word] = Sentence(text, token.start, rest[0].end)
    return texts, others


def hard_and_weight(attributes: list[Attribute]) -> tuple[bool, int]:
    """Return whether a rule is hard, and its weight. Any other attribute is a mistake."""
    seen: dict[str, int] = {}
    for token, *rest in attributes:
        word = token.text.lower()
        number = rest[0] if rest else None
        is_known = (word, number is not None) in (("hard", False), ("weight", True))
        if isinstance(number, Token) or not is_known:
            hint = 'write [hard] or [weight 3], or [say "A sentence."]'
            raise Mistake(token.start, f"bad attribute '{token.text}'", hint)
        if word in seen:
            raise Mistake(token.start, f"'{word}' is given twice", "remove one of them")
        if number is not None and number.value < 1:
            raise Mistake(number.offset, "a weight must be positive", "the default weight is 1")
        seen[word] = number.value if number else 1
    return "hard" in seen, seen.get("weight", 1)
