"""Puts the clauses of two bases in one numbering, and finds a model that only one of them has.

The compared atoms are shared, and each base keeps its other atoms and its helpers to itself. If
every atom is compared, one SAT call finds such a model. Otherwise the other base's own atoms may
take any values, which makes it a forall-exists question for `diagnosis.counterexamples`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.diagnosis.counterexamples import CounterexampleSearch
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.sat.oracle import Oracle


@dataclass(frozen=True)
class Side:
    """One base's clauses, flat with 0 after each. A compared atom that it lacks is false."""

    context: RuleContext
    definitions: list[int]
    constraints: list[int]
    owners: Sequence[int]
    atoms: int  # This count, and that of the variables, cover both sides.
    variables: int
    foreign: Sequence[range]  # the other side's own atoms, and its helpers
    numbers: Sequence[int]  # the number here of each of the base's variables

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
    contexts: Sequence[RuleContext],
    compared: Sequence[str],
    budget: Budget,
    free_markers: bool = False,
) -> list[Side]:
    """Put the compared atoms first, then each base's other atoms, then its helpers.

    Markers have their preferred values, unless `free_markers` makes them atoms like the others.
    """
    shared = {name: number for number, name in enumerate(compared, 1)}
    cnfs = [each.theory.cnf if free_markers else each.beliefs(budget) for each in contexts]
    atoms = [c.vocabulary.atoms + (c.vocabulary.markers if free_markers else ()) for c in contexts]
    sizes = [sum(name not in shared for name in names) for names in atoms]
    sizes += [cnf.variables - cnf.atoms for cnf in cnfs]
    ranges, end = [], len(shared) + 1
    for size in sizes:
        ranges.append(range(end, end + size))
        end += size
    sides = []
    for place, (context, cnf) in enumerate(zip(contexts, cnfs, strict=True)):
        names, own = atoms[place], iter(ranges[place])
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
                numbers,
            )
        )
    return sides


def both(old: Side, new: Side) -> Cnf:
    """Return the clauses of the models that the two share."""
    definitions, constraints = old.definitions + new.definitions, old.constraints + new.constraints
    return Cnf(old.atoms, old.variables, definitions, constraints)


def breaking(own: Side, other: Side, budget: Budget) -> Cnf:
    """Return clauses for the models that only `own` has. All the atoms must be compared.

    The other's helpers follow from the atoms, so it is enough that one of its constraints fails.
    """
    xag = Xag()
    new = xag.all_of([xag.any_of(clause) for clause in other.clauses if clause not in own.clauses])
    cnf = Cnf(own.atoms, own.variables, own.definitions + other.definitions, own.constraints)
    return conjoin(cnf, xag, [-new], budget)


def model_only_of(own: Side, other: Side, compared: int, budget: Budget) -> list[int] | None:
    """Find values of the first `compared` atoms that have a model in `own` and none in `other`."""
    atoms = range(1, compared + 1)
    if compared < own.atoms:
        search = CounterexampleSearch(
            own.groups, other.groups, other.cnf, [[a, -a] for a in atoms], budget
        )
        example = next(search.search(1), None)
        oracle = Oracle(own.cnf)
    else:
        example, oracle = [], Oracle(breaking(own, other, budget))
    if example is None or not oracle.solve(example, budget):
        return None
    model = oracle.model()
    return [atom if atom in model else -atom for atom in atoms]


def needs_aligning(vocabulary: Vocabulary) -> bool:
    """Tell whether a base has variables whose atoms another base might name differently."""
    numbers = vocabulary.numbers
    return bool(numbers.coded) or any(domain.places for domain in numbers.domains.values())


def union_of(old: Vocabulary, new: Vocabulary) -> Vocabulary:
    """Join the names. Only a variable of both always has a value, and so can be shown as one."""
    variables = {
        name: tuple(dict.fromkeys([*values, *new.variables[name]]))
        for name, values in old.variables.items()
        if name in new.variables
    }
    numbers = old.numbers.with_codings(new.numbers.coded)
    numbers.domains = {**old.numbers.domains, **new.numbers.domains}
    atoms = tuple(dict.fromkeys(old.atoms + new.atoms))
    return Vocabulary(atoms, variables=variables, numbers=numbers)
