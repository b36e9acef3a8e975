"""Answers from an inconsistent base, without choosing how to mend it (Rescher and Manor, 1970).

A *repair* is a maximal set of soft rules that is consistent with the hard rules and the facts. Each
rule that may be in a conflict gets a new abnormality atom, its *excuse*, which lets it be broken.
The models of the repairs are then the preferred models, so the search for preferred models can
answer. `all` asks about every repair, and `cheapest` about those that give up the least weight.
`free` asks only the rules that are in no conflict.

Revision markers may have any value while the repairs are chosen, as they may when conflicts are
sought. Within each repair they then take their preferred values, so a consistent base gives the
same answers as it does to an ordinary query.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import inf
from typing import TypeVar

from kbc._native import Cnf, PreferredModels
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import Context, RuleContext
from kbc.context.facts import Facts
from kbc.context.fitting import fits, fitted
from kbc.context.reading import formula_source
from kbc.counting.results import Backbone
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.diagnosis.fixes import all_fixes
from kbc.diagnosis.kernel import find_kernel, parts_with_conflicts
from kbc.diagnosis.problem import Problem, Rules
from kbc.efforts import AUTO_EFFORT
from kbc.encoding.threshold import threshold_wire
from kbc.encoding.tseitin import conjoin
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, LimitError, Timeout, check_choice
from kbc.inference.search import MAX_CASES, PreferredSearch
from kbc.language.source import Source
from kbc.language.syntax import Threshold
from kbc.querying.batch import answers
from kbc.querying.explaining import with_relevant_first
from kbc.querying.results import AnswerBlock, Argument, Explanation
from kbc.querying.verdict import Verdict, verdict_of

T = TypeVar("T")
REPAIRS = ("all", "cheapest", "free")
_SHARE_FOR_THE_KERNEL = 0.7


class _RepairSearch(PreferredSearch):
    """A search whose preferred models are the models of the repairs.

    The rules in `absent` are left out, and each rule in `parts` gets an excuse. The parts are
    independent groups of rules. If `costs` is given, it has the weight of a cheapest fix of each
    part, and the part's true excuses may weigh no more than that.
    """

    def __init__(
        self,
        context: RuleContext,
        given: Facts,
        budget: Budget,
        parts: list[list[int]],
        costs: list[int] | None = None,
        absent: Rules = frozenset(),
    ) -> None:
        theory, xag, old = context.theory, Xag(), context.theory.cnf
        self._facts = context.read_facts(xag, given, budget, free_markers=True)
        self._absent, rules = absent, [rule for part in parts for rule in part]
        self._excuses = excuses = {rule: n for n, rule in enumerate(rules, old.variables + 1)}
        flat = old.definitions()
        for place, rule in budget.watching(enumerate(theory.owners, old.definition_count)):
            if rule not in absent:
                flat += [*old[place], excuses[rule], 0] if rule in excuses else [*old[place], 0]
        self._markers = range(len(context.vocabulary.atoms) + 1, old.atoms + 1)
        wires, weights = [self._facts], {theory.weights.get(rule, 1) for rule in rules}
        # With equal weights, minimising the number of excuses does the work of `costs`. That is
        # wrong with markers, since it would prefer one cheapest repair to another by its markers.
        by_count = costs is not None and len(weights) == 1 and not self._markers
        for part, cost in zip(parts, () if by_count else costs or (), strict=False):
            within = Threshold((), tuple(theory.weights.get(rule, 1) for rule in part), cost, False)
            wires.append(threshold_wire(xag, within, [excuses[rule] for rule in part], budget))
        size = old.variables + len(rules)
        cnf = conjoin(Cnf(size, size, [], flat), xag, wires, budget)
        levels = [list(excuses.values()), *([marker] for marker in reversed(self._markers))]
        models = PreferredModels(cnf, list(filter(None, levels)), [], by_count)
        super().__init__(context, xag, cnf, models, budget)

    def explain(self, formula: str, budget: Budget) -> Explanation:
        xag, theory = self._xag, self._context.theory
        claim = self._context.read(xag, formula_source("query", formula), budget, free_markers=True)
        verdict = verdict_of(lambda wire: self._is_possible(xag, wire, budget), claim)
        if verdict is Verdict.OPEN:
            holds, fails = (self._model(wire, budget) or set() for wire in (claim, -claim))
            examples = self._vocabulary.model(holds), self._vocabulary.model(fails)
            fixes = named(theory, self._given_up(holds)), named(theory, self._given_up(fails))
            return Explanation(verdict, examples=examples, fixes=fixes)
        if verdict is Verdict.INCONSISTENT:
            soft = Rules(range(len(theory.rules))) - theory.hard
            return Explanation(verdict, named(theory, self._reasons(TRUE, soft, budget)))
        denial, unexplained = claim if verdict is Verdict.REFUTED else -claim, TRUE
        cases: list[Argument] = []
        # Each case explains all the repairs that keep its rules, and have the same markers.
        while (model := self._model(unexplained, budget)) is not None and len(cases) < MAX_CASES:
            markers = [marker if marker in model else -marker for marker in self._markers]
            rules = self._reasons(xag.all_of([denial, *markers]), self._given_up(model), budget)
            kept = (-self._excuses[rule] for rule in rules if rule in self._excuses)
            unexplained = xag.all_of([unexplained, -xag.all_of([*kept, *markers])])
            cases.append(Argument(named(theory, rules)))
        because = frozenset().union(*(case.because for case in cases))
        return Explanation(verdict, because, cases=tuple(cases), cases_complete=model is None)

    def _given_up(self, model: set[int]) -> Rules:
        return self._absent.union(rule for rule, own in self._excuses.items() if own in model)

    def _reasons(self, wire: int, absent: Rules, budget: Budget) -> Rules:
        facts, theory = self._xag.all_of([self._facts, wire]), self._context.theory
        problem = problem_of(theory, self._xag, facts, budget, hard=(), absent=absent)
        return one_conflict(problem, budget) or Rules()


@dataclass
class RepairCache:
    last: dict[tuple[Facts, str], list[_RepairSearch]] = field(default_factory=dict)


def query(context: Context, formula: str, given: Facts, repairs: str, budget: Budget) -> Verdict:
    formula, given = context.reader.question(formula, given)
    return _verdict(context, formula_source("query", formula), None, given, repairs, budget)


def query_blocks(
    context: Context, path: str, given: Facts, repairs: str, budget: Budget
) -> Iterator[AnswerBlock]:
    _check(context, repairs)
    if fits(context, given, budget):  # An error in the facts is raised at once.
        context.read_facts(Xag(), given, budget, free_markers=True)

    def ask(source: Source, clause: list[int] | None) -> Verdict:
        return _verdict(context, source, clause, given, repairs, budget)

    def afresh(formula: str, facts: Facts) -> Verdict:
        return query(context, formula, facts, repairs, budget)

    return answers(context, path, given, ask, afresh, budget)


def explain(
    context: Context, formula: str, given: Facts, repairs: str, budget: Budget
) -> Explanation:
    verdict = query(context, formula, given, repairs, budget)
    if verdict is Verdict.UNKNOWN:
        return Explanation(verdict)
    formula, given = context.reader.question(formula, given)
    try:
        context, given = fitted(context, given, budget, formula_source("query", formula))
        # Of two searches, the first has fewer rules. Its reasons hold for the other too, and the
        # other's examples are models of both.
        place = -1 if verdict is Verdict.OPEN else 0
        found = _with_searches(
            context, given, repairs, budget, lambda own: own[place].explain(formula, budget)
        )
    except Timeout:
        return Explanation(verdict)
    return with_relevant_first(found, context.rules(budget), (formula, *given), budget)


def backbone(context: Context, given: Facts, repairs: str, budget: Budget) -> Backbone | None:
    # No variable is narrowed, since a cached search would still use an earlier question's cells.
    context, given = fitted(context, given, budget)
    try:
        found = _with_searches(
            context, given, repairs, budget, lambda own: [x.agreed(budget) for x in own]
        )
    except Timeout as stop:
        stop.settled = None  # Where there are two searches, what one has found is not settled.
        raise
    ranges = [None if each is None else each.ranges for each in found]
    if (found[0], ranges[0]) != (found[-1], ranges[-1]):
        raise LimitError("this depends on rules that may or may not be in a conflict")
    return found[0]


def _verdict(
    context: Context,
    source: Source,
    clause: list[int] | None,
    given: Facts,
    repairs: str,
    budget: Budget,
) -> Verdict:
    def ask(searches: list[_RepairSearch]) -> set[Verdict]:
        return {search.ask(source, clause, budget) for search in searches}

    try:
        context, given = (
            fitted(context, given, budget, source, narrows=True)
            if clause is None
            else (context, given)
        )
        verdicts = _with_searches(context, given, repairs, budget, ask)
    except Timeout:
        return Verdict.UNKNOWN
    return verdicts.pop() if len(verdicts) == 1 else Verdict.UNKNOWN


def _check(context: Context, repairs: str) -> None:
    check_choice("kind of repairs", str(repairs), REPAIRS)
    if context.preference:
        raise InputError("this base holds only the preferred models", hint="ask its `base`")


def _with_searches(
    context: Context,
    given: Facts,
    repairs: str,
    budget: Budget,
    ask: Callable[[list[_RepairSearch]], T],
) -> T:
    """Call `ask` with the searches for these facts, which are cached between questions.

    They are out of the cache during the call, and are not put back if it raises.
    """
    _check(context, repairs)
    rules = context.rules(budget)
    kept = rules.kept(RepairCache)
    searches = kept.last.pop((given, repairs), None) or _searches(rules, given, repairs, budget)
    answer = ask(searches)
    kept.last = {(given, repairs): searches}
    return answer


def _searches(
    context: RuleContext, given: Facts, repairs: str, budget: Budget
) -> list[_RepairSearch]:
    """Return the searches that must agree on an answer.

    There is one, except under `free` when the kernel is only partly known. The first search then
    leaves out the undecided rules as well as the kernel's known members, and the second keeps them.
    """
    theory, xag = context.theory, Xag()
    facts = context.read_facts(xag, given, budget, free_markers=True)
    problem = problem_of(theory, xag, facts, budget, hard=theory.hard)
    if problem.is_hopeless(budget):
        return [_RepairSearch(context, given, budget, [])]
    if repairs == "free":
        return [
            _RepairSearch(context, given, budget, [], absent=each)
            for each in _kernels(context, problem, budget)
        ]
    parts, costs = [part.rules for part in parts_with_conflicts(problem, budget)], None
    if repairs == "cheapest":
        fix = next(all_fixes(problem, budget, cheapest=True))
        costs = [problem.cost(fix.intersection(part)) for part in parts]
    return [_RepairSearch(context, given, budget, parts, costs)]


def _kernels(context: RuleContext, problem: Problem, budget: Budget) -> list[Rules]:
    """Return the largest and the smallest set that the kernel can be, or one set if it is known.

    A verdict that holds without either set also holds without any set between them. With markers it
    need not, since leaving a rule out can flip a marker, so a revised base needs the exact kernel.
    """
    has_markers = bool(context.vocabulary.markers)
    effort = UNLIMITED if has_markers or budget.remaining < inf else AUTO_EFFORT
    bounds = find_kernel(problem, budget.share(_SHARE_FOR_THE_KERNEL), effort)
    if not bounds.has_fix or (has_markers and bounds.undecided):
        raise Timeout
    return list(dict.fromkeys([bounds.members | bounds.undecided, bounds.members]))
