"""The facts of a record, in the form that the searches for reasons and for changes take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kbc.language.syntax import Value


@dataclass(frozen=True)
class RecordGroup:
    """One record, which may stand for others that the rules cannot tell from it."""

    # The known cells, by variable or atom. They include the atoms that say that a DMN value is
    # null.
    values: Mapping[str, Value | bool]
    # The same facts as literals: value atoms, the cells of numbers, relations between known
    # variables, and the bits of a number where those are not enough.
    literals: Sequence[int]
    # The invalid cells. Each maps to the out-of-range number or date that it held, or else to None.
    invalid: Mapping[str, Value | None]
