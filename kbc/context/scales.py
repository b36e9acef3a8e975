"""Teaches the native reader of formulas to compare coded variables with constants.

A *scale* describes one variable in machine integers: its range, its step, its cuts, and the atoms
of its coding. With it, a query such as `age >= 18` is read without Python. A variable that has no
scale is left to Python's parser.
"""

from kbc._native import FormulaReader
from kbc.encoding.vocabulary import Vocabulary
from kbc.language.domains import BOTTOM, TOP

_LARGEST = 1 << 60
# A dense variable has no step to go by. Constants with more decimals than this are left to Python.
_DENSE_PLACES = 6


def add_scales(reader: FormulaReader, vocabulary: Vocabulary) -> None:
    """Add a scale for each coded variable whose values are one range and fit a machine word."""
    reader.reserve([*vocabulary.variables, *vocabulary.numbers.coded, *vocabulary.quantities])
    for name, coding in vocabulary.numbers.coded.items():
        domain = coding.domain
        places = domain.places if domain.step else _DENSE_PLACES
        unit, (start, *_, end) = 10**places, domain.cuts
        low = None if start == BOTTOM else start[0] * unit
        high = None if end == TOP else (end[0] - domain.step) * unit
        cuts = [number * unit for number, _ in coding.cuts]
        numbers = [n for n in (low, high, domain.step * unit, *cuts) if n is not None]
        if len(domain.cuts) > 2 or any(n % 1 or 2 * abs(n) >= _LARGEST for n in numbers):
            continue
        if not domain.step:
            if domain.cuts != (BOTTOM, TOP):  # The native reader knows no open ends.
                continue
            cuts = [2 * n + is_above for n, (_, is_above) in zip(cuts, coding.cuts, strict=True)]
        reader.add_scale(
            name,
            domain.kind,
            places,
            None if low is None else int(low),
            None if high is None else int(high),
            int(domain.step * unit),
            list(map(int, cuts)),
            vocabulary.numbers_of(coding.order_atoms),
            vocabulary.numbers_of(coding.bits),
            domain.names,
        )
