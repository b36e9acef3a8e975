"""Finds whether two bases draw the same conclusions from the same facts, as `infer` does.

Two bases with the same models can still prefer different ones. So once the models are known to
agree, each independent part is searched for facts under which only one base prefers some model.

Facts here only give values to atoms and variables. If they could be any formula, a disjunction
could make any two defaults clash, and every change of priority would count. Some atoms are
*hidden*: those of defaults, markers, and abnormality atoms that only one base has. Neither facts
nor conclusions mention them, so their names do not matter.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget
from kbc.comparing.parts import Clause, Group, Part, split
from kbc.comparing.preferences import literals_of, preferred_only_by
from kbc.comparing.results import Disagreement
from kbc.comparing.sides import Side, model_only_of, sides_of
from kbc.context.context import RuleContext
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import Timeout
from kbc.inference.ranking import STRICT, ranks_of
from kbc.language.printer import value_text
from kbc.language.syntax import PRIVATE_MARK

# Each abnormality atom has its written priority, and its rank by specificity.
Priorities = Mapping[str, tuple[int, int]]
_SIDES = ("old", "new")


def disagreement(
    old: RuleContext, new: RuleContext, shown: Vocabulary, are_equivalent: bool, budget: Budget
) -> Disagreement | None:
    """Find a disagreement over the atoms of `shown`, or return None if there is none.

    `are_equivalent` says that the bases are already known to have the same models over those atoms.
    """
    contexts = old, new
    priorities = [_priorities(each, budget.stage("comparing conclusions")) for each in contexts]
    has_markers = bool(old.vocabulary.markers or new.vocabulary.markers)
    is_whole = set(shown.atoms) >= {*old.vocabulary.atoms, *new.vocabulary.atoms}
    is_fixed_alike = set(old.vocabulary.fixed) == set(new.vocabulary.fixed)
    is_alike = is_whole and is_fixed_alike and priorities[0] == priorities[1]
    if are_equivalent and is_alike and not has_markers:
        return None

    of_defaults = {d.atom for each in contexts for d in each.theory.defaults.values()}
    hidden = of_defaults | {name for each in contexts for name in each.vocabulary.numbers.relations}
    for context, other in (contexts, contexts[::-1]):
        hidden |= {name for name in context.vocabulary.abnormal if name not in other.vocabulary}
        hidden |= set(context.vocabulary.markers)
    shown = replace(shown, atoms=tuple(name for name in shown.atoms if name not in hidden))
    size, groups = len(shown.atoms), _groups(shown)
    sides = sides_of(contexts, shown.atoms, budget, free_markers=True)
    sides = [_with_strict_defaults(*pair) for pair in zip(sides, priorities, strict=True)]
    wholes = [_whole(*pair, size, budget) for pair in zip(sides, priorities, strict=True)]

    has_strict = any(rank == STRICT for own in priorities for _, rank in own.values())
    for own in (0, 1) if has_markers or has_strict or not are_equivalent else ():
        if (example := model_only_of(sides[own], sides[1 - own], size, budget)) is not None:
            return _explained(wholes, own, set(example), groups, groups, shown, budget)
    if wholes[0].preferred([], [], budget) is None:
        return None
    # The names of defaults are left out, since two defaults may have swapped theirs.
    names = {
        number: name
        for side in sides
        for name, number in _numbers(side).items()
        if name not in of_defaults
    }
    for before, after, own_groups in split(wholes, groups, budget):
        parts = before, after
        for own in (0, 1):
            if found := preferred_only_by(parts[own], parts[1 - own], own_groups, names, budget):
                return _explained(parts, own, *found, own_groups, shown, budget)
    return None


def _priorities(context: RuleContext, budget: Budget) -> Priorities:
    vocabulary = context.vocabulary
    ranks = ranks_of(context, budget) if context.document.format.has_conditionals else {}
    return {a: (p, ranks.get(vocabulary.number(a), 0)) for a, p in vocabulary.abnormal.items()}


def _numbers(side: Side) -> dict[str, int]:
    vocabulary = side.context.vocabulary
    return dict(zip(vocabulary.atoms + vocabulary.markers, side.numbers, strict=False))


def _with_strict_defaults(side: Side, priorities: Priorities) -> Side:
    """Forbid exceptions to the defaults that conclude `false`, which no preferred model breaks."""
    numbers = _numbers(side)
    strict = [numbers[name] for name, (_, rank) in priorities.items() if rank == STRICT]
    constraints = side.constraints + [x for atom in strict for x in (-atom, 0)]
    return replace(side, constraints=constraints, owners=[*side.owners, *[ALWAYS] * len(strict)])


def _whole(side: Side, priorities: Priorities, visible: int, budget: Budget) -> Part:
    """Return a whole base as one `Part`, in which the first `visible` atoms are visible."""
    numbers, vocabulary = _numbers(side), side.context.vocabulary
    definitions: dict[int, list[Clause]] = {helper: [] for helper in side.numbers[len(numbers) :]}
    for clause in budget.watching(Cnf(side.atoms, side.variables, side.definitions, [])):
        definitions[max(map(abs, clause))].append(clause)
    return Part(
        list(range(1, visible + 1)),
        [number for number in numbers.values() if number > visible],
        definitions,
        list(side.clauses),
        [numbers[name] for name in vocabulary.markers],
        {numbers[name]: priority for name, priority in priorities.items()},
        [numbers[name] for name in vocabulary.fixed],
    )


def _groups(shown: Vocabulary) -> list[Group]:
    """Put the atoms of each variable together, unless only some of its values are compared."""
    partial = {name for atom, (name, _) in shown.choices.items() if atom not in shown}
    owners = {atom: name for atom, (name, _) in shown.choices.items() if name not in partial}
    groups: dict[str, list[int]] = defaultdict(list)
    for number, atom in enumerate(shown.atoms, 1):
        owner = shown.owners.get(atom) or owners.get(atom)
        groups[PRIVATE_MARK + owner if owner else atom].append(number)
    return list(groups.values())


def _explained(
    parts: Sequence[Part],
    own: int,
    model: set[int],
    given: Sequence[Group],
    groups: Sequence[Group],
    shown: Vocabulary,
    budget: Budget,
) -> Disagreement:
    """Turn a model that only `parts[own]` prefers into a disagreement, as short as time allows.

    The facts are the model's values for `given`. The other base concludes that at least one of the
    model's remaining values is false. Both sets are shrunk while that stays so.
    """

    def differs(facts: Iterable[Group], denied: Iterable[Group]) -> bool:
        question = literals_of(model, facts), literals_of(model, denied), budget
        is_drawn = parts[1 - own].preferred(*question) is None
        return is_drawn and parts[own].preferred(*question) is not None

    known = {group[0] for group in given}
    facts, denied = list(given), [group for group in groups if group[0] not in known]
    with suppress(Timeout):
        _shrink(denied, lambda some: differs(facts, some))
        _shrink(facts, lambda some: differs(some, denied))
        _shrink(denied, lambda some: differs(facts, some))
        # "These facts are impossible" says less than "all but the last rule out the last".
        if facts and not denied and differs(facts[:-1], facts[-1:]):
            denied.append(facts.pop())
    values = [shown.model(model, [a for group in some for a in group]) for some in (facts, denied)]
    ways = [
        value_text(name, not value) if isinstance(value, bool) else f"!({value_text(name, value)})"
        for name, value in values[1].items()
    ]
    return Disagreement(values[0], " | ".join(ways) or "false", _SIDES[1 - own])


def _shrink(groups: list[Group], is_enough: Callable[[list[Group]], bool]) -> None:
    """Remove groups in place while the rest `is_enough`. Long runs go first, as few are needed."""
    size = len(groups)
    while size:
        start = 0
        while start < len(groups):
            if is_enough(groups[:start] + groups[start + size :]):
                del groups[start : start + size]
            else:
                start += size
        size //= 2
