"""Finds pairs of names in which one is probably a misspelling of the other.

Comparing all pairs would be quadratic. So each name is indexed under every way of deleting one or
two of its letters, and only names that share a key are compared by edit distance. Further tests
reject pairs that are likely to be two real words, such as `locked` and `unlocked`.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from kbc.budget import Budget

# The lengths from which one edit, and two, count as a slip. Shorter words are too often that close
# to another real word.
_ONE_EDIT_FROM, _TWO_EDITS_FROM = 4, 8
# The index for two edits is quadratic in a name's length, so only a small base gets it.
_MOST_NAMES_FOR_TWO_EDITS, _LONGEST_NAME = 5000, 40
_OPPOSITES = ("un", "in", "im", "no", "non", "dis", "de", "re")


def near_names(
    rare: Collection[str], names: Collection[str], budget: Budget
) -> Iterator[tuple[str, list[str]]]:
    """Yield each of the `rare` names that could be a slip for some of the `names`, with those."""
    depth = 2 if len(names) <= _MOST_NAMES_FOR_TWO_EDITS else 1
    # Names like `seat1` and `seat2` differ on purpose, so only those with the same numbers are
    # compared.
    families = defaultdict(list)
    for name in budget.watching(names):
        if len(name) <= _LONGEST_NAME:
            families[tuple(re.findall("[0-9]+", name))].append(name)
    for family in budget.watching(families.values()):
        if len(family) < 2 or not any(name in rare for name in family):
            continue
        index = defaultdict(list)
        for name in budget.watching(family):
            for key in _shortened(name, depth):
                index[key].append(name)
        for name in budget.watching(filter(rare.__contains__, family)):
            met = {other for key in _shortened(name, depth) for other in index[key]} - {name}
            if near := sorted(other for other in met if is_a_slip(name, other)):
                yield name, near


def is_a_slip(name: str, other: str) -> bool:
    """Tell whether two names are an edit or two apart, in words that are long enough for that."""
    name, other = name.casefold(), other.casefold()
    if name.replace("_", "") == other.replace("_", ""):
        return len(name) >= _ONE_EDIT_FROM
    own, theirs = name.split("_"), other.split("_")
    for end in (0, -1):
        while len(own) > 1 and len(theirs) > 1 and own[end] == theirs[end]:
            own.pop(end)
            theirs.pop(end)
    short, long = sorted(("_".join(own), "_".join(theirs)), key=len)
    if any(long == prefix + short for prefix in _OPPOSITES) or len(own) != len(theirs):
        return False
    allowed = (len(long) >= _ONE_EDIT_FROM) + (len(short) >= _TWO_EDITS_FROM)
    # Two short words that differ in one letter, like `lead` and `read`, are both likely to be real.
    if len(short) == len(long) < _ONE_EDIT_FROM + 2 and sorted(short) != sorted(long):
        return False
    return _distance(short, long) <= allowed


def _shortened(name: str, depth: int) -> set[str]:
    """Return every result of deleting up to `depth` letters from a name, in lower case."""
    found = {name.casefold()}
    for _ in range(depth):
        found |= {word[:at] + word[at + 1 :] for word in found for at in range(len(word))}
    return found


def _distance(a: str, b: str) -> int:
    """Return the edit distance, in insertions, deletions, replacements and swaps of neighbours."""
    rows = [list(range(len(b) + 1))]
    for i, letter in enumerate(a, 1):
        row = [i]
        for j, other in enumerate(b, 1):
            best = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (letter != other))
            is_swap = i > 1 and j > 1 and letter == b[j - 2] and other == a[i - 2]
            row.append(min(best, rows[-2][j - 2] + 1) if is_swap else best)
        rows.append(row)
    return rows[-1][-1]
