"""Reads what DIMACS comments say about the variables, and writes their names as comments.

By convention, comments carry names (`c 1 rain`), the projection (`c p show`, `c ind`) and weights
(`c p weight`). kbc adds `c p name` and `c p abnormal`. A comment may also be prose that happens to
start like one of these, so each pattern checks the shape of the rest. A directive that kbc does not
follow gets a warning, since it may change what a count means.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.dimacs.names import variable_names
from kbc.language.pasted import plain_name
from kbc.language.source import Source

if TYPE_CHECKING:
    from fractions import Fraction

Comments = Sequence[tuple[int, str]]  # the line number and the text of each

_LIST = re.compile(r"c\s+(p\s+show|ind|p\s+abnormal)\b(.*)", re.I)
_NUMBERS = re.compile(r"(?:\s+-?[0-9]{1,18})+\s*")
_NAME = re.compile(r'c\s+p\s+name\s+([0-9]{1,18})\s+(".*")\s*', re.I)
# A weight line has a literal and a number, or at least that shape. Any other is prose.
_WEIGHT = re.compile(
    r"c\s+p\s+weight\s+(?:-?[0-9]+\s+[-+.]?[0-9].*|[-+~!]?[a-z]?[0-9]+(\s+\S+)?(\s+0)?\s*)", re.I
)
_TASK = re.compile(r"c\s+t\s+p?(w?)mc\s*", re.I)
_OTHER_WEIGHTS = re.compile(r"c\s+(weights|w)\s+-?[0-9][-0-9.e\s]*$", re.I)
_FACTOR = re.compile(r"c\s+must multiply by\s+(\S.*)", re.I)
# Generators echo their own header in a comment, which means nothing.
_DIRECTIVE = re.compile(
    r"c\s+(p\s+(?!(?:[wg]?cnf|edges?|col)\b)[a-z_]+|max|min|xor|vp)((?:\s+-?[0-9]+)+\s+0)\s*", re.I
)


def commented_vocabulary(source: Source, comments: Comments, variables: int) -> Vocabulary:
    """Read the names, projection, weights and abnormality atoms, and warn of what is ignored."""
    lists: dict[str, set[int]] = {}
    unused: dict[str, int] = {}
    weight_lines: list[tuple[int, str]] = []
    tasks = set()  # for each `c t` line, whether it asks for a weighted count
    for line, text in comments:
        if listed := _LIST.fullmatch(text):
            numbers = _variables(source, line, listed, variables)
            if numbers is not None:
                kind = "abnormal" if listed[1].lower().endswith("abnormal") else "show"
                lists.setdefault(kind, set()).update(numbers)
        elif _WEIGHT.fullmatch(text):
            weight_lines.append((line, text))
        elif task := _TASK.fullmatch(text):
            tasks.add(bool(task[1]))
        elif factor := _FACTOR.match(text):
            message = f"these weights are ignored: multiply the count by {factor[1].strip()[:200]}"
            unused.setdefault(message, line)
        elif _OTHER_WEIGHTS.match(text):
            unused.setdefault("these weights are ignored: kbc reads `c p weight` lines", line)
        elif directive := _DIRECTIVE.fullmatch(text):
            unused.setdefault(f"`c {directive[1]}` is not understood, and is ignored", line)
    for message, line in unused.items():
        source.warn(line, message)

    weights, fault = _weights(source, weight_lines, tasks, variables)
    exact = {} if source.is_lenient else dict(_exact_names(source, comments, variables))
    names = variable_names(source, comments, variables, exact)
    return Vocabulary(
        names,
        abnormal={names[variable - 1]: 0 for variable in sorted(lists.get("abnormal", ()))},
        projection=tuple(sorted(lists["show"])) if "show" in lists else None,
        numbered=True,
        weights=weights,
        weight_fault=fault,
    )


def _weights(
    source: Source, lines: Comments, tasks: set[bool], variables: int
) -> "tuple[dict[int, Fraction] | None, InputError | None]":
    """Return the weights of a weighted file, or else what is wrong with them."""
    if not (lines or True in tasks):
        return None, None
    if tasks == {False}:
        line, message = lines[0][0], "the `c t` line asks for a plain count"
        if not source.was_misread(source.start_of(line), message, since=3):
            source.warn(line, f"{message}, so the weights are ignored")
            return None, None
    from kbc.formats.dimacs.weights import read_weights

    try:
        return read_weights(source, lines, variables), None
    except InputError as error:  # Only a weighted count needs them, so only that is refused.
        source.warn(error.line or 1, f"{error.message}, so no weights are kept")
        return None, error.with_traceback(None)


def _variables(
    source: Source, line: int, listed: re.Match[str], variables: int
) -> list[int] | None:
    """Return the variables of a list, or None if the line is prose that starts like one."""
    start = source.start_of(line)
    if not _NUMBERS.fullmatch(listed[2]):
        message = f"`c {listed[1]}` takes numbers of variables, and nothing else"
        is_directive = listed[1].lower() != "ind"
        is_prose = len(listed[2].split()) > 1 and not re.search("[0-9]", listed[2])
        if is_directive and is_prose:
            source.warn(line, f"{message}, so this line is taken for a comment")
        elif is_directive or re.match(r"\s+[0-9]", listed[2]):
            source.refuse(start, message, f"write `c {listed[1]} 1 2 3 0`")
        return None
    numbers = list(filter(None, map(int, listed[2].split())))
    for variable in numbers:
        if not 0 < variable <= variables:
            message = f"this list names {variable}, which is not a variable"
            raise source.error(start, message, f"use 1 to {variables}")
    return numbers


def _exact_names(
    source: Source, comments: Comments, variables: int
) -> Iterator[tuple[int, tuple[int, str]]]:
    """Yield each variable that a `c p name` comment names, with the line and the name."""
    for line, text in comments:
        match = _NAME.fullmatch(text)
        if not match:
            continue
        try:
            name = plain_name(json.loads(match[2]))
        except ValueError:
            name = ""
        if not (name and 0 < int(match[1]) <= variables) or "\n" in name or "\r" in name:
            hint = 'write `c p name 1 "a name"`, with a JSON string of one line'
            raise source.error(source.start_of(line), "this does not name a variable", hint)
        yield int(match[1]), (line, name)


def name_comments(names: Sequence[str], variables: int) -> Iterator[str]:
    """Yield comments, without their sign, from which these names read back as themselves.

    First comes a table of `1 name` lines, which other tools read too. A name that would not read
    back from that table also gets a `p name` line.
    """
    if all(name == f"x{number}" for number, name in enumerate(names, 1)):
        return
    table = [f"{number} {_printable(name)}" for number, name in enumerate(names, 1)]
    yield from table
    source = Source("<names>", "\n".join(f"c {row}" for row in table), warns=False)
    comments = list(enumerate(source.plain.split("\n"), 1))
    read_back = variable_names(source, comments, variables, {})
    for number, (name, read) in enumerate(zip(names, read_back, strict=False), 1):
        if name != read or f"c {number} {name}" != comments[number - 1][1]:
            yield f"p name {number} {json.dumps(name)}"


def _printable(name: str) -> str:
    return name if name.isprintable() else "".join(c if c.isprintable() else "?" for c in name)
