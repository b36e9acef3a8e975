"""Finds facts under which one base prefers a model that the other does not.

The search is counterexample-guided. A candidate is a model of the first base, with its *twin*: a
model of the other base that has the same visible atoms. The twin must be beaten there by a *rival*
that agrees with it on the facts. If the first base can improve on the candidate too, the candidate
fails. The few changes that improve it are a *patch*, and every later candidate that this patch
would improve is ruled out. A patch ignores the rest of the base, so a few of them settle the
question.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set

from kbc.budget import Budget
from kbc.comparing.copies import YES, Copies, Copy
from kbc.comparing.parts import Group, Part


def preferred_only_by(
    own: Part, other: Part, groups: Sequence[Group], names: Mapping[int, str], budget: Budget
) -> tuple[set[int], list[Group]] | None:
    """Return a model that only `own` prefers, as its true atoms, and the groups that are facts.

    Return None if there is none. The parts must have the same models over the visible atoms. Hidden
    atoms that have the same name in `names` probably mean the same, which only affects the speed.
    """
    if not (other.priorities or other.markers):
        return None
    search = _Candidates(own, other, groups, names, budget)
    improvers = _Improver(own, budget), _Improver(other, budget)
    while candidate := search.next():
        model, twin, given = candidate
        facts = literals_of(model, given)
        # Of the ways to fill in the other base's hidden atoms, only the best ones matter.
        if patch := improvers[1].patch(twin, other.visible):
            search.exclude_from_twin(patch)
        elif patch := improvers[0].patch(model, map(abs, facts)):
            search.exclude(patch)
        elif (best := other.preferred(facts, literals_of(model, groups), budget)) is not None:
            search.add_twin(_changes(twin, best, other.hidden))
        else:
            return model, given
    return None


def literals_of(true: Set[int], groups: Iterable[Group]) -> list[int]:
    return [atom if atom in true else -atom for group in groups for atom in group]


class _Candidates:
    """The solver that proposes a model, its twin, the facts, and a rival that beats the twin."""

    def __init__(
        self,
        own: Part,
        other: Part,
        groups: Sequence[Group],
        names: Mapping[int, str],
        budget: Budget,
    ) -> None:
        self._own, self._other, self._groups = own, other, groups
        copies = self._copies = Copies(budget)
        self._model = copies.model_of(own, {})
        self._twin = copies.model_of(other, {atom: self._model[atom] for atom in own.visible})
        self._is_given = [copies.fresh() for _ in groups]
        self._place = {atom: place for place, group in enumerate(groups) for atom in group}
        self._rivals: list[tuple[int, Copy]] = []
        rival = self._add_rival(self._twin, YES)
        # Where the bases are alike, the rival itself improves the model.
        self.exclude({a: rival[b] for a, b in _counterparts(own, other, names).items()})
        # Rule out needless exceptions at once, since each would otherwise take a round.
        for atom in budget.watching([*own.markers, *own.priorities]):
            self.exclude({atom: -YES})
        for atom in budget.watching([*other.markers, *other.priorities]):
            if atom not in self._place:
                self.exclude_from_twin({atom: -YES})

    def next(self) -> tuple[set[int], set[int], list[Group]] | None:
        """Return a model, its twin, and as facts the groups on which the rivals agree with it."""
        copies = self._copies
        if not copies.solve(liked=self._is_given):
            return None
        model = copies.true_atoms(self._own, self._model)
        rivals = [copies.true_atoms(self._other, r) for on, r in self._rivals if copies.holds(on)]
        differing = set[int]().union(*(model ^ rival for rival in rivals))
        given = [group for group in self._groups if differing.isdisjoint(group)]
        return model, copies.true_atoms(self._other, self._twin), given

    def exclude(self, patch: Copy) -> None:
        """Rule out the models that a patch improves without touching the facts."""
        copies, model = self._copies, self._model
        patched, fits = copies.varied(self._own, model, patch)
        touching = [
            copies.all_of([self._is_given[place], -copies.same(patched, model, [atom])])
            for atom in patch
            if (place := self._place.get(atom)) is not None
        ]
        copies.require([-fits, -copies.is_better(self._own, patched, model), *touching])

    def exclude_from_twin(self, patch: Copy) -> None:
        """Rule out the twins that a patch of their hidden atoms improves."""
        copies = self._copies
        patched, fits = copies.varied(self._other, self._twin, patch)
        copies.require([-fits, -copies.is_better(self._other, patched, self._twin)])

    def add_twin(self, patch: Copy) -> None:
        """Require a rival for the patched twin too, wherever the patch leaves it a model."""
        self._add_rival(*self._copies.varied(self._other, self._twin, patch))

    def _add_rival(self, twin: Copy, guard: int) -> Copy:
        copies = self._copies
        rival = copies.model_of(self._other, {}, guard)
        copies.require([-guard, copies.is_better(self._other, rival, twin)])
        for group, is_given in zip(self._groups, self._is_given, strict=True):
            copies.require([-guard, -is_given, copies.same(rival, twin, group)])
        self._rivals.append((guard, rival))
        return rival


class _Improver:
    """Finds patches, on a solver with two models of a part of which one beats the other."""

    def __init__(self, part: Part, budget: Budget) -> None:
        self._part, copies = part, Copies(budget)
        self._worse, self._better = copies.model_of(part, {}), copies.model_of(part, {})
        copies.require([copies.is_better(part, self._better, self._worse)])
        self._copies = copies

    def patch(self, model: Set[int], kept: Iterable[int]) -> Copy:
        """Return minimal changes that improve a model and leave `kept` alone, or else {}."""
        copies, atoms = self._copies, self._part.atoms
        worse = [self._worse[atom] * (1 if atom in model else -1) for atom in atoms]
        as_before = {atom: self._better[atom] * (1 if atom in model else -1) for atom in atoms}
        liked = list(as_before.values())
        if not copies.solve([*worse, *map(as_before.__getitem__, kept)], liked):
            return {}
        for tried in liked:
            if not copies.holds(tried):
                copies.solve([*worse, *filter(copies.holds, liked), tried], liked)
        return _changes(model, copies.true_atoms(self._part, self._better), atoms)


def _changes(before: Set[int], after: Set[int], atoms: Iterable[int]) -> Copy:
    return {a: YES if a in after else -YES for a in atoms if (a in before) != (a in after)}


def _counterparts(own: Part, other: Part, names: Mapping[int, str]) -> dict[int, int]:
    """Pair the atoms of two parts: by name, or else by the visible literals in their clauses."""
    visible = set(own.visible)
    shared = set.intersection(*({names.get(atom) for atom in part.hidden} for part in (own, other)))

    def keys(part: Part) -> dict[object, list[int]]:
        found: dict[object, list[int]] = defaultdict(list)
        for atom in part.hidden:
            name, clauses = names.get(atom), part.uses.get(atom, ())
            company = frozenset(x for clause in clauses for x in clause if abs(x) in visible)
            found[name if name and name in shared else company].append(atom)
        return found

    theirs = keys(other)
    pairs = (zip(atoms, theirs[key], strict=False) for key, atoms in keys(own).items())
    return {atom: atom for atom in own.visible} | {a: b for each in pairs for a, b in each}
