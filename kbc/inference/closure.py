"""Rational and preferential closure, which drop some defaults and treat the others as strict.

Both reason classically from the other rules, the facts, and the defaults that they keep, with
`A ~> B` read as `A -> B`. They differ in which defaults they drop. A set of defaults *tolerates* a
default if some model has that default's premise and breaks no default of the set.

- Rational closure (System Z) drops ranks, from the lowest up, until the facts have a model.
- Preferential closure (System P) repeatedly drops a default that the remaining ones tolerate in a
  model where the facts are false. This agrees with the usual test for `A ~> B`, which adds
  `A ~> !B` and removes tolerated defaults. But it does not depend on B, so questions share it.

Only hard rules count for the ranks. If the soft rules would not change the ranks, preferential
closure treats them as strict too; otherwise it counts them among the facts. The facts in this wider
sense are called the *case*.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from kbc._native import ALWAYS, Cnf
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.warm_solver import WarmSolver
from kbc.counting.results import Backbone
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Preference
from kbc.encoding.tseitin import Encoder, conjoin
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.errors import Timeout
from kbc.inference.preferred import Inference
from kbc.inference.ranking import STRICT, ranks_of
from kbc.inference.suitability import warn_of_soft_rules
from kbc.language.source import Source
from kbc.querying.results import Explanation
from kbc.querying.verdict import Verdict, verdict_of

if TYPE_CHECKING:
    from kbc.sat.oracle import Oracle

T = TypeVar("T")


class _RankedDefaults(WarmSolver):
    """A base's defaults, and a warm solver in which assumptions switch them and the soft rules on.

    A default is identified by its abnormality atom, and is kept by assuming that atom false.
    Nothing here depends on the facts, so all the questions about a base share one instance.
    """

    def __init__(self, context: RuleContext, budget: Budget) -> None:
        theory, cnf, number = context.theory, context.theory.cnf, context.vocabulary.number
        ranks = ranks_of(context, budget)
        self.ranks = {atom: rank for atom, rank in ranks.items() if rank != STRICT}
        self.never_broken = [-atom for atom, rank in ranks.items() if rank == STRICT]
        self.always = always = cnf.variables + 1  # a variable that stands for the constant true
        xag = Xag()
        encoder = Encoder(xag, always, budget)

        def literal(wire: int) -> int:
            return {TRUE: always, FALSE: -always}.get(wire) or encoder.literal(wire)

        clauses = [x for unit in (always, *self.never_broken) for x in (unit, 0)]
        soft, strict = [], theory.hard | theory.defaults.keys() | {ALWAYS}
        for place, rule in enumerate(budget.watching(theory.owners), cnf.definition_count):
            if rule in strict:
                clauses += (*cnf[place], 0)
            else:
                soft.append(xag.any_of(cnf[place]))
        self.soft_rules = literal(xag.all_of(soft))  # true exactly if all the soft rules hold
        self.premises = {
            number(each.atom): literal(
                add_formula(xag, each.premise, context.reader.number, budget)
            )
            for each in budget.watching(theory.defaults.values())
        }
        # Switch i keeps the defaults of rank i and above. The last one therefore keeps none.
        first = encoder.variables + 1
        self.switches = range(first, first + max(self.ranks.values(), default=-1) + 2)
        for switch in self.switches[:-1]:
            clauses += (-switch, switch + 1, 0)
        for atom, rank in self.ranks.items():
            clauses += (-self.switches[rank], -atom, 0)
        self.cnf = whole = Cnf(
            cnf.atoms, self.switches[-1], cnf.definitions() + encoder.definitions, clauses
        )
        self._admitted: dict[tuple[int, ...], bool] = {}  # keyed by the markers' literals
        super().__init__(lambda: whole)

    def tolerated(
        self, atoms: Iterable[int], xag: Xag, where: int, budget: Budget
    ) -> dict[int, int]:
        """Rank some defaults within the models of `where`. Those with no rank are left out."""
        from kbc.inference.specificity import tolerance_ranks

        premises = {atom: self.premises[atom] for atom in atoms}
        cnf = conjoin(self.cnf, xag, [where], budget)
        return tolerance_ranks(cnf, premises, [], budget)

    def admits_soft_rules(
        self, markers: list[int], budget: Budget, warn: Callable[[], None]
    ) -> bool:
        """Tell whether the soft rules leave the ranks unchanged, and `warn` once if they do not."""
        key = tuple(markers)
        if key not in self._admitted:
            xag = Xag()
            where = xag.all_of([self.soft_rules, *markers])
            self._admitted[key] = self.tolerated(self.ranks, xag, where, budget) == self.ranks
            if not self._admitted[key]:
                warn()
        return self._admitted[key]

    def with_solver(self, xag: Xag, budget: Budget, use: Callable[[_LentSolver], T]) -> T:
        """Call `use` with the warm solver, lent for one question whose wires are in `xag`."""
        return self._lend(budget, lambda oracle: use(_LentSolver(oracle, xag, self.always, budget)))


@dataclass
class DefaultsCache:
    defaults: _RankedDefaults | None = None


class _LentSolver:
    """The warm solver while it is lent for one question. It encodes each wire only once."""

    def __init__(self, oracle: Oracle, xag: Xag, always: int, budget: Budget) -> None:
        self.oracle, self.xag, self.budget = oracle, xag, budget
        self._assumptions = {TRUE: [], FALSE: [-always]}

    def assumptions(self, wire: int) -> list[int]:
        if wire not in self._assumptions:
            encoder = Encoder(self.xag, self.oracle.variables, self.budget)
            self._assumptions[wire] = encoder.assumptions(wire)
            if definitions := encoder.definitions:
                self.oracle.add(definitions, encoder.variables)
        return self._assumptions[wire]

    def can(self, literals: Sequence[int], *wires: int) -> bool:
        """Tell whether the literals and the wires can all hold."""
        self.budget.check()
        own = [literal for wire in wires for literal in self.assumptions(wire)]
        return self.oracle.solve([*own, *literals], self.budget)


class Closure:
    """Answers questions by rational or preferential closure, under one set of facts.

    Each question may settle whether more defaults are kept or dropped, so an instance serves one
    thread at a time.
    """

    def __init__(
        self, context: RuleContext, given: Facts, preference: Preference, budget: Budget
    ) -> None:
        self._context, self._given, self._preference = context, given, preference
        self._xag = xag = Xag()
        facts = context.read_facts(xag, given, budget, free_markers=True)
        cache = context.kept(DefaultsCache)
        cache.defaults = cache.defaults or _RankedDefaults(context, budget)
        self._defaults = defaults = cache.defaults
        markers: list[int] = []
        if context.vocabulary.markers:
            known = xag.all_of([facts, *defaults.never_broken])
            markers = context.markers_given(xag, known, budget)
        # The `_strict` literals hold in every model considered, whether or not the case holds.
        self._strict, self._case = [*markers, defaults.soft_rules], facts
        self._rank = defaults.with_solver(xag, budget, self._lowest_rank_kept)
        self._is_cautious = preference.semantics.is_cautious and self._rank is not None
        if self._is_cautious:
            warn = partial(warn_of_soft_rules, context.theory, preference)
            has_soft_rules = defaults.soft_rules != defaults.always
            if has_soft_rules and not defaults.admits_soft_rules(markers, budget, warn):
                self._strict, self._case = markers, xag.all_of([facts, defaults.soft_rules])
            # Preferential closure keeps no default that rational closure drops, so it can start
            # from `_rank`. But the ranks were found with the values that the markers have without
            # any facts. If the facts change those values, every default is a candidate.
            if markers != context.marker_literals(budget):
                self._rank = 0
        self._size = len(xag)
        # Preferential closure confirms or drops a candidate only when a question depends on it.
        self._confirmed: set[int] = set()
        self._dropped: set[int] = set()

    def ask(self, source: Source, clause: list[int] | None, budget: Budget) -> Verdict:
        xag = self._xag
        xag.truncate(self._size)
        claim = self._context.read_claim(xag, source, clause, budget, free_markers=True)
        if self._rank is None:
            return Verdict.INCONSISTENT
        return self._defaults.with_solver(
            xag, budget, lambda solver: verdict_of(lambda w: self._is_possible(solver, w), claim)
        )

    def explain(self, formula: str, budget: Budget) -> Explanation:
        try:
            kept = self._kept(budget)
        except Timeout:
            return Explanation(Verdict.UNKNOWN)
        found = self._keeping(kept, budget).explain(formula, budget)
        if self._rank is None or not found.is_explained:
            return found
        theory, number = self._context.theory, self._context.vocabulary.number
        gone = self._defaults.ranks.keys() - kept
        rules = {theory.rules[r]: number(each.atom) in gone for r, each in theory.defaults.items()}
        dropped = frozenset(rule for rule, is_gone in rules.items() if is_gone)
        return replace(found, kept=frozenset(rules) - dropped, dropped=dropped)

    def agreed(self, budget: Budget) -> Backbone | None:
        return self._keeping(self._kept(budget), budget).agreed(budget)

    def beliefs(self, budget: Budget) -> Cnf:
        return self._keeping(self._kept(budget), budget).beliefs(budget)

    def _keeping(self, kept: Set[int], budget: Budget) -> Inference:
        return Inference(self._context, self._given, self._preference, budget, sorted(kept))

    def _lowest_rank_kept(self, solver: _LentSolver) -> int | None:
        """Return the lowest rank such that the case has a model with the defaults from there up.

        Return None if the case has no model even without any default.
        """
        switches = self._defaults.switches

        def has_a_model(switch: int) -> bool:
            return solver.can([*self._strict, switch], self._case)

        rank = 0 if has_a_model(switches[0]) else bisect_left(switches, True, 1, key=has_a_model)
        return rank if rank < len(switches) else None

    def _candidates(self) -> list[int]:
        """Return the defaults that are not known to be dropped."""
        lowest, dropped, ranks = self._rank, self._dropped, self._defaults.ranks.items()
        return [] if lowest is None else [a for a, r in ranks if r >= lowest and a not in dropped]

    def _kept(self, budget: Budget) -> set[int]:
        """Return all the defaults that are kept."""
        candidates, xag = self._candidates(), self._xag
        if not self._is_cautious or self._case == TRUE:
            return set(candidates)
        outside = xag.all_of([*self._strict, -self._case])
        return set(candidates) - self._defaults.tolerated(candidates, xag, outside, budget).keys()

    def _is_possible(self, solver: _LentSolver, wire: int) -> bool:
        """Tell whether the wire holds in some model of the case and the defaults that are kept."""
        switch = self._defaults.switches[self._rank or 0]
        if solver.can([*self._strict, switch], self._case, wire):
            return True
        if not self._is_cautious or self._case == TRUE:
            return False
        normal = [-atom for atom in self._candidates()]
        while not solver.can([*self._strict, *normal], self._case, wire):
            if self._confirm(solver, normal, _defaults_in_core(solver, normal)):
                return False
            normal = [literal for literal in normal if -literal not in self._dropped]
        return True

    def _confirm(self, solver: _LentSolver, normal: list[int], needed: set[int]) -> bool:
        """Show that the `needed` defaults are kept, or else drop some default and return False.

        `normal` has a literal that keeps each candidate. The needed defaults are kept if the
        candidates tolerate none of them in a model where the case is false. That refutation rests
        on further defaults, which must be kept as well, so the set grows until no refutation adds
        to it.
        """
        premises, needed = self._defaults.premises, needed - self._confirmed
        newest = needed
        while newest:
            some = solver.xag.any_of([premises[atom] for atom in sorted(newest)])
            if solver.can([*self._strict, *normal], -self._case, some):
                model = solver.oracle.model()  # A premise with no value here can be true.
                self._dropped.update(-x for x in normal if -premises[-x] not in model)
                return False
            newest = _defaults_in_core(solver, normal) - needed - self._confirmed
            needed |= newest
        self._confirmed |= needed
        return True


def _defaults_in_core(solver: _LentSolver, normal: list[int]) -> set[int]:
    """Return the defaults in the core of the solver's last call, which found no model."""
    return {-literal for literal in solver.oracle.core().intersection(normal)}
