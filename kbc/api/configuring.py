"""The calls behind a configurator: what is left to choose, why not, and what is best."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from kbc.api.base import Base
from kbc.arguments import flag, items_of, one_or_more, optional_number, seed_of, shown, whole_number
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given, choices_of
from kbc.encoding.vocabulary import Model
from kbc.errors import InputError

if TYPE_CHECKING:
    from kbc.configuration.results import Feature, Optimum, Options, WhyNot
    from kbc.listing import Listing


class Configuring(Base):
    """What is left to choose, why not, and what is best. A base compiles itself if that pays."""

    @property
    def quantities(self) -> tuple[str, ...]:
        r"""The names of the quantities.

        Example:
            >>> kbc.parse("atoms rack\nquantity price = 40*count(rack)").quantities
            ('price',)
        """
        return tuple(self._context.vocabulary.quantities)

    @property
    def names(self) -> tuple[str, ...]:
        r"""The names that a model gives values to: the variables, and the other atoms.

        If the file projects its models on some atoms, as `c p show` does, it is only those.

        Example:
            >>> kbc.parse("var doors in {3, 5}\natoms rack").names
            ('doors', 'rack')
        """
        from kbc.configuration.layout import layout_of

        vocabulary, layout = self._context.vocabulary, layout_of(self._context)
        if vocabulary.projection is not None:
            return tuple(vocabulary.atoms[atom - 1] for atom in vocabulary.projection)
        return tuple(n for n in layout.names if n in layout.places or n in vocabulary.numbers.coded)

    @property
    def digest(self) -> str:
        r"""Sixteen hexadecimal digits that change with the rules, the amounts and the labels.

        They depend on the texts alone, so compiling a base or moving its files keeps them.

        Example:
            >>> kbc.parse("rain -> wet").digest == kbc.parse("rain -> wet").compile().digest
            True
        """
        from kbc.context.digest import digest_of

        return digest_of(self._context)

    def features(self, *, timeout: Timeouts = None) -> tuple[Feature, ...]:
        r"""List the tree of a feature model, each feature after its parent. Other bases have none.

        Example:
            >>> tree = kbc.parse("features\n Car\n  optional\n   Radio", "uvl").features()
            >>> [(feature.name, feature.parent) for feature in tree]
            [('Car', None), ('Radio', 'Car')]
        """
        from kbc.configuration.tree import features_of

        return features_of(self._context, Budget.of(timeout))

    def options(
        self, given: Given = None, cost: str | None = None, *, timeout: Timeouts = None
    ) -> Options:
        """Find the values that each atom and variable can still take.

        Args:
            given: The choices: a formula, a mapping from names to values, or a list of those. One
                may be a budget, such as `price <= 1500`.
            cost: A quantity or a linear expression, to find its lowest total with each value.
            timeout: Seconds, or a `Budget`.

        Raises:
            Timeout: The time ran out.

        Example:
            >>> left = kbc.parse("a | b").options(cost="3*count(a) + 2*count(b)")
            >>> left["a"], left.cheapest["a"]
            ([False, True], {False: 2, True: 3})
        """
        from kbc.configuration.options import options

        return options(self._context, self._facts(given), cost, Budget.of(timeout))

    def why_not(
        self, formula: str, given: Given = None, *, limit: int | None = 10, timeout: Timeouts = None
    ) -> WhyNot:
        """Say which choices exclude a formula, by which rules, and which to take back.

        Args:
            formula: What is wanted. `true` asks why the choices leave no model at all.
            given: The choices. Each formula is one, and so is each name of a mapping.
            limit: The most ways to undo that are listed, or None for as many as are found.
            timeout: Seconds, or a `Budget`.

        Raises:
            Timeout: The time ran out before the choices were known.

        Example:
            >>> bicycle = kbc.parse("race & tall -> !rack")
            >>> bicycle.why_not("rack", given={"race": True, "tall": True}).undo
            (('race',), ('tall',))
        """
        from kbc.configuration.why_not import why_not

        choices, most = choices_of(given, self._context.vocabulary), optional_number("limit", limit)
        return why_not(self._context, formula, choices, most, Budget.of(timeout))

    def optimize(
        self,
        minimize: str | Iterable[str] | None = None,
        maximize: str | Iterable[str] | None = None,
        given: Given = None,
        *,
        objectives: Iterable[tuple[str, str]] | None = None,
        preferred: bool = False,
        itemized: bool = False,
        timeout: Timeouts = None,
    ) -> Iterator[Optimum]:
        """List lazily the models, best first. With no model, there is nothing to list.

        If you name no objective, the file's own is used. If it has none either, soft rules may be
        broken, and their total weight is minimized. With an objective, every rule must hold.

        Args:
            minimize: Quantities or linear expressions. A later one only breaks ties.
            maximize: The same, to maximize. They rank after those of `minimize`.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            objectives: Instead of those two, pairs of `minimize` or `maximize` and an expression,
                in any order.
            preferred: Whether the defaults go first: the fewest exceptions at each priority, and
                only then the objectives. Every rule holds.
            itemized: Whether to give each model the `items` that add up to its quantities.
            timeout: Seconds, or a `Budget`, for the whole iteration. If it runs out, the best model
                so far comes last, and is not `optimal`.

        Raises:
            Timeout: The time has run out, and there is no further model to give.

        Example:
            >>> best = kbc.parse("a | b").optimize(minimize="3*count(a) + 2*count(b)")
            >>> [each.value for each in best]
            [2, 3, 5]
        """
        from kbc.configuration.optimizing import optimize

        goals = [(text, False) for text in _listed(minimize)]
        goals += [(text, True) for text in _listed(maximize)]
        if objectives is not None:
            if goals:
                raise InputError("'objectives' goes with neither 'minimize' nor 'maximize'")
            goals = list(map(_goal, items_of("objectives", objectives)))
        how = flag("preferred", preferred), flag("itemized", itemized)
        return optimize(self._context, goals, self._facts(given), Budget.of(timeout), *how)

    def covering(
        self,
        strength: int = 2,
        over: Iterable[str] | None = None,
        *,
        given: Given = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Listing[Model]:
        """Find a t-wise sample: few models that together have every possible combination.

        Args:
            strength: How many atoms and variables a combination gives values to.
            over: The atoms and variables to combine, by default all. The models are whole.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`. A short one leaves more models than are needed.

        Returns:
            The models. They are `complete` once it has been checked that they hold every
            combination, which only a time limit prevents.

        Raises:
            LimitError: There are too many combinations.

        Example:
            >>> len(kbc.parse("atoms a, b, c").covering())
            4
        """
        from kbc.configuration.covering import covering

        strength, seed = whole_number("the strength", strength, 1), seed_of(seed) % 2**64
        return covering(self._context, strength, over, self._facts(given), seed, Budget.of(timeout))


def _listed(value: Any) -> list[Any]:
    return [] if value is None else one_or_more(value)


def _goal(pair: Any) -> tuple[str, bool]:
    is_pair = isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)
    if not (is_pair and pair[0] in ("minimize", "maximize")):
        raise InputError(f"{shown(pair)} is no objective", hint="write ('minimize', 'price')")
    return pair[1], pair[0] == "maximize"
