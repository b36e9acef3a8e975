"""Contraction: weakens rules just enough to make a situation possible, and asserts nothing new.

The rules that exclude a situation S get `unless S`, with no marker, so the models outside S stay as
they were. `repair_given` does this for one situation, and `repair_impossible` for every impossible
combination of the inputs. `contract` stops a formula from following by making its negation
possible, which is Harper's identity.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts, texts_of
from kbc.context.fitting import fitted_rules
from kbc.context.reading import formula_source
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.describing import region_texts
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.diagnosis.problem import Rules
from kbc.diagnosis.situations import Clashes, impossible_situations, input_names
from kbc.encoding.xag import Xag
from kbc.errors import InputError, Refused
from kbc.language.parser import parse_formula
from kbc.language.source import Source
from kbc.language.syntax import Compound, Op, atoms_in, joined, negation
from kbc.revision.draft import Draft
from kbc.revision.editing import editable, printed
from kbc.revision.incision import Incision
from kbc.revision.results import Change, Price
from kbc.revision.round_trip import reread
from kbc.revision.strategies import Strategy
from kbc.revision.weakening import check_consistent, edited, model_found

# The messages of a refusal: the first if no rule is to blame, and the second if hard rules are.
_AS_A_SITUATION = ("the situation contradicts itself", "the situation contradicts the hard rules")
_AS_A_FORMULA = (
    "the formula is true whatever the rules",
    "the formula follows from the hard rules",
)


def repair_given(context: RuleContext, given: Facts, strategy: Strategy, budget: Budget) -> Change:
    sources = [formula_source("given", text) for text in texts_of(given, context.vocabulary)]
    work = _Contraction(fitted_rules(context, (), budget, *sources)[0], strategy, budget)
    work.allow(work.spelled(sources), Rules())
    return work.result()


def contract(context: RuleContext, formula: Source, strategy: Strategy, budget: Budget) -> Change:
    work = _Contraction(fitted_rules(context, (), budget, formula)[0], strategy, budget)
    work.allow(work.spelled([formula], is_denied=True), Rules(), _AS_A_FORMULA)
    return work.result()


def repair_impossible(
    context: RuleContext, inputs: Iterable[str] | None, strategy: Strategy, budget: Budget
) -> Change:
    """Make each impossible situation possible, in rounds, since that may reveal further ones."""
    work = _Contraction(context, strategy, budget)
    names = input_names(context.vocabulary, inputs)
    if not names:
        raise InputError(
            "the base has no inputs", hint="declare them: `input a, b`; or give --inputs"
        )
    if context.theory.tables:
        _weaken_disagreeing_rows(work, names, strategy, budget)
    if not work.current.is_consistent(budget):
        raise InputError("the base is inconsistent in every situation", hint="repair that first")
    while True:
        current, _ = fitted_rules(work.current, (), budget, names=names)
        clashes = _clashes(current, names, budget)
        if clashes.stopped:
            raise clashes.stopped
        theory = work.current.theory
        open_ones = [c for c in clashes.found if not theory.allows("impossible", c.because)]
        if not open_ones:
            return work.result()
        texts = [text for clash in open_ones for text in region_texts(clashes, clash)]
        work.fit([formula_source("given", text) for text in texts])
        for done, text in enumerate(texts):
            # One share of the time to a deadline is kept for the next round.
            share = 1 / (len(texts) - done + 1)
            situation = printed(parse_formula(formula_source("given", text)), context.vocabulary)
            try:  # Prefer to weaken a rule that tests a total, not the equation that defines it.
                work.allow(situation, clashes.on_purpose | clashes.defining, share=share)
            except Refused:
                if not clashes.defining:
                    raise
                work.allow(situation, clashes.on_purpose, share=share)
        work.write()


def _clashes(context: RuleContext, inputs: Sequence[str], budget: Budget) -> Clashes:
    if not context.theory.tables:
        return impossible_situations(context, inputs, budget)
    from kbc.deciding.clashes import beyond_overlaps
    from kbc.deciding.network import Network

    network = Network(context, inputs, budget)
    allowed = (t for t in network.tables if context.theory.allows("overlap", t.rules[:1]))
    return beyond_overlaps(network, {t.name: set(t.overlapping()) for t in allowed}, budget)


def _weaken_disagreeing_rows(
    work: "_Contraction", inputs: Sequence[str], strategy: Strategy, budget: Budget
) -> None:
    """Where two rows of a table disagree, weaken the later one for just the cases that they share.

    The situation is written in terms of the table's own columns, so no table upstream is blamed.
    The rows of a table weigh the same, so a policy that does not pick a cheapest fix weakens both
    rows.
    """
    from kbc.deciding.clashes import disagreements

    theory = work.current.theory
    spared, steps = theory.hard | strategy.spared, dict[tuple[tuple[int, ...], str], None]()
    for pair, situation in disagreements(work.current, inputs, budget):
        rules = tuple(rule for rule in reversed(pair) if rule not in spared)
        if theory.allows("overlap", pair):
            continue
        if not rules:
            message = f"two rows of a hard table contradict each other where {situation}"
            raise Refused(message, named(theory, pair))
        steps[rules[:1] if strategy.policy.takes_a_fix else rules, situation] = None
    work.exempt(list(steps))


class _Contraction:
    """A base that is being weakened for one situation after another. Its rules keep their numbers.

    `allow` changes only a `Draft` of the clauses. `write` then edits the text for all the pending
    situations at once, and reads it back into `current`.
    """

    def __init__(self, context: RuleContext, strategy: Strategy, budget: Budget) -> None:
        if strategy.policy.drops:
            hint = "choose minimal or full-meet"
            raise InputError(
                "widtio drops rules, which would change other situations too", hint=hint
            )
        self._original = self.current = context.rules(budget)
        self._strategy = strategy
        self._budget = budget
        self._draft = Draft(self.current.theory)
        self._unwritten: list[tuple[str, Incision]] = []  # in the draft, but not yet in the text
        self._weakened: dict[int, list[str]] = {}
        self._unless: list[str] = []
        self._exact = True
        self._price = Price(is_tied=False if strategy.policy.takes_a_fix else None)

    def fit(self, situations: Sequence[Source]) -> None:
        """Re-encode the base if these situations need new atoms. No edit may be unwritten."""
        self.current, _ = fitted_rules(self.current, (), self._budget, *situations)
        self._draft = Draft(self.current.theory)

    def spelled(self, formulas: Sequence[Source], is_denied: bool = False) -> str:
        """Check the formulas, and return the text of their conjunction, negated if `is_denied`."""
        reader, vocabulary = self._original.reader, self._original.vocabulary
        for formula in formulas:
            reader.parse(formula, self._budget, is_rule=True)
            for atom in atoms_in(reader.ground(formula, self._budget)):
                if atom.name in vocabulary.markers:
                    message = "a revision marker is no part of a situation"
                    raise formula.error(atom.offset, message, "see `kbc promote`")
        whole = joined(Op.AND, [parse_formula(formula) for formula in formulas])
        if is_denied and isinstance(whole, Compound) and whole.op is Op.NOT:
            return printed(whole.operands[0], vocabulary)
        return printed(negation(whole) if is_denied else whole, vocabulary)

    def allow(
        self,
        situation: str,
        spared: Rules,
        refusals: Sequence[str] = _AS_A_SITUATION,
        share: float = 1,
    ) -> None:
        """Weaken rules until the draft has a model in the situation."""
        context, strategy, budget = self.current, self._strategy, self._budget
        theory, xag = self._draft.theory, Xag()
        wire = context.read(xag, situation, budget, role="given")
        facts = xag.all_of([wire, *context.marker_literals(budget)])
        hard = theory.hard | spared | strategy.spared
        problem = problem_of(theory, xag, facts, budget, hard=hard, seed=strategy.seed)
        incision = strategy.choose(problem, budget, share)
        if incision is None:
            soft = set(range(len(theory.rules))) - hard
            clash = one_conflict(
                problem_of(theory, xag, facts, budget, hard=(), absent=soft), budget
            )
            raise Refused(refusals[bool(clash)], named(self._original.theory, clash or ()))
        if not incision.rules:
            return
        self._draft.weaken(incision.rules, xag, wire, budget)
        self._unwritten.append((situation, incision))
        self._note(incision.rules, situation)
        self._exact &= incision.exact
        self._price += incision.price
        if self._price.is_tied:  # One tie is enough to say so.
            self._strategy = replace(strategy, looks_for_a_tie=False)

    def exempt(self, steps: Sequence[tuple[Sequence[int], str]]) -> None:
        """Weaken rules that the caller has chosen, each for its situation, and edit the text."""
        weights, takes_a_fix = self.current.theory.weights, self._strategy.policy.takes_a_fix
        for rules, situation in steps:
            self._note(rules, situation)
            cost = sum(weights.get(rule, 1) for rule in rules)
            # The other row of the two would have done as well.
            self._price += Price(cost, cost, is_tied=True) if takes_a_fix else Price(cost, None)
        if steps:
            self.current = self._edited(steps)
            self._draft = Draft(self.current.theory)

    def write(self) -> None:
        """Print the draft's edits, read them back, and check that each situation has a model."""
        context, budget = self.current, self._budget
        if not self._unwritten:
            return
        revised = self._edited(
            [(incision.rules, situation) for situation, incision in self._unwritten]
        )
        for situation, incision in self._unwritten:
            xag = Xag()
            wire = revised.read(xag, situation, budget)
            found = xag.all_of(
                [wire, model_found(xag, revised.vocabulary, context.theory, incision)]
            )
            check_consistent(any(revised.is_possible(xag, each, budget) for each in (found, wire)))
        self.current, self._draft, self._unwritten = revised, Draft(revised.theory), []

    def _note(self, rules: Iterable[int], situation: str) -> None:
        for rule in rules:
            self._weakened.setdefault(rule, []).append(situation)
        self._unless.append(situation)

    def _edited(self, steps: Iterable[tuple[Collection[int], str]]) -> RuleContext:
        context, budget = self.current, self._budget
        revised = reread(edited(editable(context, budget), steps, in_place=True), budget)
        if revised.markers(budget) != context.markers(budget) and context.is_consistent(budget):
            raise Refused(
                "this would bring back rules that a revision has switched off, and so change every "
                "situation; first take that revision back with `kbc retract`, or make it final "
                "with `kbc tidy`",
                context.hidden((), budget) - revised.hidden((), budget),
            )
        return revised

    def result(self) -> Change:
        self.write()
        context = self.current
        if not context.document.format.is_kb:
            context = reread(context.kb_source(self._budget), self._budget)
        weakened = named(self._original.theory, self._weakened)
        return Change(
            context,
            weakened=weakened,
            exact=self._exact,
            unless=tuple(self._unless),
            situations=self._weakened,
            price=self._price,
        )
