"""Hints for a line that failed because it is written in some other notation.

People write what they know from English, Prolog or SymPy: `if a then b`, `a :- b`, `a >> b`. The
parser's own hint would not help them. The patterns here recognise such lines, and give the .kb
spelling. They are tried only after an error, so they never change what a valid text means.
"""

import re
from itertools import accumulate

from kbc.errors import InputError
from kbc.language.foreign_calls import arithmetic_hint, connective_for

_QUOTED_OR_COMMENT = re.compile(r'"(?:\\.|[^"\\])*"|(?:#|//).*')
_REVERSED = "there is no reversed arrow: for `a <- b`, write `b -> a`"
_CONDITIONAL = "for `if a then b`, write `a -> b`"
# Patterns with their hints. These must match at the position of the error.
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
# These may match anywhere in the line of the error. The first match wins.
_IN_THE_LINE = {
    r"^\s*(forall\b.*:\s*)?abnormal\s.*\bprobability\s+[0-9]+,[0-9]": (
        "a decimal has a point, as in `probability 0.05`"
    ),
    r"^\s*(forall\b.*:\s*)?abnormal\s+\S.*(\b(priority|prob\w*)\b|[\w)]\s+[0-9.]+%?\s*$)": (
        "write `abnormal ab(a), ab(b) priority 1 probability 0.05`, and another line for other "
        "values; 5%, 5e-2 and 1/20 are probabilities too, but only the last can be part of a sum"
    ),
    r"\[[^\]]*\bprob(ability)?\b|[\w)\"]\s+probability\s+[0-9.]|^\s*probability\s+\w": (
        "a probability belongs to an abnormality atom, and is the chance of an exception: "
        "write `abnormal ab(name) probability 0.05`"
    ),
    r"\[[^\]]*\bpriority\b|[\w)]\s+priority\s+-?[0-9]": (
        "a priority belongs to an abnormality atom: write `abnormal ab(name) priority 1`; "
        "the cost of giving a rule up is [weight 3]"
    ),
    r"\[[^\]]*\bweight\W*[0-9]*[.,][0-9]": (
        "a weight is a whole number: multiply all the weights by 10 or 100"
    ),
    r"\[[^\]]*\bweight\s*[=:(]": "write [weight 3], with a space",
    r"\[\s*soft\b": "a rule is soft unless it is marked [hard]",
    r"\bif\b.*\bthen\b.*\belse\b": "for `if c then a else b`, write `(c -> a) & (!c -> b)`",
    r"\bif\b.*\bthen\b": _CONDITIONAL,
    r"<(--|==)+>": "write <-> for 'if and only if'",
    r"(--+|==+)>": "write -> for 'implies'",
    r"=<": "write <= for 'at most'",
    r"<>": "write != for 'differs from'",
    r">>": "for SymPy's `a >> b`, write `a -> b`",
    r"<<": "for SymPy's `a << b`, write `b -> a`",
    r":-": "for `a :- b, c`, write `b & c -> a`",
}
# These are matched against the text before a number that stands where an atom must.
_BEFORE_A_NUMBER = {
    r"=>\s*$": "=> is 'implies'; write >= for 'at least'",
    r"=\s*-?\w+\s*(\|+|\bor)\s*$": "for `x = 1 or 2`, write `x in {1, 2}`",
}
_CALL = re.compile(r"(?<![\w.])(\w+)\(")
# Calls that are valid here. The last three are operators, which a bracket may follow.
_OWN_CALLS = ("atmost", "atleast", "and", "or", "xor")
_TRUTH_COMPARED = re.compile(r"(?i)(?<![<>])=\s*(true|false)\b|\b(true|false)\s*[=!]?=(?!>)")
_NEGATION = r"(?:not|no|non|un|in|dis)[-_]?"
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
    if (is_syntax or is_number or "must be a constant" in cause) and (call := _call_hint(line, at)):
        return call
    if "this is a formula, where a number" in cause and _TRUTH_COMPARED.search(line):
        return "write x for `x == True`, !x for `x == False`, and <-> for == between formulas"
    if cause == "a number is not an atom":
        before = (h for pattern, h in _BEFORE_A_NUMBER.items() if re.search(pattern, line[:at]))
        return next(before, None)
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


def are_opposites(a: str, b: str) -> bool:
    """Say whether one name is the other with a prefix such as `not_`, and so no typo for it."""
    short, long = sorted((a.casefold(), b.casefold()), key=len)
    return bool(re.fullmatch(_NEGATION + re.escape(short), long))


def _call_hint(line: str, at: int) -> str | None:
    """Return a hint if the error is at or within a call of a function that this language lacks."""
    for call in reversed([each for each in _CALL.finditer(line) if each.start() <= at]):
        inside, name = line[call.end() : at], call[1]
        depths = accumulate((sign == "(") - (sign == ")") for sign in inside)
        is_own = name in _OWN_CALLS or name.lower() in _OWN_CALLS[2:]
        if min(depths, default=0) < 0 or (is_own and call.start() < at):
            continue
        if meant := connective_for(name):
            return f"there is no function {name}; write it like {meant}"
        if hint := arithmetic_hint(name):
            return hint
    return None


def _touching(pattern: re.Pattern[str], line: str, at: int) -> str | None:
    """Return the first match of `pattern` that holds or borders the offset `at`, or None."""
    return next((m[0] for m in pattern.finditer(line) if m.start() <= at <= m.end()), None)
