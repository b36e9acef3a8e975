"""What the models of a base have in common, atom by atom."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from kbc.context.context import Context
from kbc.context.view import settled_atoms

if TYPE_CHECKING:
    from kbc.language.domains import Domain, Range


class Backbone(dict[str, bool]):
    """Each atom that has the same value in every model, and that value.

    Attributes:
        ranges: What is left of each variable over numbers or dates, as ranges in order.

    Example:
        >>> kbc.parse("rain -> wet").backbone(given="rain")
        {'rain': True, 'wet': True}
    """

    ranges: Mapping[str, list[Range]] = {}

    @property
    def true(self) -> tuple[str, ...]:
        """The atoms that hold in every model.

        Example:
            >>> kbc.parse("rain & !sun").backbone().true
            ('rain',)
        """
        return tuple(atom for atom, value in self.items() if value)

    @property
    def false(self) -> tuple[str, ...]:
        """The atoms that hold in no model.

        Example:
            >>> kbc.parse("rain & !sun").backbone().false
            ('sun',)
        """
        return tuple(atom for atom, value in self.items() if not value)


def backbone_of(
    context: Context, forced: Mapping[str, bool], left: Mapping[str, Domain] | None = None
) -> Backbone:
    """Say a backbone as users see it. `left` must have the values of the binary variables."""
    vocabulary = context.vocabulary
    if not (vocabulary.numbers.coded or vocabulary.listed_domains):
        return Backbone(forced)
    from kbc.language.domains import with_values
    from kbc.language.syntax import value_atom

    cells = {
        name: coding.of_cells(n for n, a in enumerate(coding.cell_atoms) if forced.get(a, True))
        for name, coding in vocabulary.numbers.coded.items()
    }
    left = {**cells, **(left or {})}
    found = Backbone(settled_atoms(context, forced, left))
    found.ranges = {
        name: values.ranges for name, values in left.items() if values.kind != "text"
    } | {
        name: with_values(whole, (v for v in whole if forced.get(value_atom(name, v), True))).ranges
        for name, whole in vocabulary.listed_domains.items()
    }
    return found
