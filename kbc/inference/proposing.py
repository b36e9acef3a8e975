"""Diagnoses by implicit hitting sets (Ignatiev, Morgado, Weissenbacher and Marques-Silva, 2019).

A cheapest set of faults that meets all the known conflicts is proposed. If it explains every
observation, it is a cheapest diagnosis. If not, the observations that it fails give new conflicts.
"""

from collections.abc import Mapping, Sequence

from kbc import efforts
from kbc._native import ALWAYS, Cnf, Groups, MaxSat
from kbc.budget import UNLIMITED, Budget
from kbc.errors import EffortSpent
from kbc.inference.device import Device, Faults


class Proposer:
    """Finds the minimal diagnoses, cheapest first. Every fault must cost more than nothing.

    A single observation is given to the MaxSAT solver whole, in place of its conflicts. Each
    proposal is then a diagnosis.
    """

    def __init__(self, device: Device, costs: Mapping[int, int]) -> None:
        self._device, self._abnormal = device, list(costs)
        self._has_conflicts = len(device) > 1
        atoms = device.context.theory.cnf.atoms
        cnf = Cnf(atoms, atoms, [], []) if self._has_conflicts else device.only_observation()
        healthy = [number for atom in costs for number in (-atom, 0)]
        clauses = cnf.definitions() + cnf.constraints() + healthy
        owners = [*[ALWAYS] * len(cnf), *range(len(costs))]
        groups = Groups(Cnf(cnf.variables, cnf.variables, [], clauses), owners)
        self._solver = MaxSat(groups, list(costs.values()))

    def next(
        self, budget: Budget, below: int | None = None, effort: int = UNLIMITED
    ) -> Faults | None:
        """Return the next diagnosis, or None if no other is left that costs less than `below`.

        Raises:
            EffortSpent: It would take more than about `effort`.
        """
        device, solver = self._device, self._solver
        per_proposal = efforts.PROPOSAL_PER_CLAUSE * len(device.context.theory.cnf)
        while effort > 0:
            budget.stage("listing exceptions").check()
            has_model = solver.run(efforts.MAXSAT_TURN, budget)
            if has_model is False or (below is not None and solver.bound >= below):
                return None
            effort -= per_proposal if has_model else efforts.MAXSAT_TURN
            if not has_model:
                continue
            model = solver.model()
            faults = [atom for atom in self._abnormal if model[atom - 1] > 0]
            most = efforts.CONFLICTS_PER_PROPOSAL
            conflicts = device.tests.conflicts(faults, most, budget) if self._has_conflicts else []
            for clause in conflicts:
                solver.add(clause)
            if not conflicts:
                solver.add([-atom for atom in faults])
                return frozenset(faults)
        raise EffortSpent

    def exclude_dominated_by(self, faults: Faults, levels: Sequence[Sequence[int]]) -> None:
        """Rule out the sets that have all these faults down to some level, and another there.

        The levels are priorities, highest first. `next` has already dealt with the lowest.
        """
        lacks_one: list[int] = []
        for atoms in levels[:-1]:
            lacks_one += [-atom for atom in atoms if atom in faults]
            for atom in atoms:
                if atom not in faults:
                    self._solver.add([*lacks_one, -atom])
