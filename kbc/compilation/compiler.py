"""Clauses to an entailer: presolver, reduce, then give each component a form."""

from collections.abc import Sequence
from dataclasses import dataclass

from kbc import _native
from kbc._native import Cnf, Component, Entailer, Presolver, Reduction, Table
from kbc.budget import UNLIMITED, Budget
from kbc.compilation import espresso
from kbc.compilation.forms import CIRCUITS, CLASSES, COVERS, FORMS, Form
from kbc.compilation.parallel import build_in_parallel
from kbc.compilation.tables import UNFINISHED, Recipe, backbone_effort, build_tables
from kbc.runtime.memory import MemoryBudget
from kbc.runtime.pool import SERIAL, Workers

AUTO_SECONDS = 60.0
# The rest is for the index, in case there is no circuit to draw it from.
_SHARE_FOR_A_CIRCUIT = 0.9
# What `auto` first allows a circuit, a fraction of a second, and then a cover, per component.
_BRIEF_EFFORT, _FEW_MEMBERS = 30_000_000, 200
# Of the memory that is left. A form is copied several times on its way into a file.
_ROOM_FOR_SOLVING, _ROOM_FOR_A_FORM = 0.5, 0.25
_LARGEST_CIRCUIT = 4 << 30  # bytes; well within 32-bit offsets


@dataclass(frozen=True)
class Options:
    form: Form | None = None  # None lets the compiler choose
    classes: tuple[int, ...] = tuple(CLASSES.values())
    minimize: bool = False
    index: bool = True
    seed: int = 0
    workers: Workers = SERIAL
    memory: int | None = None


@dataclass(frozen=True)
class Compilation:
    entailer: Entailer
    minimized: bool


def compile_cnf(cnf: Cnf, options: Options, budget: Budget) -> Compilation:
    """Always gives an exact entailer. It is partial if the budget ends first."""
    wants_cover = options.form in COVERS
    if options.form in (None, "ddnnf"):
        cnf = _native.with_short_clauses(cnf)
    presolver, presolving = (
        Presolver(cnf, options.seed),
        _within_memory(options, budget, _ROOM_FOR_SOLVING),
    )
    presolver.decide(presolving.stage("solving"))
    effort = UNLIMITED if wants_cover or options.form == "bdd" else backbone_effort(cnf)
    presolver.find_backbone(presolving.stage("finding the backbone").share(0.4), effort)
    if options.index and wants_cover:  # a cover may take all the time that there is
        presolver.fill_bank(presolving.stage("sampling models").share(0.4))
    reduction = Reduction(cnf, presolver, None if wants_cover else presolving.stage("simplifying"))
    components = reduction.components

    for_form = budget if wants_cover or not options.index else budget.share(_SHARE_FOR_A_CIRCUIT)
    if reduction.consistent is None:
        form, tables = options.form or "ddnnf", [UNFINISHED] * len(components)
    elif options.form is None:
        form, tables = _choose(components, options, for_form)
    else:
        form, tables = options.form, _tables(options.form, components, options, UNLIMITED, for_form)
    budget = _within_memory(options, budget, _ROOM_FOR_SOLVING)
    minimized = options.minimize and espresso.minimize(components, tables, budget)

    has_circuit = form in CIRCUITS and reduction.consistent and _complete(tables)
    if options.index and not (wants_cover or has_circuit):
        presolver.fill_bank(budget.stage("sampling models"))
    index, bank_seed = presolver if options.index else None, options.seed if has_circuit else None
    return Compilation(Entailer(reduction, FORMS.index(form), tables, index, bank_seed), minimized)


def adopt_circuit(cnf: Cnf, rows: Sequence[Sequence[int]]) -> Entailer:
    """For a circuit over the atoms that is equivalent to `cnf` and has a model."""
    return Entailer(Reduction.unreduced(cnf), FORMS.index("ddnnf"), [Table(rows, True)], None)


def _choose(
    components: Sequence[Component], options: Options, budget: Budget
) -> tuple[Form, list[Table]]:
    """A circuit, since it also counts. But a nearly tractable base can have a huge one and a tiny
    carver cover, and then the circuit is not waited for long."""
    circuits = _tables("ddnnf", components, options, _BRIEF_EFFORT, budget.share(0.3))
    if _complete(circuits):
        return "ddnnf", circuits
    carvers = _tables("carver", components, options, _FEW_MEMBERS, budget.share(0.05))
    left = [index for index, table in enumerate(circuits) if not table.complete]
    patience = budget.share(0.1 if _complete(carvers) else 1)
    again = _tables("ddnnf", [components[i] for i in left], options, UNLIMITED, patience)
    for index, table in zip(left, again, strict=True):
        circuits[index] = table
    return (
        ("carver", carvers) if _complete(carvers) and not _complete(again) else ("ddnnf", circuits)
    )


def _complete(tables: Sequence[Table]) -> bool:
    return all(table.complete for table in tables)


def _tables(
    form: Form, components: Sequence[Component], options: Options, limit: int, budget: Budget
) -> list[Table]:
    cnfs, workers = [component.cnf for component in components], options.workers
    budget = _within_memory(options, budget, _ROOM_FOR_A_FORM)
    cache_bytes, circuit_bytes = _native.CACHE_BYTES, _native.CIRCUIT_BYTES
    if isinstance(budget, MemoryBudget):
        cache_bytes = min(cache_bytes, budget.room // (3 * workers.jobs))
        circuit_bytes = min(budget.room, _LARGEST_CIRCUIT)
    recipe = Recipe(form, options.classes, cache_bytes, circuit_bytes, limit)
    if workers.is_serial or limit != UNLIMITED or not cnfs:
        return build_tables(recipe, cnfs, budget)
    return build_in_parallel(recipe, cnfs, workers, budget)


def _within_memory(options: Options, budget: Budget, share: float) -> Budget:
    return budget if options.memory is None else MemoryBudget(budget, options.memory, share)
