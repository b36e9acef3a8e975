"""Small smooth circuits, with their models by truth table."""

from itertools import product

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.circuits.counter import Counter


def smooth_circuit(atoms, clauses, over=None):
    cnf = Cnf(atoms, atoms, [], [literal for clause in clauses for literal in (*clause, 0)])
    return Counter.compile(cnf, over, Budget()).smooth(Budget())


def random_cube(rng, atoms, longest=3):
    return [rng.choice(atoms) * rng.choice([1, -1]) for _ in range(rng.randint(0, longest))]


def random_problem(rng):
    """Return a circuit, its counted atoms, and its models over those as sets of literals.

    Some atoms are in the backbone, some are equivalent, and some are free.
    """
    atoms = range(1, rng.randint(2, 10))

    def literal():
        return rng.choice(atoms) * rng.choice([1, -1])

    widths = rng.choices([1, 2, 3, 4], [1, 3, 8, 4], k=rng.randint(0, 12))
    clauses = [[literal() for _ in range(width)] for width in widths]
    for _ in range(rng.randint(0, 2)):
        one, other = literal(), literal()
        clauses += [[one, -other], [-one, other]]
    over = rng.choice([None, sorted(rng.sample(atoms, rng.randint(1, len(atoms))))])
    counted = over or list(atoms)
    models = {
        frozenset(row[atom - 1] for atom in counted)
        for row in product(*((atom, -atom) for atom in atoms))
        if not any(map(set(row).isdisjoint, clauses))
    }
    return smooth_circuit(len(atoms), clauses, over), counted, models
