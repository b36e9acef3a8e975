"""Warns of situations that a merge has made impossible.

A merged base can be consistent and still have no model for some values of the inputs, although each
of the original bases had one. The search for such situations is brief, since it only leads to a
warning.
"""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.fitting import fitted, fitted_rules
from kbc.diagnosis.situations import impossible_situations, input_names
from kbc.encoding.boxes import box_of, box_text
from kbc.encoding.xag import Xag
from kbc.errors import InputWarning, Timeout
from kbc.language.regions import Box
from kbc.language.regions import merged as joined_boxes
from kbc.listing import EXTRA_SECONDS

_SITUATIONS_SHOWN = 3


def warn_of_new_situations(
    merged: RuleContext, parts: Sequence[RuleContext], inputs: Iterable[str] | None, budget: Budget
) -> None:
    """Look briefly for impossible situations that each of the parts has a model for."""
    names = input_names(merged.vocabulary, inputs)
    if not names:
        return
    own = budget.share(0.5).at_most(EXTRA_SECONDS)

    def is_possible_in(part: RuleContext, box: Box) -> bool:
        """Tell whether the part allows the situation, ignoring the names that it lacks."""
        known, variables_of = part.vocabulary, vocabulary.numbers.variables_of
        shared = {
            key: value
            for key, value in box.items()
            if all(
                name in known or known.is_a_variable(name) for name in variables_of(key) or [key]
            )
        }
        context, facts = fitted(part, (box_text(vocabulary, shared),), own, narrows=True)
        xag = Xag()
        return context.is_possible(xag, context.read_facts(xag, facts, own), own)

    new: list[Box] = []
    is_complete = False
    with suppress(Timeout):
        searched, _ = fitted_rules(merged, (), own, names=names)
        clashes = impossible_situations(searched, names, own.share(0.8))
        vocabulary = clashes.context.vocabulary
        for clash in clashes.found:
            if not merged.theory.allows("impossible", clash.because):
                boxes = (box_of(vocabulary, situation) for situation in clash.situations)
                new += joined_boxes(b for b in boxes if all(is_possible_in(p, b) for p in parts))
        is_complete = clashes.stopped is None
    if new:
        shown = [box_text(vocabulary, box) for box in new[:_SITUATIONS_SHOWN]]
        more = f"; and {len(new) - len(shown):,} more" if len(new) > len(shown) else ""
        message = f"no file alone excludes these, but together they do: {'; '.join(shown)}{more}"
    elif not is_complete:
        message = "the search for situations that the merge makes impossible was cut short"
    else:
        return
    warnings.warn(InputWarning(f"{message}; see `kbc lint`"), stacklevel=3)
