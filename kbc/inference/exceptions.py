"""Lists the distinct sets of exceptions that the preferred models have.

The native search lists the sets of each independent component. A set of the whole base is a union
of one from each component, together with the exceptions that are forced.
"""

from collections.abc import Iterator

from kbc._native import Exceptions, PreferredModels
from kbc.budget import Budget
from kbc.sat.unions import unions


def exception_sets(models: PreferredModels, budget: Budget) -> Iterator[frozenset[int]]:
    """Yield each set of exceptions that a preferred model has. The base must be consistent."""

    def of_component(sets: Exceptions) -> Iterator[frozenset[int]]:
        while (atoms := sets.next(budget.stage("listing exceptions"))) is not None:
            yield frozenset(atoms)

    forced = frozenset(models.forced_exceptions())
    for atoms in unions(list(map(of_component, models.exceptions())), len):
        yield atoms | forced
        budget.check()
