"""The user's text, made harmless to show."""

import re
from collections.abc import Iterable

from kbc.encoding.theory import Rule

# Control characters, those that reorder text, and those that no encoding can hold.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def safe(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def in_order(rules: Iterable[Rule]) -> list[Rule]:
    return sorted(rules, key=lambda rule: (rule.file, rule.line, len(rule.name), rule.name))


def one_line(rule: Rule) -> str:
    """With its name in front, where its text does not have it."""
    text = " ".join(line.strip() for line in rule.text.splitlines())
    return text if rule.name in text else f"{rule.name}: {text}"
