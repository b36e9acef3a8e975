"""The situations that a merge has made impossible."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.diagnosis.gaps import Gap
from kbc.diagnosis.situations import (
    choices_of,
    impossible_situations,
    named_situation,
)
from kbc.encoding.xag import Xag
from kbc.errors import InputWarning, Timeout
from kbc.language.printer import term_text
from kbc.listing import EXTRA_SECONDS

_SITUATIONS_SHOWN = 3


def warn_of_new_situations(
    merged: RuleContext, parts: Sequence[RuleContext], inputs: Iterable[str] | None, budget: Budget
) -> None:
    """Look briefly for impossible situations that each of the parts has a model for."""
    vocabulary = merged.vocabulary
    choices = choices_of(vocabulary, inputs)
    if not choices:
        return
    own = budget.share(0.5).at_most(EXTRA_SECONDS)

    def is_possible_in(part: RuleContext, gap: Gap) -> bool:
        values = [(part.vocabulary.find(name), holds) for name, holds in map(vocabulary.value, gap)]
        xag = Xag()
        facts = xag.all_of(atom if holds else -atom for atom, holds in values if atom)
        return part.is_possible(xag, facts, own)

    new: list[Gap] = []
    is_complete = False
    with suppress(Timeout):
        clashes = impossible_situations(merged, choices, own.share(0.8))
        for clash in clashes.found:
            if not merged.theory.allows("impossible", clash.because):
                new += [s for s in clash.situations if all(is_possible_in(p, s) for p in parts)]
        is_complete = clashes.stopped is None
    if new:
        shown = [term_text(named_situation(vocabulary, gap)) for gap in new[:_SITUATIONS_SHOWN]]
        more = f"; and {len(new) - len(shown):,} more" if len(new) > len(shown) else ""
        message = f"no file alone excludes these, but together they do: {'; '.join(shown)}{more}"
    elif not is_complete:
        message = "the search for situations that the merge makes impossible was cut short"
    else:
        return
    warnings.warn(InputWarning(f"{message}; see `kbc lint`"), stacklevel=3)
