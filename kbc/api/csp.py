"""A base as a constraint satisfaction problem."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kbc._native import ALWAYS
from kbc.api.losses import warn_of_losses
from kbc.arguments import flag, items_of, optional_number, whole_number
from kbc.budget import Budget, Timeouts
from kbc.errors import InputError, check_choice
from kbc.formats.text import from_lines
from kbc.language.printer import term_text

if TYPE_CHECKING:
    from kbc.api.base import Base
    from kbc.api.results import Model
    from kbc.encoding import csp
    from kbc.encoding.phnf import Term


@dataclass(frozen=True)
class Csp:
    """A base as a constraint satisfaction problem that has a solution iff the base has a model."""

    _base: Base
    _problem: csp.ConstraintNetwork

    @property
    def domain_sizes(self) -> tuple[int, ...]:
        """Variable i is called v<i>, and its values count from 0."""
        return tuple(map(len, self._problem.domains))

    @property
    def conflict_count(self) -> int:
        return sum(map(len, self._problem.conflicts.values()))

    def xcsp3(self, *, timeout: Timeouts = None) -> str:
        """Each variable's note says what its values make true."""
        from kbc.formats.xcsp.writer import xcsp3_lines

        notes = (
            "; ".join(f"{value}: {self._meaning(term)}" for value, term in enumerate(domain))
            for domain in self._problem.domains
        )
        return from_lines(Budget.of(timeout).watching(xcsp3_lines(self._problem, notes)))

    def dimacs(self, consistency: str | None = None, *, timeout: Timeouts = None) -> str:
        """A binary CSP in pigeon-hole normal form, with a variable per value. `arc` or `path` adds
        the clauses that let unit propagation maintain that consistency."""
        from kbc.formats.dimacs.writer import ClauseSet, dimacs_lines

        check_choice("consistency", consistency, ["arc", "path"])
        if any(len(scope) != 2 for scope in self._problem.conflicts):
            raise InputError("only a binary CSP has a pigeon-hole normal form")
        budget = Budget.of(timeout)
        clauses = [(ALWAYS, each) for each in self._problem.clauses(consistency, budget)]
        return from_lines(budget.watching(dimacs_lines(ClauseSet(sum(self.domain_sizes), clauses))))

    def decode(self, values: Sequence[int | None]) -> Model:
        """The model of the base that a value for each variable stands for.

        A variable that may take any value can be None, or be left off the end.
        """
        numbers = [optional_number("a value", value) for value in items_of("values", values)]
        return self._base._vocabulary.model(self._problem.decode(numbers))

    def decode_dimacs(self, literals: Iterable[int]) -> Model:
        """Likewise, for a model of `dimacs()`."""
        known = {whole_number("a literal", x, least=None) for x in items_of("literals", literals)}
        values = []
        for variables in self._problem.value_variables():
            left = [value for value, variable in enumerate(variables) if -variable not in known]
            if not left:
                raise InputError("this is not a solution", hint="a variable has no true value")
            true = (value for value in left if variables[value] in known)
            values.append(next(true, left[0] if len(left) == 1 else None))
        return self.decode(values)

    def _meaning(self, term: Term) -> str:
        own = sorted((x for x in term if abs(x) <= len(self._base.atoms)), key=abs)
        return term_text(dict(map(self._base._vocabulary.value, own)))


def to_csp(base: Base, encoding: str, max_domain: int, exclusive: bool, budget: Budget) -> Csp:
    from kbc.encoding import csp

    check_choice("CSP encoding", str(encoding), csp.ENCODINGS)
    most, exclusive = (
        whole_number("the largest domain", max_domain, 1),
        flag("exclusive", exclusive),
    )
    problem = csp.to_csp(base._beliefs(budget), encoding, most, exclusive, budget)
    warn_of_losses("a CSP", base._vocabulary)
    return Csp(base, problem)
