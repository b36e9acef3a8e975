"""The solutions that other solvers print."""

import json
import re
from contextlib import suppress

from kbc.errors import InputError
from kbc.language.source import Source


def read_solution(source: Source) -> list[int]:
    """The values of an XCSP3 <instantiation> or of `kbc models --json`, in the order of the
    variables v0, v1, ...; or else the integers on competition `v` lines, or on all lines."""
    text = source.plain
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        model = json.loads(text)["models"][0]
        if all(isinstance(value, bool) for value in model.values()):
            return [number if value else -number for number, value in enumerate(model.values(), 1)]
        return [int(model[f"v{number}"]) for number in range(len(model))]
    text = re.sub(r"(?m)^\s*(?:[cs](?:\s.*)?$|v\s)", " ", text.replace("\r", "\n"))
    listed = re.search(r"<list>(.*?)</list>\s*<values>(.*?)</values>", text, re.S)
    try:
        if listed is None:
            return list(map(int, text.split()))
        words = []
        for word in listed[2].split():
            value, _, times = word.partition("x")
            words += [int(value)] * min(int(times or 1), len(listed[1]))
        values = dict(zip(listed[1].split(), words, strict=True))
        return [values[f"v{number}"] for number in range(len(values))]
    except (ValueError, KeyError):
        hint = "give an XCSP3 <instantiation>, `v` lines, or the JSON of `kbc models`"
        raise InputError("this is not a solution", file=source.name, hint=hint) from None
