"""The calls that ask whether a formula follows from the rules, in classical logic.

`query` and `entails` on a compiled base take microseconds, so they make no `Budget` and no facts
unless they are given some.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Base
from kbc.arguments import path_of
from kbc.budget import Budget, Timeouts
from kbc.context.facts import Given
from kbc.formats.files import PathLike
from kbc.querying import entailment
from kbc.querying.verdict import Verdict

if TYPE_CHECKING:
    from kbc.querying.results import Answer, AnswerBlock, Explanation


class Querying(Base):
    """Questions about all the models."""

    def query(
        self,
        formula: str,
        given: Given = None,
        *,
        repairs: str | None = None,
        timeout: Timeouts = None,
    ) -> Verdict:
        r"""Say whether a formula holds in all the models, in some, or in none.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            repairs: How to answer if the base is inconsistent: by the models of `all` its repairs,
                of the `cheapest` repairs, or of the rules that are `free` of any conflict.
            timeout: Seconds, or a `Budget`.

        Returns:
            The verdict, which is `UNKNOWN` if the time runs out. With `repairs="free"` it is also
            `UNKNOWN` if it depends on a rule that may or may not be in a conflict.

        Raises:
            InputError: A formula is malformed, or has an unknown atom.

        Example:
            >>> kbc.parse("rain -> wet").query("wet", given="rain")
            <Verdict.ENTAILED: 'entailed'>
            >>> kbc.parse("rain & wet\n!rain & wet").query("wet", repairs="all")
            <Verdict.ENTAILED: 'entailed'>
        """
        budget = None if timeout is None else Budget.of(timeout)
        facts = () if given is None else self._facts(given)
        if repairs is None:
            return entailment.query(self._context, formula, facts, budget)
        from kbc.inference.repairs import query

        return query(self._context, formula, facts, repairs, budget or Budget())

    def entails(self, formula: str, given: Given = None, *, timeout: Timeouts = None) -> bool:
        """Say whether a formula holds in all the models.

        If there are no models, every formula does. `query` tells that case apart, for more work.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: A formula is malformed, or has an unknown atom.
            Timeout: The time ran out.

        Example:
            >>> kbc.parse("rain -> wet").entails("!wet -> !rain")
            True
        """
        budget = None if timeout is None else Budget.of(timeout)
        facts = () if given is None else self._facts(given)
        return entailment.entails(self._context, formula, facts, budget)

    def explain(
        self,
        formula: str,
        given: Given = None,
        *,
        repairs: str | None = None,
        timeout: Timeouts = None,
    ) -> Explanation:
        r"""Give the verdict of `query` with its reasons: some rules, or an example each way.

        Args:
            formula: A formula over the base's atoms, as text.
            given: Facts to add: a formula, a mapping from names to values, or a list of those.
            repairs: As for `query`.
            timeout: Seconds, or a `Budget`. If it runs out, the result has no reasons.

        Raises:
            InputError: A formula is malformed, or has an unknown atom.

        Example:
            >>> why = kbc.parse("soak: rain -> wet\nsun").explain("wet", given="rain")
            >>> [rule.name for rule in why.because]
            ['soak']
        """
        from kbc.querying.explaining import explain

        context, facts, budget = self._context, self._facts(given), Budget.of(timeout)
        if repairs is not None:
            from kbc.inference import repairs as mended

            return mended.explain(context, formula, facts, repairs, budget)
        if context.preference:
            from kbc.inference import dispatch as inference

            return inference.explain(context, formula, facts, context.preference, budget)
        formula, facts = context.reader.question(formula, facts)
        return explain(context.rules(budget), formula, facts, budget)

    def query_file(
        self,
        path: PathLike,
        given: Given = None,
        *,
        repairs: str | None = None,
        timeout: Timeouts = None,
    ) -> Iterator[Answer]:
        r"""Answer a file of queries lazily, as `kbc query --batch` does.

        Args:
            path: Formulas, one a line, or DIMACS clauses. `-` is standard input.
            given: Facts to add for all of them.
            repairs: As for `query`.
            timeout: Seconds, or a `Budget`. The queries that it leaves are `UNKNOWN`.

        Returns:
            An answer for each query. One that is malformed has an error, and the rest go on.

        Example:
            >>> _ = Path("queries.txt").write_text("wet\nrain | !wet")
            >>> answers = kbc.parse("rain -> wet").query_file("queries.txt", given="rain")
            >>> [str(answer.verdict) for answer in answers]
            ['entailed', 'entailed']
        """
        blocks = self.query_blocks(path, given, repairs=repairs, timeout=timeout)
        return (answer for block in blocks for answer in block)

    def query_blocks(
        self,
        path: PathLike,
        given: Given = None,
        *,
        repairs: str | None = None,
        timeout: Timeouts = None,
    ) -> Iterator[AnswerBlock]:
        r"""Answer as `query_file` does, in blocks of the answers that are ready together.

        A caller that passes answers on should flush after each block, as the next may be long in
        coming.

        Args:
            path: Formulas, one a line, or DIMACS clauses. `-` is standard input.
            given: Facts to add for all of them.
            repairs: As for `query`.
            timeout: Seconds, or a `Budget`. The queries that it leaves are `UNKNOWN`.

        Example:
            >>> _ = Path("queries.txt").write_text("wet\nrain\n!wet")
            >>> fast = kbc.parse("rain -> wet").compile()
            >>> blocks = fast.query_blocks("queries.txt", given="rain")
            >>> [answer.line for block in blocks for answer in block if answer]
            [1, 2]
        """
        from kbc.querying.batch import query_blocks

        file, facts, budget = path_of(path), self._facts(given), Budget.of(timeout)
        if repairs is None:
            return query_blocks(self._context, file, facts, budget)
        from kbc.inference import repairs as mended

        return mended.query_blocks(self._context, file, facts, repairs, budget)
