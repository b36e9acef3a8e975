"""Warns of whatever a conversion loses.

Each target lists the `Trait`s that it can carry, such as names, weights or hard rules. This module
finds the traits that the base has, and names the missing ones in one warning. It also explains how
each coded variable is encoded, since another program sees only its atoms.
"""

import warnings
from collections.abc import Iterator

from kbc.context.context import Context, RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputWarning
from kbc.formats.registry import Trait
from kbc.language.printer import name_text

# How a warning names each trait, in the order in which it lists them.
_WORDS = {
    Trait.NAMES: "the atoms' names (variable i is the i-th atom)",
    Trait.VARIABLES: "the variables (each value becomes an atom)",
    Trait.PROJECTION: "the projection of `c p show` (counts will be over all the atoms)",
    Trait.ABNORMAL: "which atoms are abnormal",
    Trait.PRIORITIES: "the priorities",
    Trait.PROBABILITIES: "the probabilities",
    Trait.FIXED: "which atoms are fixed",
    Trait.INPUTS: "which atoms are inputs",
    Trait.OUTPUTS: "which atoms are outputs",
    Trait.RULE_NAMES: "the rules' names",
    Trait.DEFAULTS: "the defaults' premises (for ranking by specificity)",
    Trait.MARKERS: "the revision markers (they keep today's values)",
    Trait.HARD: "which rules are hard",
    Trait.WEIGHTS: "the weights",
    Trait.LITERAL_WEIGHTS: "the weights of `c p weight`",
    Trait.QUANTITIES: "the quantities",
    Trait.OBJECTIVE: "the objective",
}
_FREED_MARKERS = "the revision markers (they become ordinary atoms, which can switch rules off)"
# What a Python object is taken to carry: its caller can still look the names up in the base.
IN_MEMORY = Trait.NAMES | Trait.VARIABLES


def warn_of_losses(target: str, carries: Trait, context: Context) -> None:
    """Warn for a target that represents only the models, so that losing the rules is expected."""
    has = set(_of_atoms(context.vocabulary))
    _warn(target, _lost(has, carries, _WORDS), context.vocabulary)
    _warn_of_codings(context.vocabulary)


def warn_of_losses_of_rules(
    target: str, carries: Trait, context: RuleContext, frees_markers: bool
) -> None:
    """Warn for a target that keeps the rules apart."""
    words = _WORDS | {Trait.MARKERS: _FREED_MARKERS} if frees_markers else _WORDS
    lost = _lost({*_of_atoms(context.vocabulary), *_of_rules(context)}, carries, words)
    sentences = ["the rules' sentences"] if context.theory.has_sentences else []
    _warn(target, lost + sentences, context.vocabulary)
    _warn_of_codings(context.vocabulary)


def encoding_notes(vocabulary: Vocabulary) -> list[str]:
    """Say how each variable is encoded that has too many values for an atom each."""
    notes = []
    for name, coding in vocabulary.numbers.coded.items():
        first, *_, last = vocabulary.numbers_of(coding.atoms) * 2
        how = f"an atom for each of {len(coding.cells)} ranges, and for each border between two"
        if coding.domain.kind == "text":
            how = "an atom for each named value and one for any other, then their order"
        elif coding.is_binary:
            how += f"; then {len(coding.bits)} bits, lowest first,"
            how += f" for its steps above {coding.domain[0]}"
        else:
            how += "; a model stands for every value of its range"
        notes.append(f"{name_text(name)} is encoded in the atoms {first} to {last}: {how}")
    return notes


def _warn_of_codings(vocabulary: Vocabulary) -> None:
    for note in encoding_notes(vocabulary):
        warnings.warn(InputWarning(note), stacklevel=5)


def _lost(has: set[Trait], carries: Trait, words: dict[Trait, str]) -> list[str]:
    return [text for trait, text in words.items() if trait in has and trait not in carries]


def _warn(target: str, lost: list[str], vocabulary: Vocabulary) -> None:
    """Warn of what is lost. That includes any labels, since no other program's format has them."""
    lost = [*lost, "the labels"] if vocabulary.labels else lost
    if lost:
        warnings.warn(InputWarning(f"{target} cannot carry {'; '.join(lost)}"), stacklevel=5)


def _of_atoms(vocabulary: Vocabulary) -> Iterator[Trait]:
    tests = {
        Trait.NAMES: any(name != f"x{n}" for n, name in enumerate(vocabulary.atoms, 1)),
        Trait.VARIABLES: vocabulary.variables,
        Trait.PROJECTION: vocabulary.projection is not None,
        Trait.ABNORMAL: vocabulary.abnormal,
        Trait.PRIORITIES: len(set(vocabulary.abnormal.values())) > 1,
        Trait.PROBABILITIES: vocabulary.probabilities,
        Trait.FIXED: vocabulary.fixed,
        Trait.MARKERS: vocabulary.markers,
        Trait.LITERAL_WEIGHTS: vocabulary.weights,
        Trait.QUANTITIES: vocabulary.quantities.keys()
        - {o.quantity for o in vocabulary.objectives},
        Trait.OBJECTIVE: vocabulary.objectives,
    }
    return (trait for trait, is_there in tests.items() if is_there)


def _of_rules(context: RuleContext) -> Iterator[Trait]:
    theory = context.theory
    may_be_named = context.document.format.names_rules
    tests = {
        Trait.RULE_NAMES: may_be_named and any(name[0] != "#" for name in theory.rule_names()),
        Trait.INPUTS: theory.vocabulary.inputs,
        Trait.OUTPUTS: theory.vocabulary.outputs,
        Trait.DEFAULTS: theory.defaults,
        Trait.HARD: theory.hard,
        Trait.WEIGHTS: theory.weights.keys() - theory.hard,
    }
    return (trait for trait, is_there in tests.items() if is_there)
