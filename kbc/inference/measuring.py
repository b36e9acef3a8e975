"""What to measure next: the probe that is expected to tell the most (de Kleer and Williams, 1987).

A probe is an atom or a formula whose value someone could look up in the device. Each diagnosis,
with all other parts healthy, predicts that the probe is true, predicts that it is false, or
predicts nothing. In the last case each outcome is taken to be equally likely. A probe's gain is the
information about the diagnoses, in bits, that its outcome is expected to give.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import fsum, log2
from typing import NamedTuple

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.reading import formula_source
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.inference.device import Device, FaultSet
from kbc.inference.results import Measurement
from kbc.language.pasted import plain_name
from kbc.language.printer import choice_text
from kbc.language.source import Source
from kbc.language.syntax import PRIVATE_MARK

_PIECE = re.compile(r'"(?:\\.|[^"\\])*"|.', re.S)
# Gains that agree to this many decimal places count as tied, and stay in the order of the probes.
_PLACES = 12


class Probes(NamedTuple):
    """What the user can measure: atoms or variables by name, and formulas."""

    names: Sequence[str]
    formulas: Sequence[Source]


def probes_of(texts: Iterable[str], vocabulary: Vocabulary) -> Probes:
    """Sort the probes into names and formulas. A text may hold several, separated by commas."""
    names, formulas = [], []
    for text in dict.fromkeys(own for each in texts for own in _split(each, vocabulary)):
        name = plain_name(text)
        if name in vocabulary.abnormal or name in vocabulary.markers:
            hint = "name what the part acts on; what is known of the part itself goes in --given"
            raise InputError(f"the probe '{name}' is an abnormality atom", hint=hint)
        if name in vocabulary or vocabulary.is_a_variable(name):
            names.append(name)
        else:
            formulas.append(formula_source("probes", text))
    if not (names or formulas):
        raise InputError("there are no probes", hint="name some atoms, or leave the option out")
    return Probes(names, formulas)


def _split(text: str, vocabulary: Vocabulary) -> Iterator[str]:
    """Split a text at the commas outside brackets and quotes, unless the whole text is a name."""
    depth = start = 0
    for piece in () if text in vocabulary else _PIECE.finditer(text):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if piece[0] == "," and not depth:
            yield from filter(None, [text[start : piece.start()].strip()])
            start = piece.end()
    yield from filter(None, [text[start:].strip()])


class Measurer:
    """Ranks the probes of a device by gain. The device must have been given `probes.formulas`."""

    def __init__(self, device: Device, probes: Probes | None) -> None:
        self._device = device
        context = device.context.original or device.context
        self._vocabulary = context.vocabulary
        atoms = _every_probe(context) if probes is None else _atoms_of(probes.names, context)
        pairs = zip(probes.formulas if probes else (), device.probes, strict=True)
        self._formulas = {literal: source.text for source, literal in pairs if literal}
        self._literals = list(dict.fromkeys([*atoms, *self._formulas]))

    def measurements(
        self, diagnoses: Mapping[FaultSet, float], observation: int | None, budget: Budget
    ) -> tuple[Measurement, ...]:
        """Return the probes on which the diagnoses differ, best first.

        `diagnoses` gives the probability of each. `observation` is the one during which to measure,
        counted from 1.
        """
        place = min(observation or 1, len(self._device)) - 1
        budget.stage("predicting", len(diagnoses))
        rows = []
        for done, faults in enumerate(diagnoses):
            budget.check(done)
            rows.append(self._device.tests.predictions(list(faults), place, self._literals, budget))
        gains: dict[tuple[int, ...], float] = {}  # Many probes are predicted alike.
        found = []
        for literal, column in zip(self._literals, zip(*rows, strict=True), strict=False):
            if column not in gains:
                gains[column] = _gain(column, list(diagnoses.values()))
            if gains[column] > 0:
                found.append(Measurement(*self._texts(literal), gains[column], observation))
        return tuple(sorted(found, key=lambda each: -round(each.gain, _PLACES)))

    def _texts(self, literal: int) -> tuple[str, str]:
        """Return the probe's name, and the formula for it."""
        vocabulary = self._vocabulary
        if literal in self._formulas:
            return self._formulas[literal], self._formulas[literal]
        name = vocabulary.atoms[literal - 1]
        if name in vocabulary.choices:
            variable, value = vocabulary.choices[name]
            return name, choice_text(variable, [value], vocabulary.variables)
        if PRIVATE_MARK not in name:
            return name, vocabulary.spell(name)
        from kbc.encoding.boxes import box_of, box_text

        text = box_text(vocabulary, box_of(vocabulary, [literal]))
        return text, text


def _gain(predictions: Sequence[int], probabilities: Sequence[float]) -> float:
    """Return the entropy of a probe's outcome, less the entropy that remains given the diagnosis.

    A prediction is 1 for true, -1 for false, and 0 for none. Only a diagnosis that predicts nothing
    leaves any entropy, namely one bit.
    """
    if len(set(predictions)) == 1:
        return 0.0
    pairs = list(zip(predictions, probabilities, strict=True))
    true, false, neither = (fsum(p for own, p in pairs if own == value) for value in (1, -1, 0))
    outcomes = true + neither / 2, false + neither / 2
    return min(1.0, -sum(p * log2(p) for p in outcomes if p) - neither)


def _every_probe(context: RuleContext) -> list[int]:
    """Return the default probes: the atoms that a person could observe."""
    vocabulary = context.vocabulary
    inner = {*vocabulary.abnormal, *vocabulary.owners}
    if context.loaded.observations:
        # In a file with its own observations, an atom x7 with an ab(x7) is a part's health, which
        # cannot be observed.
        inner |= {name for name in vocabulary.atoms if f"ab({name})" in vocabulary.abnormal}
    plain = [name for name in vocabulary.atoms if name not in inner and PRIVATE_MARK not in name]
    return _atoms_of([*plain, *vocabulary.numbers.coded], context)


def _atoms_of(names: Iterable[str], context: RuleContext) -> list[int]:
    """Return the atoms for some names: a variable's values, or a coded variable's cuts."""
    vocabulary, atoms = context.vocabulary, []
    for name in names:
        if name in vocabulary.numbers.coded:
            atoms += vocabulary.numbers_of(vocabulary.numbers.coded[name].order_atoms)
        elif name in vocabulary.variables:
            own = (atom for atom, (variable, _) in vocabulary.choices.items() if variable == name)
            atoms += vocabulary.numbers_of(own)
        else:
            atoms.append(vocabulary.atom(name))
    return atoms
