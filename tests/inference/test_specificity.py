"""Inference with ranked defaults, against Pearl's tolerance partition and InfOCF's answers."""

import re

import pytest
from hypothesis import given

import kbc
from tests import corpus, logic
from tests.corpus import each
from tests.logic import holds, text

ATOMS = tuple("abcd")


def partition(defaults, worlds):
    """Return Pearl's tolerance partition of the defaults, or None if there is none."""
    layers = []
    while defaults:
        normal = [w for w in worlds if all(holds(("->", *default), w) for default in defaults)]
        layers.append([d for d in defaults if any(holds(d[0], w) for w in normal)])
        if not layers[-1]:
            return None
        defaults = [default for default in defaults if default not in layers[-1]]
    return layers


@given(logic.randoms)
def test_lexicographic_inference(rng):
    defaults = [
        tuple(logic.random_formula(rng, ATOMS, rng.randrange(2)) for _ in "ab") for _ in range(4)
    ]
    strict, fact = ("|", *rng.sample(ATOMS, 2)), logic.random_formula(rng, ATOMS, 1)
    lines = [f"d{n}: {text(a)} ~> {text(b)}" for n, (a, b) in enumerate(defaults)]
    base = kbc.parse("\n".join([*lines, f"[hard] {text(strict)}", "atoms a, b, c, d"]))
    worlds = logic.Sample((strict,), ATOMS).models
    layers = partition(defaults, worlds)
    if layers is None:
        with pytest.raises(kbc.InputError, match="cannot be ranked"):
            base.infer("a", specificity=True)
        return

    def broken(world):
        return [
            sum(not holds(("->", *default), world) for default in layer) for layer in layers[::-1]
        ]

    worlds = [world for world in worlds if holds(fact, world)]
    best = [world for world in worlds if broken(world) == min(map(broken, worlds))]
    for atom in ATOMS:
        answer = base.infer(atom, text(fact), prefer="cardinality", specificity=True)
        assert answer == logic.verdict(best, atom)


@each("infocf/**/*.cl")
def test_infocfs_answers(path):
    base = kbc.load(path)
    if "inconsistent" in path.name:
        with pytest.raises(kbc.InputError, match="cannot be ranked by specificity: #2, #3, #4"):
            base.infer("f")
    for query in corpus.answers(path).get("queries", []):
        claim, fact = (re.sub(",", "&", part) for part in query["query"][1:-1].split("|"))
        assert (base.infer(claim, fact, prefer=query["prefer"]) == "entailed") == query["entailed"]
    assert base.abnormal
