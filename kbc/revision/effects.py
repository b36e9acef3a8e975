"""Works out which rules an edit has switched off, and which it has brought back.

A rule is *hidden* while a marker switches it off. An edit can hide rules that it does not weaken,
and bring others back, since any new rule can flip an old marker. So the hidden rules are found
before and after the edit, and compared.
"""

from collections.abc import Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.theory import Rule, Theory
from kbc.errors import Timeout
from kbc.formats.document import Document
from kbc.formats.loaded import Loaded
from kbc.revision.results import Change, Effects


def effects_of(change: Change, olds: Sequence[RuleContext], budget: Budget) -> Effects:
    """Compare the changed base with `olds`, the bases whose rules it holds in that order."""
    if change.effects is not None:
        return change.effects
    if not any(old.vocabulary.markers for old in olds):
        # With no older marker, a new one hides exactly the rules that it weakens. Only a fix that
        # is not proved minimal needs the comparison below.
        is_proved = change.price.is_minimal is not False
        if change.marker is None or is_proved:
            return Effects(change.weakened if change.marker else frozenset())
    try:
        before, count = set[int](), 0
        for old in olds:
            before.update(count + place for place in _hidden(old, budget))
            count += len(old.theory.rules)
        places = [place for place in range(count) if place not in change.gone]
        after = {places[place] for place in _hidden(change.context, budget) if place < len(places)}
    except Timeout:
        return Effects(None, None)
    rules = change.originals or olds[0].theory.rules
    off, back = ({rules[place] for place in own} for own in (after - before, before - after))
    return Effects(frozenset(off), frozenset(back - change.dropped))


def effects_in_an_excerpt(
    excerpt: Theory, revised: Theory, dropped: frozenset[Rule], budget: Budget
) -> Effects:
    """Compare an excerpt, without the new rule at its end, with the excerpt of the revised base.

    The revised excerpt may hold more rules, so rules are matched by name.
    """

    def names(theory: Theory) -> set[str]:
        context = RuleContext(Document(theory.source), Loaded(theory))
        return {theory.rules[place].name for place in _hidden(context, budget)}

    last = len(excerpt.rules) - 1
    cnf = excerpt.cnf.keeping([rule != last for rule in excerpt.owners])
    try:
        before, after = names(replace(excerpt, cnf=cnf)), names(revised)
    except Timeout:
        return Effects(None, None)
    places = {name: place for place, name in enumerate(excerpt.rule_names())}
    off, back = (
        frozenset(excerpt.rules[places[name]] for name in own if name in places)
        for own in (after - before, before - after)
    )
    return Effects(off, back - dropped)


def _hidden(context: RuleContext, budget: Budget) -> frozenset[int]:
    """Return the places of the hidden rules. An inconsistent base is taken to have none."""
    if not (context.vocabulary.markers and context.is_consistent(budget)):
        return frozenset()
    return context.places_hidden_by(context.marker_literals(budget))
