"""Hints for a line that failed because it is written in some other notation."""

import re

from kbc.errors import InputError

_QUOTED_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\])*"|(?:#|//).*')
_REVERSED = "there is no reversed arrow: for `a <- b`, write `b -> a`"
_CONDITIONAL = "for `if a then b`, write `a -> b`"
# These patterns are tried at the very place of the error.
_AT_THE_ERROR = {
    r"(implies|imply|implied|requires|needs|entails)\b": "write -> for '{}'",
    r"(iff|equiv|equivalent|equals)\b": "write <-> for '{}'",
    r"(excludes|conflicts|nand)\b": "for `a {} b`, write `a -> !b`",
    r"nor\b": "for `a nor b`, write `!a & !b`",
    r"only\s+if\b": "for `a only if b`, write `a -> b`",
    r"(when|whenever)\b": "for `a {} b`, write `b -> a`",
    r"[←⇐]": _REVERSED,
    r"/\\|\\/": "write & for and, | for or",
}
# These are tried anywhere in its line, the likeliest first.
_IN_THE_LINE = {
    r"\[[^\]]*\bpriority\b": (
        "a priority belongs to an abnormality atom: write `abnormal ab(name) priority 1`; "
        "the cost of giving a rule up is [weight 3]"
    ),
    r"\[[^\]]*\bweight\W*[0-9]*[.,][0-9]": (
        "a weight is a whole number: multiply all the weights by 10 or 100"
    ),
    r"\[[^\]]*\bweight\s*[=:(]": "write [weight 3], with a space",
    r"\[\s*soft\b": "a rule is soft unless it is marked [hard]",
    r"\bif\b.*\bthen\b": _CONDITIONAL,
    r"<(--|==)+>": "write <-> for 'if and only if'",
    r"(--+|==+)>": "write -> for 'implies'",
    r":-": "for `a :- b, c`, write `b & c -> a`",
}
_HYPHENATED = re.compile(r"\w*[^\W\d]\w*(?:-\w+)+")
_WITH_A_VALUE = re.compile(r"\w+=\w+")
# Only this many characters on each side of the error are searched. Lines can be megabytes long,
# and some of the patterns are quadratic.
_REACH = 200


def notation_hint(error: InputError) -> str | None:
    """Return a hint if the line of the error looks like another notation, or else None."""
    line = _QUOTED_OR_COMMENT.sub(lambda match: " " * len(match[0]), error.text or "")
    at = (error.column or 1) - 1
    cause = error.message
    is_syntax = cause.startswith(("unexpected", "expected", "bad attribute"))
    is_number = "not a declared variable" in cause or "this is a formula, where a number" in cause
    start = max(0, at - _REACH)
    line = line[start : at + _REACH]
    at -= start
    if is_syntax:
        for pattern, hint in _AT_THE_ERROR.items():
            if found := re.compile(pattern, re.I).match(line, at):
                return hint.format(found[0])
        for pattern, hint in _IN_THE_LINE.items():
            if re.search(pattern, line, re.I):
                return hint
        if re.match(r"(?i)if\b", line[at:]) and not re.search(r"(?i)\bin\b", line):
            return "for `a if b`, write `b -> a`"
        if re.search(r"(?i)(^|:)\s*if\s+$", line[:at]):
            return _CONDITIONAL
    if (is_syntax or is_number) and re.search(r"<--?(?![->])(?![0-9])", line):
        return _REVERSED
    if is_syntax or "this is a number, where a formula" in cause:
        name = _touching(_HYPHENATED, line, at)
        if name:
            return f'a hyphen is a minus; quote a name that has one, as in "{name}"'
    elif is_number:
        name = _touching(_WITH_A_VALUE, line, at)
        if name:
            return f'{error.hint}; or if it is one name, quote it, as in "{name}"'
    return None


def _touching(pattern: re.Pattern[str], line: str, at: int) -> str | None:
    """Return the first match of `pattern` that holds or borders the offset `at`, or None."""
    return next((m[0] for m in pattern.finditer(line) if m.start() <= at <= m.end()), None)
