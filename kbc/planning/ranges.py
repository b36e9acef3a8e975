"""Finds the values that each coded variable has in some model.

For a variable that has only cells, the possible literals already say which cells are left. The bits
of a binary variable say nothing one by one, so its values are read off a circuit as *runs* of
consecutive numbers. `witnesses.py` handles limits on sums, and `growing.py` a base that does not
compile.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from kbc import efforts
from kbc._native import Cnf
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.encoding.cubes import Cube
from kbc.errors import EffortSpent, LimitError
from kbc.limits import MAX_VALUES
from kbc.planning.counts import CountPlanner, Plan
from kbc.planning.growing import grown_values
from kbc.planning.witnesses import Witnesses

if TYPE_CHECKING:
    from kbc.language.coding import Coding
    from kbc.language.domains import Domain

# The most runs for one of several cubes. A cube that fixes a low bit has a run for every second
# value, even if all the cubes together make a single run.
_MOST_RUNS_IN_A_CUBE = 1000


def values_left(
    context: Context, given: Facts, possible: bytes | None, budget: Budget
) -> dict[str, Domain]:
    """Return the values left to each coded variable, given `Question.possible_literals`."""
    vocabulary, left = context.vocabulary, {}
    for name, coding in vocabulary.numbers.coded.items():
        atoms = enumerate(vocabulary.numbers_of(coding.cell_atoms))
        left[name] = coding.of_cells(n for n, atom in atoms if possible and possible[2 * atom - 2])
    binary = [coding for coding in vocabulary.numbers.coded.values() if coding.bits]
    return left | binary_values(context, given, binary, budget) if possible and binary else left


def binary_values(
    context: Context, given: Facts, codings: Sequence[Coding], budget: Budget
) -> dict[str, Domain]:
    """Return the values left to some binary variables, by the first method that succeeds.

    The methods are: halving, if there are limits; a whole circuit, if it compiles quickly; growing
    from a solver's models; and last a circuit that is projected on the bits.
    """
    planner, effort = CountPlanner(context, given, None, budget), efforts.BRIEF_COMPILING
    if any(case.limits for case in planner.conditions):
        with suppress(EffortSpent):
            counter, _ = CountPlanner(context, (), None, budget).plan(effort=effort)
            witnesses = Witnesses(planner.builder, planner.conditions, counter)
            return {coding.name: witnesses.values(coding) for coding in codings}
    with suppress(EffortSpent):
        return _read_off(context, planner.plan(effort=effort), codings, budget)
    with suppress(EffortSpent):
        cnf = planner.clauses()
        return {each.name: grown_values(context.vocabulary, cnf, each, budget) for each in codings}
    bits = tuple(sorted(context.vocabulary.bit_order))
    return _read_off(context, CountPlanner(context, given, bits, budget).plan(), codings, budget)


def binary_values_in(context: Context, cnf: Cnf, budget: Budget) -> dict[str, Domain]:
    """Return the values of the binary variables in other clauses over the same atoms."""
    bits, codings = context.vocabulary.bit_order, context.vocabulary.numbers.coded.values()
    counter = Counter.compile(cnf, sorted(bits), budget, bits=bits)
    return _read_off(context, (counter, [Cube()]), [each for each in codings if each.bits], budget)


def _read_off(
    context: Context, plan: Plan, codings: Sequence[Coding], budget: Budget
) -> dict[str, Domain]:
    """Read the values off a circuit. Raise EffortSpent if several cubes make too many runs."""
    counter, cubes = plan
    most = MAX_VALUES if len(cubes) == 1 else _MOST_RUNS_IN_A_CUBE
    numbers = [context.vocabulary.numbers_of(coding.bits) for coding in codings]
    found: list[list[tuple[int, int]]] = [[] for _ in codings]
    for cube in cubes if counter.reduction.consistent else ():
        each = counter.smooth(budget).runs(list(cube), numbers, most, budget)
        for coding, known, runs in zip(codings, found, each, strict=True):
            if runs is None and len(cubes) > 1:
                raise EffortSpent
            if runs is None:
                message = f"the values of {coding.name} make over {MAX_VALUES:,} ranges"
                raise LimitError(f"{message}; give it a narrower range as a fact")
            known += runs
    return {coding.name: coding.of_runs(runs) for coding, runs in zip(codings, found, strict=True)}
