"""The calls that count, weigh, list or sample models, and `backbone`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from kbc.api.base import Base
from kbc.arguments import path_of, sample_seed, seed_of, whole_number
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given
from kbc.encoding.vocabulary import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from decimal import Decimal
    from os import PathLike

    from kbc.counting.models import Models
    from kbc.counting.results import Backbone


class Counting(Base):
    """Counts, models and samples. A base that has no circuit compiles one for them."""

    def count(
        self,
        given: Given = None,
        *,
        over: Iterable[str] | None = None,
        jobs: int = 1,
        executor: Executor | None = None,
        checkpoint: str | PathLike[str] | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> int:
        """Count the models exactly, or their distinct restrictions to some atoms.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. By default they all do.
            jobs: How many workers share the cubes of a hard count.
            executor: A `concurrent.futures.Executor` that runs their tasks, in place of threads.
            checkpoint: A file that keeps the finished cubes, so that the same call goes on from
                them after a time limit or a crash.
            seed: Chooses how a hard count is split into cubes. Every seed gives the same count.
            timeout: Seconds, or a `Budget`.

        Raises:
            LimitError: The time ran out, or a circuit that is needed grew too large. After a long
                count, the message estimates the time that the rest needs.
            InputError: The checkpoint belongs to another question or another seed.

        Example:
            >>> base = kbc.parse("rain -> wet")
            >>> base.count(), base.count(given="rain"), base.count(over=["wet"])
            (3, 1, 2)
        """
        from kbc.runtime.pool import Workers

        path = None if checkpoint is None else path_of(checkpoint)
        means = Workers(jobs, executor), path, seed_of(seed) % 2**64
        return self._models(given, over, timeout).count(*means)

    def count_each(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> dict[str, int]:
        """Count, for each atom, the models in which it is true.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. By default they all do.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> kbc.parse("rain -> wet").count_each()
            {'rain': 1, 'wet': 2}
        """
        return self._models(given, over, timeout).count_each()

    @property
    def has_literal_weights(self) -> bool:
        r"""Whether the file is one for weighted counting, with `c p weight` lines or `c t wmc`.

        Example:
            >>> kbc.parse("p cnf 1 0\nc p weight 1 0.2 0").has_literal_weights
            True
        """
        vocabulary = self._context.vocabulary
        return vocabulary.weights is not None or vocabulary.weight_fault is not None

    def weighted_count(
        self,
        weights: Mapping[Any, Any] | None = None,
        given: Given = None,
        *,
        over: Iterable[str] | None = None,
        timeout: Timeouts = None,
    ) -> Decimal:
        """Add up the models that `count` counts, each as the product of its literals' weights.

        Args:
            weights: They replace the file's own. A key is an atom, `!atom` or a DIMACS literal, and
                a value a number, or a pair for true and false; a variable takes a mapping from its
                values. If only one of an atom's literals has a weight w from 0 to 1, the
                other gets 1 - w. Any other literal weighs 1.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. Only their weights count.
            timeout: Seconds, or a `Budget`.

        Returns:
            The sum, to 15 digits, however small or large it is.

        Example:
            >>> kbc.parse("rain | sprinkler").weighted_count({"rain": 0.2, "sprinkler": 0.5})
            Decimal('0.6')
        """
        from kbc.counting.weighing import Weighing

        return Weighing(
            self._context, weights, self._facts(given), over, Budget.of(timeout)
        ).total()

    def marginals(
        self,
        weights: Mapping[Any, Any] | None = None,
        given: Given = None,
        *,
        over: Iterable[str] | None = None,
        timeout: Timeouts = None,
    ) -> dict[str, Decimal] | None:
        """Find the probability of each atom: its models' share of `weighted_count`.

        Args:
            weights: As for `weighted_count`.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. Only their weights count.
            timeout: Seconds, or a `Budget`.

        Returns:
            A dict from each atom to a number of 15 digits, or None if the weighted count is 0.

        Example:
            >>> kbc.parse("rain | sprinkler").marginals({"rain": 0.2, "sprinkler": 0.5})["rain"]
            Decimal('0.333333333333333')
        """
        from kbc.counting.weighing import Weighing

        budget = Budget.of(timeout)
        return Weighing(self._context, weights, self._facts(given), over, budget).marginals()

    def models(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> Iterator[Model]:
        """List lazily the models that `count` counts, each once.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. By default they all do.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Returns:
            Dicts from each atom or variable to its value.

        Example:
            >>> list(kbc.parse("rain -> wet").models(given="rain"))
            [{'rain': True, 'wet': True}]
        """
        return iter(self._models(given, over, timeout))

    def sample(
        self,
        size: int,
        given: Given = None,
        *,
        over: Iterable[str] | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> list[Model]:
        """Draw from the models that `count` counts, uniformly and independently.

        Args:
            size: How many to draw.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            over: The atoms and variables that tell models apart. By default they all do.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`.

        Returns:
            `size` models, which may repeat; or an empty list if there is no model.

        Example:
            >>> [model["wet"] for model in kbc.parse("rain -> wet").sample(2, given="rain")]
            [True, True]
        """
        size = whole_number("the size of a sample", size, -sys.maxsize, sys.maxsize)
        return self._models(given, over, timeout).sample(size, sample_seed(seed))

    def backbone(
        self, given: Given = None, *, repairs: str | None = None, timeout: Timeouts = None
    ) -> Backbone | None:
        """Find the atoms that have the same value in every model: what some choices force.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            repairs: As for `query`.
            timeout: Seconds, or a `Budget`.

        Returns:
            A dict from atom to value, or None if there are no models.

        Example:
            >>> kbc.parse("rain -> wet").backbone(given="!wet")
            {'rain': False, 'wet': False}
        """
        if repairs is None:
            return self._models(given, None, timeout).backbone()
        from kbc.inference.repairs import backbone

        return backbone(self._context, self._facts(given), repairs, Budget.of(timeout))

    def _models(self, given: Given, over: Iterable[str] | None, timeout: Timeouts) -> Models:
        from kbc.counting.models import Models

        return Models(self._context, self._facts(given), over, Budget.of(timeout))
