"""What plain and compiled bases both answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING

from kbc._native import Cnf
from kbc.budget import Budget, Timeouts
from kbc.encoding.circuit import FALSE, TRUE, Circuit
from kbc.encoding.cubes import Cube, cubes_of
from kbc.encoding.theory import Preference, Rule
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError, Timeout
from kbc.language.source import Source
from kbc.language.syntax import Atom

if TYPE_CHECKING:
    from kbc.api.knowledge import KnowledgeBase
    from kbc.api.results import Explanation
    from kbc.compilation.counting import Counter

# Several formulas mean their conjunction.
Given = str | Iterable[str] | None


class Verdict(StrEnum):
    """In how many of the models a formula holds."""

    ENTAILED = "entailed"  # in all
    REFUTED = "refuted"  # in none
    OPEN = "open"  # in some
    INCONSISTENT = "inconsistent"  # there are no models
    UNKNOWN = "unknown"  # the time ran out


def verdict_of(is_possible: Callable[[int], bool], claim: int) -> Verdict:
    can_fail = is_possible(-claim)
    if is_possible(claim):
        return Verdict.OPEN if can_fail else Verdict.ENTAILED
    return Verdict.REFUTED if can_fail else Verdict.INCONSISTENT


class Base(ABC):
    """On a revised base, queries and counts speak of the current beliefs: the revision markers
    have their preferred values, and are not among the atoms."""

    _vocabulary: Vocabulary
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
    @abstractmethod
    def rules(self) -> Sequence[Rule]: ...

    def literal(self, name: str) -> int:
        """The number of an atom, or its negative for `!name`."""
        if isinstance(name, str) and name[:1] == "!" and self._vocabulary.find(name) is None:
            return -self._vocabulary.atom(name[1:])
        return self._vocabulary.atom(name)

    def is_consistent(self, *, timeout: Timeouts = None) -> bool:
        return self._is_possible(Circuit(), TRUE, Budget.of(timeout))

    def query(self, formula: str, given: Given = None, *, timeout: Timeouts = None) -> Verdict:
        try:
            return self._ask(formula_source("query", formula), None, given, Budget.of(timeout))
        except Timeout:
            return Verdict.UNKNOWN

    def entails(self, formula: str, given: Given = None, *, timeout: Timeouts = None) -> bool:
        """Classical entailment, so true of every formula if there are no models."""
        budget = Budget.of(timeout)
        circuit = Circuit()
        facts = self._read_given(circuit, given, budget)
        claim = self._read(circuit, formula_source("query", formula), budget)
        return not self._is_possible(circuit, circuit.all_of([facts, -claim]), budget)

    def count(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> int:
        """The number of models, or of their distinct restrictions to the atoms `over`."""
        budget = Budget.of(timeout)
        counter, cubes = self._plan_count(given, over, budget)
        return sum(counter.count(cube, budget) for cube in cubes)

    def count_each(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> dict[str, int]:
        """For each atom, how many of the models that `count` counts make it true."""
        budget = Budget.of(timeout)
        return self._count_each(*self._plan_count(given, over, budget), budget)

    def explain(
        self, formula: str, given: Given = None, *, timeout: Timeouts = None
    ) -> Explanation:
        """The verdict of `query`, with its reasons."""
        from kbc.api.diagnosing import explain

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
        budget, preference = Budget.of(timeout), self._preference(given, prefer, specificity)
        source = formula_source("query", formula)
        try:
            if preference == self._compiled_preference:
                return self._ask(source, None, None, budget)
            with self._rules(budget)._inference(given, preference, budget) as inference:
                return inference.ask(source, None, budget)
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

        budget, preference = Budget.of(timeout), self._preference(given, prefer, specificity)
        return Inference(self._rules(budget), given, preference, budget).exceptions(budget)

    def _preference(self, given: Given, prefer: str | None, specificity: bool) -> Preference:
        """What is not said is as it was compiled."""
        self._check_given(given)
        usual = self._compiled_preference or Preference()
        return Preference(prefer or usual.prefer, specificity or usual.specificity)

    def _check_given(self, given: Given) -> None:
        if given and self._compiled_preference:
            raise InputError(
                "this file holds only the preferred models, and new facts can change those",
                hint="use `infer` with --given on the rules",
            )

    @abstractmethod
    def _rules(self, budget: Budget) -> KnowledgeBase: ...

    @abstractmethod
    def _is_possible(self, circuit: Circuit, wire: int, budget: Budget) -> bool:
        """Whether some model makes `wire` true."""

    @abstractmethod
    def _markers(self, budget: Budget) -> Mapping[str, bool]:
        """The preferred value of each revision marker."""

    @abstractmethod
    def _beliefs(self, budget: Budget) -> Cnf:
        """Clauses over the atoms, with the markers fixed."""

    def _ask(
        self, source: Source, clause: list[int] | None, given: Given, budget: Budget
    ) -> Verdict:
        """The verdict on the formula in `source`, or on the DIMACS `clause` that stands there."""
        circuit = Circuit()
        facts = self._read_given(circuit, given, budget)
        return self._verdict(
            circuit, facts, self._read_claim(circuit, source, clause, budget), budget
        )

    def _verdict(self, circuit: Circuit, facts: int, claim: int, budget: Budget) -> Verdict:
        return verdict_of(
            lambda wire: self._is_possible(circuit, circuit.all_of([facts, wire]), budget), claim
        )

    def _read_claim(
        self, circuit: Circuit, source: Source, clause: list[int] | None, budget: Budget | None
    ) -> int:
        if clause is None:
            return self._read(circuit, source, budget)
        if (highest := max(map(abs, clause), default=0)) > len(self.atoms):
            raise source.error(0, f"variable {highest} is above the base's {len(self.atoms)}")
        return circuit.any_of(clause)

    def _read(self, circuit: Circuit, source: Source, budget: Budget | None) -> int:
        """Markers become their preferred values, which takes a budget, or else stay free."""
        from kbc.language.parser import parse_formula

        def wire_of(atom: Atom) -> int:
            number = self._vocabulary.find(atom.name)
            if number is None:
                hint = self._vocabulary.suggest(atom.name)
                raise source.error(atom.offset, f"unknown atom '{atom.name}'", hint)
            if number > len(self.atoms) and budget is not None:
                return TRUE if self._markers(budget)[atom.name] else FALSE
            return number

        return circuit.add(parse_formula(source), wire_of)

    def _read_given(self, circuit: Circuit, given: Given, budget: Budget | None) -> int:
        self._check_given(given)
        texts = given_texts(given)
        return circuit.all_of(
            [self._read(circuit, formula_source("given", t), budget) for t in texts]
        )

    def _whole_counter(self, budget: Budget) -> Counter:
        from kbc.compilation.counting import Counter

        if self._counter is None:
            projection = self._vocabulary.projection
            self._counter = Counter.compile(self._beliefs(budget), projection, budget)
        return self._counter

    def _counts_cheaply(self) -> bool:
        return self._counter is not None

    def _plan_count(
        self, given: Given, over: Iterable[str] | None, budget: Budget
    ) -> tuple[Counter, list[Cube]]:
        """A counter, and disjoint cubes whose counts add up to the answer."""
        from kbc.compilation.counting import Counter

        circuit = Circuit()
        facts = self._read_given(circuit, given, budget)
        shown = self._vocabulary.projection
        if over is not None:
            shown = tuple(sorted({self._vocabulary.atom(name) for name in _several(over)}))
        elif facts == TRUE or (shown is None and self._counts_cheaply()):
            cubes = cubes_of(circuit, facts, disjoint=True)
            if cubes is not None:
                return self._whole_counter(budget), cubes
        narrowed = conjoin(self._beliefs(budget), circuit, [facts])
        return Counter.compile(narrowed, shown, budget), [Cube()]

    def _count_each(self, counter: Counter, cubes: list[Cube], budget: Budget) -> dict[str, int]:
        totals = dict.fromkeys(counter.over, 0)
        for cube in cubes:
            for atom, count in counter.count_each(cube, budget).items():
                totals[atom] += count
        return {self.atoms[atom - 1]: count for atom, count in totals.items()}


def given_texts(given: Given) -> list[str]:
    return [] if given is None else _several(given)


def _several(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) or not isinstance(texts, Iterable) else list(texts)


def formula_source(role: str, formula: object) -> Source:
    if not isinstance(formula, str):
        raise InputError(f"a formula is a string, not {formula!r}")
    return Source(f"<{role}>", formula)
