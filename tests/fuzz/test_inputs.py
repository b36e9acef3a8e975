import random
from pathlib import Path

import pytest

from tests.fuzz import targets


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("inputs").iterdir()), ids=lambda path: path.name
)
def test_what_fuzzing_has_found(path):
    target, outcome, *_ = path.name.split("-")
    assert targets.run(target, path.read_bytes()) == (outcome == "accepted")


@pytest.mark.parametrize("target", targets.SEEDS)
def test_seeded_damage(target, monkeypatch):
    rng, seeds = random.Random(0), targets.seeds(target)
    with monkeypatch.context() as patch:
        # Running out of time counts as a refusal, which a busy machine must not cause here.
        patch.setattr(targets, "SECONDS", 60)
        assert targets.run(target, seeds[0])
    outcomes = set()
    for _ in range(60):
        data = bytearray(rng.choice(seeds))
        at = rng.randrange(len(data))
        data[at] = rng.choice([data[at] ^ 1, rng.choice(data)])
        outcomes.add(targets.run(target, bytes(data)))
    assert outcomes == {True, False}
