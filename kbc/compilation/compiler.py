"""Clauses to an engine: survey, reduce, then give each component a form."""

from collections.abc import Sequence
from dataclasses import dataclass

from kbc import _native
from kbc._native import Cnf, Component, Engine, Reduction, Survey, Table
from kbc.budget import Budget
from kbc.compilation import espresso
from kbc.compilation.bdd import build_bdds
from kbc.compilation.forms import CLASSES, FORMS, Form

AUTO_SECONDS = 60.0
_NO_LIMIT = 1 << 62
# `auto` gives a cover up past these many members per component: the first for a quick try, the
# second where going through them would be slower than a SAT call.
_FEW_MEMBERS, _MANY_MEMBERS = 200, 5000


@dataclass(frozen=True)
class Options:
    form: Form | None = None  # None lets the compiler choose
    classes: tuple[int, ...] = tuple(CLASSES.values())
    minimize: bool = False
    index: bool = True
    seed: int = 0


@dataclass(frozen=True)
class Compilation:
    engine: Engine
    minimized: bool


def compile_cnf(cnf: Cnf, options: Options, budget: Budget) -> Compilation:
    """Always gives an exact engine. It is partial if the budget ends first."""
    survey = Survey(cnf, options.seed)
    survey.decide(budget.stage("solving"))
    survey.find_backbone(budget.stage("finding the backbone").share(0.4))
    if options.index:
        survey.fill_bank(budget.stage("sampling models").share(0.4))
    reduction = Reduction(cnf, survey)
    components = reduction.components

    if reduction.consistent is None:
        form, tables = options.form or "carver", [Table([], False)] * len(components)
    elif options.form is None:
        form, tables = _choose(components, options, budget)
    else:
        form, tables = options.form, _tables(options.form, components, options, _NO_LIMIT, budget)
    minimized = options.minimize and espresso.minimize(components, tables, budget)
    index = survey if options.index else None
    return Compilation(Engine(reduction, FORMS.index(form), tables, index), minimized)


def _choose(
    components: Sequence[Component], options: Options, budget: Budget
) -> tuple[Form, list[Table]]:
    """A BDD if one can be had, since it also counts; else a cover that is small enough to pay."""
    quick = _tables("carver", components, options, _FEW_MEMBERS, budget.share(0.1))
    bdds = _tables("bdd", components, options, 0, budget.share(0.05 if _complete(quick) else 0.6))
    if _complete(bdds):
        return "bdd", bdds
    if not _complete(quick):
        covers: tuple[Form, ...] = ("carver", "hyper")
        for form in covers:
            tables = _tables(form, components, options, _MANY_MEMBERS, budget.share(0.4))
            if _complete(tables):
                return form, tables
    return "carver", quick


def _complete(tables: Sequence[Table]) -> bool:
    return all(table.complete for table in tables)


def _tables(
    form: Form, components: Sequence[Component], options: Options, max_members: int, budget: Budget
) -> list[Table]:
    cnfs = [component.cnf for component in components]
    if form == "bdd":
        return build_bdds([(cnf, range(1, cnf.atoms + 1)) for cnf in cnfs], budget)
    tables = [Table([], False)] * len(cnfs)
    budget.stage(f"finding {form} members")
    # Small ones first, so that one that never ends holds up no other.
    for index in sorted(range(len(cnfs)), key=lambda index: len(cnfs[index])):
        if not budget.poll():
            break
        if form == "carver":
            tables[index] = _native.carver_cover(cnfs[index], options.classes, max_members, budget)
        else:
            search = _native.prime_cover if form == "prime" else _native.hyper_cover
            tables[index] = search(cnfs[index], max_members, budget)
    return tables
