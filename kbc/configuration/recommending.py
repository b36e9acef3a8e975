"""Recommends the values on which the preferred models agree, given the customer's choices.

A configurator's defaults seldom clash, so the preferred models have only a few sets of exceptions.
To find them, each default is treated as a choice, and `choices.py` lists the minimal sets to take
back. The planner then finds what is forced under each set, and the values common to all are
recommended. This way works on a circuit, and with limits on sums.

If the sets are too many, a fixed atom is open, or the base has conditionals, `kbc.inference`
answers from the rules instead.
"""

from collections.abc import Mapping
from itertools import islice

from kbc.budget import Budget
from kbc.configuration.choices import Choices
from kbc.configuration.layout import layout_of
from kbc.configuration.results import Choice
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted
from kbc.encoding.theory import Preference
from kbc.errors import InputError, LimitError
from kbc.inference.preferred import levels_of
from kbc.language.arithmetic import Sum
from kbc.language.domains import Domain
from kbc.language.syntax import Atom
from kbc.planning.conditions import Case, CaseBuilder, plain_wire
from kbc.planning.questions import Question
from kbc.planning.ranges import values_left

# Each set of exceptions costs about as much as one call of `options`. With more sets than this, the
# search on the rules takes over.
MOST_SETS = 64


def recommended(context: Context, given: Facts, budget: Budget) -> dict[str, Choice] | None:
    """Return the recommended value of each name that has one, or None if that is not settled.

    The choices must leave a model.
    """
    try:
        own, facts = fitted(context, given, budget, narrows=True)
        possible, forced = _forced(own, facts, budget)
        sets = _exception_sets(own, facts, possible, budget)
        if sets is not None:
            agreed = _agreed_under(own, facts, sets, forced, budget)
        elif _is_for_the_rules(own, facts, possible, budget):
            agreed = _agreed_by_the_rules(context, given, budget)
        else:
            return None
    except (LimitError, InputError):  # Such as conditionals that cannot be ranked.
        return None
    shown = agreed.keys() - forced.keys() - context.vocabulary.abnormal.keys()
    return {name: agreed[name] for name in layout_of(own).names if name in shown}


def exception_counts(context: Context, budget: Budget) -> list[Sum]:
    """Return the number of exceptions at each priority as a sum, highest priority first."""
    atoms = context.vocabulary.atoms
    return [
        Sum(counted=[(1, Atom(atoms[atom - 1], quoted=True)) for atom in level])
        for level in levels_of(context, Preference(), budget)[0]
    ]


def _forced(context: Context, facts: Facts, budget: Budget) -> tuple[bytes, dict[str, Choice]]:
    """Return a byte for each literal that says if it is possible, and the forced values by name."""
    builder = CaseBuilder(context, budget)
    possible = Question(builder, builder.facts(facts), facts).possible_literals()
    assert possible is not None
    places = layout_of(context).places.items()
    left = ((name, [value for value, at in own if possible[at]]) for name, own in places)
    forced = {name: values[0] for name, values in left if len(values) == 1}
    return possible, forced | _only_values(values_left(context, facts, possible, budget))


def _only_values(left: Mapping[str, Domain]) -> dict[str, Choice]:
    return {name: values[0] for name, values in left.items() if values.size == 1}


def _is_open(atom: int, possible: bytes) -> bool:
    return bool(possible[2 * atom - 2] and possible[2 * atom - 1])


def _needs_the_rules(context: Context, possible: bytes) -> bool:
    """Tell whether more than priorities decides which sets of exceptions are preferred."""
    vocabulary = context.vocabulary
    has_open_fixed = any(_is_open(a, possible) for a in vocabulary.numbers_of(vocabulary.fixed))
    return has_open_fixed or context.document.format.has_conditionals


def _is_for_the_rules(context: Context, facts: Facts, possible: bytes, budget: Budget) -> bool:
    """Tell whether to fall back on the search on the rules.

    That search must encode a limit on a sum into clauses, which is slow. So with a limit it is used
    only if nothing else can answer.
    """
    has_limit = plain_wire(CaseBuilder(context, budget).facts(facts)) is None
    return not has_limit or _needs_the_rules(context, possible)


def _exception_sets(
    context: Context, facts: Facts, possible: bytes, budget: Budget
) -> list[tuple[int, ...]] | None:
    """For each preferred set of exceptions, return literals that deny the other open exceptions.

    Return None if the sets are too many, or if they cannot be found without the rules.
    """
    if _needs_the_rules(context, possible):
        return None
    levels, builder = levels_of(context, Preference(), budget)[0], CaseBuilder(context, budget)
    atoms = [atom for level in levels for atom in level if _is_open(atom, possible)]
    choices = Choices(builder, builder.facts(facts), [[Case(-atom)] for atom in atoms])
    if choices.allow(range(len(atoms))):
        return [tuple(-atom for atom in atoms)]
    ways = choices.ways_to_undo(choices.conflict_among(range(len(atoms))))
    minimal = [{atoms[place] for place in way} for way in islice(ways, MOST_SETS + 1)]
    if len(minimal) > MOST_SETS:
        return None
    # A set is beaten by one that is the same above some priority, and a proper subset at that one.
    keys = [[each.intersection(level) for level in levels] for each in minimal]
    best = (each for each, key in zip(minimal, keys, strict=True) if not any(k < key for k in keys))
    return [tuple(-atom for atom in atoms if atom not in each) for each in best]


def _agreed_under(
    context: Context,
    facts: Facts,
    sets: list[tuple[int, ...]],
    forced: Mapping[str, Choice],
    budget: Budget,
) -> dict[str, Choice]:
    agreed = _forced(context, (*facts, sets[0]), budget)[1]
    for normal in sets[1:]:
        if agreed.keys() <= forced.keys() | context.vocabulary.abnormal.keys():
            break
        agreed = dict(agreed.items() & _forced(context, (*facts, normal), budget)[1].items())
    return agreed


def _agreed_by_the_rules(context: Context, given: Facts, budget: Budget) -> dict[str, Choice]:
    from kbc.inference.dispatch import agreed

    found, vocabulary = agreed(context, given, Preference(), budget), context.vocabulary
    if found is None:  # A strict conditional can leave no preferred model.
        return {}
    values: dict[str, Choice] = dict(found.items())
    values.update(choice for atom, choice in vocabulary.choices.items() if found.get(atom))
    return values | _only_values(vars(found)["_coded"])
