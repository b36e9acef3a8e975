"""A base as a constraint satisfaction problem."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kbc._native import ALWAYS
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
    _problem: csp.Csp

    @property
    def domain_sizes(self) -> tuple[int, ...]:
        """Variable i is called v<i>, and its values count from 0."""
        return tuple(map(len, self._problem.domains))

    @property
    def conflict_count(self) -> int:
        return sum(map(len, self._problem.conflicts.values()))

    def xcsp3(self) -> str:
        """Each variable's note says what its values make true."""
        from kbc.formats.xcsp_writer import xcsp3_lines

        notes = (
            "; ".join(f"{value}: {self._meaning(term)}" for value, term in enumerate(domain))
            for domain in self._problem.domains
        )
        return from_lines(xcsp3_lines(self._problem, notes))

    def dimacs(self, consistency: str | None = None, *, timeout: Timeouts = None) -> str:
        """A binary CSP in pigeon-hole normal form, with a variable per value. `arc` or `path` adds
        the clauses that let unit propagation maintain that consistency."""
        from kbc.formats.writers import ClauseSet, dimacs_lines

        check_choice("consistency", consistency, ["arc", "path"])
        if any(len(scope) != 2 for scope in self._problem.conflicts):
            raise InputError("only a binary CSP has a pigeon-hole normal form")
        clauses = [
            (ALWAYS, each) for each in self._problem.clauses(consistency, Budget.of(timeout))
        ]
        return from_lines(dimacs_lines(ClauseSet(sum(self.domain_sizes), clauses)))

    def decode(self, values: Sequence[int]) -> Model:
        """The model of the base that a value for each variable stands for."""
        return self._base._vocabulary.model(self._problem.decode(values))

    def decode_dimacs(self, literals: Iterable[int]) -> Model:
        """Likewise, for a model of `dimacs()`."""
        true, variables = set(literals), self._problem.value_variables()
        return self.decode(
            [next((i for i, v in enumerate(each) if v in true), -1) for each in variables]
        )

    def _meaning(self, term: Term) -> str:
        own = sorted((x for x in term if abs(x) <= len(self._base.atoms)), key=abs)
        return term_text(dict(map(self._base._vocabulary.value, own)))


def to_csp(base: Base, encoding: str, max_domain: int, exclusive: bool, budget: Budget) -> Csp:
    from kbc.encoding import csp

    check_choice("CSP encoding", encoding, csp.ENCODINGS)
    if max_domain < 1:
        raise InputError("the largest domain must be at least 1")
    return Csp(base, csp.to_csp(base._beliefs(budget), encoding, max_domain, exclusive, budget))
