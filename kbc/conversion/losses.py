"""What a base has that a target cannot carry. Every conversion warns of it."""

import warnings
from collections.abc import Iterator

from kbc.context.context import Context, RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputWarning
from kbc.formats.registry import Feature
from kbc.language.printer import name_text

# How a warning names each, in the order in which it lists them.
_WORDS = {
    Feature.NAMES: "the atoms' names (variable i is the i-th atom)",
    Feature.VARIABLES: "the variables (each value becomes an atom)",
    Feature.PROJECTION: "the projection of `c p show` (counts will be over all the atoms)",
    Feature.ABNORMAL: "which atoms are abnormal",
    Feature.PRIORITIES: "the priorities",
    Feature.PROBABILITIES: "the probabilities",
    Feature.FIXED: "which atoms are fixed",
    Feature.INPUTS: "which atoms are inputs",
    Feature.OUTPUTS: "which atoms are outputs",
    Feature.RULE_NAMES: "the rules' names",
    Feature.DEFAULTS: "the defaults' premises (for ranking by specificity)",
    Feature.MARKERS: "the revision markers (they keep today's values)",
    Feature.HARD: "which rules are hard",
    Feature.WEIGHTS: "the weights",
    Feature.LITERAL_WEIGHTS: "the weights of `c p weight`",
    Feature.QUANTITIES: "the quantities",
    Feature.OBJECTIVE: "the objective",
}
_FREED_MARKERS = "the revision markers (they become ordinary atoms, which can switch rules off)"
# A target that stands for the beliefs within the program, where names can still be looked up.
IN_MEMORY = Feature.NAMES | Feature.VARIABLES


def warn_of_losses(target: str, carries: Feature, context: Context) -> None:
    """Warn for a target that stands for the models alone, and so is not expected to have rules."""
    has = set(_of_atoms(context.vocabulary))
    _warn(target, _lost(has, carries, _WORDS), context.vocabulary)
    _warn_of_codings(context.vocabulary)


def warn_of_losses_of_rules(
    target: str, carries: Feature, context: RuleContext, frees_markers: bool
) -> None:
    """Warn for a target that keeps the rules apart."""
    words = _WORDS | {Feature.MARKERS: _FREED_MARKERS} if frees_markers else _WORDS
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


def _lost(has: set[Feature], carries: Feature, words: dict[Feature, str]) -> list[str]:
    return [text for feature, text in words.items() if feature in has and feature not in carries]


def _warn(target: str, lost: list[str], vocabulary: Vocabulary) -> None:
    """Name what is lost. That includes any labels, which no format of another program has."""
    lost = [*lost, "the labels"] if vocabulary.labels else lost
    if lost:
        warnings.warn(InputWarning(f"{target} cannot carry {'; '.join(lost)}"), stacklevel=5)


def _of_atoms(vocabulary: Vocabulary) -> Iterator[Feature]:
    tests = {
        Feature.NAMES: any(name != f"x{n}" for n, name in enumerate(vocabulary.atoms, 1)),
        Feature.VARIABLES: vocabulary.variables,
        Feature.PROJECTION: vocabulary.projection is not None,
        Feature.ABNORMAL: vocabulary.abnormal,
        Feature.PRIORITIES: len(set(vocabulary.abnormal.values())) > 1,
        Feature.PROBABILITIES: vocabulary.probabilities,
        Feature.FIXED: vocabulary.fixed,
        Feature.MARKERS: vocabulary.markers,
        Feature.LITERAL_WEIGHTS: vocabulary.weights,
        Feature.QUANTITIES: vocabulary.quantities.keys()
        - {o.quantity for o in vocabulary.objectives},
        Feature.OBJECTIVE: vocabulary.objectives,
    }
    return (feature for feature, is_there in tests.items() if is_there)


def _of_rules(context: RuleContext) -> Iterator[Feature]:
    theory = context.theory
    may_be_named = context.document.format.names_rules
    tests = {
        Feature.RULE_NAMES: may_be_named and any(name[0] != "#" for name in theory.rule_names()),
        Feature.INPUTS: theory.vocabulary.inputs,
        Feature.OUTPUTS: theory.vocabulary.outputs,
        Feature.DEFAULTS: theory.defaults,
        Feature.HARD: theory.hard,
        Feature.WEIGHTS: theory.weights.keys() - theory.hard,
    }
    return (feature for feature, is_there in tests.items() if is_there)
