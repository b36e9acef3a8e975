"""The input to every diagnosis: soft rules as groups of clauses, over clauses that always hold.

A `Problem` also caches what the searches share: the first conflict, and the split into *parts*.
Those are the independent, inconsistent components that remain once the clauses that can be in no
conflict are removed. A component that is too hard for that stays whole, and gets a `Located`.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence

from kbc._native import ALWAYS, NEVER, Cnf, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.diagnosis.cores import core_of
from kbc.diagnosis.locating import Located

Rules = frozenset[int]


class Problem:
    """Clauses grouped into the rules that a diagnosis may blame.

    Constraint i of `cnf` belongs to rule `owners[i]`. The `hard` rules are always in force, and the
    `absent` ones never. A rule's weight is 1 unless given.
    """

    def __init__(
        self,
        cnf: Cnf,
        owners: Sequence[int],
        hard: Collection[int] = (),
        weights: Mapping[int, int] | None = None,
        absent: Collection[int] = (),
        seed: int = 0,
    ) -> None:
        if hard or absent:
            others = dict.fromkeys(hard, ALWAYS) | dict.fromkeys(absent, NEVER)
            owners = list(map(others.get, owners, owners))
        self.groups = Groups(cnf, owners)
        self.weights = weights or {}
        self.seed = seed % 2**64
        self.known_core: list[int] | None = None  # the smallest inconsistent set of rules so far
        self.first_conflict: Rules | None = None  # once it has been found
        self._parts: list[Groups] | None = None
        # The components for which local search has found a model, once any suspects are left out.
        self._located: dict[Groups, Located] = {}

    def cost(self, rules: Iterable[int]) -> int:
        return sum(self.weights.get(rule, 1) for rule in rules)

    def parts(self, budget: Budget) -> list[Groups]:
        """Return independent inconsistent parts that hold every conflict, smallest first."""
        if self._parts is None:
            self._parts = sorted(self._narrowed(budget), key=lambda part: part.size)
        return self._parts

    def located(self, part: Groups) -> Located | None:
        """Return the suspects of a part, if it is one that needs local search."""
        return self._located.get(part)

    def model_without(self, rules: Rules, budget: Budget) -> list[int]:
        """Return a model without these rules, of just the components that need local search.

        A solver that assumes those literals has nothing hard left to do.
        """
        own = self._located.values()
        found = (each for each in own if each.has_model_without(rules, UNLIMITED, budget))
        return [literal for each in found for literal in each.model]

    def least_cost(self) -> int:
        """Return a lower bound on the cost of a fix, which needs a rule of each core and part."""

        def lightest(rules: list[int]) -> int:
            return min((self.weights.get(rule, 1) for rule in rules), default=0)

        by_parts = sum(lightest(part.rules) for part in self._parts or ())
        return max(by_parts, lightest(self.known_core or []))

    def is_hopeless(self, budget: Budget) -> bool:
        """Tell whether the hard clauses are inconsistent alone."""
        unknown = (part for part in self.parts(budget) if part not in self._located)
        return any(core_of(part.keeping([]), budget) is not None for part in unknown)

    def _narrowed(self, budget: Budget) -> list[Groups]:
        """Find the parts. A slow component stays whole only if local search does better on it."""
        _, inconsistent, slow = self.groups.triage(budget.stage("solving"))
        easy, parts = [groups for groups, _ in inconsistent], list[Groups]()
        for groups, suspects in slow:
            found = Located(groups, suspects, self.seed)
            if found.locate(budget, len(groups.rules) // 2) and found.race.is_led_by_search:
                self._located[groups] = found
                parts += [groups] if found.suspects else []
            elif found.suspects or found.is_hopeless:
                easy.append(groups)
        budget.stage("narrowing down")
        return parts + [part for groups in easy for part in groups.lean_parts(True, budget)]
