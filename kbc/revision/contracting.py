"""Making a situation possible: some rules get `unless` that situation, and nothing is asserted.

Outside it the models stay as they were. With the negation of a formula as the situation, this is
contraction by Harper's identity.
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

# A refusal says one of these: the first if it takes no rule, and the second if it takes hard ones.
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
    """Make each impossible situation possible. That may show longer ones, so it goes in rounds."""
    work = _Contraction(context, strategy, budget)
    names = input_names(context.vocabulary, inputs)
    if not names:
        raise InputError(
            "the base has no inputs", hint="declare them: `input a, b`; or give --inputs"
        )
    if context.theory.tables:
        _part_the_rows(work, names, strategy, budget)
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
            try:  # A total should stay what it is, and the rule about it give way.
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


def _part_the_rows(
    work: "_Contraction", inputs: Sequence[str], strategy: Strategy, budget: Budget
) -> None:
    """Where two rows of a table disagree, weaken the lower for just the cases that they share.

    That is said in the table's own columns, and blames no table upstream. The rows of a table
    weigh the same, so a policy that does not pick a cheapest fix weakens both.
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
    """A base on its way through any number of situations. Its rules keep their numbers."""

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
        self._unwritten: list[tuple[str, Incision]] = []  # what the draft has, and `current` lacks
        self._weakened: dict[int, list[str]] = {}
        self._unless: list[str] = []
        self._exact = True
        self._price = Price(is_tied=False if strategy.policy.takes_a_fix else None)

    def fit(self, situations: Sequence[Source]) -> None:
        """Make sure that the atoms can say these. There must be no unwritten edit."""
        self.current, _ = fitted_rules(self.current, (), self._budget, *situations)
        self._draft = Draft(self.current.theory)

    def spelled(self, formulas: Sequence[Source], is_denied: bool = False) -> str:
        """Check the formulas, and write their conjunction, or its negation, as part of a rule."""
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
        choice = strategy.choose(problem, budget, share)
        if choice is None:
            soft = set(range(len(theory.rules))) - hard
            clash = one_conflict(
                problem_of(theory, xag, facts, budget, hard=(), absent=soft), budget
            )
            raise Refused(refusals[bool(clash)], named(self._original.theory, clash or ()))
        if not choice.rules:
            return
        self._draft.weaken(choice.rules, xag, wire, budget)
        self._unwritten.append((situation, choice))
        self._note(choice.rules, situation)
        self._exact &= choice.exact
        self._price += choice.price
        if self._price.is_tied:  # One tie is enough to say so.
            self._strategy = replace(strategy, looks_for_a_tie=False)

    def exempt(self, steps: Sequence[tuple[Sequence[int], str]]) -> None:
        """Weaken rules that the caller has chosen, each for its situation, and write that."""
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
        revised = self._edited([(choice.rules, situation) for situation, choice in self._unwritten])
        for situation, choice in self._unwritten:
            xag = Xag()
            wire = revised.read(xag, situation, budget)
            found = xag.all_of([wire, model_found(xag, revised.vocabulary, context.theory, choice)])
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
