"""Parses the constants of FEEL, DMN's expression language.

Every constant is held as a kind and a number, so that cells can treat all kinds as ranges. A date
is its ordinal, a boolean is 0 or 1, and a text is its number in kbc's built-in domain of texts.
`ALL_VALUES` gives the full domain of each kind.
"""

import re
from datetime import UTC, date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kbc.errors import InputError
from kbc.language.arithmetic import Number
from kbc.language.domains import BUILT_IN, Domain, between, number_of, of_integers
from kbc.language.pasted import plain_name
from kbc.language.source import Source
from kbc.limits import MAX_DIGITS


class Constant(NamedTuple):
    """A value, as the number that stands for it in `ALL_VALUES[kind]`."""

    kind: str
    number: Number


class TooLong(Exception):
    """A number has more digits than the limit allows."""

    def at(self, source: Source, offset: int) -> InputError:
        return source.error(offset, f"a number may have {MAX_DIGITS} digits")


NULL = Constant("null", 0)
_DAY = 86_400
_ONE_DAY = between(BUILT_IN["number"], (0, False), (_DAY, False))
# kbc has no times or durations, so each is a number, in the unit that its kind names.
MEASURES = {
    "seconds": BUILT_IN["number"],
    "months": BUILT_IN["integer"],
    "seconds since midnight": _ONE_DAY,
    "seconds since midnight UTC": _ONE_DAY,
    "seconds since 1970": BUILT_IN["number"],
    "seconds since 1970 UTC": BUILT_IN["number"],
}
ALL_VALUES: dict[str, Domain] = {
    "number": BUILT_IN["number"],
    "text": BUILT_IN["text"],
    "date": BUILT_IN["date"],
    "boolean": of_integers((0, 1)),
    **MEASURES,
}

# Single quotes and the last two functions are Flowable's.
_STRING = r""""(?>(?:\\.|[^"\\])*)"|'(?>(?:\\.|[^'\\])*)'"""
_FUNCTION = "date and time|date|time|duration|fn_date|date:toDate"
_NUMBER = r"(?:- ?)?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
CONSTANT = (
    rf"{_NUMBER}|{_STRING}|true|false|null|@ ?(?:{_STRING})|(?:{_FUNCTION}) ?\( ?(?:{_STRING}) ?\)"
    r"|date ?\( ?[0-9]{1,4} ?, ?[0-9]{1,2} ?, ?[0-9]{1,2} ?\)"
)
_LONE = re.compile(rf"({CONSTANT})|\( ?({CONSTANT}) ?\)", re.DOTALL)
_WORDS = {"true": Constant("boolean", 1), "false": Constant("boolean", 0), "null": NULL}
# Strings come first, so that what is inside them stays. Each part may run to the end of the text,
# which keeps the search linear if a quote or a comment is never closed.
_LAYOUT = re.compile(
    r"""(?s)("(?:\\.|[^"\\])*"?|(?<!\w)'(?:\\.|[^'\\])*'?|/\*(?:(?!\*/).)*\Z)"""
    r"|(?:\s|//[^\n]*|/\*.*?\*/)+"
)
_MAY_HAVE_LAYOUT = re.compile(r"[^\S ]|  |/")
_ESCAPE = re.compile(r"""\\(?:u([0-9a-fA-F]{4})|U((?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4})|(["'\\t]))""")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME = re.compile(r"[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?(Z|[-+][0-9]{2}:?[0-9]{2})?")
_COUNT = "([0-9]{1,18})"
_MONTHS = re.compile(rf"-?P(?=.)(?:{_COUNT}Y)?(?:{_COUNT}M)?")
_SECONDS = re.compile(
    rf"-?P(?=.)(?:{_COUNT}D)?"
    rf"(?:T(?=.)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:([0-9]{{1,18}}(?:\.[0-9]{{1,9}})?)S)?)?"
)


def normalised(text: str) -> str:
    """Remove the comments from a FEEL text, and collapse white space outside its strings."""
    if _MAY_HAVE_LAYOUT.search(text):
        text = _LAYOUT.sub(lambda match: match[1] or " ", text)
    return text.strip()


def lone_constant(text: str) -> Constant | None:
    """Read a normalised expression that is just a constant, or return None."""
    match = _LONE.fullmatch(text)
    return constant(match[1] or match[2]) if match else None


def constant(text: str) -> Constant | None:
    """Read what `CONSTANT` has matched. Return None for a date or a time that kbc cannot place."""
    if text[0] in "\"'":
        return Constant("text", number_of(ALL_VALUES["text"], _unescaped(text[1:-1])) or 0)
    if text[0] in "-.0123456789":
        return Constant("number", _number(text.replace(" ", "")))
    if text in _WORDS:
        return _WORDS[text]
    function, *rest = re.split("[\"']", text)
    try:
        if not rest:
            year, month, day = map(int, re.findall("[0-9]+", text))
            return Constant("date", date(year, month, day).toordinal())
        return _temporal(function.strip(" ("), rest[0]) if len(rest) == 2 else None
    except (ValueError, OverflowError):
        return None


def _number(text: str) -> Number:
    digits, _, exponent = text.lower().partition("e")
    if len(text) > MAX_DIGITS or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise TooLong
    return int(text) if text.isdigit() else _plain(Fraction(Decimal(text)))


def _plain(number: Fraction) -> Number:
    return number.numerator if number.denominator == 1 else number


def _unescaped(text: str) -> str:
    """Undo the escapes of a string. No value of kbc can be empty or hold a line break."""

    def character(match: re.Match[str]) -> str:
        return match[3].replace("t", "\t") if match[3] else chr(int(match[1] or match[2], 16))

    if "\\" in text:
        halves = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
        text = plain_name(halves.decode("utf-16", "replace"))
    return text.replace("\n", "\\n").replace("\r", "\\r") or "(empty)"


def _temporal(function: str, text: str) -> Constant | None:
    """Read the string of a date, a time or a duration. After `@`, its shape says which it is."""
    if function in ("duration", "@"):
        for kind, pattern, sizes in (
            ("months", _MONTHS, (12, 1)),
            ("seconds", _SECONDS, (_DAY, 3600, 60, 1)),
        ):
            if match := pattern.fullmatch(text):
                parts = zip(match.groups("0"), sizes, strict=True)
                total = sum((Fraction(count) * size for count, size in parts), Fraction())
                return Constant(kind, _plain(-total if text[0] == "-" else total))
    if function in ("time", "@") and _TIME.fullmatch(text):
        clock = time.fromisoformat(text)
        # With an offset, the order of times would wrap round at some other hour than midnight.
        moment = datetime.combine(date(1970, 1, 1), clock)
        return None if clock.utcoffset() else _seconds("seconds since midnight", moment)
    day, has_time, hours = text.partition("T")
    if function in ("time", "duration") or not _DATE.fullmatch(day):
        return None
    if function == "date and time" or (function == "@" and has_time):
        is_plain = not has_time or _TIME.fullmatch(hours)
        return _seconds("seconds since 1970", datetime.fromisoformat(text)) if is_plain else None
    return None if has_time else Constant("date", date.fromisoformat(day).toordinal())


def _seconds(kind: str, moment: datetime) -> Constant:
    """Count seconds. FEEL cannot compare a local time with one in a zone, so the kinds differ."""
    span = moment - datetime(1970, 1, 1, tzinfo=moment.tzinfo and UTC)
    seconds = span.days * _DAY + span.seconds + Fraction(span.microseconds, 10**6)
    return Constant(f"{kind} UTC" if moment.tzinfo else kind, _plain(seconds))
