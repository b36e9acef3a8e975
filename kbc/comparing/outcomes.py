"""Compares two bases by the values that they give their outputs, rather than by their models.

This module checks the names and encodes both bases alike, and `deciding.changes` does the search.
Changes that the search cannot see, such as the order of a list or an expression that kbc does not
evaluate, are named in `uncompared`, so that the bases are not wrongly called equivalent.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from kbc.arguments import one_or_more, text_of
from kbc.budget import Budget
from kbc.comparing.aligning import aligned, in_users_names
from kbc.comparing.comparing import changed_amounts, changed_probabilities
from kbc.comparing.redeclaring import with_like_kinds
from kbc.comparing.results import Comparison, Difference
from kbc.comparing.sides import needs_aligning, union_of
from kbc.context.context import RuleContext
from kbc.deciding.changes import changes_between
from kbc.diagnosis.situations import input_names
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.language.decision_table import LISTS, DecisionTable
from kbc.language.pasted import plain_name

_UNKNOWN = Difference(None, None, None)


def compare_outcomes(
    old: RuleContext,
    new: RuleContext,
    inputs: Iterable[str] | None,
    outputs: Iterable[str] | None,
    budget: Budget,
) -> Comparison:
    """Compare the outputs for all inputs. By default, both are those that either base declares."""
    sides, rules = (old.vocabulary, new.vocabulary), (old.theory.rules, new.theory.rules)
    inputs = _names(sides, inputs, [name for side in sides for name in side.inputs])
    outputs = _names(sides, outputs, [name for side in sides for name in side.outputs])
    # A value that kbc cannot compute is an output in a DMN file, but an input once converted.
    outputs = [
        n for n in outputs if n not in inputs or n not in {*old.loaded.free, *new.loaded.free}
    ]
    if not (inputs or old.theory.tables or new.theory.tables):
        hint = "declare `input a, b`, or give --inputs; or compare the models, with --over"
        raise InputError("there are no inputs to compare the outputs for", hint=hint)
    if both := set(inputs) & set(outputs):
        raise InputError(f"'{min(both)}' is both an input and an output")
    uncompared = [*_computed_otherwise(old, new), *_reordered_lists(old, new)]
    old, new, narrowed = with_like_kinds(old, new, inputs, budget)
    if any(map(needs_aligning, (old.vocabulary, new.vocabulary))):
        old, new = aligned(old, new, [*inputs, *outputs], budget, inputs)
    changes, stopped = changes_between(old, new, inputs, outputs, budget)
    union = union_of(old.vocabulary, new.vocabulary)
    found = Comparison(
        _UNKNOWN,
        _UNKNOWN,
        tuple(atom for atom in union.atoms if atom not in old.vocabulary),
        tuple(atom for atom in union.atoms if atom not in new.vocabulary),
        None,
        None,
        rules,
        amounts_changed=changed_amounts(old.vocabulary, new.vocabulary, budget),
        changes=tuple(changes),
        uncompared=tuple(dict.fromkeys(uncompared + narrowed)),
        stopped=None if stopped is None else str(stopped),
        probabilities_changed=changed_probabilities(*sides),
    )
    return in_users_names(found, old, new, union, budget)


def _names(
    sides: Sequence[Vocabulary], given: Iterable[str] | None, declared: list[str]
) -> list[str]:
    """Check the names that are given. It is enough that one of the bases has each."""
    if given is None:
        return list(dict.fromkeys(declared))
    found: dict[str, None] = {}
    for name in one_or_more(given):
        plain = plain_name(text_of("a name", name))
        side = sides[0] if plain in sides[0] or sides[0].is_a_variable(plain) else sides[1]
        found |= dict.fromkeys(input_names(side, [name]))
    return list(found)


def _computed_otherwise(old: RuleContext, new: RuleContext) -> Iterator[str]:
    """Yield the values that kbc takes as free, and whose computation has changed."""
    before, after = old.loaded.free, new.loaded.free
    return (name for name in (*before, *after) if before.get(name) != after.get(name))


def _reordered_lists(old: RuleContext, new: RuleContext) -> Iterator[str]:
    """Yield the lists that may have changed in more than which values they hold."""
    before, after = (
        {
            column.name: (each.table, place)
            for each in side.theory.tables
            if each.table.hit in LISTS
            for place, column in enumerate(each.table.results)
        }
        for side in (old, new)
    )
    return (
        name for name in before if name in after and _order(*before[name]) != _order(*after[name])
    )


def _order(table: DecisionTable, place: int) -> object:
    """Return what determines the order of a list, and how often it holds each value."""
    results = [row.results[place] for row in table.rows]
    ranks = [tuple(column.order) for column in table.results if table.hit == "output order"]
    # Two rows with one result may match together, and the list then has that twice.
    repeated = {result for result, count in Counter(results).items() if count > 1}
    tests = [
        [(c.name, test) for c, test in zip(table.conditions, row.tests, strict=True) if test]
        for row in table.rows
        if row.results[place] in repeated
    ]
    return results, ranks, tests
