"""Decides which DIMACS comments name a variable.

`c 3 Sunroof` names variable 3, but `c 3 clauses were removed` is prose, and no standard tells them
apart. A comment that reads like a sentence or a statistic counts as a name only inside a table that
counts up from 1. Files made from Kconfig put a type after each name, which is dropped.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count

from kbc.language.pasted import plain_name
from kbc.language.source import Source

_CANDIDATE = re.compile(r"[cC](\s+)([1-9][0-9]{0,8})\$?\s+(\S.*?)\s*")
_KCONFIG = re.compile(r"(\S+)\s+(\w*bool|tristate|string|int|hex)(?:\s.*)?")
# These are ordinary words too, as in the feature "Unsigned int".
_EVERYDAY_TYPES = ("bool", "string", "int", "hex")
_STATISTIC = re.compile(
    r"(var|variable|atom|clause|literal|constraint|input|output|gate|model|solution)(s\b|$)", re.I
)
_SENTENCE = re.compile(r"[a-z]+\s|.*[:,;]\s|.*[.:]$")


def variable_names(
    source: Source,
    comments: Iterable[tuple[int, str]],
    variables: int,
    exact: Mapping[int, tuple[int, str]],
) -> tuple[str, ...]:
    """Give every variable a distinct name: its own, else one like x12.

    `exact` has the line and the name for the variables that leave nothing to guess.
    """
    given = {**_given_names(source, comments, variables), **exact}
    bearers = defaultdict(list)
    for variable, (_, name) in given.items():
        bearers[name].append(variable)
    names = {}
    for name, (first, *others) in bearers.items():
        if others:
            message = f"variables {first} and {others[0]} are both named '{name}'"
            source.warn(given[others[0]][0], f"{message}; call them x{first} and x{others[0]}")
        else:
            names[first] = name

    taken = set(names.values())

    def fallback(variable: int) -> str:
        name = f"x{variable}"
        while name in taken:
            name += "_"
        return name

    return tuple(names.get(variable) or fallback(variable) for variable in range(1, variables + 1))


def _given_names(
    source: Source, comments: Iterable[tuple[int, str]], variables: int
) -> dict[int, tuple[int, str]]:
    """Find the line and the name for each variable that a comment names.

    A table that counts up from 1 is trusted. Any other line must not read like prose.
    """
    matches = ((line, _CANDIDATE.fullmatch(comment)) for line, comment in comments)
    rows = [(line, m, _KCONFIG.fullmatch(m[3])) for line, m in matches if m]
    is_kconfig = source.is_lenient or any(
        typed and (typed[2] not in _EVERYDAY_TYPES or _is_symbol(typed[1])) for *_, typed in rows
    )
    likely: dict[int, tuple[int, str]] = {}
    doubtful: dict[int, tuple[int, str]] = {}
    for line, match, typed in rows:
        variable = int(match[2])
        if variable > variables:
            continue
        name = plain_name(typed[1] if typed and is_kconfig else match[3])
        if _STATISTIC.match(name) or _SENTENCE.match(name) or (len(match[1]) > 1 and " " in name):
            doubtful[variable] = (line, name)
        else:
            if likely.get(variable, (line, name))[1] != name:
                message = f"variable {variable} is named twice; this name, '{name}', counts"
                source.warn(line, message)
            likely[variable] = (line, name)
    table = next(n for n in count(1) if n not in likely and n not in doubtful) - 1
    is_table = table > 2 or (table == 2 and bool(likely))
    return {n: entry for n, entry in doubtful.items() if is_table and n <= table} | likely


def _is_symbol(name: str) -> bool:
    return name.isupper() or "_" in name
