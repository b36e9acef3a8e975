"""Encodes two bases again, so that each variable that they share has the same atoms in both.

Each base cuts a wide variable into cells at its own constants, so `age < 18` in one and `age < 21`
in the other give atoms that cannot be compared. Both are therefore read again with the cuts and
values of both, as requested by `Wishes`. `in_users_names` translates the resulting atoms back.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from kbc.budget import Budget
from kbc.comparing.results import Comparison
from kbc.context.context import RuleContext
from kbc.context.recoding import recoded
from kbc.diagnosis.derived import derived_relations
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, LimitError
from kbc.language.coding import Coding
from kbc.language.domains import Domain, is_listable
from kbc.language.numbers import Relation, Wishes
from kbc.language.printer import name_text
from kbc.language.regions import runs_of, set_text
from kbc.language.syntax import PRIVATE_MARK, value_atom
from kbc.planning.conditions import Case, CaseBuilder
from kbc.planning.questions import Question
from kbc.planning.ranges import values_left


def aligned(
    old: RuleContext,
    new: RuleContext,
    names: Iterable[object],
    budget: Budget,
    inputs: Sequence[str] | None = None,
) -> tuple[RuleContext, RuleContext]:
    """Return both bases, encoded over the values and the cuts of both.

    A variable gets an atom for each value if `names` includes one of its values. `inputs` is given
    when outcomes are compared, and each base then also gets an atom for every relation that either
    has between shared variables.
    """
    sides, wishes = (old.vocabulary, new.vocabulary), Wishes()
    choices = (s.numbers.choice_of(name) for s in sides for name in names if isinstance(name, str))
    by_value = {choice[0] for choice in choices if choice}
    for name in dict.fromkeys(name for side in sides for name in side.numbers.coded):
        own = [side for side in sides if side.is_a_variable(name)]
        # Models are compared atom by atom, so there a variable that one side lists stays listed.
        is_listed = inputs is None and sum(name in side.numbers.coded for side in own) < 2
        wishes |= _wishes_for(name, own, is_listed or name in by_value)
    listed = frozenset(name for side in sides for name in side.variables)
    wishes |= Wishes(listed=listed - wishes.coded)
    for name in wishes.listed:  # The atom of a decimal has all its places, so those must agree.
        domains = [side.numbers.domains[name] for side in sides if name in side.numbers.domains]
        if any(domain.places for domain in domains):
            wishes |= Wishes(frames=((name, max(domains, key=lambda each: each.places)),))
    if inputs is not None:
        wishes |= Wishes(relations=tuple(_shared_relations(sides, wishes, inputs)))
    # Starting afresh, not from each side's own wishes, numbers the texts alike in both.
    first, second = (recoded(side, wishes, budget, is_afresh=True) for side in (old, new))
    # Only once a listed variable is coded does it show which cuts and bits its rules need. The
    # other base must then match those.
    needs = [side.vocabulary.numbers.wishes() for side in (first, second)]
    if needs[0].listed & wishes.coded or needs[1].listed & wishes.coded:
        raise incomparable(min((needs[0].listed | needs[1].listed) & wishes.coded))
    shared = needs[0].coded & needs[1].coded
    atoms = [[s.vocabulary.numbers.coded[n].atoms for n in shared] for s in (first, second)]
    if atoms[0] == atoms[1]:
        return first, second
    wishes |= needs[0] | needs[1]
    return recoded(old, wishes, budget, is_afresh=True), recoded(
        new, wishes, budget, is_afresh=True
    )


def in_users_names(
    found: Comparison, old: RuleContext, new: RuleContext, shown: Vocabulary, budget: Budget
) -> Comparison:
    """Rewrite a comparison's lists of atoms, with values and ranges in place of private atoms."""
    codings = [own for own in shown.numbers.coded.values() if own.cell_atoms[0] in shown]
    sides = [side.vocabulary.numbers.coded for side in (old, new)]
    added, removed = _plain(found.atoms_added), _plain(found.atoms_removed)
    for coding in codings:
        was, now = (side[coding.name].allowed if coding.name in side else None for side in sides)
        if was is None or now is None:
            (added if was is None else removed).append(coding.name)
        else:
            added += _said(coding, now - was)
            removed += _said(coding, was - now)
    found = replace(found, atoms_added=tuple(added), atoms_removed=tuple(removed))
    if (
        found.now_dead is None
        or found.now_forced is None
        or not (found.lost.example or found.gained.example)
    ):
        return found
    dead, forced = _plain(found.now_dead), _plain(found.now_forced)
    with suppress(LimitError):
        before, after = (_values_left(side, budget) for side in (old, new))
        for coding in (c for c in codings if before.get(c.name) and after.get(c.name)):
            was, now = before[coding.name], after[coding.name]
            dead += _said(coding, (was - now) & sides[1][coding.name].allowed)
            forced += _said(coding, now) if now.size == 1 and was != now else ()
        return replace(found, now_dead=tuple(dead), now_forced=tuple(forced))
    return replace(found, now_dead=None, now_forced=None)


def _shared_relations(
    sides: Sequence[Vocabulary], wishes: Wishes, inputs: Sequence[str]
) -> Iterable[Relation]:
    """List the relations that either side states or derives, over variables with bits in both."""
    binary = {name for name in wishes.binary if all(side.is_a_variable(name) for side in sides)}
    relations = [relation for side in sides for relation in side.numbers.related.values()]
    relations += (each for side in sides for each in derived_relations(side.numbers, inputs))
    return dict.fromkeys(each for each in relations if binary.issuperset(each.variables))


def _plain(atoms: Iterable[str]) -> list[str]:
    return [atom for atom in atoms if PRIVATE_MARK not in atom]


def _said(coding: Coding, values: Domain) -> Iterator[str]:
    """Yield the atom of each value; or where values have none, a formula for each range."""
    if is_listable(coding.domain):
        return (value_atom(coding.name, value) for value in values)
    return (set_text(coding.name, run, coding.domain) for run in runs_of(values, coding.domain))


def _values_left(context: RuleContext, budget: Budget) -> dict[str, Domain]:
    possible = Question(CaseBuilder(context, budget), [Case()], ()).possible_literals()
    return values_left(context, (), possible, budget)


def _wishes_for(name: str, sides: list[Vocabulary], is_by_value: bool) -> Wishes:
    """Return an encoding of one variable that suits both sides, or else raise InputError."""
    own = frozenset([name])
    domains = [domain for side in sides if (domain := side.domain_of(name)) is not None]
    codings = [side.numbers.coded[name] for side in sides if name in side.numbers.coded]
    grids = {(d.kind, d.step, d.step and d.origin % d.step) for d in domains}
    is_alike = len(domains) == len(sides) and len(grids) == 1
    if all(map(is_listable, domains)) and (is_by_value or not is_alike):
        return Wishes(listed=own)
    frame: Domain = replace(
        domains[0] | domains[-1],
        places=max(domain.places for domain in domains),
        is_endless=any(domain.is_endless for domain in domains),
    )
    is_binary = any(coding.is_binary for coding in codings)
    if not is_alike or (is_binary and frame.size is None):
        raise incomparable(name)
    cuts = [*(cut for c in codings for cut in c.cuts), *(cut for d in domains for cut in d.cuts)]
    return Wishes(
        coded=own,
        binary=own if is_binary else frozenset(),
        cuts=frozenset((name, cut) for cut in cuts),
        names=tuple(dict.fromkeys((name, value) for d in domains for value in d.names)),
        frames=((name, frame),),
    )


def incomparable(*names: str) -> InputError:
    listed = " or ".join(map(name_text, names))
    message = f"the two bases declare or use {listed} too differently to be compared"
    return InputError(message, hint="give it the same kind and step in both, and bounds")
