"""The calls that reason with exceptions, by asking only the preferred models.

The private methods turn `prefer`, `specificity` and `observed` into what `kbc.inference` takes.
`Measuring` and `compile` use them too.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from kbc.api.base import Base
from kbc.arguments import flag, one_or_more, path_of, shown
from kbc.budget import Budget, Timeouts
from kbc.context.context import Context
from kbc.context.facts import Facts, Given
from kbc.encoding.theory import Preference
from kbc.errors import Timeout
from kbc.formats.files import PathLike
from kbc.language.printer import literal_text
from kbc.querying.verdict import Verdict

if TYPE_CHECKING:
    from kbc.counting.results import Backbone
    from kbc.querying.results import Answer, AnswerBlock, Explanation

_USUAL = Preference()


class Inferring(Base):
    """Questions about the preferred models, which have no more exceptions than they need."""

    def infer(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Verdict:
        r"""Say whether a formula holds in all the preferred models, in some, or in none.

        Args:
            formula: A formula over the base's atoms, as text; or `A ~> B`, for B given A.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: The semantics. `subset`, the default, prefers the models whose set of exceptions
                is minimal; `cardinality` those with the fewest, and `weight` those with the
                lightest. `rational` is System Z, and `preferential` is System P.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`.

        Returns:
            The verdict, which is `UNKNOWN` if the time runs out.

        Raises:
            InputError: A formula is wrong, the defaults cannot be ranked by specificity, or the
                semantics is not defined on this base.

        Example:
            >>> birds = kbc.parse("bird -> flies unless ab_bird\npenguin -> !flies")
            >>> birds.infer("flies", given="bird & penguin")
            <Verdict.REFUTED: 'refuted'>
            >>> birds.infer("bird ~> flies")
            <Verdict.ENTAILED: 'entailed'>
        """
        from kbc.inference.dispatch import infer

        preference, budget = self._preference(prefer, specificity), Budget.of(timeout)
        try:
            context, facts = self._observing(observed, given, budget, preference, formula)
        except Timeout:
            return Verdict.UNKNOWN
        return infer(context, formula, facts, preference, budget)

    def explain_inference(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Explanation:
        """Give the verdict of `infer` with its reasons, and with what it takes to be normal.

        Args:
            formula: A formula over the base's atoms, as text; or `A ~> B`, for B given A.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: The semantics, as for `infer`.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> birds.explain_inference("flies", given="bird").assumed
            frozenset({'ab_bird'})
        """
        from kbc.inference.dispatch import explain

        preference, budget = self._preference(prefer, specificity), Budget.of(timeout)
        context, facts = self._observing(observed, given, budget)
        return explain(context, formula, facts, preference, budget)

    def exceptions(
        self,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[str]]:
        """List lazily the distinct sets of true abnormality atoms in the preferred models.

        For a device, these are its diagnoses. `rational` and `preferential` have no such sets.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: The semantics, as for `infer`.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Example:
            >>> list(kbc.parse("bird -> flies unless ab_bird").exceptions(given="bird & !flies"))
            [frozenset({'ab_bird'})]
        """
        from kbc.inference.diagnoses import exceptions

        preference, budget = self._preference(prefer, specificity), Budget.of(timeout)
        facts, seen = self._facts(given), self._observations(observed, budget)
        return exceptions(self._context, seen, facts, preference, budget)

    def infer_all(
        self,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Backbone | None:
        """Find the atoms that have the same value in every preferred model.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: The semantics, as for `infer`.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`.

        Returns:
            A dict from atom to value, or None if there are no models.

        Example:
            >>> kbc.parse("bird -> flies unless ab_bird").infer_all(given="bird").true
            ('bird', 'flies')
        """
        from kbc.inference.dispatch import agreed

        preference, budget = self._preference(prefer, specificity), Budget.of(timeout)
        context, facts = self._observing(observed, given, budget, preference)
        return agreed(context, facts, preference, budget)

    @property
    def observations(self) -> tuple[str, ...]:
        r"""The observations that the base's own file has, as formulas.

        The same parts are broken during every observation, but all other atoms may differ from one
        to the next. What is `given` holds during all of them, and a query is about the last.

        Example:
            >>> kbc.parse("o 1 0\nh -1 -2 0\n1 2 0", "wcnf").observations
            ('x1',)
        """
        from kbc.inference.observing import own_observations

        # Reading the vocabulary would ground a lazy base, so only an observation does that.
        context = self._context
        own = own_observations(context, Budget())
        texts = {x: literal_text(*context.vocabulary.value(x)) for x in set().union(*own)}
        return tuple(" & ".join(map(texts.__getitem__, each)) or "true" for each in own)

    def read_observations(self, path: PathLike, *, timeout: Timeouts = None) -> list[str]:
        r"""Read a table with a column for each name, or a formula a line, for use as `observed=`.

        Raises:
            InputError: The file cannot be read, or has a mistake.

        Example:
            >>> _ = Path("seen.csv").write_text("rain,wet\n1,0\n,1")
            >>> kbc.parse("rain -> wet unless ab_roof").read_observations("seen.csv")
            ['rain & !wet', 'wet']
        """
        from kbc.context.observations import read_observations

        return read_observations(self._context, path_of(path), Budget.of(timeout))

    def infer_file(
        self,
        path: PathLike,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Iterator[Answer]:
        """Answer a file of queries over the preferred models, as `kbc infer --batch` does.

        Args:
            path: Formulas, one a line, DIMACS clauses, or a .clq file. `-` is standard input.
            given: Facts to add for all of them.
            prefer: The semantics, as for `infer`.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`. The queries that it leaves are `UNKNOWN`.

        Returns:
            An answer for each query. One that is malformed has an error, and the rest go on.

        Raises:
            Timeout: The time ran out before the first query, while the facts were taken in.

        Example:
            >>> _ = Path("queries.txt").write_text("flies")
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> next(birds.infer_file("queries.txt", given="bird")).verdict
            <Verdict.ENTAILED: 'entailed'>
        """
        blocks = self.infer_blocks(
            path, given, prefer=prefer, specificity=specificity, observed=observed, timeout=timeout
        )
        return (answer for block in blocks for answer in block)

    def infer_blocks(
        self,
        path: PathLike,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        observed: Iterable[Given] | None = None,
        timeout: Timeouts = None,
    ) -> Iterator[AnswerBlock]:
        """Answer as `infer_file` does, in blocks of the answers that are ready together.

        Args:
            path: Formulas, one a line, DIMACS clauses, or a .clq file. `-` is standard input.
            given: Facts to add for all of them.
            prefer: The semantics, as for `infer`.
            specificity: Whether a more specific default wins over a more general one.
            observed: Observations of a device, each like `given`. By default, `observations`.
            timeout: Seconds, or a `Budget`. The queries that it leaves are `UNKNOWN`.

        Example:
            >>> _ = Path("queries.txt").write_text("flies")
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> [len(block) for block in birds.infer_blocks("queries.txt", given="bird")]
            [1]
        """
        from kbc.inference.dispatch import infer_blocks

        preference, budget = self._preference(prefer, specificity), Budget.of(timeout)
        context, facts = self._observing(observed, given, budget)
        return infer_blocks(context, path_of(path), facts, preference, budget)

    def _observations(self, observed: Any, budget: Budget) -> list[Facts]:
        """Return the facts of each observation; by default, of those in the base's own file."""
        if observed is not None:
            each = [observed] if hasattr(observed, "keys") else one_or_more(observed)
            return list(map(self._facts, each))
        if not self._context.document.format.is_maxsat:
            return []
        from kbc.inference.observing import own_observations

        return [(literals,) for literals in own_observations(self._context, budget)]

    def _observing(
        self,
        observed: Any,
        given: Given,
        budget: Budget,
        only_for: Preference | None = None,
        formula: str = "true",
    ) -> tuple[Context, Facts]:
        """Return a context and facts with the observations in them.

        In general that takes a copy of the rules for each observation. A caller that needs only a
        verdict passes its preference as `only_for`: the diagnoses are then found first, on one
        copy. That does not work for a query `A ~> B`, whose premise could change the diagnoses.
        """
        facts, seen = self._facts(given), self._observations(observed, budget)
        if not seen:
            return self._context, facts
        from kbc.inference.diagnoses import observing_briefly
        from kbc.inference.observing import observing

        if only_for is None or self._context.reader.question(formula, (), takes_defaults=True)[1]:
            return observing(self._context, seen, facts, budget)
        return observing_briefly(self._context, seen, facts, only_for, budget)

    def _preference(self, prefer: str | None, specificity: bool) -> Preference:
        """Check the two arguments. Their defaults are what the base was compiled with."""
        usual = self._context.preference or _USUAL
        if prefer is None and specificity is False:  # A new one would slow a query by a fifth.
            return usual
        how = prefer if isinstance(prefer, str | None) else shown(prefer)
        is_specific = flag("specificity", specificity) or usual.specificity
        return Preference(how or usual.prefer, is_specific)
