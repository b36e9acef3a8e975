"""Judges cubes: finds the status of each, its outputs and quantities, and what it leaves open.

A cube without a model is impossible. Otherwise an output has a value if all the cube's models agree
on it, and the cube is undecided if some output has none. If the base has defaults, only the
preferred models count for outputs.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbc._native import Cnf
from kbc.applying.cube_queries import CubeQueries
from kbc.applying.cubes import Cubes
from kbc.applying.grouping import groups_of
from kbc.applying.missing import MissingSearch
from kbc.applying.outputs import OutputValues
from kbc.applying.schema import Schema
from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.compiled import CompiledContext
from kbc.deciding.network import Network
from kbc.formats.records.blocks import Rows
from kbc.language.domains import Domain, is_listable
from kbc.language.numbers import MOST_LISTED
from kbc.planning.ranges import binary_values, binary_values_in

OK, UNDECIDED, IMPOSSIBLE, INVALID = range(4)  # indices into STATUSES
GIVEN = object()  # This stands for the value of an output that the record itself gives.
_MOST_PREFERRED_KEPT = 64


class Judgement(NamedTuple):
    """The result for one cube. Its fields mean what those of `tallies.Record` do."""

    status: int
    outputs: tuple[Any, ...]
    quantities: tuple[Any, ...]
    missing: tuple[str, ...] | None = None
    remaining: tuple[tuple[str, Any], ...] | None = None
    because: Any = None


class Judge:
    """Judges cubes. If `explains_open`, it adds `missing` and `remaining` to undecided ones."""

    def __init__(self, schema: Schema, explains_open: bool, budget: Budget) -> None:
        self._schema, self._explains_open, self._budget = schema, explains_open, budget
        self.outputs = (*schema.outputs, *schema.lists)
        self._preferred: dict[tuple[int, ...], CubeQueries] = {}
        self._searches: dict[tuple[str, ...], MissingSearch] = {}

    def blank(self, status: int) -> Judgement:
        """Return a judgement that has a status and no values."""
        return Judgement(
            status, (None,) * len(self.outputs), (None,) * len(self._schema.quantities)
        )

    def judgements(self, cubes: Cubes, known: Mapping[str, NDArray[np.bool_]]) -> list[Judgement]:
        """Judge the cubes. For each name, `known` flags the cubes whose records give it a value."""
        has_model = self.models.possible(cubes)
        blanks = self.blank(IMPOSSIBLE), self.blank(OK)
        found = list(map(blanks.__getitem__, has_model.tolist()))
        if self.outputs or self._schema.quantities:
            for rows, models in self._deciding(cubes, np.flatnonzero(has_model)):
                own = {name: flags[rows] for name, flags in known.items()}
                for row, judgement in zip(
                    rows, self._decided(models, cubes[rows], own), strict=True
                ):
                    found[row] = judgement
        return found

    @cached_property
    def models(self) -> CubeQueries:
        context, budget = self._schema.context, self._budget
        source = (
            context.entailer if isinstance(context, CompiledContext) else context.beliefs(budget)
        )
        return CubeQueries(self._schema, source, budget)

    def _deciding(self, cubes: Cubes, rows: Rows) -> Iterator[tuple[Rows, CubeQueries]]:
        """Split the rows into groups, and yield each with the models that decide its outputs.

        With defaults, those are the preferred models. A fact about a fixed atom, such as an input,
        only selects among them. Any other fact changes which models are preferred, so each
        combination of such facts needs clauses of its own.
        """
        network, vocabulary = self._schema.network, self._schema.vocabulary
        if not (network and vocabulary.outputs and vocabulary.abnormal):
            yield rows, self.models
            return
        is_free = ~np.isin(abs(cubes[rows]), list(network.fixed))
        others = np.where(is_free, cubes[rows], 0)
        firsts, groups = groups_of(len(rows), others.T)
        for group, first in enumerate(firsts):
            facts = tuple(filter(None, others[first].tolist()))
            if facts not in self._preferred:
                if len(self._preferred) >= _MOST_PREFERRED_KEPT:
                    self._preferred.clear()
                cnf = network.preferred(
                    self._with_facts(network.context.beliefs(self._budget), facts)
                )
                self._preferred[facts] = CubeQueries(self._schema, cnf, self._budget)
            yield rows[groups == group], self._preferred[facts]

    def _decided(
        self, models: CubeQueries, cubes: Cubes, known: Mapping[str, NDArray[np.bool_]]
    ) -> list[Judgement]:
        """Judge cubes that are known to have models."""
        schema, forced = self._schema, OutputValues(self._schema, models, cubes)
        columns = [forced.values(name) for name in schema.outputs]
        for name, column in zip(schema.outputs, columns, strict=True):
            for row in np.flatnonzero(known[name]).tolist() if name in known else ():
                column[row] = GIVEN
        columns += [forced.lists(*each) for each in schema.lists.values()]
        totals = [forced.totals(total) for total in schema.quantities.values()]
        outputs, quantities = (
            zip(*each, strict=True) if each else [()] * len(cubes) for each in (columns, totals)
        )
        found = [
            Judgement(UNDECIDED if None in own else OK, own, amounts)
            for own, amounts in zip(outputs, quantities, strict=True)
        ]
        rows = [row for row, each in enumerate(found) if each.status == UNDECIDED]
        if self._explains_open and rows:
            left = {name: self._remaining(models, cubes[rows], name) for name in schema.outputs}
            for place, row in enumerate(self._budget.watching(rows)):
                names = [
                    n for n, v in zip(self.outputs, found[row].outputs, strict=True) if v is None
                ]
                given = [name for name, flags in known.items() if flags[row]]
                found[row] = found[row]._replace(
                    missing=self._missing(cubes[row].tolist(), given, names),
                    remaining=tuple((name, left[name](place)) for name in names if name in left),
                )
        return found

    def _remaining(self, models: CubeQueries, cubes: Cubes, name: str) -> Callable[[int], Any]:
        """Return a function from a cube's index to the values that an output can still have."""
        schema, axis, budget = self._schema, self._schema.axis(name), self._budget
        masks = models.masks(cubes, axis)

        def values(row: int) -> Any:
            found, facts = axis.values(masks[row]), tuple(filter(None, cubes[row].tolist()))
            if axis.coding and axis.coding.bits:
                if models is self.models or not isinstance(models.source, Cnf):
                    found = binary_values(schema.context, (facts,), [axis.coding], budget)[name]
                else:
                    cnf = self._with_facts(models.source, facts)
                    found = binary_values_in(schema.context, cnf, budget)[name]
            is_short = (
                isinstance(found, Domain) and is_listable(found) and len(found) <= MOST_LISTED
            )
            is_short |= (
                isinstance(found, Domain) and found.kind == "text" and found.size is not None
            )
            return tuple(found) if is_short else found

        return values

    def _missing(
        self, cube: Sequence[int], given: Sequence[str], open_: Sequence[str]
    ) -> tuple[str, ...]:
        """Return the unknown inputs that could settle one of the open outputs."""
        schema, network = self._schema, self._schema.network
        assert network is not None
        nulls = {atom: name for name, atom in schema.nulls.items()}
        unknown = [name for name in network.inputs if nulls.get(name, name) not in given]
        others = [name for name in given if name not in network.inputs]
        found = set(unknown).intersection(open_)
        for name in open_ if unknown else ():
            for atom in sorted(schema.lists[name][0].results) if name in schema.lists else [name]:
                if (key := (atom, *others)) not in self._searches:
                    own = Network(network.context, [*network.inputs, *others], self._budget)
                    self._searches[key] = MissingSearch(own, atom)
                others_unknown = [each for each in unknown if each not in found]
                found.update(self._searches[key].among(cube, others_unknown))
        return tuple(dict.fromkeys(nulls.get(name, name) for name in unknown if name in found))

    @staticmethod
    def _with_facts(cnf: Cnf, facts: Sequence[int]) -> Cnf:
        units = [literal for fact in facts for literal in (fact, 0)]
        return Cnf(cnf.atoms, cnf.variables, cnf.definitions(), cnf.constraints() + units)
