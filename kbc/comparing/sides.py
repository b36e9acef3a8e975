"""The beliefs of two bases, over one numbering."""

from collections.abc import Sequence
from dataclasses import dataclass

from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext


@dataclass(frozen=True)
class Side:
    """One base's clauses, flat. The compared atoms come first, and are false if it lacks them."""

    context: RuleContext
    definitions: list[int]
    constraints: list[int]
    owners: Sequence[int]
    atoms: int  # These and the variables are those of both sides.
    variables: int
    foreign: Sequence[range]  # These are the other side's own atoms, and its helpers.

    @cached_property
    def cnf(self) -> Cnf:
        """The clauses, with the other side's variables false, so that they change no count."""
        atoms, helpers = ([x for variable in each for x in (-variable, 0)] for each in self.foreign)
        return Cnf(self.atoms, self.variables, helpers + self.definitions, self.constraints + atoms)

    @cached_property
    def clauses(self) -> dict[tuple[int, ...], None]:
        """The distinct constraints, in order."""
        return dict.fromkeys(map(tuple, Cnf(self.atoms, self.variables, [], self.constraints)))

    @cached_property
    def groups(self) -> Groups:
        return Groups(self.cnf, [*self.owners, *[ALWAYS] * len(self.foreign[0])])


def sides_of(
    contexts: Sequence[RuleContext], compared: Sequence[str], budget: Budget
) -> list[Side]:
    """Put the compared atoms first, then each base's other atoms, then each one's helpers."""
    shared = {name: number for number, name in enumerate(compared, 1)}
    cnfs = [context.beliefs(budget) for context in contexts]
    sizes = [sum(name not in shared for name in each.vocabulary.atoms) for each in contexts]
    sizes += [cnf.variables - cnf.atoms for cnf in cnfs]
    ranges, end = [], len(shared) + 1
    for size in sizes:
        ranges.append(range(end, end + size))
        end += size
    sides = []
    for place, (context, cnf) in enumerate(zip(contexts, cnfs, strict=True)):
        names, own = context.vocabulary.atoms, iter(ranges[place])
        numbers = [*(shared.get(name) or next(own) for name in names), *ranges[2 + place]]
        renumbered = [0, *numbers, *(-number for number in reversed(numbers))].__getitem__
        lacking = sorted(set(shared.values()).difference(numbers))
        constraints = list(map(renumbered, cnf.constraints()))
        constraints += [x for atom in lacking for x in (-atom, 0)]
        sides.append(
            Side(
                context,
                list(map(renumbered, cnf.definitions())),
                constraints,
                [*context.theory.owners, *[ALWAYS] * len(lacking)],
                ranges[2].start - 1,
                end - 1,
                (ranges[1 - place], ranges[3 - place]),
            )
        )
    return sides


def both(old: Side, new: Side) -> Cnf:
    """Return the clauses of the models that the two share."""
    definitions, constraints = old.definitions + new.definitions, old.constraints + new.constraints
    return Cnf(old.atoms, old.variables, definitions, constraints)
