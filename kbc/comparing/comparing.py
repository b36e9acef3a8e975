"""Comparing two bases by their models. The relation comes first, and the rest as time allows."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from kbc._native import Cnf, Prober, Reasons
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.comparing.results import Comparison, Difference
from kbc.comparing.sides import Side, both, sides_of
from kbc.context.context import RuleContext
from kbc.diagnosis.diagnoser import named
from kbc.diagnosis.gaps import Gaps
from kbc.encoding.theory import Rule
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import LimitError, Timeout
from kbc.sat.oracle import Oracle

# Counting is far harder than the rest, so without a time limit it still gets only this long.
_SECONDS_FOR_COUNTING = 20.0
# "One of these clauses fails" ties their atoms together, which only a few are worth.
_FEW_CLAUSES = 500


def compare(
    old: RuleContext, new: RuleContext, over: Iterable[str] | None, budget: Budget
) -> Comparison:
    names, rules = None if over is None else one_or_more(over), (old.theory.rules, new.theory.rules)
    has_codings = any(map(_needs_aligning, (old.vocabulary, new.vocabulary)))
    if has_codings:
        from kbc.comparing.aligning import aligned

        old, new = aligned(old, new, names or (), budget)
    union = _union(old.vocabulary, new.vocabulary)
    numbers = union.shown(names)
    compared = union.atoms if numbers is None else tuple(union.atoms[n - 1] for n in numbers)
    before, after = sides_of([old, new], compared, budget.stage("comparing"))
    pairs = (before, after), (after, before)
    examples = [_example(own, other, len(compared), budget) for own, other in pairs]

    differs = [example is not None for example in examples]
    reasons: list[frozenset[Rule] | None] = [None, None]
    changes: Sequence[tuple[str, ...] | None] = (None, None) if any(differs) else ((), ())
    with suppress(Timeout):
        for place, example in enumerate(examples):
            reasons[place] = _why_not(pairs[place][1], example, budget)
        if any(differs):
            changes = _newly_settled(before, after, compared, budget)
    shown = replace(union, atoms=compared)
    counts = _counts(before, after, differs, shown, budget)
    lost, gained = (
        Difference() if example is None else Difference(count, shown.model(set(example)), because)
        for count, example, because in zip(counts, examples, reasons, strict=True)
    )
    old_atoms, new_atoms = set(old.vocabulary.atoms), set(new.vocabulary.atoms)
    added = tuple(atom for atom in compared if atom not in old_atoms)
    removed = tuple(atom for atom in compared if atom not in new_atoms)
    found = Comparison(lost, gained, added, removed, changes[0], changes[1], rules)
    if not has_codings:
        return found
    from kbc.comparing.aligning import in_users_names

    return in_users_names(found, old, new, shown, budget)


def _needs_aligning(vocabulary: Vocabulary) -> bool:
    numbers = vocabulary.numbers
    return bool(numbers.coded) or any(domain.places for domain in numbers.domains.values())


def _union(old: Vocabulary, new: Vocabulary) -> Vocabulary:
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


def _breaking(own: Side, other: Side, budget: Budget) -> Cnf:
    """Return clauses for the models that only `own` has, where all the atoms are compared.

    The other's helpers follow from the atoms, so it is enough that one of its clauses fails.
    """
    xag = Xag()
    new = xag.all_of([xag.any_of(clause) for clause in other.clauses if clause not in own.clauses])
    cnf = Cnf(own.atoms, own.variables, own.definitions + other.definitions, own.constraints)
    return conjoin(cnf, xag, [-new], budget)


def _example(own: Side, other: Side, compared: int, budget: Budget) -> list[int] | None:
    """Find literals of all the compared atoms that only `own` has a model for."""
    atoms = range(1, compared + 1)
    if compared < own.atoms:
        gaps = Gaps(own.groups, other.groups, other.cnf, [[a, -a] for a in atoms], budget)
        gap = next(gaps.search(1), None)
        oracle = Oracle(own.cnf)
    else:
        gap, oracle = [], Oracle(_breaking(own, other, budget))
    if gap is None or not oracle.solve(gap, budget):
        return None
    model = oracle.model()
    return [atom if atom in model else -atom for atom in atoms]


def _why_not(side: Side, example: list[int] | None, budget: Budget) -> frozenset[Rule]:
    if example is None:
        return frozenset()
    return named(side.context.theory, Reasons(side.groups).without([example], [], budget) or ())


def _newly_settled(
    old: Side, new: Side, compared: Sequence[str], budget: Budget
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the atoms that are now dead, and now forced. There are none if a side has no model."""
    was, now = Prober(old.groups), Prober(new.groups)
    if not (was.start(budget.stage("finding what is now settled")) and now.start(budget)):
        return (), ()
    kept = [n for n, name in enumerate(compared, 1) if name in new.context.vocabulary]
    cubes = [[sign * atom] for sign in (1, -1) for atom in kept]
    gone = [
        cube for cube, holds in zip(cubes, now.possible(cubes, budget), strict=True) if not holds
    ]
    lost = [cube[0] for cube, held in zip(gone, was.possible(gone, budget), strict=True) if held]
    return tuple(compared[x - 1] for x in lost if x > 0), tuple(
        compared[-x - 1] for x in lost if x < 0
    )


def _counts(
    old: Side, new: Side, differs: list[bool], shown: Vocabulary, budget: Budget
) -> list[int | None]:
    """Count what is lost and gained: by itself, or as a side's models less the shared ones."""
    own = budget.at_most(_SECONDS_FOR_COUNTING) if budget.remaining == math.inf else budget
    over = range(1, len(shown.atoms) + 1) if len(shown.atoms) < old.atoms else None
    cells = [
        (atom, size)
        for coding in shown.numbers.coded.values()
        for atom, size in zip(shown.numbers_of(coding.cell_atoms), coding.sizes, strict=True)
        if atom and size != 1
    ]

    def models(cnf: Cnf) -> int:
        counter = Counter.for_total(cnf, over, [atom for atom, _ in cells], own, shown.bit_order)[0]
        if not cells:
            return counter.count([], own)
        if any(size is None and counter.count([atom], own) for atom, size in cells):
            raise LimitError("there are infinitely many")
        return counter.count_sized([], [(atom, n or 0) for atom, n in cells], False, own)[0]

    shared = cache(lambda: models(both(old, new)))
    counts: list[int | None] = [None if each else 0 for each in differs]
    for place, (side, other) in enumerate([(old, new), (new, old)]):
        with suppress(LimitError):
            if not differs[place]:
                continue
            own.check()
            if over is None and len(other.clauses.keys() - side.clauses.keys()) <= _FEW_CLAUSES:
                counts[place] = models(_breaking(side, other, own))
            else:
                counts[place] = models(side.cnf) - shared()
    return counts
