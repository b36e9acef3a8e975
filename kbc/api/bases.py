"""The two kinds of base, with the calls that lead from one base to another.

These classes refer to each other, so they share a module. Their other methods are inherited from a
class for each capability.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from kbc.api.applying import Applying
from kbc.api.compiled import Compiled
from kbc.api.converting import Converting
from kbc.api.counting import Counting
from kbc.api.diagnosing import Diagnosing
from kbc.api.linting import Linting
from kbc.api.measuring import Measuring
from kbc.api.querying import Querying
from kbc.api.rules import Rules
from kbc.api.shipping import Shipping
from kbc.api.solving import Solving
from kbc.arguments import flag, one_or_more, optional_number, path_of, seed_of, shown
from kbc.budget import Budget, Timeouts
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.context.facts import Given
from kbc.context.reading import formula_source
from kbc.encoding.theory import Rule
from kbc.errors import InputError
from kbc.formats import container
from kbc.formats.document import Document
from kbc.formats.files import PathLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from kbc.comparing.results import Comparison
    from kbc.revision.results import Change
    from kbc.revision.strategies import Strategy


class KnowledgeBase(
    Rules,
    Diagnosing,
    Linting,
    Solving,
    Querying,
    Measuring,
    Counting,
    Shipping,
    Applying,
    Converting,
):
    """A set of rules, whose questions a SAT solver answers.

    It is made by `load`, `parse` or `from_clauses`, and never changes. It can be pickled, and
    shared by threads.

    Example:
        >>> base = kbc.parse("rain -> wet")
        >>> base.entails("wet", given="rain"), base.count()
        (True, 3)
    """

    _context: RuleContext

    def __init__(self, context: RuleContext) -> None:
        self._context = context

    def __repr__(self) -> str:
        if not self._context.is_loaded:
            return f"<KnowledgeBase {self.files[0]!r}: not grounded yet>"
        sizes = f"{self.rule_count} rules over {len(self.atoms)} atoms"
        return f"<KnowledgeBase {self.files[0]!r}: {sizes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        document = self._context.document
        # Where it arrives, the files may be others, and the warnings have been seen.
        source = replace(document.source, warns=False, places={})
        return _unpickle_rules, (replace(document, source=source), self._context.is_loaded)

    def compile(
        self,
        form: str = "auto",
        *,
        timeout: Timeouts = None,
        minimize: bool = False,
        classes: Iterable[str] | None = None,
        preferred: bool = False,
        prefer: str | None = None,
        specificity: bool = False,
        index: bool = True,
        memory: int | None = None,
        jobs: int = 1,
        executor: Executor | None = None,
        seed: int = 0,
    ) -> CompiledBase:
        """Compile the base once, so that questions about it are fast.

        Args:
            form: `auto`, `prime`, `carver`, `hyper`, `bdd` or `ddnnf`.
            timeout: Seconds, or a `Budget`. Without it, `auto` takes at most 60 seconds, and a
                named form has no limit.
            minimize: Whether to shrink a prime cover with Espresso. `auto` then picks that form.
            classes: The tractable classes that a carver may leave. `auto` then picks that form.
            preferred: Whether to compile only the models that `infer` speaks of.
            prefer: With `preferred`, as for `infer`.
            specificity: With `preferred`, as for `infer`.
            index: Whether to build the query index. Without it, every query goes to the form.
            memory: The bytes that this process should stay under.
            jobs: How many workers share hard work.
            executor: A `concurrent.futures.Executor` that runs their tasks, in place of threads.
            seed: For the random choices. The same seed gives the same result.

        Returns:
            The compiled base. If the time or the memory runs out it is partial: its answers are
            still exact, but it is not `complete`.

        Raises:
            Timeout: With `preferred`, the time ran out before those models were known. Until then
                there is nothing exact to keep.

        Example:
            >>> fast = kbc.parse("rain -> wet").compile()
            >>> fast.complete, fast.entails("!wet -> !rain")
            (True, True)
        """
        from kbc.compilation import compiling
        from kbc.compilation.compiler import CompileSettings
        from kbc.compilation.tractable import DEFAULT_CLASSES, class_bits
        from kbc.runtime.pool import Workers

        budget = compiling.allowed_time(str(form), Budget.of(timeout))
        minimize = flag("minimize", minimize)
        options = CompileSettings(
            form=compiling.chosen_form(str(form), minimize, classes is not None),
            classes=class_bits(list(DEFAULT_CLASSES) if classes is None else classes),
            minimize=minimize,
            index=flag("index", index),
            seed=seed_of(seed) % 2**64,
            workers=Workers(jobs, executor),
            memory=optional_number("memory", memory, 1),
        )
        context, preference = self._context.rules(budget), None
        if flag("preferred", preferred):
            from kbc.inference.dispatch import preferred_clauses

            preference = self._preference(prefer, specificity)
            cnf = preferred_clauses(context, preference, budget)
        elif prefer is not None or flag("specificity", specificity):
            raise InputError("'prefer' and 'specificity' are for compiling the preferred models")
        else:
            cnf = context.beliefs(budget)
        compiled = compiling.compile_rules(context, cnf, preference, options, budget)
        return CompiledBase(compiled, self)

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
            kernel: How those in a conflict are found: `exact`, by `trace`, or `auto`, which is
                exact as far as a fixed effort goes.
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
        return revision_of(how(self._context, rule, strategy, budget), [self._context], budget)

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
            given: A situation to make possible instead. The rules in its way get `unless` that
                situation, so it is not asserted, and outside it the models stay as they are.
            impossible: Whether to do so for every situation that `lint` finds impossible.
            inputs: For `impossible`, the atoms and variables in place of the declared inputs.
            as_feature_model: For a feature model, whether the result is to be one too, rather than
                .kb text. Its constraints then give way before its tree does.
            policy: Which rules give way: all those in a conflict (`full-meet`), a cheapest fix
                (`minimal`), or all those in a conflict, by being dropped (`widtio`).
            kernel: How those in a conflict are found: `exact`, by `trace`, or `auto`, which is
                exact as far as a fixed effort goes.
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
        r"""Weaken rules until a formula no longer follows. Nothing new does, and this base stays.

        Args:
            formula: What is no longer to be believed.
            as_feature_model: For a feature model, whether the result is to be one too, rather than
                .kb text. Its constraints then give way before its tree does.
            policy: Which rules give way: a cheapest fix (`minimal`), or all those in a conflict
                (`full-meet`).
            kernel: How those in a conflict are found: `exact`, by `trace`, or `auto`, which is
                exact as far as a fixed effort goes.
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
        change = partial(contract, self._context, source, budget=budget)
        return self._changed(change, strategy, as_feature_model, budget)

    def _changed(
        self,
        change: Callable[[Strategy], Change],
        strategy: Strategy,
        as_model: bool,
        budget: Budget,
    ) -> Revision:
        if not flag("as_feature_model", as_model):
            return revision_of(change(strategy), [self._context], budget)
        from kbc.revision.features import as_feature_model

        edited = as_feature_model(self._context, change, strategy, budget)
        return revision_of(edited, [self._context], budget)

    def retract(self, *names: str, timeout: Timeouts = None) -> Revision:
        r"""Delete rules, and strip the newest markers while they are not needed. This base stays.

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
        return revision_of(retract(self._context, names, budget), [self._context], budget)

    def tidy(self, *, timeout: Timeouts = None) -> Revision:
        r"""Strip the markers, and comment the hidden rules out. The beliefs stay the same.

        Those rules are the result's `dropped` ones. They can no longer come back.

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
        return revision_of(tidy(self._context, budget), [self._context], budget)

    def diff(
        self,
        new: KnowledgeBase | CompiledBase,
        over: Iterable[str] | None = None,
        *,
        inputs: Iterable[str] | None = None,
        outputs: Iterable[str] | None = None,
        timeout: Timeouts = None,
    ) -> Comparison:
        """Compare this base with a newer one: by outcome if both have outputs, else by models.

        Args:
            new: The other base. Atoms match by name, and one that either lacks is false there.
            over: The atoms and variables to compare the models on, even if there are outputs.
            inputs: The atoms and variables that the world sets, in place of the declared ones.
            outputs: The atoms and variables to compare the values of, in place of the declared.
            timeout: Seconds, or a `Budget`. Without one, counting is given up after 20 seconds.

        Raises:
            Timeout: The time ran out before the relation was known.

        Example:
            >>> changes = kbc.parse("rain | sun").diff(kbc.parse("rain xor sun"))
            >>> changes.relation, changes.lost.count
            ('stricter', 1)
        """
        from kbc.comparing.comparing import compare

        budget = Budget.of(timeout)
        if not isinstance(new, KnowledgeBase | CompiledBase):
            raise InputError(f"expected a base, not {shown(new)}", hint="`load` reads a file")
        if isinstance(new, CompiledBase) and new.preferred:
            raise InputError("this base holds only the preferred models", hint="compare its `base`")
        rules = new.read_base(timeout=budget) if isinstance(new, CompiledBase) else new
        sides = self._context.rules(budget), context_of(rules).rules(budget)
        if over is not None and outputs is not None:
            raise InputError("'over' is for comparing models, and 'outputs' for outcomes")
        if over is None and (outputs is not None or all(s.vocabulary.outputs for s in sides)):
            from kbc.comparing.outcomes import compare_outcomes

            return compare_outcomes(*sides, inputs, outputs, budget)
        if inputs is not None:
            hint = "give both bases outputs, and name no atoms to compare them over"
            raise InputError("inputs are for comparing outcomes", hint=hint)
        return compare(*sides, over, budget)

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
        return KnowledgeBase(promote(self._context.rules(budget), marker, atom, budget))

    def save(
        self, path: PathLike, *, replacing: KnowledgeBase | None = None, timeout: Timeouts = None
    ) -> None:
        """Write `text` in the encoding that it was read in, all or nothing.

        A feature model is saved as one if the name ends in .uvl, or in .xml for FeatureIDE.

        Args:
            path: The file to write.
            replacing: The base that was last loaded from that file, or saved to it. The file is
                then left alone if someone has changed it since.
            timeout: Seconds, or a `Budget`.

        Raises:
            InputError: The file cannot be written, has another format's extension, or has changed.

        Example:
            >>> kbc.parse("rain").save("weather.kb")
            >>> old = kbc.load("weather.kb")
            >>> old.revise("!rain").base.save("weather.kb", replacing=old)
            >>> kbc.load("weather.kb").entails("!rain")
            True
        """
        from kbc.conversion.saving import save_rules

        if not isinstance(replacing, KnowledgeBase | None):
            raise InputError(f"replacing must be a KnowledgeBase, not {shown(replacing)}")
        old = None if replacing is None else context_of(replacing)
        save_rules(self._context, path_of(path), old, Budget.of(timeout))


class CompiledBase(Compiled, Querying, Measuring, Counting, Shipping, Applying, Converting):
    """A base in a form that answers quickly.

    It is made by `KnowledgeBase.compile` or `load`, and never changes. It can be pickled, and
    shared by threads.

    Example:
        >>> fast = kbc.parse("rain -> wet").compile()
        >>> fast.query("!rain", given="!wet")
        <Verdict.ENTAILED: 'entailed'>
    """

    _context: CompiledContext

    def __init__(self, context: CompiledContext, base: KnowledgeBase | None = None) -> None:
        self._context = context
        self._base = base
        # The native method hides the documented one, whose frame would cost as much as the query.
        # It goes by the base's own atoms, which are not those that users see if some are coded.
        if not context.vocabulary.numbers.coded:
            vars(self)["entails_clause"] = context.entailer.entails_clause

    def __repr__(self) -> str:
        state = self.form if self.complete else f"partial {self.form}"
        return f"<CompiledBase {self._context.document.source.name!r}: {state}, size {self.size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle_compiled, (container.pack(self._context.contents),)

    @property
    def base(self) -> KnowledgeBase:
        """The rules that were compiled. A file holds them, and they are read on first use.

        Example:
            >>> kbc.parse("rain -> wet").compile().base.text
            'rain -> wet'
        """
        return self.read_base()

    def read_base(self, *, timeout: Timeouts = None) -> KnowledgeBase:
        """Return `base`, under a time limit if its rules have still to be read.

        Raises:
            Timeout: The time ran out.

        Example:
            >>> kbc.parse("rain -> wet").compile().read_base(timeout=10).atoms
            ('rain', 'wet')
        """
        budget = Budget.of(timeout)
        if self._base is None:
            self._base = KnowledgeBase(self._context.rules(budget))
        return self._base


@dataclass(frozen=True)
class Revision:
    """A revised base, and what it cost. The rules are as they stood before.

    Attributes:
        base: The result. It is consistent, unless `retract` has left a conflict in it.
        marker: The atom that rules were weakened with, if any were.
        weakened: The rules that now have `unless` that marker, or some of the situations.
        dropped: The rules that are gone: under the policy `widtio`, or by `retract` or `tidy`.
        exact: False if the policy was applied to an approximation of the kernel, or the fix is not
            proved to be a cheapest.
        conflicts: For a merge, a few of the contradictions that were resolved.
        unless: The situations that rules were weakened with in place of a marker, as formulas.
        cost: The weight of the rules that were given up, once for each situation.
        bound: Under the policy `minimal`, what every fix is proved to cost.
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


def revision_of(change: Change, olds: Sequence[RuleContext], budget: Budget) -> Revision:
    """Put a base around the context that an edit of `olds` has led to, and add its effects."""
    from kbc.revision.effects import effects_of

    base = KnowledgeBase(change.context)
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


def context_of(base: KnowledgeBase) -> RuleContext:
    """Return the context of a base that is an argument. It is no attribute, as it is not public."""
    return base._context  # noqa: SLF001


def _unpickle_rules(document: Document, was_loaded: bool) -> KnowledgeBase:
    context = RuleContext(document)
    return KnowledgeBase(context.rules(Budget()) if was_loaded else context)


def _unpickle_compiled(data: bytes) -> CompiledBase:
    return CompiledBase(CompiledContext(container.unpack(data, "<pickle>")))
