"""Keeps the ratings of atoms, their priorities and probabilities, unchanged by an edit.

A statement such as `abnormal persist priority -t` rates a whole *family* of atoms, and which atoms
those are depends on the rules. Once the schema `persist` is removed or renamed, the statement would
be an error, or would cover other atoms. It is then commented out, and the atoms that it covered are
declared one by one.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.includes import parse_with_includes
from kbc.formats.kb.writer import abnormal_lines, declarations
from kbc.language import rewriting
from kbc.language.grounding import Grounder
from kbc.language.source import Source
from kbc.language.syntax import Declaration
from kbc.revision.round_trip import reread

_RATED = re.compile(r"\b(priority|probability)\b", re.I)


class _RatingLine(NamedTuple):
    """A statement with a rating. Its names are split into single atoms and families of atoms."""

    source: Source
    statement: Declaration
    atoms: list[str]
    families: list[str]


def may_have_ratings(source: Source) -> bool:
    return any(map(_RATED.search, (source.text, *source.includes.values())))


def reread_as_rated(old: Vocabulary, source: Source, budget: Budget) -> RuleContext:
    """Read an edited text, amending it if needed so that its atoms keep their ratings in `old`."""
    if not may_have_ratings(source):
        return reread(source, budget)
    first = _attempt(source, budget)
    if isinstance(first, RuleContext) and not (
        _changed(old, first.vocabulary) or first.vocabulary.abnormal.keys() - old.abnormal.keys()
    ):
        return first
    lines = _lines(source, old, budget)
    own = [line for line in lines if line.families and line.source.name == source.name]
    dropped: list[_RatingLine] = []
    result, text = first, source
    while suspects := _suspects([line for line in own if line not in dropped], old, result):
        dropped += suspects
        text = _commented(source, dropped)
        result = _attempt(text, budget)
    if isinstance(result, InputError):
        raise result
    new = result.vocabulary
    lost = [atom for line in lines for atom in line.atoms if atom not in new]
    changed = [atom for atom in (*_changed(old, new), *lost) if atom in old.abnormal]
    if changed:
        result = reread(_declaring(text, old, lost, changed, states_zero=True), budget)
    if changed := _changed(old, result.vocabulary):
        message = f"this would change what is declared of {changed[0]}"
        hint = "in its `abnormal` statement, name the atoms one by one"
        raise InputError(message, file=source.name, hint=hint)
    return result


def spelled_out(source: Source, vocabulary: Vocabulary, budget: Budget) -> Source:
    """Rewrite a text without includes so that its ratings mean the same beside any other rules."""
    lines = _lines(source, vocabulary, budget)
    families = [line for line in lines if line.families]
    atoms = [atom for line in lines for atom in line.atoms]
    covered = vocabulary.abnormal if families else ()
    return _declaring(_commented(source, families), vocabulary, atoms, covered, states_zero=False)


def _attempt(source: Source, budget: Budget) -> RuleContext | InputError:
    try:
        return reread(source, budget)
    except InputError as error:
        return error


def _changed(old: Vocabulary, new: Vocabulary) -> list[str]:
    """List the atoms of both vocabularies that differ in being abnormal, or in a rating."""
    return [
        atom
        for atom in {**old.abnormal, **new.abnormal}
        if atom in old and atom in new
        if old.abnormal.get(atom) != new.abnormal.get(atom)
        or old.probabilities.get(atom) != new.probabilities.get(atom)
    ]


def _suspects(
    lines: list[_RatingLine], old: Vocabulary, result: RuleContext | InputError
) -> list[_RatingLine]:
    """Return the statements that may have caused the error, or the changed ratings, in `result`."""
    if isinstance(result, InputError):
        return [
            line for line in lines if result.file == line.source.name and _is_place_of(line, result)
        ]
    new = result.vocabulary
    if atoms := [line for line in lines if any(name in new.abnormal for name in line.families)]:
        return atoms
    changed = _changed(old, new)
    heads = {atom.partition("(")[0] for atom in changed}
    near = [line for line in lines if any(n.partition("(")[0] in heads for n in line.families)]
    return near or (lines if changed else [])


def _is_place_of(line: _RatingLine, error: InputError) -> bool:
    first, last = map(line.source.line_of, (line.statement.start, line.statement.end))
    return first <= (error.line or 0) <= last


def _lines(source: Source, vocabulary: Vocabulary, budget: Budget) -> list[_RatingLine]:
    grounder = Grounder(
        vocabulary.domains, vocabulary.variables, budget, numbers=vocabulary.numbers
    )
    lines = []
    for own, statement in parse_with_includes(replace(source, warns=False), budget)[1]:
        if isinstance(statement, Declaration) and statement.ratings:
            names = [atom.name for atom in grounder.atoms(statement.names)]
            atoms = [name for name in names if name in vocabulary.abnormal]
            families = [name for name in names if name not in vocabulary.abnormal]
            lines.append(_RatingLine(own, statement, atoms, families))
    return lines


def _commented(source: Source, lines: Sequence[_RatingLine]) -> Source:
    spans = ((line.statement.start, line.statement.end) for line in lines)
    edits = (edit for span in spans for edit in rewriting.commenting_out(source, *span))
    return replace(source, text=rewriting.apply(source.text, edits))


def _declaring(
    source: Source, old: Vocabulary, atoms: list[str], rated: Iterable[str], states_zero: bool
) -> Source:
    """Append statements that declare `atoms`, and that give the atoms `rated` their old ratings."""
    lines = [
        *declarations("atoms {}", list(map(old.spell, dict.fromkeys(atoms)))),
        *abnormal_lines(old, dict.fromkeys(rated), states_zero),
    ]
    return replace(source, text=rewriting.appended(source.text, lines))
