"""CaDiCaL with a proof, which tells what rules a refutation rests on.

The usual way to a core is a selector for each rule, but that keeps CaDiCaL from simplifying and can
make it twenty times slower. A proof costs it very little. So each question here goes to a new
solver, on plain clauses, and only the child process stays warm.
"""

import os
from typing import TYPE_CHECKING, Any, NamedTuple

from kbc._native import Groups
from kbc.budget import Budget
from kbc.errors import LimitError, Timeout
from kbc.runtime.log import log
from kbc.sat.cadical import limited, new_solver

if TYPE_CHECKING:
    from kbc.runtime.isolation import Remote

# Sending a clause to the child and loading it there, in units of effort.
_EFFORT_PER_CLAUSE = 150
# A proof is a temporary file, and is read into memory. One that outgrows this is of no use, and
# then every rule is blamed. That takes CaDiCaL half a minute or more.
_MOST_PROOF_BYTES = 1 << 30


class Verdict(NamedTuple):
    """The true literals of a model, or else rules that cannot all hold."""

    is_satisfiable: bool | None  # None if the effort ran out
    found: list[int]
    spent: int  # the effort of this question so far


class Prover:
    """Decides one set of groups after another. Its child process starts with the first."""

    def __init__(self) -> None:
        self._remote: Remote | None = None
        self._posed: Groups | None = None
        self._has_no_child = False

    def solve(self, groups: Groups, effort: int, budget: Budget) -> Verdict:
        """Decide the groups. If they are those of the last call, that search goes on."""
        verdict = None if self._has_no_child else self._in_the_child(groups, effort, budget)
        answer, found, spent = verdict or Verdict(*groups.solve(effort, budget), effort)
        return Verdict(answer, groups.named(found) if answer else found, spent)

    def _in_the_child(self, groups: Groups, effort: int, budget: Budget) -> Verdict | None:
        from kbc.runtime.isolation import Remote

        try:
            if self._remote is None or not self._remote.is_usable:
                log("a hard question goes to CaDiCaL, with a proof")
                self._remote, self._posed = Remote(_InTheChild), None
            new, self._posed = None if groups is self._posed else groups, groups
            verdict: Verdict = self._remote.call(new, effort, budget=budget)
        except Timeout:
            raise
        except (LimitError, OSError):  # There is no child process to be had, or no room for it.
            self._has_no_child = True
            return None
        return verdict


class _InTheChild:
    def __init__(self) -> None:
        import resource

        # PySAT begins the proof before an option can be set, but CaDiCaL also reads them from here.
        os.environ["CADICAL_LRAT"] = "1"
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        most = min(n for n in (*limits, _MOST_PROOF_BYTES) if n != resource.RLIM_INFINITY)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
        self._solver: Any = None

    def __call__(self, groups: Groups | None, effort: int) -> Verdict:
        if groups is not None:
            self._pose(groups)
        answer, spent = limited(self._solver, [], effort)
        self._spent += spent
        found = [] if answer is None else self._solver.get_model() if answer else self._core()
        return Verdict(answer, found or [], self._spent)

    def _pose(self, groups: Groups) -> None:
        if self._solver is not None:
            self._solver.delete()
        self._groups, self._solver = groups, new_solver(with_proof=True)
        self._spent = _EFFORT_PER_CLAUSE * groups.clause_count
        for _, clause in groups.clauses():
            self._solver.add_clause(clause)

    def _core(self) -> list[int]:
        import ctypes

        # PySAT's own `get_proof` knows only DRAT. The end of the proof is still in a buffer of C's.
        ctypes.CDLL(None).fflush(None)
        self._solver.prfile.seek(0)
        core = self._groups.core_of_proof(self._solver.prfile.read())
        return sorted(self._groups.rules if core is None else core)
