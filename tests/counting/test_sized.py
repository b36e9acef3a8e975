"""Counts and draws in which an atom stands for many values, against truth tables."""

import random
from collections import Counter as Tally
from math import prod

import pytest

from kbc.budget import Budget
from tests.counting.circuits import random_cube, random_problem, smooth_circuit

SIZES = [[0, 1, 2, 7], [1, 3, 2**31, 2**32], [0, 2**64 - 1, 2**64, 2**128 - 1], [1, 0, 3**200]]


def worth(model, sizes):
    return prod(size for atom, size in sizes if atom in model)


@pytest.mark.parametrize("seed", range(150))
def test_counts_against_truth_tables(seed):
    rng = random.Random(seed)
    circuit, over, models = random_problem(rng)
    for pool in SIZES * 3:
        cube = random_cube(rng, over)
        sizes = [(atom, rng.choice(pool)) for atom in rng.sample(over, rng.randint(0, len(over)))]
        kept = [model for model in models if model.issuperset(cube)]
        total = sum(worth(model, sizes) for model in kept)
        assert circuit.count_sized(cube, sizes, False, Budget()) == [total]
        counts = circuit.count_sized(cube, sizes, True, Budget())
        assert counts[0] == total
        for atom in over:
            assert counts[atom] == sum(worth(model, sizes) for model in kept if atom in model)
        draws = circuit.draw_sized(cube, sizes, 5, seed, Budget())
        assert len(draws) == (5 if total else 0)
        for draw in draws:
            model = frozenset(atom if draw[atom - 1] else -atom for atom in over)
            assert model in kept
            assert worth(model, sizes)


@pytest.mark.parametrize("unit", [1, 2**62, 2**64 + 1, 5**100])
def test_draws_are_in_proportion(unit):
    circuit = smooth_circuit(4, [[1, 2, 3], [-1, -2], [-1, -3], [-2, -3]])
    sizes = [(1, unit), (2, 2 * unit), (3, 5 * unit), (4, 3)]
    draws = circuit.draw_sized([], sizes, 16000, 1, Budget())
    assert draws == circuit.draw_sized([], sizes, 16000, 1, Budget())
    tally = Tally(draws)
    assert len(tally) == 6
    for draw, times in tally.items():
        expected = 500 * prod(size for atom, size in sizes if draw[atom - 1]) // unit
        assert abs(times - expected) < 4 * expected**0.5


@pytest.mark.parametrize("size", [(1, -1), (1, -(2**70)), (-1, 2), (0, 2), (4, 2), (3, 2)])
def test_wrong_sizes_are_refused(size):
    circuit = smooth_circuit(3, [[1, 2, 3]], [1, 2])
    with pytest.raises(ValueError, match=r"negative|out of range|not counted"):
        circuit.count_sized([], [size], False, Budget())
