"""The public results of a configurator's questions: options, why not, optima and features."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model
from kbc.language.syntax import Value
from kbc.lazy import LazyDict

if TYPE_CHECKING:
    from kbc.language.domains import Domain, Range

Amount = int | Decimal
Choice = bool | Value


class Values(list[Choice]):
    """A list that cannot be changed, so that thousands of names can share it."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("the values of an option cannot be changed; copy them with list()")

    append = extend = insert = remove = pop = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[type, tuple[list[Choice]]]:
        return list, (list(self),)


class Options(dict[str, list[Choice]]):
    """Each atom and variable, with a read-only list of the values that it can still take.

    A variable over more than 100,000 numbers or dates is only in `ranges`.

    Attributes:
        consistent: Whether there is a model. If not, every list is empty.
        cheapest: If a cost was named, `cheapest[name][value]` is the lowest total of a model in
            which that name has that value. An atom's values are True and False.
        lowest: If a cost was named and there is a model, the lowest total of all.
        others: The variables over text that can also take values other than those listed.

    Example:
        >>> kbc.parse("rain -> wet").options(given="!wet")
        {'rain': [False], 'wet': [False]}
    """

    consistent: bool = True
    cheapest: dict[str, dict[Choice, Amount]] | None = None
    lowest: Amount | None = None
    others: tuple[str, ...] = ()
    # These are what `ranges` is made from, when it is asked for.
    _names: Sequence[str] = ()
    _listed: Mapping[str, Domain] = {}
    _coded: Mapping[str, tuple[Domain, Sequence[Amount]]] = {}
    # The value of `recommended`, or a function that finds it when it is first read.
    _recommended: dict[str, Choice] | Callable[[], dict[str, Choice] | None] | None = dict

    def __getstate__(self) -> dict[str, Any]:
        _ = self.recommended  # Find it first, since the function refers to the whole base.
        return vars(self)

    @property
    def recommended(self) -> dict[str, Choice] | None:
        r"""The value that all the preferred models give a name, where it is not forced.

        It is worked out when it is first read. That may take half of the time that the call to
        `options` had left, and at most five seconds. It is None if that is not enough, if a budget
        makes the defaults clash in very many ways, or if the base has conditionals that cannot be
        ranked. Abnormality atoms are left out.

        Example:
            >>> base = kbc.parse("var colour in {red, white}\nusual: true ~> colour = white")
            >>> base.options().recommended
            {'colour': 'white'}
        """
        if callable(find := self._recommended):
            self._recommended = find = find()
        return find

    @property
    def names(self) -> tuple[str, ...]:
        r"""The atoms and variables in their order, including those that are only in `ranges`.

        Example:
            >>> kbc.parse("var km in 0..1000000\natoms far").options().names
            ('km', 'far')
        """
        return tuple(self._names or self)

    @property
    def ranges(self) -> dict[str, list[Range]]:
        r"""The values that each variable over numbers or dates can still take, as sorted ranges.

        Example:
            >>> base = kbc.parse("var km in 0..1000000\nkm > 500 -> far")
            >>> [str(each) for each in base.options(given="!far").ranges["km"]]
            ['0..500']
        """
        from kbc.language.domains import spans_of, with_cuts, with_values

        found = dict(self._coded)
        for name, whole in self._listed.items():
            left, cheapest = with_values(whole, self[name]), self.cheapest and self.cheapest[name]
            runs = (with_cuts(left, span) for span in spans_of(left))
            found[name] = left, [min(cheapest[v] for v in run) for run in runs] if cheapest else ()
        return {
            name: [
                r._replace(lowest=t) for r, t in zip_longest(found[name][0].ranges, found[name][1])
            ]
            for name in self._names or found
            if name in found
        }


class LazyOptions(LazyDict, Options):
    """Options whose long lists are made when they are read."""


@dataclass(frozen=True)
class Feature:
    r"""A feature, and its place in the tree of a feature model.

    Attributes:
        name: The name of its atom.
        parent: The name of the feature above it, or None for the root.
        kind: The kind of its group: `mandatory`, `optional`, `or`, `alternative`, or bounds such as
            `[1..2]`. The root is `mandatory`.
        group: The position of that group among its parent's groups, from 0.
        abstract: Whether it serves only to structure the tree.

    Example:
        >>> kbc.parse("features\n Car\n  optional\n   Radio", "uvl").features()[1]
        Feature(name='Radio', parent='Car', kind='optional', group=0, abstract=False)
    """

    name: str
    parent: str | None
    kind: str
    group: int
    abstract: bool


@dataclass(frozen=True)
class WhyNot:
    r"""Why some choices exclude a formula. As a condition, it is true if the formula is possible.

    Attributes:
        possible: Whether some model satisfies the formula and all the choices. If so, the other
            attributes have nothing to report.
        choices: A minimal set of the choices that excludes the formula, in the order given.
        because: A minimal set of rules that, with those choices, excludes the formula. It is None
            if the time ran out, or if the base was compiled to hold only its preferred models.
        undo: Minimal sets of choices whose removal makes the formula possible, smallest first. It
            is empty if the rules alone exclude the formula.
        undo_complete: Whether `undo` is known to list every such set.
        over_by: For each quantity whose budget excludes the formula, how far its lowest total lies
            above that budget. It is None if the time ran out.

    Example:
        >>> why = kbc.parse("r: race -> !rack\natoms red").why_not("rack", given=["red", "race"])
        >>> why.choices, [rule.name for rule in why.because], why.undo
        (('race',), ['r'], (('race',),))
    """

    possible: bool
    choices: tuple[str, ...] = ()
    because: frozenset[Rule] | None = frozenset()
    undo: tuple[tuple[str, ...], ...] = ()
    undo_complete: bool = True
    over_by: Mapping[str, Amount] | None = field(default_factory=dict, hash=False)

    def __bool__(self) -> bool:
        return self.possible


class Item(NamedTuple):
    r"""One line of a bill.

    Attributes:
        of: The atoms and variables that the line is for. The base amount has none, and a bundle has
            several.
        amount: What they add to the total.

    Example:
        >>> base = kbc.parse("rack\nquantity price = 900 + 40*count(rack)")
        >>> next(base.optimize("price", itemized=True)).items["price"]
        (Item(of=(), amount=900), Item(of=('rack',), amount=40))
    """

    of: tuple[str, ...]
    amount: Amount


@dataclass(frozen=True)
class Optimum:
    """A model that `optimize` has found, with its value in each objective.

    Attributes:
        value: Its value in the first objective.
        model: A value for each atom and variable.
        optimal: Whether it is proved the best of the models that were not listed before it. It is
            False only for the best model found so far when the time ran out.
        bound: A value of the first objective that none of the remaining models beats.
        values: Its value in each objective.
        quantities: Its value in each of the base's quantities.
        given_up: The soft rules that it breaks, if the objective is their weight.
        items: With `itemized=True`, the lines that add up to each of the `quantities`.

    Example:
        >>> best = next(kbc.parse("a | b").optimize(minimize="3*count(a) + 2.5*count(b)"))
        >>> best.value, best.model, best.optimal
        (Decimal('2.5'), {'a': False, 'b': True}, True)
    """

    value: Amount
    model: Model
    optimal: bool
    bound: Amount
    values: tuple[Amount, ...]
    quantities: Mapping[str, Amount]
    given_up: frozenset[Rule] = frozenset()
    items: Mapping[str, tuple[Item, ...]] | None = None
