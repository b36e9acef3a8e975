"""A base's symmetries, and its models up to them. No atom is exchanged for a negation here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.premises import Premises
from kbc.encoding.vocabulary import Model
from kbc.sat.oracle import all_models
from kbc.solving.results import Symmetry
from kbc.solving.symmetry.group import Group


def symmetry_of(context: RuleContext, given: Facts, budget: Budget) -> Symmetry:
    """Find the symmetry group of the rules and what is given, and describe it by atoms' names."""
    atoms = context.vocabulary.atoms
    group = _group(Premises(context, given, budget), len(atoms), range(1, len(atoms) + 1), budget)

    def named(sets: Iterable[Sequence[int]]) -> tuple[tuple[str, ...], ...]:
        rows = (tuple(atoms[x - 1] for x in each if 0 < x <= len(atoms)) for each in sets)
        return tuple(filter(None, rows))

    matrices = (named(family.rows() or ()) for family in group.families)
    return Symmetry(
        group.graph.order(budget),
        named(group.twins),
        tuple(filter(None, matrices)),
        named(group.orbits()),
    )


def representatives(
    context: RuleContext, given: Facts, over: Sequence[int] | None, budget: Budget
) -> Iterator[Model]:
    """Yield one model of each class. Breaking the group leaves few; canonical forms pick one."""
    premises = Premises(context, given, budget)
    shown = range(1, len(context.vocabulary.atoms) + 1) if over is None else over
    group = _group(premises, len(context.vocabulary.atoms), shown, budget)
    seen = set()
    for model in all_models(group.broken(premises.cnf(), set(shown)), shown, budget):
        if group.generators:  # twins alone are broken completely
            certificate = group.graph.certificate(model.intersection(shown))
            if certificate in seen:
                continue
            seen.add(certificate)
        yield context.vocabulary.model(model, over)


def _group(premises: Premises, atoms: int, shown: Iterable[int], budget: Budget) -> Group:
    """Find the group that keeps `shown` as a set, and leaves each marker where it is."""
    gates = premises.gates()
    kept = set(shown)
    kinds = [int(atom in kept) if atom <= atoms else -atom for atom in range(1, gates.atoms + 1)]
    return Group(gates, kinds, False, budget)
