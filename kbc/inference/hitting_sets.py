"""Diagnoses by implicit hitting sets (Ignatiev, Morgado, Weissenbacher and Marques-Silva, 2019).

A conflict here is a clause over the abnormality atoms that every diagnosis satisfies, such as "one
of these parts is faulty". The search proposes a cheapest set of faults that satisfies all the known
conflicts. If that set explains every observation, it is a cheapest diagnosis. If not, the
observations that it fails to explain give new conflicts.
"""

from collections.abc import Mapping, Sequence

from kbc import efforts
from kbc._native import ALWAYS, BestFirst, Cnf, Groups, MaxSat
from kbc.budget import UNLIMITED, Budget
from kbc.errors import EffortSpent
from kbc.inference.device import Device, FaultSet

# The best-first search adds costs in 128 bits, which very many priorities can exceed.
_MOST_FOR_BEST_FIRST = 1 << 126


class _ByCores:
    """Proposes by core-guided MaxSAT, with the interface of `BestFirst`.

    The solver is set up on its first turn. If there is only one observation, the solver gets the
    rules and that observation as clauses, which tell it more than the conflicts would.
    """

    def __init__(self, device: Device, costs: Mapping[int, int]) -> None:
        self._device, self._costs = device, costs
        self._solver: MaxSat | None = None
        self._waiting: list[Sequence[int]] = []

    @property
    def bound(self) -> int:
        return self._solver.bound if self._solver else 0

    def add(self, clause: Sequence[int]) -> None:
        self._waiting.append(clause)

    def run(self, effort: int, budget: Budget) -> bool | None:
        self._solver = self._solver or self._started()
        for clause in self._waiting:
            self._solver.add(clause)
        self._waiting.clear()
        return self._solver.run(effort, budget)

    def faults(self) -> list[int]:
        assert self._solver
        model = self._solver.model()
        return [atom for atom in self._costs if model[atom - 1] > 0]

    def _started(self) -> MaxSat:
        device, costs = self._device, self._costs
        atoms = device.context.theory.cnf.atoms
        cnf = Cnf(atoms, atoms, [], []) if len(device) > 1 else device.only_observation()
        healthy = [number for atom in costs for number in (-atom, 0)]
        clauses = cnf.definitions() + cnf.constraints() + healthy
        owners = [*[ALWAYS] * len(cnf), *range(len(costs))]
        groups = Groups(Cnf(cnf.variables, cnf.variables, [], clauses), owners)
        return MaxSat(groups, list(costs.values()))


class Proposer:
    """Finds the minimal diagnoses, cheapest first. Every fault must have a positive cost.

    Best-first search and MaxSAT take turns at proposing, since each is slow where the other is
    quick. Both get every conflict, and the one that found the last diagnosis goes first.
    """

    def __init__(self, device: Device, costs: Mapping[int, int]) -> None:
        self._device, cnf = device, device.context.theory.cnf
        self._searches: list[BestFirst | _ByCores] = [_ByCores(device, costs)]
        if sum(costs.values()) <= _MOST_FOR_BEST_FIRST:
            self._searches.insert(0, BestFirst(list(costs), list(costs.values()), cnf.atoms))
        self._per_proposal = efforts.PROPOSAL_PER_CLAUSE * (len(cnf) + 1)

    def next(
        self, budget: Budget, below: int | None = None, effort: int = UNLIMITED
    ) -> FaultSet | None:
        """Return the next diagnosis, or None if no other is left that costs less than `below`.

        Raises:
            EffortSpent: Finding it would take more than about `effort`.
        """
        turn = efforts.PROPOSING_TURN
        budget.stage("listing exceptions")
        while effort > 0:
            budget.check()
            search = self._searches[0]
            has_set = search.run(efforts.PROPOSING_TURN, budget)
            if has_set is False or (below is not None and search.bound >= below):
                return None
            if has_set and self._is_a_diagnosis(faults := search.faults(), budget):
                return frozenset(faults)
            spent = 1 + (self._per_proposal if has_set else efforts.PROPOSING_TURN)
            effort, turn = effort - spent, turn - spent
            if turn < 0:
                self._searches.reverse()
                turn = efforts.PROPOSING_TURN
        raise EffortSpent

    def exclude_dominated_by(self, faults: FaultSet, levels: Sequence[Sequence[int]]) -> None:
        """Rule out the sets that the diagnosis `faults` beats by subset with priorities.

        `levels` has the atoms of each priority, highest first. A set is beaten if it has all of
        `faults` down to some level, and a further fault at that level. The lowest level needs no
        clause, since `next` has ruled out every superset.
        """
        lacks_one: list[int] = []
        for atoms in levels[:-1]:
            lacks_one += [-atom for atom in atoms if atom in faults]
            for atom in atoms:
                if atom not in faults:
                    self._add([*lacks_one, -atom])

    def _is_a_diagnosis(self, faults: list[int], budget: Budget) -> bool:
        """Test a proposal and rule it out for the future, with its supersets if it passes."""
        conflicts = self._device.tests.conflicts(faults, efforts.CONFLICTS_PER_PROPOSAL, budget)
        for clause in conflicts or [[-atom for atom in faults]]:
            self._add(clause)
        return not conflicts

    def _add(self, clause: Sequence[int]) -> None:
        for search in self._searches:
            search.add(clause)
