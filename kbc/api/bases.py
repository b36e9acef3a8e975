"""The two kinds of base, and `compile`, which leads from one to the other.

`load` may return either kind, so both answer the same calls. They inherit those from `AnyBase`,
which gathers a class for each capability. A compiled base holds its rules as text, and reads them
the first time that a call such as `lint` needs them. What remains here is what differs: how each
kind is made, pickled and saved.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kbc.api.applying import Applying
from kbc.api.base import rule_context_of
from kbc.api.comparing import Comparing
from kbc.api.compiled import Compiled
from kbc.api.converting import Converting
from kbc.api.counting import Counting
from kbc.api.diagnosing import Diagnosing
from kbc.api.linting import Linting
from kbc.api.measuring import Measuring
from kbc.api.querying import Querying
from kbc.api.revising import Revising
from kbc.api.shipping import Shipping
from kbc.api.solving import Solving
from kbc.arguments import flag, optional_number, path_of, seed_of, shown
from kbc.budget import Budget, Timeouts
from kbc.context.compiled import CompiledContext
from kbc.context.context import RuleContext
from kbc.errors import InputError
from kbc.formats import container
from kbc.formats.document import Document
from kbc.formats.files import PathLike

if TYPE_CHECKING:
    from concurrent.futures import Executor


class AnyBase(
    Querying,
    Measuring,
    Counting,
    Shipping,
    Applying,
    Diagnosing,
    Linting,
    Revising,
    Comparing,
    Solving,
    Converting,
):
    """All the calls that plain and compiled bases have in common."""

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

        A base that is compiled already is compiled again from its rules.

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
        return CompiledBase(compiled, self if isinstance(self, KnowledgeBase) else None)

    def _base_for(self, context: RuleContext) -> KnowledgeBase:
        return KnowledgeBase(context)


class KnowledgeBase(AnyBase):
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

    def save(
        self, path: PathLike, *, replacing: AnyBase | None = None, timeout: Timeouts = None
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

        if not isinstance(replacing, AnyBase | None):
            raise InputError(f"replacing must be a base, not {shown(replacing)}")
        budget = Budget.of(timeout)
        old = None if replacing is None else rule_context_of(replacing, budget)
        save_rules(self._context, path_of(path), old, budget)


class CompiledBase(Compiled, AnyBase):
    """A base in a form that answers quickly.

    It is made by `compile` or `load`, and never changes. It can be pickled, and shared by threads.
    It has all the calls of a `KnowledgeBase`. Those that are about the rules themselves, such as
    `lint`, `diagnose` and `repair`, work on the rules that it holds, and are no faster.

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


def _unpickle_rules(document: Document, was_loaded: bool) -> KnowledgeBase:
    context = RuleContext(document)
    return KnowledgeBase(context.rules(Budget()) if was_loaded else context)


def _unpickle_compiled(data: bytes) -> CompiledBase:
    return CompiledBase(CompiledContext(container.unpack(data, "<pickle>")))
