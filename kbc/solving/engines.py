"""The engines of `kbc solve`: ways to look for one model. Their inner loops are in _native."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf

from kbc import _native
from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.errors import Timeout
from kbc.logic.connectives import Inequality
from kbc.logic.gates import Gates
from kbc.sat.oracle import Oracle

ENGINES = ("cdcl", "tsat", "gsat", "dp", "dp-tsat", "dpc", "mac")
# A try has the square of the variables in flips, as in the paper on TSAT. The bounds give a tiny
# problem a fair try, and let a huge one restart.
_FEWEST_FLIPS, _MOST_FLIPS = 1000, 5_000_000
# Without a time limit the search must give up by itself, since there may be no model. More tries
# would miss fewer models, but take longer to say "unknown".
_TRIES = 5
# The native search adds weights in signed 64-bit integers. This leaves a bit to spare.
_HEAVIEST_SUM = 1 << 62

Symmetries = Iterable[Mapping[int, int]]


@dataclass(frozen=True)
class Outcome:
    """What an engine found. `satisfiable` is None if it stopped without an answer."""

    satisfiable: bool | None
    model: set[int]  # the true literals
    statistics: dict[str, int]

    @staticmethod
    def of(finished: bool, model: Iterable[int] | None, statistics: dict[str, int]) -> "Outcome":
        satisfiable = (model is not None) if finished else None
        return Outcome(satisfiable, set(model or ()), statistics)


def clause_learning(cnf: Cnf, budget: Budget) -> Outcome:
    """Solve by conflict-driven clause learning (CDCL)."""
    oracle = Oracle(cnf, budget)
    try:
        model = oracle.model() if oracle.solve([], budget) else None
    except Timeout:
        return Outcome.of(False, None, oracle.statistics())
    return Outcome.of(True, model, oracle.statistics())


def local_search(
    cnf: Cnf, engine: str, seed: int, tries: int | None, flips: int | None, budget: Budget
) -> Outcome:
    """Look for a model by TSAT or GSAT, neither of which can show that there is none.

    By default it keeps trying for as long as a time limit allows.
    """
    if flips is None:
        flips = min(max(cnf.variables**2, _FEWEST_FLIPS), _MOST_FLIPS)
    if tries is None:
        tries = _TRIES if budget.remaining == inf else UNLIMITED
    groups = Groups(cnf, [ALWAYS] * (len(cnf) - cnf.definition_count))
    search = _native.tsat if engine == "tsat" else _native.gsat
    model, done = search(groups, seed, tries, flips, budget.stage("searching locally"))
    return Outcome.of(model is not None, model, {"flips": done})


def davis_putnam(
    cnf: Cnf,
    symmetries: Symmetries,
    trace_seed: int | None,
    budget: Budget,
    sums: Sequence[Inequality] = (),
) -> Outcome:
    """Solve by Davis-Putnam search (DPLL). With `trace_seed`, branch by the trace of TSAT."""
    rows = [[x for pair in permutation.items() for x in pair] for permutation in symmetries]
    return Outcome.of(*_native.davis_putnam(cnf, sums, rows, trace_seed, budget.stage("solving")))


def fits_in_words(gates: Gates) -> bool:
    """Tell whether every sum is light enough for the 64-bit arithmetic of the native search."""
    return all(sum(each.weights) < _HEAVIEST_SUM for each in gates.inequalities)


def davis_putnam_on_gates(gates: Gates, symmetries: Symmetries, budget: Budget) -> Outcome:
    """Solve by Davis-Putnam search on the inequalities themselves, with no clauses."""
    nothing = Cnf(gates.variables, gates.variables, [], [])
    return davis_putnam(nothing, symmetries, None, budget, gates.inequalities)


def maintain_arc_consistency(
    domains: Sequence[Sequence[frozenset[int]]],
    conflicts: Mapping[tuple[int, ...], Sequence[Sequence[int]]],
    probes: bool,
    budget: Budget,
) -> Outcome:
    """Solve a binary CSP by maintaining arc consistency (MAC).

    A value in `domains` is the set of literals that it makes true. A key of `conflicts` is a scope:
    one variable, or two in order.
    """
    finished, values, statistics = _native.mac(
        list(map(len, domains)), list(conflicts.items()), probes, budget.stage("solving")
    )
    chosen = zip(domains, values or (), strict=False)
    model = None if values is None else [x for domain, value in chosen for x in domain[value]]
    return Outcome.of(finished, model, statistics)
