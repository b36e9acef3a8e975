"""The calls that edit rules, and the `Revision` that they return.

A base never changes, so each of these calls gives a new `KnowledgeBase` and leaves the old one as
it is. On a compiled base they edit the rules that it holds, and the result is not compiled.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from kbc.api.base import rule_context_of
from kbc.api.rules import Rules
from kbc.arguments import flag, one_or_more
from kbc.budget import Budget, Timeouts
from kbc.context.context import RuleContext
from kbc.context.facts import Given
from kbc.context.reading import formula_source
from kbc.encoding.theory import Rule
from kbc.errors import InputError

if TYPE_CHECKING:
    from kbc.api.bases import KnowledgeBase
    from kbc.revision.results import Change
    from kbc.revision.strategies import Strategy


class Revising(Rules):
    """Adding, weakening and removing rules."""

    def revise(
        self,
        formula: str,
        *,
        name: str | None = None,
        hard: bool = False,
        policy: str = "full-meet",
        kernel: str = "auto",
        trust_base: bool = False,
        anytime: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Revision:
        """Add a rule, and weaken those that contradict it. This base stays as it is.

        Args:
            formula: The new rule, or a default `A ~> B`. It may have new atoms.
            name: A name for it. A default without one is called `default_1`, and so on.
            hard: Whether no later revision may weaken it.
            policy: Which rules give way: all those in a conflict (`full-meet`), a cheapest fix
                (`minimal`), or all those in a conflict, by being dropped (`widtio`).
            kernel: How the rules in a conflict are found: `exact`; by the `trace` of a local
                search; or `auto`, which tries the exact search for a fixed effort first.
            trust_base: Whether to take .kb text to be consistent, and ground only the rules that
                are related to the new one. New atoms then get no warning. See `lazily` in `load`.
            anytime: Whether to take the best fix that is found by the time limit, which is then 10
                seconds by default. It is for the policy `minimal`.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`.

        Raises:
            Refused: The formula contradicts itself or the hard rules.
            Timeout: The time ran out.

        Example:
            >>> revision = kbc.parse("old: rain").revise("!rain")
            >>> revision.base.text.splitlines()
            ['old: rain unless ab_R1', '!rain']
        """
        from kbc.revision.revising import NewRule, revise, revise_trusting
        from kbc.revision.strategies import planned

        rule = NewRule(formula_source("formula", formula), name, flag("hard", hard))
        strategy, budget = planned(policy, kernel, seed, anytime, timeout)
        how = revise_trusting if flag("trust_base", trust_base) and self.is_editable else revise
        return self._revision(how(rule_context_of(self, budget), rule, strategy, budget), budget)

    def repair(
        self,
        *,
        given: Given = None,
        impossible: bool = False,
        inputs: Iterable[str] | None = None,
        as_feature_model: bool = False,
        policy: str = "minimal",
        kernel: str = "auto",
        anytime: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Revision:
        r"""Weaken rules until the rest is consistent. This base stays as it is.

        Args:
            given: A situation that the rules exclude, and should allow. The rules in its way get
                `unless` that situation. It is not asserted, and all other cases stay as they are.
            impossible: Whether to do so for every situation that `lint` finds impossible.
            inputs: For `impossible`, the atoms and variables in place of the declared inputs.
            as_feature_model: For a feature model, whether the result is to be one too, rather than
                .kb text. Its constraints then give way before its tree does.
            policy: Which rules give way: all those in a conflict (`full-meet`), a cheapest fix
                (`minimal`), or all those in a conflict, by being dropped (`widtio`).
            kernel: How the rules in a conflict are found: `exact`; by the `trace` of a local
                search; or `auto`, which tries the exact search for a fixed effort first.
            anytime: Whether to take the best fix that is found by the time limit, which is then 10
                seconds by default. It is for the policy `minimal`.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`.

        Raises:
            Refused: The hard rules contradict each other, or the situation.
            Timeout: The time ran out.

        Example:
            >>> revision = kbc.parse("[weight 2] a: rain\nb: !rain").repair()
            >>> [rule.name for rule in revision.weakened], revision.base.is_consistent()
            (['b'], True)
        """
        from kbc.revision.contracting import repair_given, repair_impossible
        from kbc.revision.revising import repair
        from kbc.revision.strategies import planned

        strategy, budget = planned(policy, kernel, seed, anytime, timeout)
        context = self._context.rules(budget)
        facts = self._facts(given)
        impossible = flag("impossible", impossible)
        if impossible and facts:
            raise InputError("give either a situation or 'impossible'")
        if inputs is not None and not impossible:
            raise InputError("'inputs' is for repairing the impossible situations")
        names = None if inputs is None else one_or_more(inputs)

        def change(how: Strategy) -> Change:
            if impossible:
                return repair_impossible(context, names, how, budget)
            return (
                repair_given(context, facts, how, budget) if facts else repair(context, how, budget)
            )

        return self._changed(change, strategy, as_feature_model, budget)

    def contract(
        self,
        formula: str,
        *,
        as_feature_model: bool = False,
        policy: str = "minimal",
        kernel: str = "auto",
        anytime: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Revision:
        r"""Weaken rules until a formula no longer follows. This base stays as it is.

        Args:
            formula: What is no longer to be believed.
            as_feature_model: For a feature model, whether the result is to be one too, rather than
                .kb text. Its constraints then give way before its tree does.
            policy: Which rules give way: a cheapest fix (`minimal`), or all those in a conflict
                (`full-meet`).
            kernel: How the rules in a conflict are found: `exact`; by the `trace` of a local
                search; or `auto`, which tries the exact search for a fixed effort first.
            anytime: Whether to take the best fix that is found by the time limit, which is then 10
                seconds by default. It is for the policy `minimal`.
            seed: For the random choices. The same seed gives the same result.
            timeout: Seconds, or a `Budget`.

        Raises:
            Refused: The formula is a tautology, or follows from the hard rules.
            Timeout: The time ran out.

        Example:
            >>> base = kbc.parse("[weight 2] bird\nbird -> flies")
            >>> base.contract("flies").base.text.splitlines()
            ['[weight 2] bird', 'bird -> flies unless !flies']
        """
        from kbc.revision.contracting import contract
        from kbc.revision.strategies import planned

        source = formula_source("formula", formula)
        strategy, budget = planned(policy, kernel, seed, anytime, timeout)
        change = partial(contract, rule_context_of(self, budget), source, budget=budget)
        return self._changed(change, strategy, as_feature_model, budget)

    def _changed(
        self,
        change: Callable[[Strategy], Change],
        strategy: Strategy,
        as_model: bool,
        budget: Budget,
    ) -> Revision:
        if not flag("as_feature_model", as_model):
            return self._revision(change(strategy), budget)
        from kbc.revision.features import as_feature_model

        edited = as_feature_model(rule_context_of(self, budget), change, strategy, budget)
        return self._revision(edited, budget)

    def retract(self, *names: str, timeout: Timeouts = None) -> Revision:
        r"""Delete rules, and undo the weakening that they had made necessary.

        Markers are stripped from the newest back, up to the first that is still needed.

        Retracting the rule that a revision has added gives back the text from before it, except
        that a last line which had no line end keeps the one that it got.

        Args:
            names: The rules' names. That of a schema stands for all its instances.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: There is no such rule.

        Example:
            >>> revised = kbc.parse("old: rain").revise("!rain", name="new").base
            >>> undone = revised.retract("new")
            >>> undone.base.text.splitlines(), [rule.name for rule in undone.restored]
            (['old: rain'], ['old'])
        """
        from kbc.revision.retracting import retract

        budget = Budget.of(timeout)
        return self._revision(retract(rule_context_of(self, budget), names, budget), budget)

    def tidy(self, *, timeout: Timeouts = None) -> Revision:
        r"""Make past revisions final: strip the markers, and comment out the rules that they hide.

        The models stay the same. The hidden rules are the result's `dropped`, and no later edit
        can bring them back.

        Raises:
            InputError: The base is inconsistent, or a marker is used in an included file or other
                than after `unless`.

        Example:
            >>> base = kbc.parse("rain unless ab_R1\nsun unless ab_R2\n!rain")
            >>> base.tidy().base.text.splitlines()
            ['# rain unless ab_R1', 'sun', '!rain']
        """
        from kbc.revision.retracting import tidy

        budget = Budget.of(timeout)
        return self._revision(tidy(rule_context_of(self, budget), budget), budget)

    def promote(self, marker: str, atom: str, *, timeout: Timeouts = None) -> KnowledgeBase:
        """Return the base with an ordinary abnormality atom in place of a revision marker.

        Args:
            marker: One of `markers`.
            atom: A new name, or that of an abnormality atom.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> kbc.parse("flies unless ab_R1").promote("ab_R1", "ab_penguin").text
            'flies unless ab_penguin'
        """
        from kbc.revision.markers import promote

        budget = Budget.of(timeout)
        return self._base_for(promote(self._context.rules(budget), marker, atom, budget))

    def _base_for(self, context: RuleContext) -> KnowledgeBase:
        """Wrap edited rules in a base. A subclass does it, since `KnowledgeBase` imports this."""
        raise NotImplementedError

    def _revision(self, change: Change, budget: Budget) -> Revision:
        old = rule_context_of(self, budget)
        return revision_of(self._base_for(change.context), change, [old], budget)


@dataclass(frozen=True)
class Revision:
    """A revised base, and what was given up for it. Rules are shown as they were before.

    Attributes:
        base: The result. It is consistent, unless `retract` has left a conflict in it.
        marker: The atom that rules were weakened with, if any were.
        weakened: The rules that got an `unless`: with that marker, or with situations.
        dropped: The rules that are gone: under the policy `widtio`, or by `retract` or `tidy`.
        exact: False if the policy was applied to an approximation of the kernel, or the fix is not
            proved to be a cheapest.
        conflicts: For a merge, a few of the contradictions that were resolved.
        unless: The situations that rules were weakened with in place of a marker, as formulas.
        cost: The weight of the rules that were given up, once for each situation.
        bound: Under the policy `minimal`, a proved lower bound on the cost of any fix.
        minimal: Under that policy, whether it is proved that none of the rules could be spared.
        switched_off: The rules that a marker hides now, and did not before. A new rule can do that
            without any being weakened, by flipping an old marker. None if the time ran out.
        restored: The rules that were hidden, and are in force again. None if the time ran out.
        tied: Under the policy `minimal`, whether another fix costs the same, so that the order of
            the rules decided. None if a short search could not tell.
        stripped: The markers that `retract` or `tidy` has taken out.

    Example:
        >>> revision = kbc.parse("old: rain").revise("!rain")
        >>> revision.marker, [rule.name for rule in revision.weakened]
        ('ab_R1', ['old'])
    """

    base: KnowledgeBase
    marker: str | None = None
    weakened: frozenset[Rule] = frozenset()
    dropped: frozenset[Rule] = frozenset()
    exact: bool = True
    conflicts: tuple[frozenset[Rule], ...] = ()
    unless: tuple[str, ...] = ()
    cost: int = 0
    bound: int | None = None
    minimal: bool | None = None
    switched_off: frozenset[Rule] | None = frozenset()
    restored: frozenset[Rule] | None = frozenset()
    tied: bool | None = None
    stripped: tuple[str, ...] = ()

    @property
    def severe(self) -> bool:
        """Whether any rule had to be given up.

        Example:
            >>> kbc.parse("rain | sun").revise("!rain").severe
            False
        """
        return bool(self.weakened or self.dropped)


def revision_of(
    base: KnowledgeBase, change: Change, olds: Sequence[RuleContext], budget: Budget
) -> Revision:
    """Report a `change` that has led from the rules in `olds` to `base`, with its side effects."""
    from kbc.revision.effects import effects_of

    return Revision(
        base,
        change.marker,
        change.weakened,
        change.dropped,
        change.exact,
        change.conflicts,
        change.unless,
        change.price.cost,
        change.price.bound,
        change.price.is_minimal,
        *effects_of(change, olds, budget),
        change.price.is_tied,
        change.stripped,
    )
