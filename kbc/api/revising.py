"""Revision: new text for a base, which is read again and checked before anyone sees it."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from kbc.api.base import formula_source
from kbc.api.diagnosing import named, problem_of
from kbc.api.knowledge import KnowledgeBase
from kbc.api.results import Revision
from kbc.arguments import seed_of, text_of
from kbc.budget import Budget
from kbc.diagnosis.conflicts import one_conflict
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import MARKER, is_conventional
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import Error, InputError, InputWarning, Refused, check_choice
from kbc.formats.kb import as_kb, declarations, read_around_last_rule
from kbc.formats.readers import read_theory
from kbc.formats.text import decode, encode
from kbc.language import rewriting
from kbc.language.parser import parse_formula, spell_formula
from kbc.language.pasted import plain_name
from kbc.language.printer import as_written, formula_text, name_text
from kbc.language.queries import ground_names
from kbc.language.source import Source
from kbc.language.syntax import Atom, atoms_in
from kbc.revision.policies import KERNELS, POLICIES, choose


def revise(
    base: KnowledgeBase,
    formula: str | None,
    name: str | None,
    policy: str,
    kernel: str,
    seed: int,
    budget: Budget,
) -> Revision:
    """Without a formula, this is a repair."""
    check_policy(policy, kernel)
    source = as_kb(base._theory, budget)
    if formula is not None:
        rule = _new_rule(base, formula, name, budget)
        source = replace(source, text=rewriting.appended(source.text, [rule]))
    theory = base._theory
    if source is not theory.source:
        theory = reread(source, budget, partially=theory.is_partial)._theory
    old = theory.rules[:-1] if theory.is_partial else base.rules
    rules, exact = give_up(theory, [range(len(old))], policy, kernel, seed, budget)
    return weaken(theory, rules, policy, exact, old, budget)


def check_policy(policy: str, kernel: str) -> None:
    check_choice("policy", str(policy), POLICIES)
    check_choice("kernel", str(kernel), KERNELS)


def reread(source: Source, budget: Budget, partially: bool = False) -> KnowledgeBase:
    """Through the very bytes that would be saved."""
    text = decode(encode(source), source.name).text
    if text != source.text.removeprefix("\ufeff"):
        raise InputError("this text would not read back the same", hint="save the file as UTF-8")
    read = read_around_last_rule if partially else read_theory
    places = {name: place for name, place in source.places.items() if name != source.name}
    return KnowledgeBase(read(replace(source, text=text, warns=False, places=places), budget))


def give_up(
    theory: Theory,
    ranks: Sequence[range],
    policy: str,
    kernel: str,
    seed: int,
    budget: Budget,
) -> tuple[set[int], bool]:
    """Each rank yields to what is left of those before it. A rule in no rank yields to nothing."""
    waiting = {rule for rank in ranks for rule in rank} - theory.hard
    _refuse_if_hopeless(theory, waiting, budget)
    given_up: set[int] = set()
    exact = True
    for rank in ranks:
        soft = waiting.intersection(rank)
        waiting -= soft
        hard = set(range(len(theory.rules))) - soft
        problem = problem_of(
            theory,
            Xag(),
            TRUE,
            budget,
            hard=hard,
            absent=waiting | given_up,
            seed=seed_of(seed),
        )
        choice = choose(problem, policy, kernel, budget)
        given_up |= choice.rules
        exact &= choice.exact
    return given_up, exact


def _refuse_if_hopeless(theory: Theory, soft: Collection[int], budget: Budget) -> None:
    clash = one_conflict(problem_of(theory, Xag(), TRUE, budget, hard=(), absent=soft), budget)
    if clash is None:
        return
    hard = clash & theory.hard
    if hard == clash:
        message = "the hard rules contradict each other"
    else:
        message = "the formula contradicts " + ("the hard rules" if hard else "itself")
    raise Refused(message, named(theory, hard))


def weaken(
    theory: Theory,
    rules: Collection[int],
    policy: str,
    exact: bool,
    originals: Sequence[Rule],
    budget: Budget,
) -> Revision:
    source, given_up = theory.source, frozenset(originals[rule] for rule in rules)
    if not rules:
        return Revision(KnowledgeBase(theory))
    marker = None if policy == "widtio" else _next_marker(theory)
    source = replace(source, text=_weakened_text(theory, rules, marker))
    revised = reread(source, budget, partially=theory.is_partial)
    if marker is None and not theory.is_partial:
        revised = _with_the_atoms_of(theory, revised, budget)
    if not revised.is_consistent(timeout=budget):
        raise Error("internal error: the revised base is not consistent, so it was not kept")
    if marker is None:
        return Revision(revised, dropped=given_up, exact=exact)
    return Revision(revised, marker, weakened=given_up, exact=exact)


def _with_the_atoms_of(old: Theory, revised: KnowledgeBase, budget: Budget) -> KnowledgeBase:
    """Dropping a rule must not take away its atoms, which questions and counts still speak of."""
    vocabulary, source = old.vocabulary, revised._theory.source
    lost = [atom for atom in vocabulary.atoms if atom not in revised._vocabulary]
    if not lost:
        return revised
    lines = declarations("atoms {}", list(map(vocabulary.spell, lost)))
    return reread(replace(source, text=rewriting.appended(source.text, lines)), budget)


def _next_marker(theory: Theory) -> str:
    source, last = theory.source, theory.vocabulary.last_marker_number()
    if theory.is_partial:  # the vocabulary lacks the rules that were left out
        texts = [source.text, *source.includes.values()]
        last = max([last, *(int(n) for text in texts for n in MARKER.findall(text))])
    return f"ab_R{last + 1}"


def _weakened_text(theory: Theory, rules: Collection[int], marker: str | None) -> str:
    """A rule is edited where it stands if it can be, and otherwise gets a `weaken` statement."""
    source = theory.source
    # Commenting a rule out would renumber those that `weaken` statements name.
    stays = marker is None and (None in theory.spans or theory.is_partial)
    edits, lines = [], []
    for rule in sorted(rules):
        if (span := theory.spans[rule]) is None or stays:
            lines.append(f"weaken {name_text(theory.rules[rule].name)} by {marker or 'true'}")
        elif marker is None:
            edits += rewriting.commenting_out(source, *span)
        else:
            edits.append(rewriting.weakening(span[1], marker))
    text = rewriting.apply(source.text, edits)
    return rewriting.appended(text, lines) if lines else text


def _new_rule(base: KnowledgeBase, formula: str, name: str | None, budget: Budget) -> str:
    source, vocabulary = formula_source("formula", formula), base._vocabulary
    tree = base._parse(source, budget, is_rule=True)
    atoms = () if base._theory.is_partial else atoms_in(tree)
    for new in dict.fromkeys(a.name for a in atoms if vocabulary.find(a.name) is None):
        if new in vocabulary.variables:
            raise source.error(0, f"'{new}' is not an atom", vocabulary.suggest(new))
        hint = vocabulary.suggest(new)
        hint = f"; {hint}" if hint.endswith("?") else ""
        warnings.warn(InputWarning(f"'{new}' is a new atom{hint}"), stacklevel=4)

    def spell(atom: Atom) -> str:
        number = vocabulary.find(atom.name)
        if number is None:
            return as_written(atom)
        return vocabulary.spell((vocabulary.atoms + vocabulary.markers)[number - 1])

    # As typed, where that will do. Otherwise in ASCII operators, with x12 under its own name.
    as_typed = base._theory.source.format == "kb" and base._theory.source.codec != "cp1252"
    text = spell_formula(source) if as_typed else formula_text(parse_formula(source), spell)
    taken = {rule.name for rule in budget.watching(base.rules)}
    if name is None:
        if f"#{len(taken) + 1}" not in taken:
            return text
        name = next(f"#{number}" for number in count(len(taken)) if f"#{number}" not in taken)
    name = plain_name(text_of("a rule's name", name))
    if not name or name.splitlines() != [name] or name in taken:
        raise InputError(f"the new rule cannot be named {name!r}", hint="choose an unused name")
    return f"{name_text(name)}: {text}"


def promote(base: KnowledgeBase, marker: str, atom: str, budget: Budget) -> KnowledgeBase:
    vocabulary, source = base._vocabulary, base._theory.source
    if text_of("a marker", marker) not in vocabulary.markers:
        known = ", ".join(vocabulary.markers) or "none"
        raise InputError(f"there is no marker '{marker}'", hint=f"the base's markers: {known}")
    name, *more = ground_names(formula_source("as", atom), {})
    if more or MARKER.fullmatch(name):
        raise InputError(f"'{atom}' cannot take a marker's place", hint="give one ordinary name")
    if (name in base.atoms or name in base.variables) and name not in base.abnormal:
        hint = "choose a new name, or an abnormality atom"
        raise InputError(f"'{name}' is already an ordinary atom", hint=hint)
    for file, included in source.includes.items():
        if rewriting.renaming_atoms(Source(file, included), {marker: name}, budget):
            raise InputError(
                f"{marker} is in this included file", file=file, hint="promote it there"
            )
    spelling = name_text(name)
    edits = rewriting.renaming_atoms(source, {marker: spelling}, budget)
    text = rewriting.apply(source.text, edits)
    if name not in base.abnormal and not is_conventional(spelling):
        text = rewriting.appended(text, [f"abnormal {spelling}"])
    return reread(replace(source, text=text), budget)
