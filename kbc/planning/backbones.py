"""The literals that some facts leave possible, by a solver that keeps its models between questions.

This is how a click is answered on a base that has no circuit. `_native/preprocess/backbones.hpp`
has the method.
"""

from dataclasses import dataclass

from kbc import efforts
from kbc._native import PossibleLiterals
from kbc.budget import UNLIMITED
from kbc.compilation.forms import form_numbered
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.errors import EffortSpent
from kbc.planning.routes import BySolver

# Each cube of the facts costs a backbone. Facts with more go into the clauses of a new solver.
_FEW_CUBES = 8


@dataclass
class BackboneCache:
    finder: PossibleLiterals | None = None
    work: int = 0  # what a circuit would have saved on all the backbones so far


def would_repay_compiling(context: Context) -> bool:
    """Say whether a circuit would by now have saved as much as a brief try at it costs."""
    if isinstance(context, CompiledContext) and form_numbered(context.entailer.form).is_circuit:
        return False  # Compiling has had its try.
    return context.kept(BackboneCache).work > efforts.BRIEF_COMPILING


class ByMending(BySolver):
    """The solver's route, which finds a backbone by mending the models of earlier questions.

    It falls back on a new solver if the facts have many cubes, or if their first model is hard to
    find. That one has local search, and CaDiCaL behind it.
    """

    _is_declined = False

    def possible_literals(self, effort: int) -> bytes | None:
        kept, budget = self._context.kept(BackboneCache), self._budget
        cubes = None if self._is_declined else self._builder.xag.cubes(self.wire, False)
        if cubes is not None and len(cubes) <= _FEW_CUBES:
            is_first = kept.finder is None
            finder = kept.finder = kept.finder or self._new_finder()
            own = min(effort + efforts.MENDING_PER_CLAUSE * finder.clauses, UNLIMITED)
            budget.stage("finding the backbone")
            is_finished, has_model, flags, work = finder.find(cubes, own, budget)
            if not is_first:  # Compiling would have to find the first backbone too.
                kept.work += max(0, work - efforts.QUICK_BACKBONE_PER_CLAUSE * finder.clauses)
            if is_finished:
                return flags if has_model else None
            budget.check()
            if has_model:
                self.is_decided = True
                raise EffortSpent
        self._is_declined = True
        # A new solver leaves nothing behind for the next question, which had better try a circuit.
        kept.work += efforts.BRIEF_COMPILING + 1
        return super().possible_literals(effort)

    def _new_finder(self) -> PossibleLiterals:
        context = self._context
        if isinstance(context, CompiledContext) and context.entailer.reduction.consistent:
            return PossibleLiterals(context.entailer)
        return PossibleLiterals(context.beliefs(self._budget))
