"""The builder of each form: a function that compiles a list of components into their tables.

All builders have one signature, so that `forms.py` can list them. A `Table` is the compiled form of
one component, as a file stores it. If time, effort or memory runs out, a builder does not raise,
but returns a table that is marked incomplete.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from kbc import _native
from kbc._native import Cnf, Table
from kbc.budget import UNLIMITED, Budget
from kbc.compilation.sizes import Sizes

UNFINISHED = Table([], False)


@dataclass(frozen=True)
class SizeLimits:
    """What the table of one component must keep within."""

    classes: Sequence[int]  # the tractable classes that a carver may leave
    sizes: Sizes
    effort: int = UNLIMITED  # in members for a cover, and in counted work for a d-DNNF
    # The order of each component's bits, by the `id` of its Cnf.
    bits: Mapping[int, Sequence[int]] = field(default_factory=dict)


def prime_covers(cnfs: Sequence[Cnf], limits: SizeLimits, budget: Budget) -> list[Table]:
    budget.stage("finding prime members")
    return _in_turn(cnfs, lambda cnf: _native.prime_cover(cnf, limits.effort, budget), budget)


def carver_covers(cnfs: Sequence[Cnf], limits: SizeLimits, budget: Budget) -> list[Table]:
    def build(cnf: Cnf) -> Table:
        return _native.carver_cover(cnf, limits.classes, limits.effort, budget)

    return _in_turn(cnfs, build, budget.stage("finding carver members"))


def hyper_covers(cnfs: Sequence[Cnf], limits: SizeLimits, budget: Budget) -> list[Table]:
    budget.stage("finding hyper members")
    return _in_turn(cnfs, lambda cnf: _native.hyper_cover(cnf, limits.effort, budget), budget)


def bdds(cnfs: Sequence[Cnf], limits: SizeLimits, budget: Budget) -> list[Table]:
    from kbc.compilation.bdd import build_bdds, warn_if_slow

    warn_if_slow()
    return build_bdds(cnfs, budget)


def ddnnfs(cnfs: Sequence[Cnf], limits: SizeLimits, budget: Budget) -> list[Table]:
    sizes = limits.sizes

    def build(cnf: Cnf) -> Table:
        nonlocal sizes
        bits = limits.bits.get(id(cnf), ())
        table = _native.compile_ddnnf(cnf, None, [], limits.effort, *sizes, budget, bits=bits)[0]
        sizes = sizes.beside(table)
        return table

    return _in_turn(cnfs, build, budget.stage("compiling"))


def _in_turn(cnfs: Sequence[Cnf], build: Callable[[Cnf], Table], budget: Budget) -> list[Table]:
    """Build the small ones first, so that one that never ends holds up no other."""
    tables = [UNFINISHED] * len(cnfs)
    for index in sorted(range(len(cnfs)), key=lambda index: len(cnfs[index])):
        if not budget.poll():
            break
        with suppress(MemoryError):
            tables[index] = build(cnfs[index])
    return tables
