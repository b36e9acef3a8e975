"""A base's symmetries, and its models up to them. No atom is exchanged for a negation here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from kbc.api.base import Given
from kbc.api.premises import Premises
from kbc.api.results import Model, Symmetry
from kbc.budget import Budget
from kbc.sat.oracle import all_models
from kbc.solving.symmetry.group import Group

if TYPE_CHECKING:
    from kbc.api.knowledge import KnowledgeBase


def symmetry_of(base: KnowledgeBase, given: Given, budget: Budget) -> Symmetry:
    atoms = base.atoms
    group = _group(Premises(base, given, budget), len(atoms), range(1, len(atoms) + 1), budget)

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
    base: KnowledgeBase, given: Given, over: Sequence[int] | None, budget: Budget
) -> Iterator[Model]:
    """Breaking the group leaves few models of a class, and canonical forms tell which is first."""
    premises = Premises(base, given, budget)
    shown = range(1, len(base.atoms) + 1) if over is None else over
    group = _group(premises, len(base.atoms), shown, budget)
    seen = set()
    for model in all_models(group.broken(premises.cnf(), set(shown)), shown, budget):
        if group.generators:  # twins alone are broken completely
            certificate = group.graph.certificate(model.intersection(shown))
            if certificate in seen:
                continue
            seen.add(certificate)
        yield base._vocabulary.model(model, over)


def _group(premises: Premises, atoms: int, shown: Iterable[int], budget: Budget) -> Group:
    """Markers stay where they are."""
    gates, kept = premises.gates(), set(shown)
    kinds = [int(atom in kept) if atom <= atoms else -atom for atom in range(1, gates.atoms + 1)]
    return Group(gates, kinds, False, budget)
