"""The public `Backbone`: the values that all the models of a base share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from kbc.context.context import Context
from kbc.context.view import settled_atoms
from kbc.language.syntax import value_atom

if TYPE_CHECKING:
    from kbc.language.domains import Domain, Range


class Backbone(dict[str, bool]):
    """Each atom that has the same value in every model, and that value.

    Example:
        >>> kbc.parse("rain -> wet").backbone(given="rain")
        {'rain': True, 'wet': True}
    """

    # These are what `ranges` is made from, when it is asked for.
    _listed: Mapping[str, Domain] = {}
    _coded: Mapping[str, Domain] = {}

    @property
    def ranges(self) -> dict[str, list[Range]]:
        r"""The values that each variable over numbers or dates can still take, as sorted ranges.

        Example:
            >>> base = kbc.parse("var km in 0..1000000\nkm > 500 -> far")
            >>> [str(each) for each in base.backbone(given="!far").ranges["km"]]
            ['0..500']
        """
        from kbc.language.domains import with_values

        left = {name: values for name, values in self._coded.items() if values.kind != "text"}
        for name, whole in self._listed.items():
            left[name] = with_values(
                whole, (v for v in whole if self.get(value_atom(name, v), True))
            )
        return {name: values.ranges for name, values in left.items()}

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
    """Make a `Backbone` over the atoms that users see, from the `forced` atoms of the encoding.

    `left` must have the possible values of each variable that is encoded in binary.
    """
    vocabulary = context.vocabulary
    coded = {
        name: coding.of_cells(n for n, a in enumerate(coding.cell_atoms) if forced.get(a, True))
        for name, coding in vocabulary.numbers.coded.items()
    }
    coded.update(left or {})
    found = Backbone(settled_atoms(context, forced, coded) if coded else forced)
    vars(found).update(_listed=vocabulary.listed_domains, _coded=coded)
    return found
