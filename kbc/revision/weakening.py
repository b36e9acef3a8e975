"""Edits the text of a base to weaken or drop the rules that were chosen to give way.

A rule is weakened by appending `unless` and a marker, and is dropped by commenting it out. Where
its own statement cannot be edited, a `weaken` statement is added at the end instead. The new text
is read back and checked to have a model before anyone sees it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.warm_solver import WarmSolver
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Error
from kbc.formats.document import Document
from kbc.formats.kb.writer import declarations
from kbc.language import rewriting
from kbc.language.printer import name_text
from kbc.language.source import Source
from kbc.language.syntax import MARKER, PRIVATE_MARK
from kbc.revision.effects import effects_in_an_excerpt
from kbc.revision.incision import Incision
from kbc.revision.policies import Policy
from kbc.revision.ratings import reread_as_rated
from kbc.revision.results import Change
from kbc.revision.round_trip import reread_excerpt


def weaken(
    theory: Theory,
    incision: Incision,
    policy: Policy,
    originals: Sequence[Rule],
    budget: Budget,
    before: Vocabulary | None = None,
) -> Change:
    """Give the chosen rules up. The result names them as they stand in `originals`.

    If a rule has been added to the theory, `before` is the vocabulary as it was read without it.
    """
    before = before or theory.vocabulary
    drops = policy.drops
    marker = None if drops else f"ab_R{theory.vocabulary.last_marker_number() + 1}"
    # Commenting a rule out would renumber those that `weaken` statements name, and could take
    # away an atom that a quantity refers to.
    in_place = not (drops and (None in theory.spans or theory.vocabulary.quantities))
    source = _with_marker(theory, incision, marker, in_place)
    revised = reread_as_rated(before, source, budget)
    if drops:
        revised = with_the_atoms_of(theory, revised, budget)
    check_consistent(has_model(revised.solver, revised.vocabulary, theory, incision, budget))
    gone = incision.rules if drops and in_place else frozenset()
    return replace(_change(revised, marker, incision, originals), gone=gone)


def weaken_excerpt(excerpt: Theory, incision: Incision, policy: Policy, budget: Budget) -> Change:
    """Give up rules of a base of which only an excerpt is read, before and after."""
    revised, marker = excerpt, None
    if incision.rules:
        # The excerpt's vocabulary lacks the markers of the rules that were left out.
        texts = [excerpt.source.text, *excerpt.source.includes.values()]
        numbers = (int(number) for text in texts for number in MARKER.findall(text))
        last = max([excerpt.vocabulary.last_marker_number(), *numbers])
        marker = None if policy.drops else f"ab_R{last + 1}"
        revised = reread_excerpt(_with_marker(excerpt, incision, marker, not policy.drops), budget)
        solver = WarmSolver(lambda: revised.cnf)
        check_consistent(has_model(solver, revised.vocabulary, excerpt, incision, budget))
    change = _change(RuleContext(Document(revised.source)), marker, incision, excerpt.rules)
    return replace(change, effects=effects_in_an_excerpt(excerpt, revised, change.dropped, budget))


def _with_marker(theory: Theory, incision: Incision, marker: str | None, in_place: bool) -> Source:
    """Weaken the chosen rules with the marker, or drop them if it is None.

    A minimal fix of several rules also gets a `separate` statement, which lets its rules come back
    one by one. A fix that was not proved minimal gets none: telling which of its rules are off
    would be as hard as that proof, at every load.
    """
    source = edited(theory, [(incision.rules, marker)], in_place)
    if not (incision.price.is_minimal and len(incision.rules) > 1):
        return source
    return replace(source, text=rewriting.appended(source.text, [f"separate {marker}"]))


def has_model(
    solver: WarmSolver, vocabulary: Vocabulary, old: Theory, incision: Incision, budget: Budget
) -> bool:
    """Tell whether the edited base has a model. The incision's own model is tried first."""
    xag = Xag()
    wires = (model_found(xag, vocabulary, old, incision), TRUE)
    return any(solver.is_possible(xag, wire, budget) for wire in wires)


def model_found(xag: Xag, vocabulary: Vocabulary, old: Theory, incision: Incision) -> int:
    """Return a wire for the incision's model in the edited base's atoms, or TRUE if it has none."""
    atoms = old.vocabulary.atoms
    pairs = (
        (vocabulary.find(atoms[abs(x) - 1]), x) for x in incision.model if abs(x) <= len(atoms)
    )
    return xag.all_of(atom if literal > 0 else -atom for atom, literal in pairs if atom)


def check_consistent(is_consistent: bool) -> None:
    if not is_consistent:
        raise Error("internal error: the revised base is not consistent, so it was not kept")


def _change(
    revised: RuleContext, marker: str | None, incision: Incision, originals: Sequence[Rule]
) -> Change:
    given_up = frozenset(originals[rule] for rule in incision.rules)
    if marker is None:
        return Change(revised, dropped=given_up, exact=incision.exact, price=incision.price)
    return Change(revised, marker, weakened=given_up, exact=incision.exact, price=incision.price)


def edited(
    theory: Theory, steps: Iterable[tuple[Collection[int], str | None]], in_place: bool
) -> Source:
    """Edit each rule where it stands if possible, and otherwise add a `weaken` statement.

    Each step has some rules, and the text to put after `unless`: a marker or any formula. If that
    is None, the rules are dropped.
    """
    source = theory.source
    edits, lines, markers = [], [], defaultdict(list)
    for rules, marker in steps:
        for rule in sorted(rules):
            span = theory.spans[rule]
            if span is None or not in_place:
                lines.append(f"weaken {name_text(theory.rules[rule].name)} by {marker or 'true'}")
            elif marker is None:
                edits += rewriting.commenting_out(source, *span)
            else:
                markers[span[1]].append(marker)
    edits += (rewriting.weakening(end, *own) for end, own in markers.items())
    text = rewriting.apply(source.text, edits)
    return replace(source, text=rewriting.appended(text, lines) if lines else text)


def with_the_atoms_of(old: Theory, revised: RuleContext, budget: Budget) -> RuleContext:
    """Declare the atoms that only dropped rules had, so that questions and counts keep them."""
    vocabulary, source = old.vocabulary, revised.document.source
    lost = [atom for atom in vocabulary.atoms if atom not in revised.vocabulary]
    # The atoms of a coded variable come and go with its encoding, so they are not declared.
    lost = [
        atom for atom in lost if not (PRIVATE_MARK in atom or vocabulary.numbers.choice_of(atom))
    ]
    if not lost:
        return revised
    lines = declarations("atoms {}", list(map(vocabulary.spell, lost)))
    source = replace(source, text=rewriting.appended(source.text, lines))
    return reread_as_rated(vocabulary, source, budget)
