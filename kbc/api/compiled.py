"""The calls that only a compiled base has: those about its form, and those in DIMACS literals.

A question in literals has no text to parse, which makes it the fastest way to ask.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from kbc.api.base import Base
from kbc.arguments import literals_of, optional_number, path_of
from kbc.budget import Budget, Timeouts
from kbc.caching import cached_property
from kbc.context.compiled import CompiledContext
from kbc.context.view import literal_texts
from kbc.formats.files import PathLike

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from kbc.circuits.counter import Counter
    from kbc.compilation.forms import Form
    from kbc.compilation.members import Member


class Compiled(Base):
    """The compiled form, and the fast questions that it answers."""

    _context: CompiledContext
    _counter: Counter | None = None  # kept here too, to spare `count_assuming` the search for it

    @property
    def form(self) -> str:
        """The name of the form: `prime`, `carver`, `hyper`, `bdd` or `ddnnf`.

        Example:
            >>> kbc.parse("rain -> wet").compile().form
            'ddnnf'
        """
        return self._form.name

    @property
    def complete(self) -> bool:
        """False if the time ran out. Answers are then still exact, but some may be slow.

        Example:
            >>> kbc.parse("rain -> wet").compile().complete
            True
        """
        return self._context.is_complete

    @property
    def preferred(self) -> str | None:
        """The name of the semantics if only the preferred models were compiled, or else None.

        Example:
            >>> kbc.parse("bird -> flies unless ab_bird").compile(preferred=True).preferred
            'subset'
        """
        preference = self._context.preference
        return preference.prefer if preference else None

    @property
    def minimized(self) -> bool:
        """Whether Espresso has shrunk the whole of a prime cover.

        Example:
            >>> kbc.parse("rain -> wet").compile("prime").minimized
            False
        """
        return self._context.contents.minimized

    @property
    def size(self) -> int:
        """The number of nodes in a circuit, or of literals in a cover and the clauses it needs.

        Example:
            >>> kbc.parse("rain -> wet").compile("prime").size
            2
        """
        return self._context.entailer.size

    @property
    def member_count(self) -> int | None:
        """The number of a cover's members, summed over its components. None for a circuit.

        Example:
            >>> kbc.parse("rain -> wet").compile("prime").member_count
            2
        """
        from kbc.compilation.members import member_count

        return None if self._form.is_circuit else member_count(self._context.entailer)

    @property
    def forced(self) -> dict[str, bool]:
        r"""The atoms that were taken out before compiling because they have only one value.

        Example:
            >>> kbc.parse("rain\nrain -> wet").compile().forced
            {'rain': True, 'wet': True}
        """
        return self._context.forced

    @property
    def equivalent(self) -> dict[str, tuple[str, bool]]:
        """The atoms that were taken out because they equal another (True) or its negation (False).

        Example:
            >>> kbc.parse("wet <-> !dry").compile().equivalent
            {'dry': ('wet', False)}
        """
        return self._context.equivalent

    def members(self) -> Iterator[Member]:
        """List lazily the members of a cover, or the terms of a complete circuit.

        The base holds if and only if `forced` and `equivalent` do, and some member of each
        component. A circuit counts as one component.

        Example:
            >>> sorted(map(str, kbc.parse("rain -> wet").compile("prime").members()))
            ['!rain', 'wet']
        """
        from kbc.compilation.members import circuit_members, cover_members
        from kbc.planning.cache import shared_counter

        context, read = self._context, self._form.read_member
        if read is not None:
            return cover_members(context.entailer, read, context.vocabulary)
        terms = shared_counter(context, Budget()).terms([], Budget()) if self.complete else ()
        return circuit_members(terms, context.vocabulary)

    def entails_clause(self, literals: Iterable[int], /) -> bool:
        """Say whether every model satisfies a clause. This is the fastest single question.

        Args:
            literals: The clause, as DIMACS literals. See `literal`.

        Raises:
            InputError: One of them is not a literal of this base.

        Example:
            >>> fast = kbc.parse("rain -> wet").compile()
            >>> fast.entails_clause([fast.literal("!rain"), fast.literal("wet")])
            True
        """
        if not self._context.vocabulary.numbers.coded:
            return self._context.entailer.entails_clause(literals)
        from kbc.querying.entailment import entails_by_name

        return entails_by_name(self._context, literals_of("a clause", literals), None)

    def entails_clauses(
        self, rows: NDArray[Any] | Iterable[Iterable[int]], *, timeout: Timeouts = None
    ) -> NDArray[np.bool_]:
        """Answer `entails_clause` for many clauses at once, on several threads if that pays.

        Args:
            rows: Lists of literals, or a 2-D integer array that is padded with 0 or masked. A
                C-contiguous `int32` array is not copied.
            timeout: Seconds, or a `Budget`.

        Returns:
            A NumPy array with a bool for each row.

        Example:
            >>> kbc.parse("rain -> wet").compile().entails_clauses([[-1, 2], [2]]).tolist()
            [True, False]
        """
        from kbc.querying.clauses import entails_each

        return entails_each(self._context, rows, Budget.of(timeout))

    def count_assuming(self, literals: Iterable[int], *, timeout: Timeouts = None) -> int:
        """Count the models in which some literals all hold. This is the fastest way to count.

        Args:
            literals: The assumptions, as DIMACS literals. See `literal`.
            timeout: Seconds, or a `Budget`.

        Example:
            >>> fast = kbc.parse("rain -> wet").compile()
            >>> fast.count_assuming([fast.literal("wet")])
            2
        """
        context = self._context
        if context.vocabulary.numbers.coded:
            from kbc.counting.models import Models

            facts = literal_texts(context, literals_of("the assumptions", literals))
            return Models(context, tuple(facts), None, Budget.of(timeout)).count()
        if context.vocabulary.projection is not None:
            from kbc.counting.models import count_projected

            cube = literals_of("the assumptions", literals)
            return count_projected(context, cube, Budget.of(timeout))
        budget = None if timeout is None else Budget.of(timeout)
        if self._counter is None:
            from kbc.planning.cache import shared_counter

            self._counter = shared_counter(context, Budget.of(budget))
        return self._counter.native.count(literals, budget)

    def to_dot(self, limit: int | None = 500) -> str:
        """Draw the form in Graphviz's DOT language.

        Args:
            limit: The most nodes or members to draw, from the top. None draws them all.

        Example:
            >>> kbc.parse("rain -> wet").compile("bdd").to_dot().splitlines()[0]
            'digraph compiled {'
        """
        from kbc.report.dot import dot_lines

        members = () if self._form.is_circuit else self.members()
        return "\n".join(
            dot_lines(self._context, members, optional_number("limit", limit, 0, sys.maxsize))
        )

    def save(self, path: PathLike, *, timeout: Timeouts = None) -> None:
        """Write a .kbc file, all or nothing; or the circuit alone, if the name ends in .nnf.

        Args:
            path: The file to write.
            timeout: Seconds, or a `Budget`, for the circuit. A .kbc file takes no search.

        Raises:
            InputError: The file cannot be written, or it exists and is not a compiled base.

        Example:
            >>> kbc.parse("rain -> wet").compile().save("weather.kbc")
            >>> kbc.load("weather.kbc").entails("!wet -> !rain")
            True
        """
        from kbc.formats.targets import circuit_dialect

        path, budget = path_of(path), Budget.of(timeout)
        dialect = circuit_dialect(path)
        if dialect is None:
            from kbc.conversion.saving import save_compiled

            save_compiled(self._context, path)
        else:
            from kbc.conversion.circuit import save_nnf

            save_nnf(self._context, path, dialect, budget)

    @cached_property
    def _form(self) -> Form:
        from kbc.compilation.forms import form_numbered

        return form_numbered(self._context.entailer.form)
