"""A large policy whose impossible situations are known."""

import random
from itertools import pairwise

INPUTS, CLASHES, LAYERS = 200, 10, 5


def policy(size, seed=0):
    """The text, and the names of the inputs in each planted situation.

    Rights follow from inputs through layers of implications. Some are forbidden, but only under
    inputs that exclude whatever leads to them. Each clash is two chains, from one input each.
    """
    rng = random.Random(seed)
    inputs = [f"i{n}" for n in range(INPUTS)]
    rules, planted = [], set()
    pairs = rng.sample(inputs[4:], 2 * CLASHES)
    for n, ends in enumerate(zip(pairs[::2], pairs[1::2], strict=True)):
        planted.add(frozenset(ends))
        for side, start in enumerate(ends):
            chain = [start, *(f"c{n}_{side}_{step}" for step in range(3)), "!" * side + f"grant{n}"]
            rules += [f"{a} -> {b}" for a, b in pairwise(chain)]
    rules.append("[hard] atmost(1, i0, i1, i2, i3)")
    width = size // (3 * LAYERS)
    below = list(inputs)
    for layer in range(LAYERS):
        rights = [f"r{layer}_{n}" for n in range(width)]
        while len(rules) < size * (layer + 1) // LAYERS:
            premise = " & ".join(rng.sample(below, rng.randint(1, 3)))
            roll = rng.random()
            if roll < 0.05:
                kind, other = rng.sample(range(4), 2)
                guarded = f"g{len(rules)}"
                rules += [f"i{kind} & {premise} -> {guarded}", f"i{other} -> !{guarded}"]
            else:
                sign = " | " if roll < 0.15 else " & "
                rules.append(f"{premise} -> {sign.join(rng.sample(rights, rng.randint(1, 2)))}")
        below += rights
    rng.shuffle(rules)
    return "\n".join([f"input {', '.join(inputs)}", *rules]), planted
