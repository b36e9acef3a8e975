"""The calls about the rules as they were written: their text, files, history and clauses."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from kbc.api.base import Base, rule_context_of
from kbc.budget import Budget, Timeouts
from kbc.errors import InputWarning

if TYPE_CHECKING:
    from kbc.revision.results import Marker


class Rules(Base):
    """The text of the rules, its history, and their clauses."""

    @property
    def text(self) -> str:
        """The base in the .kb language. If it was read in that, this is exactly what was read.

        Example:
            >>> kbc.from_clauses([[-1, 2]]).text.splitlines()
            ['atoms x1, x2', '', '!x1 | x2']
        """
        return rule_context_of(self, Budget()).kb_source(Budget()).text

    @property
    def files(self) -> tuple[str, ...]:
        """The name of the base's own file, and then those of its included files and tables.

        Example:
            >>> kbc.parse("rain", name="weather.kb").files
            ('weather.kb',)
        """
        source = self._context.document.source
        return tuple(dict.fromkeys([source.name, *source.includes, *source.sheets]))

    @property
    def is_editable(self) -> bool:
        """Whether it was read as .kb text, so that a revision can go back into its own file.

        Example:
            >>> kbc.parse("rain").is_editable, kbc.from_clauses([[1]]).is_editable
            (True, False)
        """
        return self._context.document.format.is_kb

    @property
    def is_weighted(self) -> bool:
        """Whether it is a MaxSAT problem: it was read as one, or a rule has a weight.

        Example:
            >>> kbc.parse("[weight 2] rain").is_weighted
            True
        """
        context = self._context
        return context.document.format.is_maxsat or bool(context.rules(Budget()).theory.weights)

    def classes(self, *, timeout: Timeouts = None) -> tuple[str, ...]:
        """Name the tractable classes that the clause form belongs to.

        Example:
            >>> kbc.parse("rain & cold -> snow").classes()
            ('horn', 'renamable-horn')
        """
        from kbc.compilation.tractable import class_names

        budget = Budget.of(timeout)
        cnf = self._context.rules(budget).theory.cnf
        return class_names(cnf.classes(budget.stage("classifying")))

    def ranks(self, *, timeout: Timeouts = None) -> dict[str, int | None]:
        r"""Rank the defaults by specificity, from 0 for the most general.

        A default has the rank None if it is strict: it is never allowed an exception.

        Raises:
            InputError: They cannot be ranked.

        Example:
            >>> kbc.parse("b: bird ~> flies\np: penguin ~> !flies\n[hard] penguin -> bird").ranks()
            {'b': 0, 'p': 1}
        """
        from kbc.inference.ranking import named_ranks

        budget = Budget.of(timeout)
        return named_ranks(self._context.rules(budget), budget)

    def revisions(self, *, timeout: Timeouts = None) -> tuple[Marker, ...]:
        """Describe each past revision that weakened some rule, oldest first.

        Example:
            >>> (marker,) = kbc.parse("old: rain").revise("!rain").base.revisions()
            >>> marker.name, [rule.name for rule in marker.rules]
            ('ab_R1', ['old'])
        """
        from kbc.revision.markers import history

        budget = Budget.of(timeout)
        return history(self._context.rules(budget), budget)

    def export(
        self,
        format: str = "dimacs",
        *,
        exactly_one: str | None = None,
        via: str | None = None,
        over: Iterable[str] | None = None,
        timeout: Timeouts = None,
    ) -> str:
        """Return the text of a file in another format, and warn of what that cannot carry.

        Args:
            format: `dimacs`, `gcnf`, `wcnf` or `opb`, where atom i is variable i; or `uvl` or
                `featureide`.
            exactly_one: How to encode such constraints: `pairwise`, `binary`, `chain` or `chain3`.
            via: `xsat`, to write a binary CSP as exactly-one constraints alone.
            over: The atoms and variables for a `c p show` line, which counters project on.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> print(kbc.parse("x1 -> x2").export(), end="")
            p cnf 2 1
            -1 2 0
        """
        from kbc.conversion.clauses import export

        budget = Budget.of(timeout)
        if self._context.preference:
            message = "these are the rules with all their models, not only the preferred ones"
            warnings.warn(message, InputWarning, stacklevel=2)
        return export(self._context.rules(budget), format, exactly_one, via, over, budget)
