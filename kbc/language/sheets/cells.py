"""Parses a cell as some values of a variable.

A cell may be a value, a range such as `[18..21)`, a comparison such as `>= 65`, a list of those, or
`not(...)` around them. The result is a tuple if the cell only names values or the variable has
symbols, and otherwise a `Domain`. Throughout, `whole` is the set of all the variable's values.

A comma can separate a list or be part of a number. A cell that reads both ways is refused or gets a
warning, unless the sheet shows which is meant.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from fractions import Fraction

from kbc.language.arithmetic import Number
from kbc.language.domains import (
    Domain,
    between,
    cut_at,
    has_number,
    satisfying,
    spans_of,
    value_at,
    with_spans,
    with_values,
)
from kbc.language.sheets.constants import CellError, Constants, Unclear
from kbc.language.syntax import Value

Values = tuple[Value, ...] | Domain

# The ways in which a cell says "any value".
ANY = ("*", "-", "–", "—")
_NOT = re.compile(r"(?is)not\s*\((.*)\)")
_SIGN = re.compile(r"(?s)(<=|>=|!=|<>|==|[<>=≤≥≠⩽⩾])\s*(.*)")
_SIGNS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "<>": "!=", "==": "="}
# An en dash that has no digit before it is a minus.
_TO = re.compile(r"\.\.|…|(?<=[0-9]) ?–")
_BETWEEN_NUMBERS = re.compile(r"[|;]|(?<![0-9]),|,(?![-–0-9])")
_TEXT = re.compile(r'\s*(?:["“„]([^"“”„]*)["“”]\s*|([^|,"“”„]*))([|,]|\Z)')
# Dates and numbers that mean the same in every country. A number with three decimals does not.
_PLAIN = r"[0-9]{4}-[0-9]{2}-[0-9]{2}|-?(?:0|[1-9][0-9]{0,17})(?:\.(?:[0-9]{1,2}|[0-9]{4,15}))?"
_PLAIN_TEST = re.compile(rf"([<>]=?|) *({_PLAIN})|([\[(]?)({_PLAIN}) *\.\. *({_PLAIN})([\])]?)")
_PLAIN_TEXT = re.compile(r"\w[\w /-]*")
_IS_A_TEST = re.compile(r"(?i)\A(not\s*\(|[<>≤≥≠]|!=)|[0-9]\s*(\.\.|…)")


def is_a_test(text: str) -> bool:
    """Say whether a text is meant as a range, a comparison or a negation, even if it is faulty."""
    return bool(_IS_A_TEST.search(text))


def symbols_in(text: str, whole: Sequence[Value], find: Callable[[str], Value | None]) -> Values:
    """Read a cell of a variable that has symbols. `find` gives the value of a spelling."""
    if text in ANY:
        return tuple(whole)
    starts_plainly = find(text.partition("|")[0].strip()) is not None
    is_negated, inner = (False, text) if starts_plainly else _negated(text)
    if not is_negated and inner.startswith(("!=", "≠")) and not re.search("[|,;]", inner):
        is_negated, inner = True, inner.lstrip("!=≠")
    found = set()
    for part in map(str.strip, inner.split("|")):
        for word in [part] if find(part) is not None else map(str.strip, re.split("[,;]", part)):
            value = find(word)
            value = find(word.strip('"“”„')) if value is None else value
            if value is None:
                raise CellError(word)
            found.add(value)
    return _nonempty(text, tuple(sorted(set(whole) - found if is_negated else found, key=str)))


def texts_in(text: str, whole: Domain) -> Values:
    """Read a cell of a variable over text."""
    if text in ANY:
        return whole
    is_negated, inner = _negated(text)
    if not is_negated and (sign := _SIGN.fullmatch(inner)):
        is_negated, inner = _SIGNS.get(sign[1], sign[1]) == "!=", sign[2]
        if not is_negated or "|" in inner:
            raise CellError(text, "compares text", "write the value, not(a, b), or this in quotes")
    found, place, mark = set[Value](), 0, "|"
    while mark:
        match = _TEXT.match(inner, place)
        if match is None or (match[1] is None and not match[2].strip()):
            raise CellError(text, "is no list of texts", 'write a|b, or "a", "b"')
        quoted, bare, mark = match.groups()
        if quoted is None and (bare.strip() in ANY or is_a_test(bare.partition(".")[0])):
            raise CellError(
                text, "is no list of texts", f'write "{bare.strip()}" if that is a text'
            )
        if quoted is None and mark == "," and not is_negated:
            hint = "write a|b for either, or put one text in double quotes"
            raise CellError(text, "could be one text or several", hint)
        found.add(bare.strip() if quoted is None else quoted)
        place = match.end()
    return whole - with_values(whole, found) if is_negated else tuple(sorted(found, key=str))


def numbers_in(text: str, whole: Domain, constants: Constants) -> Values:
    """Read a cell of a variable over numbers or dates."""
    if text in ANY:
        return whole
    is_negated, inner = _negated(text)
    parts = map(str.strip, _BETWEEN_NUMBERS.split(inner))
    items = [item for part in parts for item in _items(part, whole, constants)]
    if not is_negated and not any(isinstance(item, Domain) for item in items):
        return tuple(sorted({value for item in items for value in item}, key=str))
    some = union(items, whole)
    return _nonempty(text, whole - some if is_negated else some)


def plainly(text: str, whole: Domain) -> Values | None:
    """Read the usual values, ranges and comparisons fast. Return None for any other cell."""
    if whole.kind == "text":
        return (text,) if _PLAIN_TEXT.fullmatch(text) else None
    match = _PLAIN_TEST.fullmatch(text)
    if match is None or bool(match[3]) != bool(match[6]):
        return None
    sign, bound, opening, low, high, closing = match.groups()
    try:
        if bound:
            number = _plain_number(bound, whole)
            if sign:
                return satisfying(whole, sign, number) or None
            return (value_at(whole, number),) if has_number(whole, number) else None
        start = cut_at(whole, _plain_number(low, whole), opening == "(")
        end = cut_at(whole, _plain_number(high, whole), closing != ")")
    except ValueError:
        return None
    return between(whole, start, end) or None


def single_number(text: str, whole: Domain, constants: Constants) -> Value:
    """Read one value of a variable over numbers or dates."""
    number = constants.number(text, whole)
    if not satisfying(whole, "=", number):
        raise CellError(text)
    return value_at(whole, number)


def union(sets: Sequence[Values], whole: Domain) -> Domain:
    own = (each if isinstance(each, Domain) else with_values(whole, each) for each in sets)
    return with_spans(whole, (span for each in own for span in spans_of(each)))


def _plain_number(text: str, whole: Domain) -> Number:
    """Raise ValueError if the constant is of another kind than the variable."""
    if whole.kind != "date":
        units, _, decimals = text.partition(".")
        has_decimals = decimals.strip("0")
        return Fraction(int(units + decimals), 10 ** len(decimals)) if has_decimals else int(units)
    if text[4:5] != "-":
        raise ValueError(text)
    return date.fromisoformat(text).toordinal()


def _negated(text: str) -> tuple[bool, str]:
    match = _NOT.fullmatch(text)
    return (True, match[1].strip()) if match else (False, text)


def _nonempty(text: str, values: Values) -> Values:
    if not values:
        raise CellError(text, "leaves no value")
    return values


def _items(text: str, whole: Domain, constants: Constants) -> list[Values]:
    """Read a text whose commas all stand between digits, either as one item or as a list."""
    if "," not in text:
        return [_item(text, whole, constants)]
    parts = text.split(",")
    try:
        listed = [_item(part, whole, constants) for part in parts]
    except CellError:
        listed = []
    if not listed or any(re.match("0[0-9]", part) for part in parts[1:]):
        return [_item(text, whole, constants)]
    hint = "put a space behind each comma of a list, and write a number without one"
    try:
        item = _item(text, whole, constants)
    except Unclear:
        return listed
    except CellError:
        raise CellError(text, "could be a number or a list", hint) from None
    if re.search(r"[0-9],[0-9]{3}(?![0-9])", text):
        constants.warn(f"the commas of '{text}' are taken to be part of a number; {hint}")
    elif not constants.takes_decimal_commas(whole):
        raise CellError(text, "could be a number or a list", hint)
    return [item]


def _item(text: str, whole: Domain, constants: Constants) -> Values:
    """Read one value, comparison or range."""
    if match := _SIGN.fullmatch(text):
        sign = _SIGNS.get(match[1], match[1])
        if sign in ("=", "!="):
            value = (single_number(match[2], whole, constants),)
            return value if sign == "=" else _nonempty(text, whole - with_values(whole, value))
        return _nonempty(text, satisfying(whole, sign, constants.number(match[2], whole)))
    if not _TO.search(text):
        return (single_number(text, whole, constants),)
    has_brackets = text[0] in "[(]" and text[-1] in "])["
    ends = _TO.split(text[1:-1] if has_brackets else text)
    if len(ends) != 2 or "..." in text or not all(map(str.strip, ends)):
        raise Unclear(text, "is no range", "write 1..5, [1..5) or >= 1")
    low, high = (constants.number(end.strip(), whole) for end in ends)
    if low > high:
        raise CellError(text, "is a reversed range", "write its low end first")
    above = satisfying(whole, ">" if text[0] in "(]" else ">=", low)
    return _nonempty(text, satisfying(above, "<" if text[-1] in ")[" else "<=", high))
