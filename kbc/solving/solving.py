"""Looks for one model of a base, with the engine that the user chose.

Each engine needs the problem in its own form: clauses, gates with their sums kept whole, or a
binary CSP. With `symmetry`, a Davis-Putnam engine prunes by the symmetries during its search where
it can, and otherwise symmetry-breaking clauses are added. Any model is checked against the rules
before it is returned.
"""

from __future__ import annotations

from dataclasses import dataclass

from kbc._native import Cnf
from kbc.arguments import optional_number
from kbc.budget import UNLIMITED, Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.premises import Premises
from kbc.encoding import csp
from kbc.errors import InputError, Timeout, check_choice
from kbc.logic.gates import Gates
from kbc.solving import engines
from kbc.solving.engines import ENGINES, LOCAL_ENGINES, EngineResult
from kbc.solving.results import Solution
from kbc.solving.symmetry.group import Group

# For `mac`, clauses are grouped into packets, each a variable whose values are its local models.
# This bounds their number. A higher bound gives fewer variables, but far more pairs to forbid.
_LOCAL_MODELS = 20


@dataclass(frozen=True)
class Method:
    """An engine and its options, which are checked to go together."""

    engine: str
    symmetry: bool
    seed: int
    tries: int | None
    flips: int | None
    sac: bool

    def __post_init__(self) -> None:
        check_choice("engine", str(self.engine), ENGINES)
        if self.sac and self.engine != "mac":
            raise InputError("singleton arc consistency is for the mac engine")
        if self.symmetry and self.engine == "tsat-gates":
            raise InputError("the tsat-gates engine takes no clauses, and so breaks no symmetry")
        for name, value in (("tries", self.tries), ("flips", self.flips)):
            if value is not None and self.engine not in LOCAL_ENGINES:
                raise InputError(f"'{name}' is for the engines of local search")
            object.__setattr__(self, name, optional_number(name, value, 1, UNLIMITED))


def solve(context: RuleContext, given: Facts, method: Method, budget: Budget) -> Solution:
    """Search for a model, and check it on the rules. The answer is unknown if time runs out."""
    try:
        premises = Premises(context, given, budget)
        outcome = _search(context, premises, method, budget)
        model = premises.checked(outcome.model) if outcome.satisfiable else None
    except Timeout:
        return Solution(None, None, {})
    return Solution(outcome.satisfiable, model, outcome.statistics)


def _search(
    context: RuleContext, premises: Premises, method: Method, budget: Budget
) -> EngineResult:
    engine = method.engine
    seed = method.seed % 2**64
    gates = (
        premises.gates() if method.symmetry or engine in ("dpc", "tsat-gates") else Gates(0, 0, [])
    )
    group = Group(gates, [0] * gates.atoms, True, budget) if method.symmetry else None
    permutations = list(group.permutations()) if group else None
    if engine == "dpc" and engines.fits_in_words(gates):
        return engines.davis_putnam_on_gates(gates, permutations, budget)
    if engine == "tsat-gates" and engines.fits_in_words(gates):
        return engines.local_search(gates, engine, seed, method.tries, method.flips, budget)

    cnf = premises.cnf()
    is_dp = engine.startswith("dp")
    # The helpers of the clauses are not those of the gates, so no symmetry is known to fit them.
    if group and not (is_dp and cnf.variables == cnf.atoms):
        cnf = group.broken(cnf, range(1, cnf.atoms + 1))
        permutations = None
    if is_dp:
        on_atoms = permutations and [
            {x: y for x, y in each.items() if x <= cnf.atoms} for each in permutations
        ]
        return engines.davis_putnam(cnf, on_atoms, seed if engine == "dp-tsat" else None, budget)
    if engine == "mac":
        problem = _binary_csp(context, cnf, is_plain=group is None, budget=budget)
        return engines.maintain_arc_consistency(
            problem.domains, problem.conflicts, method.sac, budget
        )
    if engine == "cdcl":
        return engines.clause_learning(cnf, budget)
    return engines.local_search(cnf, engine, seed, method.tries, method.flips, budget)


def _binary_csp(
    context: RuleContext, cnf: Cnf, is_plain: bool, budget: Budget
) -> csp.ConstraintNetwork:
    """Take the base's own variables where it is a binary CSP, and otherwise packets of clauses."""
    variables = [context.vocabulary.atoms_of(name) for name in context.vocabulary.variables]
    own = csp.over_variables(cnf, variables, budget) if is_plain and variables else None
    return own or csp.to_csp(cnf, "phnf", _LOCAL_MODELS, False, budget)
