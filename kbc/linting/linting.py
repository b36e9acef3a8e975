"""Runs the checks that were asked for, and words their findings.

The checks on the text come first, since they need no solver. If the base is inconsistent, that is
reported in place of the checks on its models. Otherwise those run in the order of `FINDING_KINDS`.
Findings are yielded as they are found, so a time limit loses only the later ones.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from kbc.budget import Budget
from kbc.caching import cached_property
from kbc.context.context import RuleContext
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import named, problem_of
from kbc.diagnosis.situations import Situation, impossible_situations
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import LimitError
from kbc.language.kinds import FINDING_KINDS, kinds_after
from kbc.language.printer import name_text
from kbc.language.separate import by_whole_marker, whole_marker
from kbc.linting.anomalies import Anomalies, Why
from kbc.linting.places import Place, Places, place_in
from kbc.linting.results import Finding

if TYPE_CHECKING:
    from kbc.linting.decisions import DecisionLinter

_SITUATIONS_SHOWN = 4  # The message stays on about one line, and the finding has them all.


def lint(
    context: RuleContext,
    inputs: Sequence[str],
    outputs: Sequence[str],
    kinds: Collection[str],
    explains: bool,
    budget: Budget,
) -> Iterator[Finding]:
    """Yield the findings of these kinds. Raise LimitError at the end if there may be more."""
    linter = _Linter(context, inputs, explains, budget)
    if "name" in kinds and context.document.format.is_kb:
        yield from linter.names()
    if "unpriced" in kinds and context.document.source.sheets:
        yield from linter.unpriced()
    if set(kinds) <= {"name", "unpriced"}:
        return
    decides = bool(context.theory.tables or outputs)
    if not context.is_consistent(budget):
        # Everything follows from a contradiction, so the checks on models would mean nothing.
        yield from linter.inconsistent()
        yield from linter.decisions.overlaps() if decides and "overlap" in kinds else ()
        return
    is_last = kinds_after("impossible").isdisjoint(kinds)
    steps: dict[str, Callable[[], Iterator[Finding]]] = {
        "hidden": linter.hidden,
        "idle-marker": linter.idle_markers,
        "impossible": lambda: linter.impossible(budget.share(1 if is_last else 0.5)),
        "dead": linter.dead,
        "false-optional": linter.false_optional,
        "never-applies": linter.never_applies,
        "redundant": linter.redundant,
    }
    if decides:
        own = linter.decisions
        steps |= {"overlap": own.overlaps, "masked": own.masked, "gap": own.gaps}
        steps["undecided"] = partial(own.undecided, outputs)
    for kind in FINDING_KINDS:
        if kind in kinds and kind in steps:
            yield from steps[kind]()
    if linter.stopped:
        raise linter.stopped


class _Linter:
    """Words the findings, and leaves out those that a rule permits with `[allow ...]`."""

    def __init__(
        self, context: RuleContext, inputs: Sequence[str], explains: bool, budget: Budget
    ) -> None:
        self._context = context
        self._theory = context.theory
        self._inputs = inputs
        self._explains = explains
        self._budget = budget
        self._places = Places(context.theory.source)
        vocabulary = context.vocabulary
        atoms = {atom for name in inputs for atom in vocabulary.atoms_of(name)}
        relations = vocabulary.numbers.relations_among(inputs)
        self._anomalies = Anomalies(context, atoms.union(vocabulary.numbers_of(relations)), budget)
        self.stopped: LimitError | None = None

    @cached_property
    def decisions(self) -> "DecisionLinter":
        from kbc.linting.decisions import DecisionLinter

        own = self._context, self._inputs, self._explains, self._budget
        return DecisionLinter(*own, on_a_limit=partial(setattr, self, "stopped"))

    def names(self) -> Iterator[Finding]:
        from kbc.linting.names import suspect_names

        statements, program = self._anomalies.grounding
        for slip in suspect_names(statements, program, self._theory.vocabulary, self._budget):
            yield Finding("name", slip.message, *place_in(slip.source, slip.offset), slip.name)

    def unpriced(self) -> Iterator[Finding]:
        from kbc.linting.prices import unpriced

        return unpriced(self._anomalies.grounding[1], self._context.loaded.tree.model, self._budget)

    def inconsistent(self) -> Iterator[Finding]:
        message = "the rules contradict each other, whatever the inputs; see `kbc diagnose`"
        yield from self._finding("inconsistent", message, lambda: self._conflict(Xag(), TRUE))

    def hidden(self) -> Iterator[Finding]:
        literals = self._context.marker_literals(self._budget)
        seen = set()
        for place, marker in enumerate(self._theory.vocabulary.markers):
            rules = [rule for rule in self._theory.weakened[marker] if rule not in seen]
            if literals[place] < 0 or not rules:
                continue
            seen.update(rules)
            # Markers get their values from the newest down, so only newer ones can force this one.
            xag = Xag()
            because = self._conflict(xag, xag.all_of([-literals[place], *literals[place + 1 :]]))
            for rule in rules:
                message = f"{{}} is switched off by {whole_marker(marker)}, which has to be true"
                yield from self._finding("hidden", message, because.copy, rule)

    def idle_markers(self) -> Iterator[Finding]:
        is_hiding, theory = self._context.markers(self._budget), self._theory
        for marker, rules in by_whole_marker(theory.weakened).items():
            if not (is_hiding[marker] or theory.allows("idle-marker", rules)):
                place = self._places.of(theory.rules[min(rules)] if rules else None)
                message = f"{marker} switches nothing off; `kbc tidy` strips it"
                yield from self._finding("idle-marker", message, list, subject=marker, place=place)

    def impossible(self, budget: Budget) -> Iterator[Finding]:
        from kbc.diagnosis.describing import region_texts, situations_of

        if not self._inputs:
            return
        if self._theory.tables:
            clashes = self.decisions.clashes(budget)
        else:
            clashes = impossible_situations(self._context, self._inputs, budget)
        self.stopped = clashes.stopped or self.stopped
        for clash in clashes.found:
            # What has been found is reported, even if the time has run out since.
            texts, situations = (
                region_texts(clashes, clash),
                situations_of(clashes, clash, Budget()),
            )
            message = "no model has " + ", or ".join(texts[:_SITUATIONS_SHOWN])
            if len(texts) > _SITUATIONS_SHOWN:
                message += f", or {len(texts) - _SITUATIONS_SHOWN:,} more"
            blamed = min(clash.because - clashes.on_purpose, default=None)
            place = self._places.of(None if blamed is None else self._theory.rules[blamed])
            yield from self._finding(
                "impossible",
                message,
                clash.because.copy,
                place=place,
                situations=situations,
                where=" | ".join(texts),
            )

    def dead(self) -> Iterator[Finding]:
        for name, where, why in self._anomalies.dead():
            message, place = f"{where} can never be true", self._in_tree(name)
            yield from self._finding("dead", message, why, subject=name, place=place, where=where)

    def false_optional(self) -> Iterator[Finding]:
        for name, parent, why in self._anomalies.false_optional():
            message = f"{name_text(name)} is optional, but is there whenever {name_text(parent)} is"
            place = self._in_tree(name)
            yield from self._finding("false-optional", message, why, subject=name, place=place)

    def never_applies(self) -> Iterator[Finding]:
        yield from self.decisions.unmatched() if self._theory.tables else ()
        for rule, is_needed, why in self._anomalies.never_applying():
            message = "the premise of {} can never hold"
            message += ", since its conclusion then cannot" if is_needed else ""
            yield from self._finding("never-applies", message, why, rule)

    def redundant(self) -> Iterator[Finding]:
        for rule, why in self._anomalies.redundant():
            # A rule that keeps cases away from a clash of rows follows from those rows, but is not
            # redundant.
            if self._theory.tables and self.decisions.has_a_clash(set(why())):
                continue
            yield from self._finding("redundant", "{} follows from the other rules", why, rule)

    def _finding(
        self,
        kind: str,
        message: str,
        why: Why,
        rule: int | None = None,
        place: Place | None = None,
        subject: str | None = None,
        situations: tuple[Situation, ...] = (),
        where: str | None = None,
    ) -> Iterator[Finding]:
        """Yield a finding unless it is allowed.

        It points at `place`, or else at its rule, or else at the last of its reasons. If there is a
        `rule`, the message has `{}` for its name.
        """
        theory = self._theory
        because = sorted(why()) if self._explains or theory.allowed else []
        if theory.allowed and theory.allows(kind, because if rule is None else [rule, *because]):
            return
        own = None if rule is None else theory.rules[rule]
        if own is not None:
            subject = own.name
            message = message.format(f"rule {subject}" if subject.startswith("#") else subject)
        place = place or self._places.of(own or (theory.rules[because[-1]] if because else None))
        reasons = named(theory, because) if self._explains else None
        yield Finding(kind, message, *place, subject, own, reasons, situations, where)

    def _conflict(self, xag: Xag, facts: int) -> frozenset[int]:
        problem = problem_of(self._theory, xag, facts, self._budget, hard=())
        return one_conflict(problem, self._budget) or frozenset()

    def _in_tree(self, name: str) -> Place | None:
        feature = self._context.loaded.tree.features.get(name)
        return None if feature is None else place_in(*feature.span[:2])
