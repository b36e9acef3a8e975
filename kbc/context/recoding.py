"""Reads the rules of a base again, with another encoding of their wide variables.

`Wishes` says what the new encoding must be able to express, such as a further cut or an atom for
each value. This is always correct but costs a whole reading, so `fitting.py` uses it only as a last
resort, and the latest few results are cached.
"""

from dataclasses import dataclass, field, replace

from kbc.budget import Budget
from kbc.context.context import Context, RankCache, RuleContext
from kbc.errors import InputError
from kbc.language.numbers import Wishes

# A question is often followed by a similar one, as a verdict is by its explanation.
_MOST_KEPT = 3


@dataclass
class RecodingCache:
    contexts: dict[Wishes, RuleContext] = field(default_factory=dict)


def recoded(
    context: Context, wishes: Wishes, budget: Budget, is_afresh: bool = False
) -> RuleContext:
    """Return the rules in an encoding that meets the `wishes`.

    It can also express all that the present encoding can, unless `is_afresh` is set.
    """
    if not is_afresh:
        wishes = context.document.source.wishes | context.vocabulary.numbers.wishes() | wishes
    if context.preference:
        message = "this file holds only the preferred models, and not finely enough for this"
        raise InputError(message, hint="use `infer` on the rules")
    kept = context.kept(RecodingCache)
    found = kept.contexts.get(wishes)
    if found is None:
        document = context.document
        source = replace(document.source, warns=False, wishes=wishes)
        found = RuleContext(replace(document, source=source)).rules(budget)
        found.kept(RankCache).by_name = context.kept(RankCache).by_name
        if isinstance(context, RuleContext) and context.copy_again:
            found = context.copy_again(found, budget)
        kept.contexts = dict([*kept.contexts.items(), (wishes, found)][-_MOST_KEPT:])
    return found
