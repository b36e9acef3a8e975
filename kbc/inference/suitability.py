"""Checks that a base suits a semantics, and warns of declarations that the semantics ignores.

Rational and preferential closure are defined only for `~>` defaults, so they refuse a base with
other abnormality atoms. They also ignore priorities, probabilities and fixed atoms. A default's
weight counts only under `weight`. A user who wrote such things expects them to matter, so the
warnings say so, once for each base and semantics.
"""

import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice

from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.encoding.semantics import SEMANTICS, Semantics
from kbc.encoding.theory import Preference, Theory
from kbc.errors import InputError, InputWarning

_WEIGHT = re.compile(r"(?i)weight\s+[0-9]")
_NAMES_SHOWN = 5  # so that a message stays a line or two
_MINIMISING = ", ".join(name for name, each in SEMANTICS.items() if not each.drops_defaults)


@dataclass
class SuitabilityCache:
    checked: set[str] = field(default_factory=set)  # the names of semantics


def check_suitable(
    context: Context, preference: Preference, budget: Budget, weighs: bool = False
) -> None:
    """Refuse a base on which the semantics is not defined, and warn once of what it ignores.

    `weighs` says that the question uses the weights of exceptions under any semantics, as
    troubleshooting does.
    """
    if context.preference and context.preference == preference:  # Compiling has checked it.
        return
    semantics, original = preference.semantics, getattr(context, "original", None)
    if original and semantics.drops_defaults:
        raise refusal(preference, "speaks of one case, and not of several observations")
    context = original or context
    kept = context.kept(SuitabilityCache)
    if preference.prefer in kept.checked:
        return
    messages: list[str] = []
    if semantics.drops_defaults and context.vocabulary.abnormal:
        _refuse_other_exceptions(context.rules(budget), preference)
        messages += _ignored_declarations(context.rules(budget), preference)
    if (context.vocabulary.abnormal or semantics.is_weighted) and _may_have_weights(context):
        theory = context.rules(budget).theory
        first = islice(_ignored_weights(theory, SEMANTICS["weight"] if weighs else semantics), 1)
        messages += (f"{_place(theory, rule)}: {text}" for rule, text in first)
    for message in messages:
        warnings.warn(InputWarning(message), stacklevel=2)
    kept.checked.add(preference.prefer)


def warn_of_soft_rules(theory: Theory, preference: Preference) -> None:
    """Warn that preferential closure takes the soft rules for facts, which can block defaults."""
    soft = sorted(set(range(len(theory.rules))) - theory.hard - theory.defaults.keys())
    names = some_names([theory.rules[rule].name for rule in soft[: _NAMES_SHOWN + 1]])
    message = (
        f"{_place(theory, soft[0])}: rules that are not [hard] would change the ranks, so "
        f"`{preference.prefer}` takes them for facts, which can keep any default from applying: "
        f"{names}"
    )
    warnings.warn(InputWarning(message), stacklevel=2)


def refusal(preference: Preference, reason: str) -> InputError:
    """Make the error for what only the semantics that minimise exceptions can do."""
    return InputError(f"`{preference.prefer}` {reason}", hint=f"choose from {_MINIMISING}")


def some_names(names: Collection[str]) -> str:
    return ", ".join(islice(names, _NAMES_SHOWN)) + (", ..." if len(names) > _NAMES_SHOWN else "")


def _refuse_other_exceptions(context: RuleContext, preference: Preference) -> None:
    own = {default.atom for default in context.theory.defaults.values()}
    if others := [name for name in context.vocabulary.abnormal if name not in own]:
        raise InputError(
            f"`{preference.prefer}` speaks of `~>` defaults only, and this base has other "
            f"abnormality atoms: {some_names(others)}",
            file=context.document.source.name,
            hint=f"write each default as `name: A ~> B`, or choose from {_MINIMISING}",
        )


def _ignored_declarations(context: RuleContext, preference: Preference) -> Iterator[str]:
    """Yield a warning for each kind of declaration that the two closures ignore."""
    theory, vocabulary, name = context.theory, context.vocabulary, preference.prefer
    fixed = dict.fromkeys(vocabulary.subject_of(atom) for atom in vocabulary.fixed)
    declared: dict[str, Collection[str]] = {
        "priorities": [atom for atom, priority in vocabulary.abnormal.items() if priority],
        "probabilities": vocabulary.probabilities,
        "fixed atoms and inputs": fixed,
    }
    for what, names in declared.items():
        if names:
            yield f"{theory.source.name}: {what} play no part in `{name}`: {some_names(names)}"


def _may_have_weights(context: Context) -> bool:
    """Search the text for a weight, so that a compiled base need not read its rules to tell."""
    source = context.document.source
    return source.is_kb and any(map(_WEIGHT.search, (source.text, *source.includes.values())))


def _ignored_weights(theory: Theory, semantics: Semantics) -> Iterator[tuple[int, str]]:
    """Yield each rule whose weight the semantics ignores, with the text of a warning."""
    vocabulary = theory.vocabulary
    for rule in sorted(theory.weights):
        default = theory.defaults.get(rule)
        if default and not semantics.is_weighted:
            advice = "to make it win, use `--prefer weight`"
            if not semantics.drops_defaults:
                advice += f", or write `abnormal {vocabulary.spell(default.atom)} priority 1`"
            yield rule, f"a default's weight counts in repairs, and not here; {advice}"
        elif default and default.atom in vocabulary.probabilities:
            yield rule, "this default's weight does not count here, since it has a probability"
        elif not default and semantics.is_weighted:
            advice = "to weigh another abnormality atom, give it a `probability`"
            yield rule, f"only the weight of a `~>` default counts here; {advice}"


def _place(theory: Theory, rule: int) -> str:
    return f"{theory.rules[rule].file}:{theory.rules[rule].line}"
