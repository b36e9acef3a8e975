"""Writes sets of values as .kb formulas, and merges boxes of such sets.

An answer about a wide variable is a `Domain`, which a user wants to see as `18 <= age <= 25` or
`age != 30`. `set_text` picks a short form, leaving out any bound that the declaration implies.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise

from kbc.language.domains import (
    Domain,
    between,
    hull_of,
    spans_of,
    with_spans,
    written,
)
from kbc.language.printer import name_text, quoted, value_text
from kbc.language.syntax import Value

# A conjunction that gives each of some names a truth value, a value, or a set of values.
Box = Mapping[str, bool | Value | Domain]


def set_text(name: str, some: Domain, whole: Domain, variables: Container[str] = ()) -> str:
    """Write that a variable over `whole` has a value in `some`. The text is safe beside `&`.

    A text value that is spelt like one of the `variables` is put in quotes, so that it is not read
    as that variable.
    """
    others, subject = whole - some, name_text(name)
    if not (some and others):
        return "true" if some else "false"
    if whole.kind == "text":
        texts = map(str, some if some.size else others)
        named = [quoted(text) if text in variables else name_text(text) for text in texts]
        if len(named) == 1:
            return f"{subject} {'=' if some.size else '!='} {named[0]}"
        listed = f"{subject} in {{{', '.join(named)}}}"
        return listed if some.size else f"!({listed})"
    if some.size == 1:
        return value_text(name, some[0])
    runs = runs_of(some, whole)
    if len(runs) == 1:
        return _run_text(subject, runs[0], whole)
    if others.size == 1:
        return f"{subject} != {written(others[0])}"
    ends = [hull_of(run) for run in runs]
    if all(None not in each[:2] and not (each.low_open or each.high_open) for each in ends):
        return f"{subject} in {{{', '.join(map(str, ends))}}}"
    return "(" + " | ".join(_run_text(subject, run, whole) for run in runs) + ")"


def runs_of(some: Domain, whole: Domain) -> list[Domain]:
    """Split `some` into runs of values that are neighbours in `whole`.

    If the variable is in `{1..3, 7..9}`, then `{3, 7}` is a single run.
    """
    spans = spans_of(some)
    holes = [(a[1], b[0]) for a, b in pairwise(spans) if not between(whole, a[1], b[0])]
    return [between(some, *span) for span in spans_of(with_spans(some, spans + holes))]


def merged(boxes: Iterable[Box]) -> list[Box]:
    """Join the boxes that differ in just one set of values, until no two do."""
    found = list(boxes)
    names = list({n: None for box in found for n, v in box.items() if isinstance(v, Domain)})
    before = None
    while before != len(found):
        before = len(found)
        for name in names:
            groups: dict[object, list[Box]] = {}
            for box in found:
                rest = frozenset(each for each in box.items() if each[0] != name)
                groups.setdefault((name in box, rest), []).append(box)
            found = [_joined(group, name) for group in groups.values()]
    return found


def _joined(group: Sequence[Box], name: str) -> Box:
    sets = [values for box in group if isinstance(values := box.get(name), Domain)]
    if len(sets) < 2:
        return group[0]
    return {**group[0], name: with_spans(sets[0], (s for each in sets for s in spans_of(each)))}


def _run_text(subject: str, run: Domain, whole: Domain) -> str:
    """Write a run as a comparison, leaving out an end that it shares with `whole`."""
    low, high, low_open, high_open, _ = hull_of(run)
    if run.size == 1:
        return f"{subject} = {written(low)}"
    upper = f"{subject} {'<' if high_open else '<='} {written(high)}"
    if run.cuts[0] == whole.cuts[0]:
        return upper
    if run.cuts[-1] == whole.cuts[-1]:
        return f"{subject} {'>' if low_open else '>='} {written(low)}"
    return f"{written(low)} {'<' if low_open else '<='} {upper}"
