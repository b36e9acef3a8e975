"""Proves a fix cheapest, by a search for cores or on a circuit of the hard rules.

The search for cores (`sat/bracket.py`) settles most problems at once. It is slow where thousands of
soft rules compete through the same hard rules, and those hard rules often compile well. On a
circuit one pass finds a cheapest model, whatever the weights. The two routes take turns.
"""

from contextlib import suppress

from kbc import efforts
from kbc._native import NO_MODEL
from kbc.budget import UNLIMITED, Budget
from kbc.errors import EffortSpent, LimitError, Timeout
from kbc.planning.turns import Unsuited, take_turns
from kbc.sat.bracket import Bracket


class _ByCores:
    name = "cores and local search"

    def __init__(self, bracket: Bracket, budget: Budget) -> None:
        self._bracket, self._budget = bracket, budget

    def close(self, effort: int) -> None:
        self._bracket.close(self._budget, min(effort * efforts.CORE_TURNS, UNLIMITED))


class _OnACircuit:
    name = "a circuit of the hard rules"

    def __init__(self, bracket: Bracket, budget: Budget) -> None:
        self._bracket, self._budget = bracket, budget

    def close(self, effort: int) -> None:
        if effort < efforts.CIRCUIT_FOR_A_FIX:
            raise EffortSpent
        if sum(self._bracket.weights.values()) >= NO_MODEL // 2:
            raise Unsuited("the weights are too large")
        try:
            self._bracket.settle(self._cheapest_model(min(effort, efforts.LONG_COMPILING)))
        except Timeout:
            raise
        except MemoryError:
            raise Unsuited("it outgrows the memory") from None
        except LimitError:
            if effort < efforts.LONG_COMPILING:
                raise EffortSpent from None
            raise Unsuited("they do not compile soon enough") from None

    def _cheapest_model(self, effort: int) -> list[int] | None:
        from kbc.circuits.counter import Counter
        from kbc.circuits.linear import Linear
        from kbc.circuits.slices import Ask, Part, Slice

        bracket, budget = self._bracket, self._budget
        cnf = bracket.solver.hard_clauses()
        counter = Counter.compile(cnf, None, budget, effort)
        # A `Linear` charges only for true atoms. So the cost of a positive selector being false is
        # written as a gain when it is true, which shifts every total by the same amount.
        amounts = [0] * cnf.atoms
        for rule, selector in bracket.selectors.items():
            amounts[abs(selector) - 1] += bracket.weights[rule] * (-1 if selector > 0 else 1)
        whole = Slice(counter, (), [Part([], ())], budget)
        found = whole.lowest(Ask(Linear(amounts)), Slice.by_branching, UNLIMITED)
        return found and [atom if true else -atom for atom, true in enumerate(found.model, 1)]


def close(bracket: Bracket, budget: Budget) -> None:
    """Search until the bracket's best model is proved cheapest, or there is proved to be none."""
    with suppress(EffortSpent):
        # A base may have thousands of small parts. One turn settles each, and is not worth logging.
        bracket.close(budget, 0)
        return
    routes: list[_ByCores | _OnACircuit] = [_ByCores(bracket, budget), _OnACircuit(bracket, budget)]
    take_turns("the cheapest fix", routes, lambda route, effort: route.close(effort))
