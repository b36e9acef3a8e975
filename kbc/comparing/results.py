"""What a comparison finds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kbc.caching import cached_property
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class Difference:
    """The models that one base has, and the other has not.

    Attributes:
        count: How many there are. None if they are infinitely many, or time ran out.
        example: One of them, or None if there is none.
        because: Minimal rules of the other base that exclude the example. It is empty if the
            example has a true atom that the other base lacks, and None if the time ran out.

    Example:
        >>> kbc.parse("rain | sun").diff(kbc.parse("rain xor sun")).lost.example
        {'rain': True, 'sun': True}
    """

    count: int | None = 0
    example: Model | None = None
    because: frozenset[Rule] | None = frozenset()


@dataclass(frozen=True)
class Comparison:
    """How a new base differs from an old one. An atom that a base lacks is false there.

    Attributes:
        lost: The models that only the old one has.
        gained: The models that only the new one has.
        atoms_added: The atoms that only the new one has.
        atoms_removed: The atoms that only the old one has.
        now_dead: The atoms of both that could be true, and no longer can. None if the time ran out.
            In these lists, a formula stands for a range of a variable that has no atoms.
        now_forced: The atoms that could be false, and no longer can. None if the time ran out.

    Example:
        >>> kbc.parse("rain -> wet").diff(kbc.parse("!wet -> !rain")).relation
        'equivalent'
    """

    lost: Difference
    gained: Difference
    atoms_added: tuple[str, ...]
    atoms_removed: tuple[str, ...]
    now_dead: tuple[str, ...] | None
    now_forced: tuple[str, ...] | None
    _rules: tuple[Sequence[Rule], Sequence[Rule]] = field(repr=False, compare=False)

    @property
    def relation(self) -> str:
        """`equivalent`, `stricter` if models are only lost, `looser`, or `different`.

        Example:
            >>> kbc.parse("rain | sun").diff(kbc.parse("rain xor sun")).relation
            'stricter'
        """
        if self.gained.example is None:
            return "equivalent" if self.lost.example is None else "stricter"
        return "looser" if self.lost.example is None else "different"

    @property
    def rules_added(self) -> tuple[Rule, ...]:
        """The rules of the new base that the old one has not, with that name and text.

        Example:
            >>> [rule.text for rule in kbc.parse("a: rain").diff(kbc.parse("a: sun")).rules_added]
            ['a: sun']
        """
        return self._changed[1]

    @property
    def rules_removed(self) -> tuple[Rule, ...]:
        """The rules of the old base that the new one has not, with that name and text.

        Example:
            >>> [rule.text for rule in kbc.parse("a: rain").diff(kbc.parse("a: sun")).rules_removed]
            ['a: rain']
        """
        return self._changed[0]

    @cached_property
    def _changed(self) -> tuple[tuple[Rule, ...], tuple[Rule, ...]]:
        old, new = ({_key(rule): rule for rule in rules} for rules in self._rules)
        return tuple(old[k] for k in old if k not in new), tuple(
            new[k] for k in new if k not in old
        )


def _key(rule: Rule) -> tuple[object, ...]:
    """Identify a rule whatever its spacing, and whatever its number if it has no name."""
    name = "" if rule.name.startswith("#") else rule.name
    return name, rule.hard, rule.weight, *rule.text.split()
