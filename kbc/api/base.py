"""What plain and compiled bases both answer."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, Any

from kbc._native import Cnf
from kbc.arguments import flag, path_of, sample_seed, shown, whole_number
from kbc.budget import UNLIMITED, Budget, Timeouts
from kbc.context.facts import Given, facts_of
from kbc.encoding.theory import Preference, Rule
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.errors import InputError, Timeout, check_choice
from kbc.formats.files import PathLike
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula, atoms_in

if TYPE_CHECKING:
    from kbc.api.cheapest import CircuitInference
    from kbc.api.counting import Models
    from kbc.api.csp import Csp
    from kbc.api.knowledge import KnowledgeBase
    from kbc.api.results import Backbone, Explanation, Model
    from kbc.counting.counter import Counter
    from kbc.formats.infocf import Conditional

__all__ = ["Asker", "Base", "Given", "Verdict", "formula_source", "verdict_of"]


class Verdict(StrEnum):
    """In how many of the models a formula holds. Only `ENTAILED` is true."""

    ENTAILED = "entailed"  # in all
    REFUTED = "refuted"  # in none
    OPEN = "open"  # in some
    INCONSISTENT = "inconsistent"  # there are no models
    UNKNOWN = "unknown"  # the time ran out

    def __bool__(self) -> bool:
        return self is Verdict.ENTAILED


# The verdict on the formula in a source, or on the DIMACS clause that stands there.
Asker = Callable[[Source, list[int] | None], Verdict]


def verdict_of(is_possible: Callable[[int], bool], claim: int) -> Verdict:
    can_fail = is_possible(-claim)
    if is_possible(claim):
        return Verdict.OPEN if can_fail else Verdict.ENTAILED
    return Verdict.REFUTED if can_fail else Verdict.INCONSISTENT


class Base(ABC):
    """On a revised base, queries and counts speak of the current beliefs: the revision markers
    have their preferred values, and are not among the atoms."""

    _vocabulary: Vocabulary
    _has_conditionals: bool  # whether it was read from InfOCF's format
    _counter: Counter | None = None
    _compiled_preference: Preference | None = None

    @property
    def atoms(self) -> tuple[str, ...]:
        """In the order of their numbers."""
        return self._vocabulary.atoms

    @property
    def abnormal(self) -> Mapping[str, int]:
        """Each abnormality atom's priority."""
        return dict(self._vocabulary.abnormal)

    @property
    def variables(self) -> Mapping[str, tuple[int | str, ...]]:
        """Each variable's values. The atom `x=3` says that x has the value 3."""
        return {name: tuple(values) for name, values in self._vocabulary.variables.items()}

    @property
    @abstractmethod
    def rules(self) -> Sequence[Rule]: ...

    def literal(self, name: str) -> int:
        """The number of an atom, or its negative for `!name`."""
        if isinstance(name, str) and name[:1] == "!" and self._vocabulary.find(name) is None:
            return -self._vocabulary.atom(name[1:])
        return self._vocabulary.atom(name)

    def is_consistent(self, *, timeout: Timeouts = None) -> bool:
        return self._is_possible(Xag(), TRUE, Budget.of(timeout))

    def query(self, formula: str, given: Given = None, *, timeout: Timeouts = None) -> Verdict:
        formula, given = self._question(formula, given)
        try:
            return self._asking(given, Budget.of(timeout))(formula_source("query", formula), None)
        except Timeout:
            return Verdict.UNKNOWN

    def entails(self, formula: str, given: Given = None, *, timeout: Timeouts = None) -> bool:
        """Classical entailment, so true of every formula if there are no models."""
        formula, given = self._question(formula, given)
        budget = Budget.of(timeout)
        xag = Xag()
        facts = self._read_given(xag, given, budget)
        claim = self._read(xag, formula_source("query", formula), budget)
        return not self._is_possible(xag, xag.all_of([facts, -claim]), budget)

    def count(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> int:
        """The number of models, or of their distinct restrictions to the atoms `over`."""
        return self._models(given, over, timeout).count()

    def count_each(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> dict[str, int]:
        """For each atom, how many of the models that `count` counts make it true."""
        return self._models(given, over, timeout).count_each()

    def models(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> Iterator[Model]:
        """Each of those that `count` counts, once. The timeout covers the whole iteration."""
        return iter(self._models(given, over, timeout))

    def sample(
        self,
        size: int,
        given: Given = None,
        *,
        over: Iterable[str] | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> list[Model]:
        """Drawn uniformly and independently from those that `count` counts, if there are any."""
        size = whole_number("the size of a sample", size, -sys.maxsize, sys.maxsize)
        return self._models(given, over, timeout).sample(size, sample_seed(seed))

    def backbone(self, given: Given = None, *, timeout: Timeouts = None) -> Backbone | None:
        """What is forced. None if there are no models."""
        return self._models(given, None, timeout).backbone()

    def save_nnf(self, path: PathLike, dialect: str = "c2d", *, timeout: Timeouts = None) -> None:
        """Write a d-DNNF of the models, as `c2d` or `d4` would. Atom i is variable i."""
        from kbc.api.converting import save_nnf

        check_choice("dialect", str(dialect), ("c2d", "d4"))
        save_nnf(self, path_of(path), dialect, Budget.of(timeout))

    def to_csp(
        self,
        encoding: str = "phnf",
        *,
        max_domain: int = 20,
        exclusive: bool = False,
        timeout: Timeouts = None,
    ) -> Csp:
        """`max_domain` bounds the local models of a packet, which never overlap if `exclusive`."""
        from kbc.api.csp import to_csp

        return to_csp(self, encoding, max_domain, exclusive, Budget.of(timeout))

    def to_pysat(self, *, timeout: Timeouts = None) -> Any:
        """A PySAT CNF with as many models. Atom i is variable i, and helpers follow."""
        from kbc.api.libraries import to_pysat

        return to_pysat(self, Budget.of(timeout))

    def to_pyeda(self, *, timeout: Timeouts = None) -> Any:
        """An equivalent pyeda expression, over variables named as the atoms are."""
        from kbc.api.libraries import to_pyeda

        return to_pyeda(self, Budget.of(timeout))

    def explain(
        self, formula: str, given: Given = None, *, timeout: Timeouts = None
    ) -> Explanation:
        """The verdict of `query`, with its reasons."""
        from kbc.api.explaining import explain

        formula, given = self._question(formula, given)
        if self._compiled_preference:
            return self.explain_inference(formula, given, timeout=timeout)
        budget = Budget.of(timeout)
        return explain(self._rules(budget), formula, given, budget)

    def infer(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Verdict:
        """The verdict over the preferred models: by `subset` (the default) or `cardinality`."""
        formula, given = self._question(formula, given)
        budget, preference = Budget.of(timeout), self._preference(given, prefer, specificity)
        source = formula_source("query", formula)
        try:
            with self._inferring(given, preference, budget) as ask:
                return ask(source, None)
        except Timeout:
            return Verdict.UNKNOWN

    def explain_inference(
        self,
        formula: str,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Explanation:
        """The verdict of `infer`, with its reasons."""
        from kbc.api.inferring import Inference

        formula, given = self._question(formula, given)
        budget, preference = Budget.of(timeout), self._preference(given, prefer, specificity)
        return Inference(self._rules(budget), given, preference, budget).explain(formula, budget)

    def exceptions(
        self,
        given: Given = None,
        *,
        prefer: str | None = None,
        specificity: bool = False,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[str]]:
        """The distinct sets of true abnormality atoms in the preferred models."""
        from kbc.api.inferring import Inference

        given = self._facts(given)
        budget, preference = Budget.of(timeout), self._preference(given, prefer, specificity)
        inference = self._on_circuit(given, preference, budget)
        return (inference or Inference(self._rules(budget), given, preference, budget)).exceptions(
            budget
        )

    def hidden(self, given: Given = None, *, timeout: Timeouts = None) -> frozenset[Rule]:
        """The rules that a revision marker switches off, so that no answer rests on them.

        `given` is added first, as for `infer` and diagnosis. If there is no model, there are none.
        """
        given, budget = self._facts(given), Budget.of(timeout)
        if not (self._vocabulary.markers and (given or any(self._markers(budget).values()))):
            return frozenset()
        return self._rules(budget)._hidden(given, budget)

    def _facts(self, given: Given) -> tuple[str, ...]:
        return facts_of(given, self._vocabulary)

    def _question(self, formula: str, given: Given) -> tuple[str, tuple[str, ...]]:
        """A formula and its facts. Those of a conditional are its two sides."""
        facts = self._facts(given)
        found = self._has_conditionals and self._conditional(formula_source("query", formula))
        if not found:
            return formula, facts
        return found.conclusion, facts if found.premise is None else (*facts, found.premise)

    def _conditional(self, source: Source) -> Conditional | None:
        from kbc.formats.infocf import as_conditional

        return as_conditional(source, self._vocabulary)

    def _preference(self, given: Given, prefer: str | None, specificity: bool) -> Preference:
        """What is not said is as it was compiled."""
        self._check_given(given)
        usual = self._compiled_preference or Preference()
        how = prefer if isinstance(prefer, str | None) else shown(prefer)
        return Preference(
            how or usual.prefer, flag("specificity", specificity) or usual.specificity
        )

    def _check_given(self, given: Given) -> None:
        if given and self._compiled_preference:
            raise InputError(
                "this file holds only the preferred models, and new facts can change those",
                hint="use `infer` with --given on the rules",
            )

    @abstractmethod
    def _rules(self, budget: Budget) -> KnowledgeBase: ...

    @abstractmethod
    def _is_possible(self, xag: Xag, wire: int, budget: Budget) -> bool:
        """Whether some model makes `wire` true."""

    @abstractmethod
    def _markers(self, budget: Budget) -> Mapping[str, bool]:
        """The preferred value of each revision marker."""

    @abstractmethod
    def _beliefs(self, budget: Budget) -> Cnf:
        """Clauses over the atoms, with the markers fixed."""

    def _asking(self, given: Given, budget: Budget) -> Asker:
        """For many questions under the same facts."""
        xag = Xag()
        facts = self._read_given(xag, given, budget)
        size = len(xag)

        def ask(source: Source, clause: list[int] | None) -> Verdict:
            xag.truncate(size)
            claim = self._read_claim(xag, source, clause, budget)
            return self._verdict(xag, facts, claim, budget)

        return ask

    def _verdict(self, xag: Xag, facts: int, claim: int, budget: Budget) -> Verdict:
        return verdict_of(
            lambda wire: self._is_possible(xag, xag.all_of([facts, wire]), budget), claim
        )

    def _read_claim(
        self,
        xag: Xag,
        source: Source,
        clause: list[int] | None,
        budget: Budget,
        *,
        free_markers: bool = False,
    ) -> int:
        if clause is None:
            return self._read(xag, source, budget, free_markers=free_markers)
        if (highest := max(map(abs, clause), default=0)) > len(self.atoms):
            raise source.error(0, f"variable {highest} is above the base's {len(self.atoms)}")
        return xag.any_of(clause)

    def _ground(self, source: Source, budget: Budget) -> Formula:
        """All its atoms are the base's."""
        vocabulary, formula = self._vocabulary, self._parse(source, budget)
        for atom in atoms_in(formula):
            if vocabulary.find(atom.name) is None:
                hint = vocabulary.suggest(atom.name)
                error = source.error(atom.offset, f"unknown atom '{atom.name}'", hint)
                raise vocabulary.with_quoting_hint(error)
        return formula

    def _parse(self, source: Source, budget: Budget, is_rule: bool = False) -> Formula:
        """A formula, ground over the base's sets. It may have new atoms."""
        from kbc.language.queries import ground_formula

        vocabulary = self._vocabulary
        if self._has_conditionals:
            from kbc.formats.infocf import warn_if_conditional

            warn_if_conditional(source)
        try:
            return ground_formula(source, vocabulary.domains, vocabulary.variables, budget, is_rule)
        except InputError as error:
            raise vocabulary.with_quoting_hint(error) from None

    def _number(self, atom: Atom) -> int:
        """Of an atom that `_ground` has passed."""
        number = self._vocabulary.find(atom.name)
        assert number is not None
        return number

    def _read(self, xag: Xag, source: Source, budget: Budget, *, free_markers: bool = False) -> int:
        """Markers become their preferred values, unless they are to stay free."""

        def wire_of(atom: Atom) -> int:
            number = self._number(atom)
            if number > len(self.atoms) and not free_markers:
                return TRUE if self._markers(budget)[atom.name] else FALSE
            return number

        return xag.add(self._ground(source, budget), wire_of, budget)

    def _read_given(
        self, xag: Xag, given: Given, budget: Budget, *, free_markers: bool = False
    ) -> int:
        facts = self._facts(given)
        self._check_given(facts)
        sources = (formula_source("given", text) for text in facts)
        return xag.all_of(
            [self._read(xag, source, budget, free_markers=free_markers) for source in sources]
        )

    def _models(self, given: Given, over: Iterable[str] | None, timeout: Timeouts) -> Models:
        from kbc.api.counting import Models

        return Models(self, given, over, Budget.of(timeout))

    @property
    def _has_circuit(self) -> bool:
        return self._counter is not None

    def _own_counter(self, budget: Budget, effort: int = UNLIMITED) -> Counter:
        """Over all the atoms. It is kept."""
        from kbc.counting.counter import Counter

        if self._counter is None:
            self._counter = Counter.compile(self._beliefs(budget), None, budget, effort)
        return self._counter

    def _on_circuit(
        self, given: Given, preference: Preference, budget: Budget
    ) -> CircuitInference | None:
        return None

    @contextmanager
    def _inferring(self, given: Given, preference: Preference, budget: Budget) -> Iterator[Asker]:
        """Answers from what was compiled where that can, and otherwise from the rules."""
        if preference == self._compiled_preference:
            yield self._asking(None, budget)
            return
        on_circuit = self._on_circuit(given, preference, budget)
        with ExitStack() as stack:
            from_rules = cache(
                lambda: stack.enter_context(
                    self._rules(budget)._inference(given, preference, budget)
                )
            )
            if on_circuit is None:
                from_rules()

            def ask(source: Source, clause: list[int] | None) -> Verdict:
                verdict = on_circuit.ask(source, clause, budget) if on_circuit else None
                if verdict is not None:
                    return verdict
                return from_rules().ask(source, clause, budget)

            yield ask


def formula_source(role: str, formula: object) -> Source:
    if not isinstance(formula, str):
        raise InputError(f"a formula is a string, not {shown(formula)}")
    return Source(f"<{role}>", formula)
