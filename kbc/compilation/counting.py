"""Exact model counts on flattened BDDs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import prod

from kbc._native import Cnf, Reduction, Survey, Table
from kbc.budget import Budget
from kbc.compilation.bdd import build_bdds
from kbc.errors import LimitError, Timeout

_NODES_PER_POLL = 20_000


class _Bdd:
    """One component. A node's value is its number of models over all the open atoms, so a level
    that an edge skips needs no correction, and a decision halves."""

    def __init__(self, table: Table, atoms: Sequence[int], counted: Collection[int]) -> None:
        order, flat = table
        self.levels = [atoms[local - 1] for local in order]
        self.counted = [atom for atom in self.levels if atom in counted]
        self.nodes = list(zip(flat[0::3], flat[1::3], flat[2::3], strict=True))

    def values(self, fixed: Mapping[int, bool], budget: Budget) -> list[int]:
        """The last is the root's."""
        choices = [fixed.get(atom) for atom in self.levels]
        values = [0, 1 << sum(atom not in fixed for atom in self.counted)]
        for level, low, high in self.nodes:
            choice = choices[level]
            if choice is None:
                values.append((values[low] + values[high]) >> 1)
            else:
                values.append(values[high if choice else low])
            if len(values) % _NODES_PER_POLL == 0:
                budget.check()
        return values

    def when_true(self, fixed: Mapping[int, bool], budget: Budget) -> dict[int, int]:
        """For each open atom, the models in which it is true."""
        values = self.values(fixed, budget)
        everything = values[1]
        reaching = [0] * (len(values) - 1) + [everything]
        surplus: dict[int, int] = defaultdict(int)  # true over false, times `everything`
        for node in range(len(values) - 1, 1, -1):
            level, low, high = self.nodes[node - 2]
            choice = fixed.get(self.levels[level])
            if choice is None:
                half = reaching[node] >> 1
                reaching[low] += half
                reaching[high] += half
                surplus[self.levels[level]] += half * (values[high] - values[low])
            else:
                reaching[high if choice else low] += reaching[node]
            if node % _NODES_PER_POLL == 0:
                budget.check()
        open_atoms = (atom for atom in self.counted if atom not in fixed)
        return {atom: (values[-1] + surplus[atom] // everything) >> 1 for atom in open_atoms}


class Counter:
    """Counts the assignments to the atoms `over` that extend to a model."""

    def __init__(
        self, reduction: Reduction, tables: Sequence[Table], over: Collection[int] | None = None
    ) -> None:
        self._consistent = reduction.consistent
        self.over = range(1, reduction.atoms + 1) if over is None else over
        self._backbone = set(reduction.backbone())
        self._equivalents = reduction.equivalents()
        counted = _representatives(reduction, self.over)
        self._bdds = [
            _Bdd(table, component.atoms, counted)
            for component, table in zip(reduction.components, tables, strict=True)
        ]
        self._free = counted.difference(*(bdd.levels for bdd in self._bdds))

    @classmethod
    def compile(cls, cnf: Cnf, over: Collection[int] | None, budget: Budget) -> "Counter":
        survey = Survey(cnf, 0)
        survey.decide(budget.stage("solving"))
        survey.find_backbone(budget.stage("finding the backbone").share(0.5))
        reduction = Reduction(cnf, survey)
        if reduction.consistent is None:
            raise Timeout
        counted = _representatives(reduction, range(1, cnf.atoms + 1) if over is None else over)
        jobs = [
            (part.cnf, [local for local, atom in enumerate(part.atoms, 1) if atom in counted])
            for part in reduction.components
        ]
        # A component without a counted atom has a model, and that is all that matters.
        built = iter(build_bdds([job for job in jobs if job[1]], budget))
        tables = [next(built) if kept else Table([[], []], True) for _, kept in jobs]
        if not all(table.complete for table in tables):
            budget.check()
            raise LimitError("the BDD does not fit in memory")
        return cls(reduction, tables, over)

    def count(self, cube: Iterable[int], budget: Budget) -> int:
        """`cube` must be over counted atoms."""
        fixed = self._fix(cube)
        if fixed is None:
            return 0
        counts = (bdd.values(fixed, budget)[-1] for bdd in self._bdds)
        return prod(counts) << len(self._free - fixed.keys())

    def count_each(self, cube: Collection[int], budget: Budget) -> dict[int, int]:
        """For each counted atom, what `count` would give with that atom true as well."""
        total, fixed = self.count(cube, budget), self._fix(cube)
        if fixed is None or total == 0:
            return dict.fromkeys(self.over, 0)
        counts = dict.fromkeys(self._free, total >> 1)
        for bdd in self._bdds:
            others = total // bdd.values(fixed, budget)[-1]
            counts |= {atom: n * others for atom, n in bdd.when_true(fixed, budget).items()}
        counts |= {atom: total * value for atom, value in fixed.items()}
        counts |= {abs(literal): total * (literal > 0) for literal in self._backbone}
        images = {atom: self._equivalents.get(atom, atom) for atom in self.over}
        return {a: counts[i] if i > 0 else total - counts[-i] for a, i in images.items()}

    def _fix(self, cube: Iterable[int]) -> dict[int, bool] | None:
        """The cube over representatives, or None if it is plainly impossible."""
        fixed: dict[int, bool] = {}
        for literal in cube:
            if literal in self._backbone:
                continue
            image = self._equivalents.get(abs(literal), abs(literal))
            value = (image > 0) == (literal > 0)
            if -literal in self._backbone or fixed.setdefault(abs(image), value) != value:
                return None
        return fixed if self._consistent else None


def _representatives(reduction: Reduction, atoms: Iterable[int]) -> set[int]:
    equivalents = reduction.equivalents()
    found = {abs(equivalents.get(atom, atom)) for atom in atoms}
    return found.difference(map(abs, reduction.backbone()))
