"""The shape of a base's labels, which are the words that people see in place of its names.

`sheets/labels.py` collects them from sheets and from `labels` statements.
"""

from collections.abc import Callable
from typing import TypedDict

from kbc.language.syntax import LABEL_FIELDS

Label = dict[str, str]  # a text for some of the LABEL_FIELDS


class Labels(TypedDict):
    """The labels of a base, in the order in which they are given. It is stored as JSON as it is."""

    names: dict[str, Label]  # of atoms and variables
    values: dict[str, dict[str, Label]]  # by the variable, and then by the value as text
    quantities: dict[str, Label]
    sections: list[str]


def is_labels(stored: object) -> bool:
    """Tell whether some JSON has the shape of `Labels`."""

    def holds(value: object, is_item: Callable[[object], bool]) -> bool:
        return isinstance(value, dict) and all(map(is_item, value.values()))

    def is_text(value: object) -> bool:
        return isinstance(value, str)

    def is_label(value: object) -> bool:
        return isinstance(value, dict) and value.keys() <= {*LABEL_FIELDS} and holds(value, is_text)

    return (
        isinstance(stored, dict)
        and stored.keys() == Labels.__required_keys__
        and holds(stored["names"], is_label)
        and holds(stored["values"], lambda values: holds(values, is_label))
        and holds(stored["quantities"], is_label)
        and isinstance(stored["sections"], list)
        and all(map(is_text, stored["sections"]))
    )
