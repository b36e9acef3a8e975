"""What the models of a base have in common, atom by atom."""


class Backbone(dict[str, bool]):
    """Each atom that has the same value in every model, and that value.

    Example:
        >>> kbc.parse("rain -> wet").backbone(given="rain")
        {'rain': True, 'wet': True}
    """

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
