"""A table for each component, in one form, one after another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from kbc import _native
from kbc._native import Cnf, Table
from kbc.budget import UNLIMITED, Budget
from kbc.compilation.bdd import build_bdds
from kbc.compilation.forms import Form

UNFINISHED = Table([], False)


@dataclass(frozen=True)
class Recipe:
    form: Form
    classes: Sequence[int]
    cache_bytes: int
    circuit_bytes: int
    limit: int = UNLIMITED  # on the members of a cover, or on the effort for a d-DNNF


def backbone_effort(cnf: Cnf) -> int:
    """Before a d-DNNF. Where the backbone takes more, the compiler's one exhaustive search is
    quicker than a search for each atom."""
    return 1_000_000 + 5000 * len(cnf)


def build_tables(recipe: Recipe, cnfs: Sequence[Cnf], budget: Budget) -> list[Table]:
    if recipe.form == "bdd":
        return build_bdds(cnfs, budget)
    tables = [UNFINISHED] * len(cnfs)
    budget.stage("compiling" if recipe.form == "ddnnf" else f"finding {recipe.form} members")
    # Small ones first, so that one that never ends holds up no other.
    for index in sorted(range(len(cnfs)), key=lambda index: len(cnfs[index])):
        if not budget.poll():
            break
        with suppress(MemoryError):
            tables[index] = _table(recipe, cnfs[index], budget)
    return tables


def _table(recipe: Recipe, cnf: Cnf, budget: Budget) -> Table:
    if recipe.form == "ddnnf":
        return _native.compile_ddnnf(
            cnf, None, recipe.limit, budget, recipe.cache_bytes, recipe.circuit_bytes
        )
    if recipe.form == "carver":
        return _native.carver_cover(cnf, recipe.classes, recipe.limit, budget)
    search = _native.prime_cover if recipe.form == "prime" else _native.hyper_cover
    return search(cnf, recipe.limit, budget)
