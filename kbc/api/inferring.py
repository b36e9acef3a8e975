"""The questions that reason with exceptions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Base
from kbc.arguments import flag, path_of, shown
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given
from kbc.encoding.theory import Preference
from kbc.formats.files import PathLike
from kbc.querying.verdict import Verdict

if TYPE_CHECKING:
    from kbc.querying.results import Answer, AnswerBlock, Explanation


class Inferring(Base):
    """Questions about the preferred models: those with the fewest exceptions (circumscription)."""

    def infer(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Verdict:
        r"""Say whether a formula holds in all the preferred models, in some, or in none.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: Whether fewer exceptions means by `subset`, the default, or by `cardinality`.
            specificity: Whether a more specific default wins over a more general one.
            timeout: Seconds, or a `Budget`.

        Returns:
            The verdict, which is `UNKNOWN` if the time runs out.

        Raises:
            InputError: A formula is wrong, or the defaults cannot be ranked by specificity.

        Example:
            >>> birds = kbc.parse("bird -> flies unless ab_bird\npenguin -> !flies")
            >>> bool(birds.infer("flies", "bird")), bool(birds.infer("flies", "bird & penguin"))
            (True, False)
        """
        from kbc.inference.asking import infer

        facts, preference = self._facts(given), self._preference(prefer, specificity)
        return infer(self._context, formula, facts, preference, Budget.of(timeout))

    def explain_inference(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Explanation:
        """Give the verdict of `infer` with its reasons, and with what it takes to be normal.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: Whether fewer exceptions means by `subset`, the default, or by `cardinality`.
            specificity: Whether a more specific default wins over a more general one.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> birds.explain_inference("flies", given="bird").assumed
            frozenset({'ab_bird'})
        """
        from kbc.inference.asking import explain

        facts, preference = self._facts(given), self._preference(prefer, specificity)
        return explain(self._context, formula, facts, preference, Budget.of(timeout))

    def exceptions(
        self,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[str]]:
        """List lazily the distinct sets of true abnormality atoms in the preferred models.

        For a device, these are its diagnoses.

        Args:
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            prefer: Whether fewer exceptions means by `subset`, the default, or by `cardinality`.
            specificity: Whether a more specific default wins over a more general one.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Example:
            >>> list(kbc.parse("bird -> flies unless ab_bird").exceptions("bird & !flies"))
            [frozenset({'ab_bird'})]
        """
        from kbc.inference.asking import exceptions

        facts, preference = self._facts(given), self._preference(prefer, specificity)
        return exceptions(self._context, facts, preference, Budget.of(timeout))

    def infer_file(
        self,
        path: PathLike,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Iterator[Answer]:
        """Answer a file of queries over the preferred models, as `kbc infer --batch` does.

        Args:
            path: Formulas, one a line, DIMACS clauses, or a .clq file. `-` is standard input.
            given: Facts to add for all of them.
            prefer: Whether fewer exceptions means by `subset`, the default, or by `cardinality`.
            specificity: Whether a more specific default wins over a more general one.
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
            path, given, prefer=prefer, specificity=specificity, timeout=timeout
        )
        return (answer for block in blocks for answer in block)

    def infer_blocks(
        self,
        path: PathLike,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Iterator[AnswerBlock]:
        """Answer as `infer_file` does, in blocks of the answers that are ready together.

        Args:
            path: Formulas, one a line, DIMACS clauses, or a .clq file. `-` is standard input.
            given: Facts to add for all of them.
            prefer: Whether fewer exceptions means by `subset`, the default, or by `cardinality`.
            specificity: Whether a more specific default wins over a more general one.
            timeout: Seconds, or a `Budget`. The queries that it leaves are `UNKNOWN`.

        Example:
            >>> _ = Path("queries.txt").write_text("flies")
            >>> birds = kbc.parse("bird -> flies unless ab_bird")
            >>> [len(block) for block in birds.infer_blocks("queries.txt", given="bird")]
            [1]
        """
        from kbc.inference.asking import infer_blocks

        facts, preference = self._facts(given), self._preference(prefer, specificity)
        return infer_blocks(self._context, path_of(path), facts, preference, Budget.of(timeout))

    def _preference(self, prefer: str | None, specificity: bool) -> Preference:
        """Check the two arguments. What they leave open is as it was compiled."""
        usual = self._context.preference or Preference()
        how = prefer if isinstance(prefer, str | None) else shown(prefer)
        is_specific = flag("specificity", specificity) or usual.specificity
        return Preference(how or usual.prefer, is_specific)
