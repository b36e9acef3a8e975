"""Splits two bases, with their preferences, into parts that share no variable.

When facts only give values to atoms, the preferred models of a base are all the combinations of
preferred models of its parts. So two bases can be compared one small part at a time. Both are split
along the same lines, by one union-find over the clauses of both.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from kbc._native import Cnf, PreferredModels
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.markers import preferred_markers
from kbc.sat.oracle import Oracle

Clause = Sequence[int]
# The atoms of a variable, or one atom alone. A fact gives a value to all of a group.
Group = Sequence[int]


@dataclass
class Part:
    """Some clauses of one base, and what it prefers among their models.

    The `visible` atoms are the same in both bases, and are what facts and conclusions may mention.
    """

    visible: list[int] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    definitions: dict[int, list[Clause]] = field(default_factory=dict)  # by helper, lowest first
    constraints: list[Clause] = field(default_factory=list)
    markers: list[int] = field(default_factory=list)  # oldest first
    priorities: dict[int, tuple[int, int]] = field(default_factory=dict)  # by abnormality atom
    fixed: list[int] = field(default_factory=list)

    @property
    def atoms(self) -> list[int]:
        return self.visible + self.hidden

    @property
    def clauses(self) -> Iterator[Clause]:
        return chain(*self.definitions.values(), self.constraints)

    @cached_property
    def levels(self) -> list[list[int]]:
        """The abnormality atoms, with the highest priority first."""
        levels = defaultdict(list)
        for atom, priority in self.priorities.items():
            levels[priority].append(atom)
        return [levels[priority] for priority in sorted(levels, reverse=True)]

    @cached_property
    def readers(self) -> Mapping[int, list[int]]:
        """The helpers that each variable is an input of."""
        readers = defaultdict(list)
        for helper, clauses in self.definitions.items():
            for variable in set(map(abs, chain(*clauses))) - {helper}:
                readers[variable].append(helper)
        return readers

    @cached_property
    def uses(self) -> Mapping[int, list[Clause]]:
        """The constraints that each variable is in."""
        uses = defaultdict(list)
        for clause in self.constraints:
            for literal in clause:
                uses[abs(literal)].append(clause)
        return uses

    def preferred(
        self, facts: Sequence[int], wanted: Sequence[int], budget: Budget
    ) -> set[int] | None:
        """Return the true atoms of a model that is preferred given `facts`, and has `wanted`."""
        budget.check()
        inner = self._inner

        def given(literals: Iterable[int]) -> Cnf:
            units = [x for literal in literals for x in (literal, 0)]
            return Cnf(len(self.atoms), len(inner) // 2, self._flat[0], self._flat[1] + units)

        known = [inner[literal] for literal in facts]
        if self.markers:
            oracle = Oracle(given(known))
            markers = [inner[marker] for marker in self.markers]
            known += preferred_markers(lambda chosen: oracle.solve(chosen, budget), markers)
        levels = [[inner[atom] for atom in level] for level in self.levels]
        models = PreferredModels(given(known), levels, [inner[x] for x in self.fixed], False)
        if not models.is_consistent(budget):
            return None
        model = models.model([], [inner[literal] for literal in wanted], budget)
        if model is None:
            return None
        true = set(model)
        return {atom for atom in self.atoms if inner[atom] in true}

    @cached_property
    def _inner(self) -> dict[int, int]:
        """Number the literals from 1, so that a solver costs only the size of this part."""
        numbered = enumerate([*self.atoms, *self.definitions], 1)
        return {sign * variable: sign * n for n, variable in numbered for sign in (1, -1)}

    @cached_property
    def _flat(self) -> list[list[int]]:
        inner = self._inner | {0: 0}
        kinds = chain(*self.definitions.values()), self.constraints
        return [[inner[x] for clause in clauses for x in (*clause, 0)] for clauses in kinds]


def split(
    wholes: Sequence[Part], groups: Sequence[Group], budget: Budget
) -> Iterator[tuple[Part, Part, list[Group]]]:
    """Yield the old and the new version of each part, with its groups.

    Parts without a visible atom, or in which neither base has any preference, are skipped.
    """
    leaders: dict[int, int] = {}

    def leader(variable: int) -> int:
        while (above := leaders.setdefault(variable, variable)) != variable:
            leaders[variable] = variable = leaders[above]
        return variable

    for clause in budget.watching(chain(groups, *(whole.clauses for whole in wholes))):
        for literal in clause:
            leaders[leader(abs(literal))] = leader(abs(clause[0]))
    parts: dict[int, tuple[Part, Part, list[Group]]] = defaultdict(lambda: (Part(), Part(), []))
    for group in groups:
        parts[leader(group[0])][2].append(group)
    for place, whole in enumerate(wholes):

        def part(literal: int, is_new: bool = bool(place)) -> Part:
            old, new, _ = parts[leader(abs(literal))]
            return new if is_new else old

        for kind in ("visible", "hidden", "markers", "fixed"):
            for atom in budget.watching(getattr(whole, kind)):
                getattr(part(atom), kind).append(atom)
        for atom, priority in whole.priorities.items():
            part(atom).priorities[atom] = priority
        for helper, clauses in budget.watching(whole.definitions.items()):
            part(helper).definitions[helper] = clauses
        for clause in budget.watching(whole.constraints):
            part(clause[0]).constraints.append(clause)
    for old, new, own in parts.values():
        if own and any(each.priorities or each.markers for each in (old, new)):
            yield old, new, own
