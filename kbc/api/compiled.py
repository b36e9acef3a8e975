"""A base that has been compiled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kbc._native import Cnf
from kbc.api.base import Base, Given
from kbc.api.knowledge import KnowledgeBase
from kbc.arguments import items_of, literals_of, path_of
from kbc.budget import UNLIMITED, Budget, Timeouts
from kbc.caching import cached_property
from kbc.compilation.forms import form_numbered
from kbc.compilation.members import Member, circuit_members, cover_members
from kbc.context.warm_solver import WarmSolver
from kbc.encoding.cubes import cubes_of
from kbc.encoding.theory import Preference, Rule
from kbc.encoding.xag import Xag
from kbc.errors import InputError, not_a_literal
from kbc.formats import container
from kbc.formats.files import PathLike, suffix_of, write_atomically
from kbc.formats.origins import relative_to
from kbc.language.printer import literal_text

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from kbc.api.cheapest import CircuitInference
    from kbc.counting.counter import Counter


class CompiledBase(Base):
    """Made by `KnowledgeBase.compile` or `load`. It can be pickled, and shared by threads."""

    entails_clause: Callable[[Iterable[int]], bool]
    """Whether every model satisfies a clause of DIMACS literals. This is the hot path."""

    def __init__(self, contents: container.Contents, base: KnowledgeBase | None = None) -> None:
        self._contents = contents
        self._entailer = contents.entailer
        self._form = form_numbered(contents.entailer.form)
        self._vocabulary = contents.vocabulary
        self._compiled_preference = contents.preference
        self._has_conditionals = contents.source.format == "cl"
        self._base = base
        self._solver = WarmSolver(self._entailer.reduction.restored)
        # The kernel's own method: a Python frame would cost as much as the query.
        self.entails_clause = self._entailer.entails_clause

    def __repr__(self) -> str:
        state = self.form if self.complete else f"partial {self.form}"
        return f"<CompiledBase {self._contents.source.name!r}: {state}, size {self.size}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (container.pack(self._contents),)

    @property
    def form(self) -> str:
        return self._form.name

    @cached_property
    def complete(self) -> bool:
        """False if the time ran out. Answers are then still exact, but some may be slow."""
        decided = self._entailer.reduction.consistent is not None
        return decided and all(table.complete for table in self._entailer.tables)

    @property
    def preferred(self) -> str | None:
        """`subset` or `cardinality` if it is only the preferred models that were compiled."""
        return self._compiled_preference.prefer if self._compiled_preference else None

    @property
    def minimized(self) -> bool:
        return self._contents.minimized

    @property
    def size(self) -> int:
        """The literals of a cover, with the clauses that it needs; or the nodes of a circuit."""
        return self._entailer.size

    @property
    def member_count(self) -> int | None:
        """Of a cover, summed over its components."""
        if self._form.is_circuit:
            return None
        tables = self._entailer.tables
        return sum(map(len, tables)) if tables else int(bool(self._entailer.reduction.consistent))

    @property
    def base(self) -> KnowledgeBase:
        """The rules that were compiled. A file holds them, and they are read on first use."""
        return self._rules(Budget())

    @property
    def rules(self) -> Sequence[Rule]:
        return self.base.rules

    def members(self) -> Iterator[Member]:
        """The members of a cover, or the terms of a complete circuit, which count as one component.

        The base holds iff `forced` and `equivalent` do, and some member of each component.
        """
        if self._form.read_member:
            return cover_members(self._entailer, self._form.read_member, self._vocabulary)
        terms = self._own_counter(Budget()).terms([], Budget()) if self.complete else ()
        return circuit_members(terms, self._vocabulary)

    @property
    def forced(self) -> dict[str, bool]:
        """The atoms that were taken out before compiling because they have only one value."""
        return dict(map(self._vocabulary.value, self._entailer.reduction.backbone()))

    @property
    def equivalent(self) -> dict[str, tuple[str, bool]]:
        """The atoms that were taken out because they equal another (True) or its negation."""
        pairs = self._entailer.reduction.equivalents().items()
        return {self.atoms[atom - 1]: self._vocabulary.value(other) for atom, other in pairs}

    def save(self, path: PathLike) -> None:
        """As a .kbc file, unless the name ends in .nnf."""
        path = path_of(path)
        if suffix_of(path) == ".nnf":
            self.save_nnf(path)
            return
        container.check_target(path)
        origins = relative_to(self._contents.origins or {}, path)
        write_atomically(path, container.pack(self._contents, origins))

    def entails_clauses(
        self, rows: NDArray[Any] | Iterable[Iterable[int]], *, timeout: Timeouts = None
    ) -> NDArray[np.bool_]:
        """`entails_clause` for each row of a 2-D integer array padded with 0, or of a list."""
        import numpy as np

        budget = Budget.of(timeout)
        if isinstance(rows, np.ndarray) and hasattr(rows, "filled"):
            rows = rows.filled(0)  # what is masked is padding
        elif hasattr(rows, "columns"):  # iterating a data frame would give its headings
            rows = np.asarray(rows)
        if not isinstance(rows, np.ndarray) or rows.dtype == object:
            if isinstance(rows, Iterator):  # a row may be valid only until the next one comes
                rows = [items_of("a clause", row) for row in rows]
            lists = items_of("the clauses", rows)
            answers = np.empty(len(lists), np.bool_)
            self._entailer.entails_lists(lists, answers, budget)
            return answers
        if rows.ndim != 2 or (rows.size and rows.dtype.kind not in "iu"):
            raise InputError(f"expected a 2-D array of integers, not {rows.ndim}-D {rows.dtype}")
        if rows.dtype != np.int32 and rows.size:
            for extreme in (int(rows.min()), int(rows.max())):
                if abs(extreme) > len(self.atoms):
                    raise not_a_literal(extreme, len(self.atoms))
        answers = np.empty(len(rows), np.bool_)
        self._entailer.entails_matrix(np.ascontiguousarray(rows, np.int32), answers, budget)
        return answers

    def count_assuming(self, literals: Iterable[int], *, timeout: Timeouts = None) -> int:
        """The number of models in which all these DIMACS literals hold."""
        if self._vocabulary.projection is None:
            budget = None if timeout is None else Budget.of(timeout)
            counter = self._counter or self._own_counter(Budget.of(budget))
            return counter.native.count(literals, budget)
        cube = literals_of("the assumptions", literals)
        for literal in cube:
            if not 0 < abs(literal) <= len(self.atoms):
                raise not_a_literal(literal, len(self.atoms))
        given = [literal_text(*self._vocabulary.value(literal)) for literal in cube]
        return self.count(given, timeout=timeout)

    def _rules(self, budget: Budget) -> KnowledgeBase:
        if self._base is None:
            base = KnowledgeBase._of(self._contents.source, budget)
            if (base.atoms, len(base.rules)) != (self.atoms, self._contents.rule_count):
                message = "the compiled file is damaged: its rules do not match its form"
                raise InputError(message, file=self._contents.source.name, hint="compile it again")
            self._base = base
        return self._base

    def _is_possible(self, xag: Xag, wire: int, budget: Budget) -> bool:
        cubes = cubes_of(xag, wire)
        if cubes is None:
            return self._solver.is_possible(xag, wire, budget)
        entails = self._entailer.entails_within
        return not all(entails([-literal for literal in cube], budget) for cube in cubes)

    def _markers(self, budget: Budget) -> Mapping[str, bool]:
        return self._contents.markers

    def _beliefs(self, budget: Budget) -> Cnf:
        return self._entailer.reduction.restored()

    @property
    def _has_circuit(self) -> bool:
        return super()._has_circuit or (self._form.is_circuit and self.complete)

    def _own_counter(self, budget: Budget, effort: int = UNLIMITED) -> Counter:
        from kbc.counting.counter import Counter

        if self._counter is None and self._has_circuit:
            entailer = self._entailer
            self._counter = Counter(entailer.reduction, self._form, entailer.tables, None, budget)
        return super()._own_counter(budget, effort)

    def _on_circuit(
        self, given: Given, preference: Preference, budget: Budget
    ) -> CircuitInference | None:
        from kbc.api.cheapest import CircuitInference

        return CircuitInference.of(self, given, preference, budget)


def _unpickle(data: bytes) -> CompiledBase:
    return CompiledBase(container.unpack(data, "<pickle>"))
