"""One record, or several that the rules cannot tell apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kbc.language.syntax import Value


@dataclass(frozen=True)
class RecordGroup:
    # These are the cells that are known, by variable or atom. DMN's atoms for null are among them.
    values: Mapping[str, Value | bool]
    # These say the same in the base's own atoms: value atoms, cells, relations between known
    # variables, and bits where those are not enough.
    literals: Sequence[int]
    # These cells are no values. Each has the number or the date that it was, if it was any.
    invalid: Mapping[str, Value | None]
