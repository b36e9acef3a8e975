"""Describes the symmetries of a base, and lists its models up to symmetry.

A symmetry is a permutation of the atoms that leaves the rules as they are. Two models are in one
class if a symmetry takes one to the other. The algorithms are in `symmetry/`, and this module puts
their results in terms of the base's names.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.premises import Premises
from kbc.encoding.vocabulary import Model
from kbc.language.printer import literal_text
from kbc.logic.gates import Gates
from kbc.sat.oracle import all_models
from kbc.solving.results import Symmetry
from kbc.solving.symmetry.group import Group
from kbc.solving.symmetry.signed import SignedGroup


def symmetry_of(context: RuleContext, given: Facts, budget: Budget) -> Symmetry:
    """Find the symmetry group of the rules and what is given, and describe it by atoms' names."""
    atoms = context.vocabulary.atoms
    gates = Premises(context, given, budget).gates()
    kinds = _kinds(gates, len(atoms), range(1, len(atoms) + 1))
    group, signed = Group(gates, kinds, False, budget), SignedGroup(gates, kinds, budget)

    def named(sets: Iterable[Sequence[int]]) -> tuple[tuple[str, ...], ...]:
        rows = (tuple(atoms[x - 1] for x in each if 0 < x <= len(atoms)) for each in sets)
        return tuple(filter(None, rows))

    matrices = (named(family.rows() or ()) for family in group.families)
    return Symmetry(
        group.graph.order(budget),
        named(group.twins),
        tuple(filter(None, matrices)),
        named(group.orbits()),
        signed.graph.order(budget),
        tuple(
            tuple(literal_text(*context.vocabulary.value(x)) for x in orbit)
            for orbit in _mixed_orbits(signed, len(atoms))
        ),
    )


def _mixed_orbits(group: SignedGroup, atoms: int) -> Iterator[list[int]]:
    """Yield the orbits that have literals of both signs, but not the negations of those orbits."""
    seen: set[int] = set()
    for atom in range(1, atoms + 1):
        if atom not in seen:
            orbit = group.orbit(atom)
            seen.update(map(abs, orbit))
            if min(orbit) < 0:
                yield sorted(orbit, key=lambda literal: (abs(literal), literal < 0))


def representatives(
    context: RuleContext, given: Facts, over: Sequence[int] | None, budget: Budget
) -> Iterator[Model]:
    """Yield one model of each class. Breaking the group leaves few; canonical forms pick one."""
    premises = Premises(context, given, budget)
    shown = range(1, len(context.vocabulary.atoms) + 1) if over is None else over
    gates = premises.gates()
    group = Group(gates, _kinds(gates, len(context.vocabulary.atoms), shown), False, budget)
    seen = set()
    for model in all_models(group.broken(premises.cnf(), set(shown)), shown, budget):
        if group.generators:  # twins alone are broken completely
            certificate = group.graph.certificate(model.intersection(shown))
            if certificate in seen:
                continue
            seen.add(certificate)
        yield context.vocabulary.model(model, over)


def _kinds(gates: Gates, atoms: int, shown: Iterable[int]) -> list[int]:
    """Colour the atoms so that a symmetry keeps `shown` as a set, and each marker where it is."""
    kept = set(shown)
    return [int(atom in kept) if atom <= atoms else -atom for atom in range(1, gates.atoms + 1)]
