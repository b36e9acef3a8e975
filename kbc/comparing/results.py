"""The public results of comparing two bases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from kbc.caching import cached_property
from kbc.deciding.results import OutcomeChange
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model

ProbabilityChanges = Mapping[str, tuple[Fraction | None, Fraction | None]]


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
class AmountChange:
    r"""A term of a quantity that has another amount in the new base.

    Attributes:
        quantity: The quantity's name.
        name: The atom or the formula that adds the amount, which is `true` for the constant; or
            the variable that the amount is a factor of.
        old: The amount as it was, or None if the old base lacks the quantity.
        new: The amount as it is, or None if the new base lacks the quantity.

    Example:
        >>> old, new = (kbc.parse(f"atoms a\nquantity price = {n}*count(a)") for n in (10, 12))
        >>> old.diff(new).amounts_changed
        (AmountChange(quantity='price', name='a', old=10, new=12),)
    """

    quantity: str
    name: str
    old: int | Decimal | None
    new: int | Decimal | None


@dataclass(frozen=True)
class Disagreement:
    """A conclusion that `infer` draws from some facts in one base, and not in the other.

    Attributes:
        facts: The values of some atoms and variables.
        conclusion: A formula. It is `false` if the facts have no model in that base.
        drawn_by: `old` or `new`.

    Example:
        >>> kbc.parse("d: bird ~> flies").diff(kbc.parse("bird -> flies")).disagreement
        Disagreement(facts={'bird': True, 'flies': False}, conclusion='false', drawn_by='new')
    """

    facts: Model
    conclusion: str
    drawn_by: str


@dataclass(frozen=True)
class Comparison:
    """How a new base differs from an old one. An atom that a base lacks is false there.

    Bases with outputs are compared by outcome, and `changes` has the result. Nothing is then known
    about their models, so `now_dead`, `now_forced`, `conclusions_differ` and every field of `lost`
    and `gained` are None.

    Attributes:
        lost: The models that only the old one has.
        gained: The models that only the new one has.
        atoms_added: The atoms that only the new one has.
        atoms_removed: The atoms that only the old one has.
        now_dead: The atoms of both that could be true, and no longer can. None if the time ran out.
            In these lists, a formula stands for a range of a variable that has no atoms.
        now_forced: The atoms that could be false, and no longer can. None if the time ran out.
        amounts_changed: The terms of quantities whose amounts differ. None if the time ran out.
        conclusions_differ: Whether the preferred models differ, given the values of some atoms and
            variables. None if that is not known.
        disagreement: An example of that.
        changes: The inputs for which an output has another value. None if models were compared.
        uncompared: What has changed in a way that kbc cannot follow, by name.
        stopped: Why there may be more `changes`, or why `conclusions_differ` is not known.
        probabilities_changed: The old and the new probability of each abnormality atom where they
            differ. One that is not stated is None.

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
    amounts_changed: tuple[AmountChange, ...] | None = ()
    conclusions_differ: bool | None = None
    disagreement: Disagreement | None = None
    changes: tuple[OutcomeChange, ...] | None = None
    uncompared: tuple[str, ...] = ()
    stopped: str | None = None
    probabilities_changed: ProbabilityChanges = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        """Whether the search for `changes`, or else for a `disagreement`, went to its end.

        Example:
            >>> kbc.parse("d: bird ~> flies").diff(kbc.parse("bird -> flies")).complete
            True
        """
        return self.stopped is None

    @property
    def relation(self) -> str | None:
        """`equivalent`, `stricter` if models are only lost, `looser`, or `different`.

        By outcome it is `equivalent` or `different`, or None if no change was found and there may
        yet be one.

        Example:
            >>> kbc.parse("rain | sun").diff(kbc.parse("rain xor sun")).relation
            'stricter'
        """
        if self.changes:
            return "different"
        if self.changes is not None:
            return "equivalent" if self.complete and not self.uncompared else None
        if self.gained.example is None:
            return "equivalent" if self.lost.example is None else "stricter"
        return "looser" if self.lost.example is None else "different"

    @property
    def rules_added(self) -> tuple[Rule, ...]:
        """The rules of the new base that the old one lacks, going by name and text.

        Example:
            >>> [rule.text for rule in kbc.parse("a: rain").diff(kbc.parse("a: sun")).rules_added]
            ['a: sun']
        """
        return self._changed[1]

    @property
    def rules_removed(self) -> tuple[Rule, ...]:
        """The rules of the old base that the new one lacks, going by name and text.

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
    return name, rule.hard, rule.weight, rule.say, *rule.text.split()
