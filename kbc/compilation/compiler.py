"""Compiles clauses into an entailer, the native object that answers queries.

1. A solver *presolves* the clauses: it decides if there is a model, and finds the backbone and,
   for a circuit, the equivalent atoms.
2. The *reduction* takes those out, and splits the rest into independent components.
3. Each component is compiled into a table of the chosen form.
4. The query index is built, with its *bank* of sample models.

Most steps get only a share of the time and memory that are left, and any may be cut short. The
result is then partial but still exact, since the entailer asks a solver where a table is
incomplete.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kbc import _native, efforts
from kbc._native import Cnf, Entailer, Presolver, Reduction, Table
from kbc.budget import UNLIMITED, Budget
from kbc.compilation import espresso
from kbc.compilation.bits import bits_by_component
from kbc.compilation.builders import UNFINISHED, SizeLimits
from kbc.compilation.forms import CARVER, DDNNF, Form
from kbc.compilation.parallel import build_in_parallel
from kbc.compilation.sizes import sizes_for
from kbc.compilation.tractable import DEFAULT_CLASSES
from kbc.runtime.memory import MemoryBudget
from kbc.runtime.pool import SERIAL, Workers

# What `auto` allows itself if it is given no limit: about as long as a person will wait.
AUTO_SECONDS = 60.0
# Shares of the time that is left. Each step before the form leaves it more than half. Compiling a
# circuit leaves a little, so that the index can still be built if the circuit is not finished.
_SHARE_FOR_A_STEP, _SHARE_FOR_A_CIRCUIT = 0.4, 0.9
_FEW_MEMBERS = 200  # What `auto` allows a cover of each component, after a brief try at a circuit.
# The shares of `auto`'s three attempts: a brief one at a circuit, one at a cover, and a long one at
# a circuit. The last gets all the time left, unless the cover is there to fall back on.
_SHARE_AT_FIRST, _SHARE_FOR_A_COVER, _SHARE_BESIDE_A_COVER = 0.3, 0.05, 0.1
# Shares of the memory that is left. A form is copied several times on its way into a file.
_ROOM_FOR_SOLVING, _ROOM_FOR_A_FORM = 0.5, 0.25


@dataclass(frozen=True)
class CompileSettings:
    form: Form | None = None  # None lets the compiler choose
    classes: tuple[int, ...] = tuple(DEFAULT_CLASSES.values())
    minimize: bool = False
    index: bool = True
    seed: int = 0
    workers: Workers = SERIAL
    memory: int | None = None


@dataclass(frozen=True)
class Compilation:
    entailer: Entailer
    minimized: bool


class _Part(NamedTuple):
    """The clauses of a component, and its bits in the order in which to decide them."""

    cnf: Cnf
    bits: list[int]


def backbone_effort(cnf: Cnf) -> int:
    """Return the work that the backbone may take before a d-DNNF is compiled."""
    return efforts.BACKBONE + efforts.BACKBONE_PER_CLAUSE * len(cnf)


def compile_cnf(
    cnf: Cnf,
    settings: CompileSettings,
    budget: Budget,
    bits: Sequence[int] = (),
    classes: Sequence[int] = (),
) -> Compilation:
    """Build an entailer whose answers are exact. It is partial if the budget ends first.

    A circuit is first tried with the `classes` of a taxonomy decided in their order.
    """
    form = settings.form or DDNNF
    wants_cover = not form.is_circuit
    if form is DDNNF:
        cnf = _native.fit_for_compiling(cnf, budget)
        if classes and (found := _along_classes(cnf, classes, bits, settings, budget)):
            return found
    presolver, reduction = _presolve(cnf, form, settings, budget)
    own = reduction.components
    orders = bits_by_component(reduction, own, bits)
    components = [_Part(part.cnf, order) for part, order in zip(own, orders, strict=True)]

    for_form = budget if wants_cover or not settings.index else budget.share(_SHARE_FOR_A_CIRCUIT)
    if reduction.consistent is None:
        tables = [UNFINISHED] * len(components)
    elif settings.form is None:
        form, tables = _choose(components, presolver, settings, for_form)
    else:
        tables = _tables(form, components, settings, UNLIMITED, for_form)
    budget = _within_memory(settings, budget, _ROOM_FOR_SOLVING)
    minimized = settings.minimize and espresso.minimize(own, tables, budget)

    has_circuit = form.is_circuit and reduction.consistent and _complete(tables)
    if settings.index and not (wants_cover or has_circuit):
        presolver.fill_bank(budget.stage("sampling models").share(_SHARE_FOR_A_STEP))
    index = presolver if settings.index else None
    bank_seed = settings.seed if has_circuit else None
    entailer = Entailer(reduction, form.number, tables, index, bank_seed)
    entailer.extend_index(cnf, budget)
    return Compilation(entailer, minimized)


def adopt_circuit(cnf: Cnf, rows: Sequence[Sequence[int]]) -> Entailer:
    """Wrap a d-DNNF over the atoms that is equivalent to `cnf` and has a model."""
    return Entailer(Reduction.unreduced(cnf), DDNNF.number, [Table(rows, True)], None)


def _along_classes(
    cnf: Cnf, classes: Sequence[int], bits: Sequence[int], settings: CompileSettings, budget: Budget
) -> Compilation | None:
    """Try for a circuit that decides the classes first, then the other atoms, and never a helper.

    Return None if it is not finished within its effort. The backbone is not looked for: that would
    take a model for each class, which costs more than the circuit does.
    """
    presolver = Presolver(cnf, settings.seed)
    presolver.decide(_within_memory(settings, budget, _ROOM_FOR_SOLVING).stage("solving"))
    reduction = Reduction(cnf, presolver, None)
    if not reduction.consistent:
        return None
    own, components = reduction.components, []
    of_classes, of_bits = (bits_by_component(reduction, own, each) for each in (classes, bits))
    for part, first, last in zip(own, of_classes, of_bits, strict=True):
        rest = sorted(set(range(1, part.cnf.atoms + 1)).difference(first, last)) if first else []
        components.append(_Part(part.cnf, list(dict.fromkeys([*first, *rest, *last]))))
    effort = efforts.ALONG_CLASSES_PER_CLAUSE * len(cnf)
    tables = _tables(DDNNF, components, settings, effort, budget.share(_SHARE_FOR_A_STEP))
    if not _complete(tables):
        return None
    index = presolver if settings.index else None
    entailer = Entailer(reduction, DDNNF.number, tables, index, settings.seed)
    entailer.extend_index(cnf, budget)
    return Compilation(entailer, minimized=False)


def _presolve(
    cnf: Cnf, form: Form, settings: CompileSettings, budget: Budget
) -> tuple[Presolver, Reduction]:
    presolver = Presolver(cnf, settings.seed)
    budget = _within_memory(settings, budget, _ROOM_FOR_SOLVING)
    presolver.decide(budget.stage("solving"))
    effort = backbone_effort(cnf) if form is DDNNF else UNLIMITED
    presolver.find_backbone(budget.stage("finding the backbone").share(_SHARE_FOR_A_STEP), effort)
    if form.is_circuit:
        presolver.find_equivalents(cnf, budget.stage("simplifying").share(_SHARE_FOR_A_STEP))
        return presolver, Reduction(cnf, presolver, budget)
    if settings.index:  # now, since a cover may take all the time that there is
        presolver.fill_bank(budget.stage("sampling models").share(_SHARE_FOR_A_STEP))
    return presolver, Reduction(cnf, presolver, None)


def _choose(
    components: Sequence[_Part], presolver: Presolver, settings: CompileSettings, budget: Budget
) -> tuple[Form, list[Table]]:
    """Choose the form for `auto`, and build its tables. A circuit is preferred, since it counts.

    A nearly tractable base can have a huge circuit but a tiny carver cover. If such a cover is
    found, the second attempt at a circuit is kept short. That attempt may otherwise use up all the
    time and leave nothing, so the bank is filled before it.
    """
    clauses = max((len(component.cnf) for component in components), default=0)
    brief = efforts.CIRCUIT_BEFORE_A_COVER + efforts.CIRCUIT_BEFORE_A_COVER_PER_CLAUSE * clauses
    circuits = _tables(DDNNF, components, settings, brief, budget.share(_SHARE_AT_FIRST))
    if _complete(circuits):
        return DDNNF, circuits
    if settings.index:
        sampling = _within_memory(settings, budget, _ROOM_FOR_SOLVING).stage("sampling models")
        effort = efforts.EARLY_BANK_PER_CLAUSE * clauses
        presolver.fill_bank(sampling.share(_SHARE_FOR_A_STEP), effort)
    carvers = _tables(CARVER, components, settings, _FEW_MEMBERS, budget.share(_SHARE_FOR_A_COVER))
    left = [index for index, table in enumerate(circuits) if not table.complete]
    patience = budget.share(_SHARE_BESIDE_A_COVER if _complete(carvers) else 1)
    again = _tables(DDNNF, [components[i] for i in left], settings, UNLIMITED, patience)
    if _complete(carvers) and not _complete(again):
        return CARVER, carvers
    for index, table in zip(left, again, strict=True):
        circuits[index] = table
    return DDNNF, circuits


def _complete(tables: Sequence[Table]) -> bool:
    return all(table.complete for table in tables)


def _tables(
    form: Form, components: Sequence[_Part], settings: CompileSettings, effort: int, budget: Budget
) -> list[Table]:
    """Build a table for each component, on several workers if that is possible."""
    cnfs = [component.cnf for component in components]
    bits = {id(each.cnf): each.bits for each in components if each.bits}
    workers = settings.workers
    budget = _within_memory(settings, budget, _ROOM_FOR_A_FORM)
    room = budget.room if isinstance(budget, MemoryBudget) else None
    limits = SizeLimits(settings.classes, sizes_for(room, workers.jobs), effort, bits)
    # Splitting into cubes for the workers would break the order of the bits.
    if bits or workers.is_serial or effort != UNLIMITED or not cnfs:
        return form.build(cnfs, limits, budget)
    return build_in_parallel(form, cnfs, limits, workers, budget)


def _within_memory(settings: CompileSettings, budget: Budget, share: float) -> Budget:
    return budget if settings.memory is None else MemoryBudget(budget, settings.memory, share)
