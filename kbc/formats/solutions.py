"""Reads the solution that another solver printed for a CSP which kbc exported.

Solvers print solutions in several shapes. All are reduced to a list of integers, which
`conversion.csp` translates back into a model of the base.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress

from kbc.errors import InputError
from kbc.language.source import Source
from kbc.limits import MAX_ATOMS

_SHAPES = "give an XCSP3 <instantiation>, `v` lines, or the JSON of `kbc models`"
_VARIABLE = re.compile(r"v(0|[1-9][0-9]{0,8})")


def read_solution(source: Source) -> list[int | None]:
    """Read the values of a solution, with None for one that is starred or left out.

    They are those of an XCSP3 <instantiation> or of `kbc models --json`, in the order of the
    variables v0, v1, ...; or else the integers on competition `v` lines, or on all lines.
    """
    text = source.plain
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return _of_model(json.loads(text)["models"][0])
    verdict = re.search(r"(?m)^\s*(?:s\s+)?(UNSAT(?:ISFIABLE)?|UNKNOWN)\s*$", text)
    if verdict:
        raise InputError(f"there is no solution here: it says {verdict[1]}", file=source.name)
    text = re.sub(r"(?m)^[ \t]*(?:(?:[csdo]|SAT)(?:[ \t].*)?$|v\s)", " ", text.replace("\r", "\n"))
    listed = re.search(r"<list>(.*?)</list>\s*<values>(.*?)</values>", text, re.S)
    with suppress(ValueError):
        if listed is not None:
            names = listed[1].split()
            values = [value for word in listed[2].split() for value in _repeated(word, len(names))]
            return _in_order(dict(zip(names, values, strict=True)))
        if text.strip():
            return list(map(_value, text.split()))
    raise InputError("this is not a solution", file=source.name, hint=_SHAPES)


def _of_model(model: Mapping[str, int]) -> list[int | None]:
    """Return the values in a JSON model, or DIMACS literals if all of them are Boolean."""
    if not all(isinstance(value, bool) for value in model.values()):
        return _in_order({name: int(value) for name, value in model.items()})
    return [int(name.removeprefix("x")) * (1 if holds else -1) for name, holds in model.items()]


def _value(word: str) -> int | None:
    return None if word == "*" else int(word)


def _repeated(word: str, most: int) -> list[int | None]:
    """Expand a word such as `3x2`, which is the value 3 twice.

    One more value than `most` is enough to show that it does not fit.
    """
    value, _, times = word.partition("x")
    return [_value(value)] * min(int(times or 1), most + 1)


def _in_order(values: Mapping[str, int | None]) -> list[int | None]:
    """List the values of v0, v1, ..., with None for a missing one.

    Raise ValueError if a name is not one that kbc gives to a variable.
    """
    numbered = {int(name[1:]): value for name, value in values.items() if _VARIABLE.fullmatch(name)}
    if len(numbered) < len(values) or max(numbered, default=0) > MAX_ATOMS:
        raise ValueError
    return [numbered.get(number) for number in range(max(numbered, default=-1) + 1)]
