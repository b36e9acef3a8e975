"""Compares two bases by their models.

One search in each direction looks for a model that the other base lacks. That settles whether the
new base is equivalent, stricter, looser or different, and is the only search that must finish. The
details follow as time allows: the rules that exclude each example, the atoms that are newly dead or
forced, changed amounts and conclusions, and last the numbers of models lost and gained.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from kbc._native import Cnf, Prober, Reasons
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.comparing.results import (
    AmountChange,
    Comparison,
    Difference,
    Disagreement,
    ProbabilityChanges,
)
from kbc.comparing.sides import (
    Side,
    both,
    breaking,
    model_only_of,
    needs_aligning,
    sides_of,
    union_of,
)
from kbc.context.context import RuleContext
from kbc.diagnosis.diagnoser import named
from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, LimitError, Timeout

# Counting is far harder than the rest, so it gets only this long if there is no time limit.
_SECONDS_FOR_COUNTING = 20.0
_SECONDS_FOR_A_STEP = 10.0  # likewise for the amounts, and again for the conclusions
# Lost models can be counted directly, as those in which one of the other base's clauses fails. That
# ties the atoms of all those clauses together, so it pays only if they are few.
_FEW_CLAUSES = 500


def compare(
    old: RuleContext, new: RuleContext, over: Iterable[str] | None, budget: Budget
) -> Comparison:
    """Compare the models of two bases, projected on the names in `over` if that is given."""
    names, rules = None if over is None else one_or_more(over), (old.theory.rules, new.theory.rules)
    has_codings = any(map(needs_aligning, (old.vocabulary, new.vocabulary)))
    if has_codings:
        from kbc.comparing.aligning import aligned

        old, new = aligned(old, new, names or (), budget)
    union = union_of(old.vocabulary, new.vocabulary)
    numbers = union.shown(names)
    compared = union.atoms if numbers is None else tuple(union.atoms[n - 1] for n in numbers)
    before, after = sides_of([old, new], compared, budget.stage("comparing"))
    pairs = (before, after), (after, before)
    examples = [model_only_of(own, other, len(compared), budget) for own, other in pairs]

    differs = [example is not None for example in examples]
    reasons: list[frozenset[Rule] | None] = [None, None]
    changes: Sequence[tuple[str, ...] | None] = (None, None) if any(differs) else ((), ())
    with suppress(Timeout):
        for place, example in enumerate(examples):
            reasons[place] = _why_not(pairs[place][1], example, budget)
        if any(differs):
            changes = _newly_settled(before, after, compared, budget)
    shown = replace(union, atoms=compared)
    amounts = changed_amounts(old.vocabulary, new.vocabulary, budget)
    disagreement, stopped = _disagreement(old, new, shown, examples, budget)
    counts = _counts(before, after, differs, shown, budget)
    lost, gained = (
        Difference() if example is None else Difference(count, shown.model(set(example)), because)
        for count, example, because in zip(counts, examples, reasons, strict=True)
    )
    old_atoms, new_atoms = set(old.vocabulary.atoms), set(new.vocabulary.atoms)
    added = tuple(atom for atom in compared if atom not in old_atoms)
    removed = tuple(atom for atom in compared if atom not in new_atoms)
    found = Comparison(
        lost,
        gained,
        added,
        removed,
        changes[0],
        changes[1],
        rules,
        amounts_changed=amounts,
        conclusions_differ=None if stopped else disagreement is not None,
        disagreement=disagreement,
        stopped=stopped,
        probabilities_changed=changed_probabilities(old.vocabulary, new.vocabulary),
    )
    if not has_codings:
        return found
    from kbc.comparing.aligning import in_users_names

    return in_users_names(found, old, new, shown, budget)


def changed_amounts(
    old: Vocabulary, new: Vocabulary, budget: Budget
) -> tuple[AmountChange, ...] | None:
    """Return the terms of quantities that have changed, or None if the time runs out."""
    if not (old.quantities or new.quantities):
        return ()
    from kbc.comparing.amounts import amounts_changed

    try:
        return tuple(amounts_changed(old, new, _for_a_step(budget)))
    except LimitError:
        return None


def changed_probabilities(old: Vocabulary, new: Vocabulary) -> ProbabilityChanges:
    before, after = old.probabilities, new.probabilities
    pairs = {atom: (before.get(atom), after.get(atom)) for atom in (*before, *after)}
    return {atom: (was, now) for atom, (was, now) in pairs.items() if was != now}


def _for_a_step(budget: Budget) -> Budget:
    """Return the budget for one optional step, which leaves time for the steps that follow."""
    return (
        budget.at_most(_SECONDS_FOR_A_STEP) if budget.remaining == math.inf else budget.share(0.5)
    )


def _disagreement(
    old: RuleContext,
    new: RuleContext,
    shown: Vocabulary,
    examples: Sequence[list[int] | None],
    budget: Budget,
) -> tuple[Disagreement | None, str | None]:
    """Return a conclusion that only one base draws, if any, and the reason if that is unknown."""
    if not any(side.vocabulary.abnormal or side.vocabulary.markers for side in (old, new)):
        # Without defaults or markers all models are preferred, so any difference in models will do.
        pairs = zip(examples, ("new", "old"), strict=True)
        cases = (Disagreement(shown.model(set(e)), "false", by) for e, by in pairs if e is not None)
        return next(cases, None), None
    from kbc.comparing.conclusions import disagreement

    are_equivalent = all(example is None for example in examples)
    try:
        return disagreement(old, new, shown, are_equivalent, _for_a_step(budget)), None
    except Timeout:
        return None, "the time ran out"
    except InputError as error:  # The conditionals cannot be ranked, so `infer` has no answers.
        return None, error.message


def _why_not(side: Side, example: list[int] | None, budget: Budget) -> frozenset[Rule]:
    """Return a minimal set of a side's rules that excludes the other side's example."""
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
    """Count the models lost and gained: directly, or as a side's models less the shared ones."""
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
                counts[place] = models(breaking(side, other, own))
            else:
                counts[place] = models(side.cnf) - shared()
    return counts
