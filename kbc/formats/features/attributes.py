"""Gives features the numbers of their attributes, such as a price.

Each attribute name that has numbers becomes a quantity, which sums them over the selected features.
A feature without a number adds nothing. So a value that cannot be read as a number gets a warning,
since the total would otherwise be too low unnoticed. So do repeated values and mixed units.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from kbc.formats.feature_model import FeatureNode
from kbc.language.source import Source

_NUMBER = re.compile(r"[-+]?(?=\.?[0-9])[0-9]{0,50}(\.[0-9]{0,50})?([eE][-+]?[0-9]{1,2})?")


class Attribute(NamedTuple):
    """One attribute of one feature. `amount` is None unless the file gives it as a number."""

    feature: FeatureNode
    name: str
    text: str
    amount: int | Fraction | None
    unit: str
    source: Source
    offset: int

    def warn(self, message: str) -> None:
        self.source.warn(self.source.line_of(self.offset), message)


def number_of(text: str) -> int | Fraction | None:
    if not _NUMBER.fullmatch(text):
        return None
    amount = Fraction(text)
    return int(amount) if amount.denominator == 1 else amount


def assign_amounts(attributes: Sequence[Attribute]) -> None:
    """Give the features their amounts. Each kind of warning is given once for each name."""
    numeric = {each.name for each in attributes if each.amount is not None}
    first_unit: dict[str, Attribute] = {}
    told: set[tuple[str, str]] = set()

    def tell(attribute: Attribute, kind: str, message: str) -> None:
        if (attribute.name, kind) not in told:
            told.add((attribute.name, kind))
            attribute.warn(f"the {attribute.name} of {attribute.feature.name} {message}")

    for each in attributes:
        if each.name not in numeric:
            continue
        amount, amounts = each.amount, each.feature.amounts
        if amount is None:
            amount = number_of(each.text)
            if amount is None:
                tell(each, "text", "is not a number, as it is elsewhere; such a value counts as 0")
                continue
            if each.source.was_misread(each.offset, f"this {each.name} was left out", since=3):
                continue
            tell(each, "quoted", "is text, and a number elsewhere; such text is read as a number")
        if amounts.get(each.name, amount) != amount:
            tell(each, "repeated", "is given more than once; the last is taken")
        amounts[each.name] = amount
        first = first_unit.setdefault(each.name, each) if each.unit else each
        if first.unit.casefold() != each.unit.casefold():
            other = f"that of {first.feature.name} in {first.unit}"
            tell(each, "unit", f"is in {each.unit}, and {other}; they are added as they stand")
