"""Finds unsatisfiable cores of rules by reading CaDiCaL's proof.

The usual way to get a core is to give each rule a selector, but that keeps CaDiCaL from simplifying
and can make it twenty times slower. Writing an LRAT proof costs it very little. So each question
here goes to a new solver, as plain clauses, and the core is the rules whose clauses the proof uses.
Only the child process is kept between questions.
"""

import os
from typing import NamedTuple

from kbc._native import Groups
from kbc.budget import Budget
from kbc.runtime.log import log
from kbc.sat.cadical import Child, limited, new_solver

# Sending a clause to the child and loading it there, in units of effort.
_EFFORT_PER_CLAUSE = 150
# A proof is a temporary file that is then read into memory. One that outgrows this size is useless,
# and the core is then all the rules. CaDiCaL takes half a minute or more to write so much.
_MOST_PROOF_BYTES = 1 << 30


class ModelOrCore(NamedTuple):
    """The true literals of a model, or else rules that cannot all hold."""

    is_satisfiable: bool | None  # None if the effort ran out
    found: list[int]
    spent: int  # the effort of this question so far


class Prover:
    """Solves one problem after another, each given as `Groups`: clauses grouped by their rules."""

    def __init__(self) -> None:
        self.child = Child(_InTheChild)
        self._posed: Groups | None = None

    def solve(self, groups: Groups, effort: int, budget: Budget) -> ModelOrCore:
        """Find a model or a core. Passing the same `groups` again resumes the last search."""
        log("a hard question goes to CaDiCaL, with a proof")
        is_new, self._posed = groups is not self._posed, groups
        reply = self.child.call(lambda fresh: (groups if is_new or fresh else None, effort), budget)
        answer, found, spent = reply or (*groups.solve(effort, budget), effort)
        return ModelOrCore(answer, groups.named(found) if answer else found, spent)


class _InTheChild:
    """The half of `Prover` that runs in the child process."""

    def __init__(self) -> None:
        import resource

        # PySAT starts the proof before an option can be set, but CaDiCaL also reads its options
        # from the environment.
        os.environ["CADICAL_LRAT"] = "1"
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        most = min(n for n in (*limits, _MOST_PROOF_BYTES) if n != resource.RLIM_INFINITY)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
        self._solver = new_solver()  # This imports PySAT before the first question arrives.

    def __call__(self, groups: Groups | None, effort: int) -> ModelOrCore:
        if groups is not None:
            self._pose(groups)
        answer, spent = limited(self._solver, [], effort)
        self._spent += spent
        found = [] if answer is None else self._solver.get_model() if answer else self._core()
        return ModelOrCore(answer, found or [], self._spent)

    def _pose(self, groups: Groups) -> None:
        self._solver.delete()
        self._groups, self._solver = groups, new_solver(with_proof=True)
        self._spent = _EFFORT_PER_CLAUSE * groups.clause_count
        for _, clause in groups.clauses():
            self._solver.add_clause(clause)

    def _core(self) -> list[int]:
        import ctypes

        # PySAT's `get_proof` knows only DRAT, so read the file, after flushing C's buffer for it.
        ctypes.CDLL(None).fflush(None)
        self._solver.prfile.seek(0)
        core = self._groups.core_of_proof(self._solver.prfile.read())
        return sorted(self._groups.rules if core is None else core)
