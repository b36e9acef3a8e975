"""`Context`, which a capability is given in place of a base object, and its form for plain rules.

A capability, such as counting or diagnosis, never sees a `KnowledgeBase` or a `CompiledBase`. It
gets a context, which offers the same things for both: the names, the models as clauses, a test of
satisfiability, a reader for the user's formulas, and a place to cache work (`kept`).

A revised base has *markers*, extra atoms that switch weakened rules off. Its *beliefs* are the
models in which each marker has its preferred value (`markers.py`). Without markers, the beliefs are
simply the models. Questions are about the beliefs unless they say otherwise.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self, TypeVar

from kbc._native import Cnf, TextEntailer
from kbc.budget import UNLIMITED, Budget
from kbc.caching import cached_property
from kbc.context.facts import Fact, Facts
from kbc.context.markers import preferred_markers, with_markers_fixed
from kbc.context.reading import FormulaReader, formula_source
from kbc.context.warm_solver import WarmSolver
from kbc.encoding.formulas import add_formula
from kbc.encoding.theory import Preference, Rule, Theory
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.formats.document import Document, collector_paused
from kbc.formats.loaded import Loaded
from kbc.language.numbers import Numbers
from kbc.language.source import Source
from kbc.language.syntax import Atom, Formula

if TYPE_CHECKING:
    from kbc.formats.feature_model import FeatureModel
    from kbc.language.arithmetic import Sum

T = TypeVar("T")


@dataclass
class MarkerCache:
    literals: list[int] | None = None


@dataclass
class RankCache:
    """The rank of each default by its abnormality atom, once it is known."""

    by_name: Mapping[str, int] | None = None  # This may come from a compiled file.
    by_number: Mapping[int, int] | None = None


class Context(ABC):
    """The names and the beliefs of a base, plain or compiled. Threads may share it."""

    vocabulary: Vocabulary
    preference: Preference | None = None  # set if only the preferred models were compiled
    # Answers a query straight from its text. It needs a compiled form and a native reader.
    text_entailer: TextEntailer | None = None

    def __init__(self, document: Document) -> None:
        self.document = document
        self._kept: dict[type, Any] = {}

    @abstractmethod
    def rules(self, budget: Budget) -> RuleContext:
        """Return the context of the rules, reading them if that has not been done yet."""

    @abstractmethod
    def is_consistent(self, budget: Budget) -> bool: ...

    @abstractmethod
    def is_possible(self, xag: Xag, wire: int, budget: Budget, effort: int = UNLIMITED) -> bool:
        """Say whether some model of the beliefs makes `wire` true, or raise EffortSpent."""

    @abstractmethod
    def markers(self, budget: Budget) -> Mapping[str, bool]:
        """Return the preferred value of each revision marker."""

    @abstractmethod
    def beliefs(self, budget: Budget) -> Cnf:
        """Return clauses over the atoms, with the markers fixed."""

    def kept(self, kind: type[T]) -> T:
        """Return this context's one instance of a class, in which a capability caches its work."""
        found: T = self._kept.get(kind) or self._kept.setdefault(kind, kind())
        return found

    @cached_property
    def reader(self) -> FormulaReader:
        return FormulaReader(self.vocabulary, self.document.format.has_conditionals)

    def read(
        self,
        xag: Xag,
        formula: Source | Fact,
        budget: Budget,
        *,
        role: str = "query",
        free_markers: bool = False,
    ) -> int:
        """Add a formula to `xag`, and return its wire.

        Markers are replaced by their preferred values, unless `free_markers` is set. An error in a
        string is reported as being in the file `<role>`.
        """
        if isinstance(formula, tuple):
            return xag.all_of(formula)
        reader = self.reader
        text = formula.text if isinstance(formula, Source) else formula
        wire = reader.native and reader.native.read(xag, text)
        if wire:
            return wire
        source = formula if isinstance(formula, Source) else formula_source(role, formula)
        return self.add(xag, reader.ground(source, budget), budget, free_markers=free_markers)

    def add(
        self,
        xag: Xag,
        formula: Formula,
        budget: Budget,
        *,
        free_markers: bool = False,
        others: Mapping[str, int] | None = None,
    ) -> int:
        """Do as `read` does, for a ground formula. `others` has the wires of any extra names."""
        reader, atoms = self.reader, len(self.vocabulary.atoms)

        def wire_of(atom: Atom) -> int:
            if others and atom.name in others:
                return others[atom.name]
            number = reader.number(atom)
            if number > atoms and not free_markers:
                return TRUE if self.markers(budget)[atom.name] else FALSE
            return number

        return add_formula(xag, formula, wire_of, budget)

    def read_facts(
        self, xag: Xag, facts: Facts, budget: Budget, *, free_markers: bool = False
    ) -> int:
        """Add the conjunction of the facts to `xag`."""
        if not facts:
            return TRUE
        self.check_facts(facts, budget)
        wires = [self.read(xag, f, budget, role="given", free_markers=free_markers) for f in facts]
        return xag.all_of(wires)

    def read_claim(
        self,
        xag: Xag,
        source: Source,
        clause: list[int] | None,
        budget: Budget,
        *,
        free_markers: bool = False,
    ) -> int:
        """Add a query to `xag`: the DIMACS `clause` if there is one, else the text of `source`."""
        if clause is None:
            return self.read(xag, source, budget, free_markers=free_markers)
        highest, atoms = max(map(abs, clause), default=0), len(self.vocabulary.atoms)
        if highest > atoms:
            raise source.error(0, f"variable {highest} is above the base's {atoms}")
        return xag.any_of(clause)

    def is_coded(self, total: Sum) -> bool:
        """Tell whether a sum has a coded variable, other than within a quantity."""
        coded = self.vocabulary.numbers.coded
        return any(name in coded for name in (*total.wide_variables, *total.tables))

    def with_numbers(self, numbers: Numbers) -> Self:
        """Return a copy with narrowed codings (see `fitting.py`), sharing solvers and caches."""
        vocabulary = self.vocabulary.with_numbers(numbers)
        reader = self.reader.over(vocabulary)
        other = copy(self)
        vars(other).update(vocabulary=vocabulary, reader=reader, text_entailer=None)
        return other

    def check_facts(self, facts: Facts, budget: Budget | None = None) -> None:  # noqa: B027
        """On a file of preferred models, refuse facts that could change which are preferred."""

    def feature_model(self, budget: Budget) -> FeatureModel | None:
        """Return the feature model that the base is or includes. Rules are read only if so."""
        return self.rules(budget).loaded.tree.model if self.document.has_features else None

    def hidden(self, facts: Facts, budget: Budget) -> frozenset[Rule]:
        """Return the rules that markers switch off, given the facts; none if there is no model."""
        if not self.vocabulary.markers or not (facts or any(self.markers(budget).values())):
            return frozenset()
        rules, xag = self.rules(budget), Xag()
        wire = rules.read_facts(xag, facts, budget, free_markers=True)
        if not rules.solver.is_possible(xag, wire, budget):
            return frozenset()
        markers = rules.markers_given(xag, wire, budget) if facts else rules.marker_literals(budget)
        return rules.hidden_by(markers)


class RuleContext(Context):
    """The context of plain rules: a theory, with its warm solver and its marker values.

    Without `loaded`, the document is read on first use. Its source must then already hold the texts
    of the files that it includes.
    """

    def __init__(
        self,
        document: Document,
        loaded: Loaded | None = None,
        declarations: Vocabulary | None = None,
    ) -> None:
        super().__init__(document)
        self._loaded = loaded
        self._declarations = declarations
        # The text that was last saved to each file, by real path. It differs from the source where
        # the paths of includes had to change.
        self.on_disk: dict[str, Source] = {}
        # Whether this is a feature model that was written out anew. It then lacks the comments of
        # its file, and so may not replace that file.
        self.is_rewritten = False
        # Set if this context has a copy of some rules for each observation: the rules that were
        # copied.
        self.original: RuleContext | None = None
        # Set along with `original`: makes the same copies from another encoding of those rules.
        self.copy_again: Callable[[RuleContext, Budget], RuleContext] | None = None

    @staticmethod
    def of(document: Document, loaded: Loaded) -> RuleContext:
        """Wrap what has been read. The reader's source is the one that holds the included texts."""
        return RuleContext(replace(document, source=loaded.theory.source), loaded)

    def rules(self, budget: Budget) -> RuleContext:
        if self._loaded is None:
            self._loaded = self.document.read(budget)
        return self

    @property
    def is_loaded(self) -> bool:
        return self._loaded is not None

    @property
    def loaded(self) -> Loaded:
        if self._loaded is None:
            self._loaded = self.document.read(Budget())
        return self._loaded

    @cached_property
    def theory(self) -> Theory:
        return self.loaded.theory

    @cached_property
    def vocabulary(self) -> Vocabulary:  # type: ignore[override]
        return self.theory.vocabulary

    @cached_property
    def solver(self) -> WarmSolver:
        """The solver over the theory's clauses, in which the markers are free."""
        cnf = self.theory.cnf
        return WarmSolver(lambda: cnf)

    def with_numbers(self, numbers: Numbers) -> Self:
        _ = self.solver  # A solver that the copy made for itself would never be warm.
        other = super().with_numbers(numbers)
        theory = replace(self.theory, vocabulary=other.vocabulary)
        vars(other).update(theory=theory, _loaded=replace(self.loaded, theory=theory))
        return other

    def declarations(self, budget: Budget) -> Vocabulary:
        """Return the names that .kb text declares, without grounding any of its rules."""
        from kbc.formats.kb.reader import read_declarations

        if self._declarations is None:
            with collector_paused():
                source = replace(self.document.source, warns=False)
                self._declarations = read_declarations(source, budget).vocabulary
        return self._declarations

    def kb_source(self, budget: Budget) -> Source:
        """Return the base as .kb text, which is the very text that was read if it was that."""
        if self.document.format.is_kb:
            return self.document.source
        if self.document.format.translator:
            return self.document.translated(budget)
        from kbc.formats.kb.writer import translated

        return translated(self.rules(budget).loaded, self.document.format, budget)

    def is_consistent(self, budget: Budget) -> bool:
        return self.solver.is_possible(Xag(), TRUE, budget)

    def is_possible(self, xag: Xag, wire: int, budget: Budget, effort: int = UNLIMITED) -> bool:
        wire = xag.all_of([*self.marker_literals(budget), wire])
        return self.solver.is_possible(xag, wire, budget, effort)

    def markers(self, budget: Budget) -> Mapping[str, bool]:
        pairs = zip(self.vocabulary.markers, self.marker_literals(budget), strict=True)
        return {name: literal > 0 for name, literal in pairs}

    def beliefs(self, budget: Budget) -> Cnf:
        return with_markers_fixed(self.theory.cnf, self.marker_literals(budget))

    def marker_literals(self, budget: Budget) -> list[int]:
        """Return the preferred literal of each marker, oldest first, and cache them."""
        kept = self.kept(MarkerCache)
        if kept.literals is None:
            kept.literals = self.markers_given(Xag(), TRUE, budget)
        return kept.literals

    def markers_given(self, xag: Xag, facts: int, budget: Budget) -> list[int]:
        """Return the literals that would be preferred if the wire `facts` were a rule."""

        def is_possible(literals: list[int]) -> bool:
            return self.solver.is_possible(xag, xag.all_of([facts, *literals]), budget)

        markers = range(len(self.vocabulary.atoms) + 1, self.theory.cnf.atoms + 1)
        return preferred_markers(is_possible, markers)

    def hidden_by(self, markers: Sequence[int]) -> frozenset[Rule]:
        """Return the rules that are switched off when each marker has its literal here."""
        return frozenset(self.theory.rules[rule] for rule in self.places_hidden_by(markers))

    def places_hidden_by(self, markers: Sequence[int]) -> frozenset[int]:
        """Do as `hidden_by` does, but return the indices of the rules."""
        pairs = zip(self.vocabulary.markers, markers, strict=True)
        hiding = (name for name, literal in pairs if literal > 0)
        return frozenset(rule for name in hiding for rule in self.theory.weakened[name])
