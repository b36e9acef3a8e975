"""The engines of `kbc solve`, which are algorithms that look for one model.

They are clause learning, local search (GSAT, and the tabu search TSAT with its variants),
Davis-Putnam search, and arc consistency on a binary CSP. Their inner loops are in _native. Each
function here runs one engine and returns an `EngineResult`. `solving.py` chooses the engine and
prepares its input.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf

from kbc import _native
from kbc._native import ALWAYS, Cnf, Groups
from kbc.budget import UNLIMITED, Budget
from kbc.errors import Timeout
from kbc.logic.connectives import Inequality
from kbc.logic.gates import Gates
from kbc.sat.oracle import Oracle
from kbc.solving.symmetry.signed import images_below

LOCAL_ENGINES = ("tsat", "gsat", "tsat-gates", "tsat-deps")
ENGINES = ("cdcl", *LOCAL_ENGINES, "dp", "dp-tsat", "dpc", "mac")
# With n variables a try has n * n flips, as in the paper on TSAT. These bounds give a tiny problem
# a fair try, and let a huge one restart.
_FEWEST_FLIPS, _MOST_FLIPS = 1000, 5_000_000
# Without a time limit the search must give up by itself, since there may be no model. More tries
# would miss fewer models, but take longer to say "unknown".
_TRIES = 5
# The native search adds weights in signed 64-bit integers. This leaves a bit to spare.
_HEAVIEST_SUM = 1 << 62

Symmetries = Iterable[Mapping[int, int]]


@dataclass(frozen=True)
class EngineResult:
    """What an engine found. `satisfiable` is None if it stopped without an answer."""

    satisfiable: bool | None
    model: set[int]  # the true literals
    statistics: dict[str, int]

    @staticmethod
    def of(
        finished: bool, model: Iterable[int] | None, statistics: dict[str, int]
    ) -> "EngineResult":
        satisfiable = (model is not None) if finished else None
        return EngineResult(satisfiable, set(model or ()), statistics)


def clause_learning(cnf: Cnf, budget: Budget) -> EngineResult:
    """Solve by conflict-driven clause learning (CDCL)."""
    oracle = Oracle(cnf)
    try:
        model = oracle.model() if oracle.solve([], budget) else None
    except Timeout:
        return EngineResult.of(False, None, oracle.statistics())
    return EngineResult.of(True, model, oracle.statistics())


def local_search(
    problem: Cnf | Gates,
    engine: str,
    seed: int,
    tries: int | None,
    flips: int | None,
    budget: Budget,
) -> EngineResult:
    """Look for a model by local search, which cannot show that there is none.

    By default it keeps trying for as long as a time limit allows.
    """
    if flips is None:
        flips = min(max(problem.variables**2, _FEWEST_FLIPS), _MOST_FLIPS)
    if tries is None:
        tries = _TRIES if budget.remaining == inf else UNLIMITED
    budget.stage("searching locally")
    if isinstance(problem, Gates):
        sums = problem.inequalities
        model, done = _native.tsat_on_gates(_no_clauses(problem), sums, seed, tries, flips, budget)
    else:
        groups = Groups(problem, [ALWAYS] * (len(problem) - problem.definition_count))
        others = {"gsat": _native.gsat, "tsat-deps": _native.tsat_with_dependencies}
        model, done = others.get(engine, _native.tsat)(groups, seed, tries, flips, budget)
    return EngineResult.of(model is not None, model, {"flips": done})


def davis_putnam(
    cnf: Cnf,
    symmetries: Symmetries | None,
    trace_seed: int | None,
    budget: Budget,
    sums: Sequence[Inequality] = (),
) -> EngineResult:
    """Solve by Davis-Putnam search (DPLL).

    With `trace_seed`, it branches by the trace of TSAT, which records the clauses that local search
    finds hard to satisfy. `symmetries` are those of the whole problem. Unless that is None, the
    search also looks for symmetries that appear only after some decisions.
    """
    rows = [[x for pair in each.items() for x in pair] for each in symmetries or ()]
    search = _native.DavisPutnam(cnf, sums, rows, trace_seed, symmetries is not None)
    satisfiable, images = None, list[int]()
    with suppress(Timeout):
        while (satisfiable := search.solve(images, budget.stage("solving"))) is None:
            images = images_below(*search.rest(), budget)
    statistics = search.statistics()
    if symmetries is None:
        del statistics["symmetry_cuts"]
    if trace_seed is None:
        del statistics["flips"]
    return EngineResult(satisfiable, set(search.model()), statistics)


def fits_in_words(gates: Gates) -> bool:
    """Tell whether every sum is light enough for the 64-bit arithmetic of the native search."""
    return all(sum(each.weights) < _HEAVIEST_SUM for each in gates.inequalities)


def davis_putnam_on_gates(
    gates: Gates, symmetries: Symmetries | None, budget: Budget
) -> EngineResult:
    """Solve by Davis-Putnam search on the inequalities themselves, with no clauses."""
    return davis_putnam(_no_clauses(gates), symmetries, None, budget, gates.inequalities)


def _no_clauses(gates: Gates) -> Cnf:
    return Cnf(gates.variables, gates.variables, [], [])


def maintain_arc_consistency(
    domains: Sequence[Sequence[frozenset[int]]],
    conflicts: Mapping[tuple[int, ...], Sequence[Sequence[int]]],
    probes: bool,
    budget: Budget,
) -> EngineResult:
    """Solve a binary CSP by maintaining arc consistency (MAC).

    A value in `domains` is the set of literals that it makes true. A key of `conflicts` is a scope:
    one variable, or two in order.
    """
    finished, values, statistics = _native.mac(
        list(map(len, domains)), list(conflicts.items()), probes, budget.stage("solving")
    )
    chosen = zip(domains, values or (), strict=False)
    model = None if values is None else [x for domain, value in chosen for x in domain[value]]
    return EngineResult.of(finished, model, statistics)
