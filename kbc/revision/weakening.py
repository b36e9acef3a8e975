"""Edits that give rules up. Their result is read again and checked before anyone sees it."""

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
    choice: Incision,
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
    source = _with_marker(theory, choice, marker, in_place)
    revised = reread_as_rated(before, source, budget)
    if drops:
        revised = with_the_atoms_of(theory, revised, budget)
    check_consistent(has_model(revised.solver, revised.vocabulary, theory, choice, budget))
    gone = choice.rules if drops and in_place else frozenset()
    return replace(_change(revised, marker, choice, originals), gone=gone)


def weaken_excerpt(excerpt: Theory, choice: Incision, policy: Policy, budget: Budget) -> Change:
    """Give up rules of a base of which only an excerpt is read, before and after."""
    revised, marker = excerpt, None
    if choice.rules:
        # The excerpt's vocabulary lacks the markers of the rules that were left out.
        texts = [excerpt.source.text, *excerpt.source.includes.values()]
        numbers = (int(number) for text in texts for number in MARKER.findall(text))
        last = max([excerpt.vocabulary.last_marker_number(), *numbers])
        marker = None if policy.drops else f"ab_R{last + 1}"
        revised = reread_excerpt(_with_marker(excerpt, choice, marker, not policy.drops), budget)
        solver = WarmSolver(lambda: revised.cnf)
        check_consistent(has_model(solver, revised.vocabulary, excerpt, choice, budget))
    change = _change(RuleContext(Document(revised.source)), marker, choice, excerpt.rules)
    return replace(change, effects=effects_in_an_excerpt(excerpt, revised, change.dropped, budget))


def _with_marker(theory: Theory, choice: Incision, marker: str | None, in_place: bool) -> Source:
    """Edit the rules. Those of a fix are to come back one by one.

    Not so if the fix could not be proved minimal: telling which of its rules are off would then be
    as hard as that proof, at every load.
    """
    source = edited(theory, [(choice.rules, marker)], in_place)
    if not (choice.price.is_minimal and len(choice.rules) > 1):
        return source
    return replace(source, text=rewriting.appended(source.text, [f"separate {marker}"]))


def has_model(
    solver: WarmSolver, vocabulary: Vocabulary, old: Theory, choice: Incision, budget: Budget
) -> bool:
    xag = Xag()
    wires = (model_found(xag, vocabulary, old, choice), TRUE)
    return any(solver.is_possible(xag, wire, budget) for wire in wires)


def model_found(xag: Xag, vocabulary: Vocabulary, old: Theory, choice: Incision) -> int:
    """Return a wire for the choice's model, if it has one, in the atoms of the edited base."""
    atoms = old.vocabulary.atoms
    pairs = ((vocabulary.find(atoms[abs(x) - 1]), x) for x in choice.model if abs(x) <= len(atoms))
    return xag.all_of(atom if literal > 0 else -atom for atom, literal in pairs if atom)


def check_consistent(is_consistent: bool) -> None:
    if not is_consistent:
        raise Error("internal error: the revised base is not consistent, so it was not kept")


def _change(
    revised: RuleContext, marker: str | None, choice: Incision, originals: Sequence[Rule]
) -> Change:
    given_up = frozenset(originals[rule] for rule in choice.rules)
    if marker is None:
        return Change(revised, dropped=given_up, exact=choice.exact, price=choice.price)
    return Change(revised, marker, weakened=given_up, exact=choice.exact, price=choice.price)


def edited(
    theory: Theory, steps: Iterable[tuple[Collection[int], str | None]], in_place: bool
) -> Source:
    """Edit each rule where it stands if it can be, and otherwise add a `weaken` statement.

    Each step is some rules and their marker, which may be any formula. Without one, they are
    dropped.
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
    """Declare the atoms that only dropped rules had, since questions and counts speak of them."""
    vocabulary, source = old.vocabulary, revised.document.source
    lost = [atom for atom in vocabulary.atoms if atom not in revised.vocabulary]
    # The atoms of a wide variable come and go with its encoding.
    lost = [
        atom for atom in lost if not (PRIVATE_MARK in atom or vocabulary.numbers.choice_of(atom))
    ]
    if not lost:
        return revised
    lines = declarations("atoms {}", list(map(vocabulary.spell, lost)))
    source = replace(source, text=rewriting.appended(source.text, lines))
    return reread_as_rated(vocabulary, source, budget)
