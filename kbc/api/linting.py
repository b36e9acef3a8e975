"""`lint`, which looks for mistakes in a base even if it is consistent, and its HTML report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from kbc.api.base import Base, refuse_if_preferred
from kbc.arguments import flag, items_of, one_or_more, shown
from kbc.budget import Budget, Timeouts
from kbc.context.fitting import fitted_rules
from kbc.errors import InputError, check_choice
from kbc.language.kinds import FINDING_KINDS, usual_kinds

if TYPE_CHECKING:
    from kbc.linting.results import Finding


class Linting(Base):
    """Findings, such as inputs that the rules make impossible, or rules that do nothing."""

    @property
    def inputs(self) -> tuple[str, ...]:
        r"""The atoms and variables that `input` declares: the world sets them.

        Example:
            >>> kbc.parse("input rain\nrain -> wet").inputs
            ('rain',)
        """
        return self._context.rules(Budget()).vocabulary.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        r"""The atoms and variables that `output` declares: the rules are to decide them.

        Example:
            >>> kbc.parse("input rain\noutput wet\nrain <-> wet").outputs
            ('wet',)
        """
        return self._context.rules(Budget()).vocabulary.outputs

    def lint(
        self,
        inputs: Iterable[str] | None = None,
        select: Iterable[str] | None = None,
        *,
        outputs: Iterable[str] | None = None,
        ignore: Iterable[str] = (),
        explain: bool = True,
        timeout: Timeouts = None,
    ) -> Iterator[Finding]:
        r"""List lazily what is probably wrong, as `kbc lint` does.

        If the base is inconsistent, one finding says so. Only the kinds `name`, `unpriced` and
        `overlap` are then looked for as well, since the others need a model.

        Args:
            inputs: The atoms and variables that the world sets, in place of the declared ones.
            select: The kinds of finding to look for, by default all but `idle-marker` and
                `unpriced`.
            outputs: The atoms and variables to be decided, in place of the declared ones.
            ignore: The kinds to leave out.
            explain: Whether to find the rules that each finding follows from.
            timeout: Seconds, or a `Budget`, for the whole iteration.

        Raises:
            LimitError: After the last finding, if there may be more. It is a `Timeout` if the time
                ran out.

        Example:
            >>> base = kbc.parse("a: rain -> wet\nb: wet -> slippery\nc: rain -> slippery")
            >>> [(finding.kind, finding.subject) for finding in base.lint()]
            [('redundant', 'c')]
        """
        from kbc.diagnosis.situations import input_names
        from kbc.linting.linting import lint

        refuse_if_preferred(self)
        budget = Budget.of(timeout)
        kinds = usual_kinds() if select is None else _kinds(select)
        kinds -= set() if ignore is None else _kinds(ignore)
        context = self._context.rules(budget)
        names = input_names(context.vocabulary, inputs)
        decided = input_names(
            context.vocabulary, context.vocabulary.outputs if outputs is None else outputs
        )
        context, _ = fitted_rules(context, (), budget, names=[*names, *decided])
        return lint(context, names, decided, kinds, flag("explain", explain), budget)

    def findings_html(self, findings: Iterable[Finding], *, complete: bool = True) -> str:
        r"""Render the page of `kbc lint --html`, which needs no other file.

        Args:
            findings: What `lint` has found in this base.
            complete: Whether the search went to its end.

        Example:
            >>> base = kbc.parse("rain\nrain | sun")
            >>> "1 finding" in base.findings_html(base.lint())
            True
        """
        from kbc.linting.results import Finding
        from kbc.report.findings import findings_page

        listed, source = items_of("the findings", findings), self._context.document.source
        for each in listed:
            if not (isinstance(each, Finding) and each.file in (source.name, *source.others)):
                raise InputError(f"expected a Finding in this base, not {shown(each)}")
        return findings_page(self._context.rules(Budget()), listed, flag("complete", complete))


def _kinds(words: Iterable[str]) -> set[str]:
    kinds = one_or_more(words)
    for kind in kinds:
        check_choice("kind of finding", str(kind), FINDING_KINDS)
    return set(kinds)
