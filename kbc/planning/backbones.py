"""Finds the literals that some facts leave possible, on a base that has no circuit.

A configurator asks this after every click, and the facts change little from one click to the next.
So the native `PossibleLiterals` is kept with the context, and adapts the models of earlier
questions instead of searching anew; `_native/preprocess/backbones.hpp` has the method, which it
calls mending. This module also adds up the work spent that way, so that the planner can tell when
compiling a circuit would pay.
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

# Each cube of the facts needs a backbone of its own. Facts with more cubes than this are added as
# clauses to a new solver instead.
_FEW_CUBES = 8


@dataclass
class BackboneCache:
    finder: PossibleLiterals | None = None
    work: int = 0  # the effort that a circuit would have saved on the backbones so far


def would_repay_compiling(context: Context) -> bool:
    """Say whether the backbones so far have cost more than a brief attempt at compiling does."""
    if isinstance(context, CompiledContext) and form_numbered(context.entailer.form).is_circuit:
        return False  # The base is partial, so compiling has already been tried.
    return context.kept(BackboneCache).work > efforts.BRIEF_COMPILING


class ByKeptModels(BySolver):
    """The solver route, with backbones found by adapting the models of earlier questions.

    It falls back on the new solver of `BySolver` if the facts have many cubes, or if their first
    model is hard to find. That solver has local search, and `ByCadical` stands behind it.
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
        # A new solver keeps nothing for the next question, so have that question try a circuit.
        kept.work += efforts.BRIEF_COMPILING + 1
        return super().possible_literals(effort)

    def _new_finder(self) -> PossibleLiterals:
        context = self._context
        if isinstance(context, CompiledContext) and context.entailer.reduction.consistent:
            return PossibleLiterals(context.entailer)
        return PossibleLiterals(context.beliefs(self._budget))
