"""Shortens the union of several findings' formulas, by factoring out what they share.

It works on the text. A formula is split into *terms* (conjunctions), and those into *parts*. Terms
that differ in one part are joined by the law that `a & b | a & c` is `a & (b | c)`. No other law is
used, so the result is exact, and no base or solver is needed.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Term = tuple[str, ...]  # a conjunction, as the texts of its parts
_Factor = tuple[str, ...]  # a disjunction of parts

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NAME = rf"(?:{_QUOTED}|\w+(?:\([\w,-]*\))?)"
_NAMES = re.compile(_NAME)
_EQUATION = re.compile(rf"({_NAME}) = ({_NAME}|-?[0-9][-.0-9]*)")
# The groups are: opening brackets, closing ones, the ` & ` and ` | ` to split at, and operators
# that prevent splitting, because they bind no tighter than `|` or are other spellings of it.
_SIGNS = re.compile(
    rf"{_QUOTED}|([(\[{{])|([)\]}}])|( [&|] )|(->|~>|[|^]|\b(?:x?or|unless|exists|forall)\b)",
    re.IGNORECASE,
)


class Joined(NamedTuple):
    """A conjunction of factors that stands for several terms, and the formulas that had those."""

    factors: tuple[_Factor, ...]
    formulas: tuple[int, ...]

    @property
    def text(self) -> str:
        # What the terms have in common comes first, as it is what they are all about.
        factors = sorted(self.factors, key=lambda factor: len(factor) > 1)
        return " & ".join(map(_factor_text, factors))


def terms_of(formula: str) -> list[Term]:
    """Split a disjunction of conjunctions. Any other formula is one term of one part."""
    terms: list[list[str]] = [[]]
    depth = start = 0
    for sign in _SIGNS.finditer(formula):
        opening, closing, joint, other = sign.groups()
        depth += bool(opening) - bool(closing)
        if other and not depth:
            return [(f"({formula})",)]
        if joint and not depth:
            terms[-1].append(formula[start : sign.start()])
            start = sign.end()
            if joint == " | ":
                terms.append([])
    terms[-1].append(formula[start:])
    return list(map(tuple, terms))


def words_in(part: str) -> set[str]:
    """Return the names and constants in a formula, as they are written there."""
    return set(_NAMES.findall(part))


def joined(formulas: Iterable[Sequence[Term]]) -> list[Joined]:
    """Join the terms that differ in just one part, until no two do.

    Each formula's own terms are joined first, which keeps a formula within few of the results. The
    results refer to the formulas by their positions.
    """
    return _joined_fully(
        [
            each
            for n, terms in enumerate(formulas)
            for each in _joined_fully([Joined(tuple(zip(term)), (n,)) for term in terms])
        ]
    )


def _joined_fully(found: list[Joined]) -> list[Joined]:
    while len(fewer := _joined_once(found)) < len(found):
        found = fewer
    return found


def _joined_once(found: Sequence[Joined]) -> list[Joined]:
    # For each way to leave one factor out, these are the conjunctions that then agree.
    alike: dict[frozenset[frozenset[str]], dict[int, int]] = defaultdict(dict)
    for index, each in enumerate(found):
        sets = list(map(frozenset, each.factors))
        for place in range(len(sets)):
            alike[frozenset(sets[:place] + sets[place + 1 :])][index] = place
    left, made = dict(enumerate(found)), []
    for places in sorted(alike.values(), key=len, reverse=True):
        free = [index for index in places if index in left]
        if len(free) > 1:
            factors = list(found[free[0]].factors)
            factors[places[free[0]]] = _union(found[i].factors[places[i]] for i in free)
            formulas = {n for index in free for n in left.pop(index).formulas}
            made.append(Joined(tuple(factors), tuple(sorted(formulas))))
    return sorted([*left.values(), *made], key=lambda each: each.formulas)


def _union(factors: Iterable[_Factor]) -> _Factor:
    return tuple(dict.fromkeys(part for factor in factors for part in factor))


def _factor_text(factor: _Factor) -> str:
    if len(factor) == 1:
        return factor[0]
    equations = [match for part in factor if (match := _EQUATION.fullmatch(part))]
    if len(equations) == len(factor) and len({match[1] for match in equations}) == 1:
        return f"{equations[0][1]} in {{{', '.join(match[2] for match in equations)}}}"
    return f"({' | '.join(factor)})"
