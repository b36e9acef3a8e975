"""Lists the markers of past revisions, and promotes a marker to an abnormality atom.

Promoting renames the marker throughout the text. The rules that it weakened then have an ordinary
exception, which `infer` minimises like any other.
"""

from dataclasses import replace

from kbc.arguments import text_of
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.reading import formula_source
from kbc.errors import InputError
from kbc.language.printer import name_text
from kbc.language.separate import by_whole_marker
from kbc.language.source import Source
from kbc.language.syntax import MARKER, is_conventional
from kbc.revision.results import Marker


def history(context: RuleContext, budget: Budget) -> tuple[Marker, ...]:
    """Describe each past revision, oldest first."""
    theory = context.theory
    is_hiding = context.markers(budget)
    hidden = context.hidden_by(context.marker_literals(budget))
    places = by_whole_marker(theory.weakened)
    rules = {
        name: tuple(theory.rules[p] for p in sorted(places.get(name, ())))
        for name in theory.vocabulary.whole_markers
    }
    return tuple(
        Marker(name, own, not is_hiding[name], hidden.intersection(own))
        for name, own in rules.items()
    )


def promote(context: RuleContext, marker: str, atom: str, budget: Budget) -> RuleContext:
    """Replace a marker by the abnormality atom `atom`, which is declared if it has to be."""
    from kbc.language import rewriting
    from kbc.language.outline import Outline
    from kbc.language.queries import ground_names
    from kbc.revision.round_trip import reread

    vocabulary, source = context.vocabulary, context.theory.source
    if text_of("a marker", marker) not in vocabulary.whole_markers:
        known = ", ".join(vocabulary.whole_markers) or "none"
        raise InputError(f"there is no marker '{marker}'", hint=f"the base's markers: {known}")
    name, *more = ground_names(formula_source("as", atom), {}, budget)
    if more or MARKER.fullmatch(name):
        raise InputError(f"'{atom}' cannot take a marker's place", hint="give one ordinary name")
    if (
        name in vocabulary.atoms or vocabulary.is_a_variable(name)
    ) and name not in vocabulary.abnormal:
        hint = "choose a new name, or an abnormality atom"
        raise InputError(f"'{name}' is already an ordinary atom", hint=hint)
    for file, included in source.includes.items():
        if rewriting.renaming_atoms(Source(file, included), {marker: name}, budget):
            raise InputError(
                f"{marker} is in this included file", file=file, hint="promote it there"
            )
    spelling = name_text(name)
    outline = Outline(source, budget)
    source = replace(source, text=outline.applied(outline.unseparating(marker)))
    edits = rewriting.renaming_atoms(source, {marker: spelling}, budget)
    text = rewriting.apply(source.text, edits)
    if name not in vocabulary.abnormal and not is_conventional(spelling):
        text = rewriting.appended(text, [f"abnormal {spelling}"])
    return reread(replace(source, text=text), budget)
