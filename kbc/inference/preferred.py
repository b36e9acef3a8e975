"""Reasons from the rules about their preferred models, under one set of facts (circumscription).

A model is preferred if no model with the same fixed atoms has a better set of exceptions: a subset,
fewer or lighter ones, compared from the highest priority down. This module turns the rules, the
facts and the preference into the input of the native search, and explains its verdicts. `search.py`
has the questions that it shares with `repairs.py`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from kbc._native import Cnf, PreferredModels
from kbc.budget import Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts
from kbc.context.markers import with_markers_fixed
from kbc.context.reading import formula_source
from kbc.encoding.theory import Preference
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, Timeout
from kbc.inference.exceptions import exception_sets
from kbc.inference.ranking import STRICT, ranks_of
from kbc.inference.search import MAX_CASES, PreferredSearch
from kbc.inference.suitability import some_names
from kbc.language.syntax import PRIVATE_MARK
from kbc.querying.results import Argument, Explanation
from kbc.querying.verdict import Verdict, verdict_of


@dataclass
class WeightCache:
    weights: dict[int, int] | None = None


def levels_of(
    context: Context, preference: Preference, budget: Budget
) -> tuple[list[list[int]], list[int]]:
    """Return the abnormality atoms by priority, highest first, and literals that must hold.

    Within a priority the atoms are grouped by rank, if the defaults are ranked. The literals say
    that no strict default is broken. A compiled base reads its rules only if the defaults must be
    ranked.
    """
    is_ranked = preference.specificity or context.document.format.has_conditionals
    is_ranked |= preference.semantics.drops_defaults
    rules = context.rules(budget) if is_ranked else None
    ranks = {} if rules is None else ranks_of(rules.original or rules, budget)
    levels = defaultdict(list)
    for name, priority in context.vocabulary.abnormal.items():
        atom = context.vocabulary.number(name)
        levels[priority, ranks.get(atom, 0)].append(atom)
    never_broken = [-atom for atom, rank in ranks.items() if rank == STRICT]
    return [levels[key] for key in sorted(levels, reverse=True)], never_broken


def weights_of(context: Context, preference: Preference, budget: Budget) -> dict[int, int]:
    """Return each abnormality atom's positive weight, or {} if the semantics has no weights."""
    if not preference.semantics.is_weighted:
        return {}
    from kbc.inference.weights import exception_weights

    kept = context.kept(WeightCache)
    if kept.weights is None:
        weights = exception_weights(context.rules(budget))
        if free := [context.vocabulary.atoms[a - 1] for a, own in weights.items() if own <= 0]:
            raise InputError(
                f"an exception with a probability of 0.5 or more has no weight: {some_names(free)}",
                file=context.document.source.name,
                hint="it is then the usual case; let the abnormality atom say the opposite",
            )
        unit = gcd(*weights.values())
        kept.weights = {atom: own // unit for atom, own in weights.items()}
    return kept.weights


class Inference(PreferredSearch):
    """The preferred models of the rules, under one `given` and one preference.

    Under a semantics that drops defaults, the caller passes the abnormality atoms of the defaults
    that are `kept`. Every model in which those atoms are false is then preferred.
    """

    def __init__(
        self,
        context: RuleContext,
        given: Facts,
        preference: Preference,
        budget: Budget,
        kept: Sequence[int] | None = None,
    ) -> None:
        assert preference.semantics.drops_defaults == (kept is not None)
        self._vocabulary, self._xag = context.vocabulary, Xag()
        facts = context.read_facts(self._xag, given, budget, free_markers=True)
        levels, never_broken = levels_of(context, preference, budget)
        facts = self._xag.all_of([facts, *never_broken])
        self.markers = context.markers_given(self._xag, facts, budget)
        self._facts = self._xag.all_of([facts, *self.markers])
        self._abnormal = [atom for level in levels for atom in level]
        self._fixed = list(map(self._vocabulary.number, self._vocabulary.fixed))
        self._assumable: Sequence[int] = self._abnormal  # what an argument may take to be normal
        if kept is not None:
            levels, self._fixed, self._assumable = [], [], kept

        known = self._xag.all_of([self._facts, *(-atom for atom in kept or ())])
        cnf = context.theory.cnf
        cnf = cnf if known == TRUE else conjoin(cnf, self._xag, [known], budget)
        adds_up, weights = preference.semantics.adds_up, weights_of(context, preference, budget)
        models = PreferredModels(cnf, levels, self._fixed, adds_up, weights=weights)
        super().__init__(context, self._xag, cnf, models, budget)

    def exceptions(self, budget: Budget) -> Iterator[frozenset[str]]:
        if not self._is_consistent:
            return
        for atoms in exception_sets(self._models, budget):
            yield frozenset(self._vocabulary.atoms[atom - 1] for atom in atoms)

    def beliefs(self, budget: Budget) -> Cnf:
        """Return clauses over the atoms whose models are just the preferred ones."""
        cnf = self._cnf
        if self._is_consistent:
            cnf = self._models.restricted(cnf, budget.stage("finding the preferred models"))
        return with_markers_fixed(cnf, self.markers)

    def explain(self, formula: str, budget: Budget) -> Explanation:
        """Judge a formula. If time allows, add arguments, or if it is open an example each way."""
        xag = self._xag
        verdict = Verdict.UNKNOWN
        claim = self._context.read(xag, formula_source("query", formula), budget, free_markers=True)
        try:
            verdict = verdict_of(lambda wire: self._is_possible(xag, wire, budget), claim)
            forced = self._forced(budget)
            hidden = self._context.hidden_by(self.markers) if self._is_consistent else frozenset()
            if verdict is Verdict.OPEN:
                examples = self._example(claim, budget), self._example(-claim, budget)
                return Explanation(verdict, examples=examples, forced=forced, hidden=hidden)
            cases = self._cases(claim if verdict is Verdict.REFUTED else -claim, budget)
        except Timeout:
            return Explanation(verdict)
        return Explanation(
            verdict,
            because=frozenset().union(*(case.because for case in cases[:MAX_CASES])),
            forced=forced,
            cases=tuple(cases[:MAX_CASES]),
            cases_complete=len(cases) <= MAX_CASES,
            hidden=hidden,
        )

    def _forced(self, budget: Budget) -> frozenset[str]:
        """Return the exceptions that every preferred model has."""
        model = self._model(TRUE, budget) or set()
        forced = []
        for atom in model.intersection(self._abnormal):
            budget.check()
            if not self._is_possible(self._xag, -atom, budget):
                forced.append(self._vocabulary.atoms[atom - 1])
        return frozenset(forced)

    def _cases(self, denial: int, budget: Budget) -> list[Argument]:
        """Collect arguments that refute the wire `denial`, until every preferred model has one.

        Take the false abnormality atoms of a preferred model, and the values of its fixed atoms, as
        premises. The conclusion then follows classically. Each argument keeps only the premises
        that it needs, and so covers every model that has those.
        """
        from kbc.querying.explaining import minimal_reasons

        xag = self._xag
        if not self._is_consistent:
            return [Argument(minimal_reasons(self._context, xag, self._facts, [], budget)[0])]
        denied = xag.all_of([self._facts, denial])
        cases: list[Argument] = []
        unexplained = TRUE
        while len(cases) <= MAX_CASES:
            model = self._model(unexplained, budget)
            if model is None:
                break
            normal = [-atom for atom in self._assumable if atom not in model]
            fixed = [atom if atom in model else -atom for atom in self._fixed]
            rules, used = minimal_reasons(self._context, xag, denied, normal + fixed, budget)
            used = self._with_whole_numbers(used, model)
            values = self._by_name(used)
            assumed = frozenset(values.keys() & self._vocabulary.abnormal.keys())
            where = {name: value for name, value in values.items() if name not in assumed}
            cases.append(Argument(rules, assumed, where))
            unexplained = xag.all_of([unexplained, -xag.all_of(used)])
        return cases

    def _with_whole_numbers(self, literals: list[int], model: set[int]) -> list[int]:
        """If the literals have some bits of a variable, add the rest, so that they give a value."""
        atoms = set(map(abs, literals))
        for coding in self._vocabulary.numbers.coded.values():
            bits = self._vocabulary.numbers_of(coding.bits)
            if not atoms.isdisjoint(bits):
                literals = [*literals, *(bit if bit in model else -bit for bit in bits)]
        return literals

    def _by_name(self, literals: list[int]) -> dict[str, bool]:
        """Return the literals by name. Those of a coded variable become a formula that is true."""
        vocabulary = self._vocabulary
        inner = [x for x in literals if PRIVATE_MARK in vocabulary.atoms[abs(x) - 1]]
        said = dict(vocabulary.value(x) for x in literals if x not in inner)
        if not inner:
            return said
        from kbc.encoding.boxes import box_of, conjunct_texts

        own = [x for x in inner if vocabulary.atoms[abs(x) - 1] in vocabulary.owners]
        return said | dict.fromkeys(conjunct_texts(vocabulary, box_of(vocabulary, own)), True)
