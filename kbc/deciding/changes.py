"""Finds the inputs for which two bases give an output different values.

Both bases go on one solver, sharing their inputs. The solver finds a point where the outcomes may
differ, the point grows into a box in which both outcomes stay the same, and the box is excluded
from the search. That repeats until no point is left. Having no model, and leaving the output
undecided, count as outcomes too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.deciding.edits import may_differ
from kbc.deciding.network import Network
from kbc.deciding.outcomes import Outcome, Output, Side
from kbc.deciding.regions import Region, Space, TooManyRegions
from kbc.deciding.results import OutcomeChange
from kbc.deciding.shortcuts import MOST_WITHOUT_RESULTS, most_regions, with_results_as_inputs
from kbc.deciding.workbench import Assignment
from kbc.errors import LimitError, Timeout

_NO_OUTPUT = Outcome(None, True, ())


def changes_between(
    old: RuleContext,
    new: RuleContext,
    inputs: Sequence[str],
    outputs: Sequence[str],
    budget: Budget,
) -> tuple[list[OutcomeChange], LimitError | None]:
    """Return the changes, and the error that cut the search short, if one did.

    The bases must use the same atoms for each coded variable that they share.
    """
    changes, stopped = list[OutcomeChange](), None
    try:
        budget.stage("comparing the outcomes")
        networks = [Network(each, _own(each, inputs), budget) for each in (old, new)]
        comparison = _Comparison(networks)
        wanted = [name for name in outputs if name not in comparison.inputs]
        for name in () if comparison.is_unchanged else wanted:
            shortcut = with_results_as_inputs(networks, name)
            most = most_regions(networks, name)
            found, limit = comparison.of(
                name, min(most, MOST_WITHOUT_RESULTS) if shortcut else most
            )
            if shortcut and isinstance(limit, TooManyRegions):
                found, limit = _Comparison(shortcut).of(name, most_regions(shortcut, name))
            changes += found
            stopped = limit or stopped
            if isinstance(limit, Timeout):
                break
    except Timeout as timeout:
        stopped = timeout
    return changes, stopped


def _own(context: RuleContext, names: Sequence[str]) -> list[str]:
    vocabulary = context.vocabulary
    return [name for name in names if name in vocabulary or vocabulary.is_a_variable(name)]


class _Comparison:
    """Two bases in one space of inputs, compared an output at a time."""

    def __init__(self, networks: Sequence[Network]) -> None:
        self.inputs = list(dict.fromkeys(name for each in networks for name in each.inputs))
        space = Space([each.vocabulary for each in networks], self.inputs, networks[0].budget)
        sides = [Side(each, space) for each in networks]
        self._sides, self._space, self._bench = sides, space, space.bench
        # Inputs that neither base expects are don't-cares, which a box may include.
        self._care = self._bench.any_of(side.expected for side in sides)
        self._may_differ = may_differ(networks[0], networks[1], space)
        self.is_unchanged = self._may_differ == -self._bench.true
        # For each side, a switch for the clauses that exclude inputs known to have a model there.
        self._untried = [self._bench.fresh() for _ in sides]

    def of(self, name: str, most: int) -> tuple[list[OutcomeChange], LimitError | None]:
        """Return an output's changes in up to `most` boxes, and the error if it stopped early."""
        space, bench = self._space, self._bench
        outputs = [
            Output(side, name, side.clauses(name)) if side.network.has(name) else None
            for side in self._sides
        ]
        found: dict[tuple[object, ...], list[Region]] = defaultdict(list)
        labels: dict[tuple[object, ...], Sequence[Outcome]] = {}
        searching, stopped = bench.switch([[self._may_differ]]), None
        space.allow_regions(most)
        try:
            for model in self._candidates(outputs, searching):
                point = space.point(model)
                was, now = pair = [each.at(point) if each else _NO_OUTPUT for each in outputs]
                violations = [*was.violations, *now.violations]
                if was.value is None and now.value is None and was.has_a_model and now.has_a_model:
                    bench.add([-searching, *(literal for (literal,) in violations)])
                    continue
                region = space.around(model, [[self._care, *violation] for violation in violations])
                bench.add([-searching, *(-literal for literal in space.literals(region))])
                # In Python, False is equal to 0.
                key: tuple[object, ...] = tuple(
                    (isinstance(e.value, bool), e.value, e.has_a_model) for e in pair
                )
                if key[0] != key[1]:
                    labels[key] = pair
                    found[key].append(region)
            found = {key: space.tidied(own, [self._care]) for key, own in found.items()}
        except LimitError as error:
            stopped = error
        changes = []
        every = ((labels[key], region) for key, regions in found.items() for region in regions)
        for (was, now), region in sorted(every, key=lambda each: each[1].corner):
            no_model = "old" if not was.has_a_model else None if now.has_a_model else "new"
            where, example = space.text(region), region.example
            changes.append(OutcomeChange(name, where, was.value, now.value, example, no_model))
        return changes, stopped

    def _candidates(self, outputs: Sequence[Output | None], searching: int) -> Iterator[Assignment]:
        """Yield points where the outcomes may differ, until the caller has excluded them all.

        First come those where both sides have a model, and then those where only one has. The
        caller excludes points by adding clauses under the switch `searching`.
        """
        space, (old, new) = self._space, outputs
        present = [each.first.switch for each in outputs if each]
        differs = [old.differs(new, new.first)] if old and new else []
        while present and (model := space.find([searching, self._care, *present, *differs])):
            yield model
        pairs = zip(self._sides, reversed(self._sides), self._untried, strict=True)
        for side, other, untried in pairs if old and new else ():
            yield from side.without_a_model([searching, self._care, other.possible.switch], untried)
