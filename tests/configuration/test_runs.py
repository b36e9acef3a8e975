"""The runs of values that a binary number can take, against truth tables."""

import random
from itertools import pairwise

import pytest

from kbc.budget import Budget
from tests.counting.circuits import random_cube, random_problem, smooth_circuit


def runs_in(values, most):
    firsts = sorted(value for value in values if value - 1 not in values)
    lasts = sorted(value for value in values if value + 1 not in values)
    return list(zip(firsts, lasts, strict=True)) if len(firsts) <= most else None


@pytest.mark.parametrize("seed", range(150))
def test_against_truth_tables(seed):
    rng = random.Random(seed)
    circuit, over, models = random_problem(rng)
    for _ in range(10):
        cube, most = random_cube(rng, over), rng.choice([0, 1, 2, 5, 1000])
        numbers = [rng.choices(over, k=rng.choice([0, 1, 3, 5, 64, 130])) for _ in range(2)]
        numbers.append(rng.sample(over, len(over)))
        kept = [model for model in models if model.issuperset(cube)]
        values = [
            {sum(1 << i for i, atom in enumerate(bits) if atom in model) for model in kept}
            for bits in numbers
        ]
        assert circuit.runs(cube, numbers, most, Budget()) == [runs_in(v, most) for v in values]


@pytest.mark.parametrize("width", [63, 64, 65, 128, 1400])
def test_wide_numbers(width):
    bits = list(range(1, width + 1))
    free = smooth_circuit(width, [])
    assert free.runs([], [bits], 1, Budget()) == [[(0, 2**width - 1)]]
    assert free.runs([-width], [bits], 1, Budget()) == [[(0, 2 ** (width - 1) - 1)]]
    assert free.runs([1], [bits], 100, Budget()) == [None]
    ladder = smooth_circuit(width, [[low, -high] for low, high in pairwise(bits)])
    values = {2**ones - 1 for ones in range(width + 1)}
    assert ladder.runs([], [bits], width, Budget()) == [runs_in(values, width)]


@pytest.mark.parametrize("bits", [[0], [-1], [4], [3], [1] * 5000])
def test_wrong_bits_are_refused(bits):
    with pytest.raises(ValueError, match=r"out of range|not counted|too many"):
        smooth_circuit(3, [[1, 2, 3]], [1, 2]).runs([], [bits], 1, Budget())
