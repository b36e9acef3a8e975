"""Helpers that put names, rules and counts into text that is safe to show."""

import re
from collections.abc import Iterable

from kbc.encoding.theory import Rule

# This matches control characters, those that reorder text, and those that no encoding can hold.
_UNSAFE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def safe(text: str) -> str:
    """Escape the characters that could garble a terminal or fail to encode."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    """Write a count with its noun, as in "1 rule". `nouns` is an irregular plural."""
    if count != 1:
        noun = nouns or noun + "s"
    return f"{count:,} {noun}"


def in_order(rules: Iterable[Rule]) -> list[Rule]:
    """Sort rules by file and line, and then by name, shorter names first."""
    return sorted(rules, key=lambda rule: (rule.file, rule.line, len(rule.name), rule.name))


def one_line(rule: Rule) -> str:
    """Return a rule on one line: its `say` sentence, its name unless the text has it, its text."""
    text = " ".join(line.strip() for line in rule.text.splitlines())
    text = text if rule.name in text else f"{rule.name}: {text}"
    return f'"{rule.say}" {text}' if rule.say else text
