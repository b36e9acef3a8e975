"""Two random DMN tables in a chain, checked against a direct evaluation of their rows."""

import random
from itertools import product

import pytest

from tests.formats.dmn_texts import column, decision, output, read, table

POLICIES = ["UNIQUE", "ANY", "FIRST", "PRIORITY", "SUM", "MIN", "MAX", "COUNT"]
RESULTS = [2, 0, 3, 1]  # This is also their priority.
CLASH = object()


def number_cell(rng):
    """A cell, and what it says of a number or of None."""
    a, b = sorted(rng.sample(range(4), 2))
    return rng.choice(
        [
            ("-", lambda v: True),
            (f"{a}", lambda v: v == a),
            (f"{a}, {b}", lambda v: v in (a, b)),
            (f"not({a})", lambda v: v != a),
            (f"< {b}", lambda v: v is not None and v < b),
            (f"not(< {b})", lambda v: v is not None and v >= b),
            (f"]{a}..{b}]", lambda v: v is not None and a < v <= b),
        ]
    )


def later_cell(rng):
    return ("null", lambda v: v is None) if rng.random() < 0.2 else number_cell(rng)


def text_cell(rng):
    a = rng.choice("pq")
    return rng.choice(
        [("", lambda v: True), (f'"{a}"', lambda v: v == a), (f'not("{a}")', lambda v: v != a)]
    )


def random_table(rng, policy, columns, makers):
    """A table, and the function that it stands for."""
    rows = [([make(rng) for make in makers], rng.choice(RESULTS)) for _ in range(rng.randint(1, 4))]
    default = rng.choice([None, None, 1])

    def evaluate(*values):
        found = [
            result
            for cells, result in rows
            if all(holds(value) for (_, holds), value in zip(cells, values, strict=True))
        ]
        if not found:
            return 0 if policy == "COUNT" and default is None else default
        if policy in ("UNIQUE", "ANY"):
            return found[0] if len(set(found)) == 1 else CLASH
        return {
            "FIRST": found[0],
            "PRIORITY": min(found, key=RESULTS.index),
            "SUM": sum(found),
            "MIN": min(found),
            "MAX": max(found),
            "COUNT": len(set(found)),
        }[policy]

    lines = (" | ".join([*(text for text, _ in cells), str(result)]) for cells, result in rows)
    how = {"hit": policy} if policy in POLICIES[:4] else {"hit": "COLLECT", "aggregation": policy}
    values = "2, 0, 3, 1" if policy == "PRIORITY" or rng.random() < 0.5 else None
    result = output(None, rng.choice(["number", "long"]), values, default and str(default))
    return table(columns, *lines, outputs=[result], **how), evaluate


@pytest.mark.parametrize("seed", range(32))
def test_a_chain_gives_what_its_rows_give(seed):
    rng = random.Random(seed)
    n, s = column("n", "number"), column("s", "string", rng.choice([None, '"p","q","r"']))
    upper, first = random_table(rng, POLICIES[seed % 8], [n, s], [number_cell, text_cell])
    lower, second = random_table(rng, rng.choice(POLICIES), ["a", s], [later_cell, text_cell])
    base, _ = read(decision("b", lower, needs=["a"]), decision("a", upper))
    for number, word in product([0, 1, 1.5, 2, 3], "pr"):
        given = f'n = {number} & s = "{word}"'
        a = first(number, word)
        b = CLASH if a is CLASH else second(a, word)
        assert base.entails("false", given) == (b is CLASH)
        for name, value in () if b is CLASH else (("a", a), ("b", b)):
            if value is None:
                assert not any(base.entails(f"{name} = {each}", given) for each in (0, 1))
            else:
                assert str(base.query(f"{name} = {value}", given)) == "entailed"
