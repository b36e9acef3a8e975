"""The part of a .kbc file's description that version 2 adds: quantities, weights and tables.

Numbers are stored exactly, as hexadecimal text. The functions that read a description raise
ValueError or TypeError if it is malformed, and `container` reports that as a damaged file.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from kbc.encoding.vocabulary import Objective, Vocabulary
from kbc.language.arithmetic import Number, Sum
from kbc.language.quantities import is_over_atoms
from kbc.language.source import Source
from kbc.language.syntax import Atom, Sheet
from kbc.lazy import LazyMapping

# Hexadecimal, since Python limits the digits of a decimal number.
_NUMBER = re.compile(r"(-?[0-9a-f]+)(?:/([1-9a-f][0-9a-f]*))?")


def describe(vocabulary: Vocabulary, source: Source) -> dict[str, Any]:
    weights = vocabulary.weights
    return {
        "quantities": {name: _described(total) for name, total in vocabulary.quantities.items()},
        "objectives": vocabulary.objectives,
        "weights": None if weights is None else [[x, number_text(w)] for x, w in weights.items()],
        "sheets": {
            file: {name: [sheet.text, sheet.is_workbook] for name, sheet in sheets.items()}
            for file, sheets in source.sheets.items()
        },
    }


def sheets_in(description: Mapping[str, Any]) -> dict[str, dict[str, Sheet]]:
    return {
        file: {
            name: Sheet(of_type(str, text), of_type(bool, flag))
            for name, (text, flag) in _items(sheets)
        }
        for file, sheets in _items(description.get("sheets"))
    }


def with_amounts(
    vocabulary: Vocabulary, description: Mapping[str, Any], of_the_rules: Callable[[], Vocabulary]
) -> Vocabulary:
    """Add the stored quantities, objectives and weights to a vocabulary.

    A sum that counts formulas, rather than atoms, is not stored. It is taken from `of_the_rules`,
    which reads the source again, when it is first needed.
    """
    sums = {
        name: None if stored is None else _sum(stored, vocabulary)
        for name, stored in _items(description.get("quantities"))
    }
    objectives = tuple(Objective(*pair) for pair in of_type(list, description.get("objectives")))
    if any(each.quantity is not None and each.quantity not in sums for each in objectives):
        raise ValueError("an objective is no quantity")
    weights = None
    if description.get("weights") is not None:
        weights = {of_type(int, x): Fraction(number_in(text)) for x, text in description["weights"]}
        if not all(0 < abs(literal) <= len(vocabulary.atoms) for literal in weights):
            raise ValueError("a weight is for no literal")
    quantities = LazyMapping(sums, lambda name: sums[name] or of_the_rules().quantities[name])
    return replace(vocabulary, quantities=quantities, objectives=objectives, weights=weights)


def number_text(number: Number) -> str:
    whole = f"{number.numerator:x}"
    return whole if number.denominator == 1 else f"{whole}/{number.denominator:x}"


def number_in(text: str) -> Number:
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise ValueError("an amount is no number")
    return Fraction(int(match[1], 16), int(match[2], 16)) if match[2] else int(match[1], 16)


def _described(total: Sum) -> list[Any] | None:
    if not is_over_atoms(total):
        return None
    tables = {name: list(map(number_text, table)) for name, table in total.tables.items()}
    atoms = [[getattr(atom, "name", ""), number_text(weight)] for weight, atom in total.counted]
    return [number_text(total.constant), tables, atoms]


def _sum(stored: Any, vocabulary: Vocabulary) -> Sum:
    constant, tables, atoms = stored
    total = Sum(
        number_in(constant),
        {name: tuple(map(number_in, table)) for name, table in _items(tables)},
        [(number_in(weight), Atom(of_type(str, name), quoted=True)) for name, weight in atoms],
    )
    widths = ((len(t), len(vocabulary.variables.get(x, ()))) for x, t in total.tables.items())
    is_known = set(vocabulary.atoms).issuperset(name for name, _ in atoms)
    is_decimal = 10 ** total.denominator.bit_length() % total.denominator == 0
    if not (is_known and is_decimal and all(0 < own == wanted for own, wanted in widths)):
        raise ValueError("a quantity does not fit the atoms")
    return total


def of_type(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise ValueError("a quantity, a weight, a table or a variable has the wrong type")
    return value


def _items(value: Any) -> Any:
    return of_type(dict, value).items()
