"""Seeded rule sets of any size, on which a small change to a question risks a hundredfold cost."""

import random
from itertools import combinations, islice
from math import isqrt


def boxes(rng, rows, inputs, values):
    """Disjoint boxes that fill the space, each a range of values for each input."""
    found = [[range(values)] * inputs]
    while len(found) < rows:
        box, axis = rng.choice(found), rng.randrange(inputs)
        if len(box[axis]) > 1:
            cut = rng.randrange(1, len(box[axis]))
            found.append([*box[:axis], box[axis][cut:], *box[axis + 1 :]])
            box[axis] = box[axis][:cut]
    return found


def decision_table(rows, inputs=8, values=16, outputs=None, seed=0, names="xy"):
    """Rows that decide every case once. By default, each has an output value of its own."""
    given, out = names
    outputs = outputs or rows
    lines = [f"var {out} in 0..{outputs - 1}"]
    for number, box in enumerate(boxes(random.Random(seed), rows, inputs, values)):
        cells = (
            f"{given}{axis} in {{{', '.join(map(str, own))}}}"
            for axis, own in enumerate(box)
            if len(own) < values
        )
        lines.append(f"{' & '.join(cells)} -> {out} = {number % outputs}")
    return "\n".join([*lines, ""])


def with_inputs(rules, inputs=8, values=16):
    names = ", ".join(f"x{axis}" for axis in range(inputs))
    return f"var {names} in 0..{values - 1}\ninput {names}\n{rules}"


def clashing_policy(situations):
    """Each situation is a pair of inputs, one of which grants what the other forbids."""
    roles = range(isqrt(2 * situations) + 2)
    lines = [f"input {', '.join(f'role{n}' for n in roles)}"]
    for n, (a, b) in enumerate(islice(combinations(roles, 2), situations)):
        lines += [f"role{a} -> may{n}", f"role{b} -> !may{n}", f"may{n} -> logged"]
    return "\n".join([*lines, ""])


def list_table(rows, columns=5, values=40, seed=0):
    """The declarations of a base whose one rule is the list `rows.csv`, and that list."""
    rng, names = random.Random(seed), [f"c{column}" for column in range(columns)]
    lines = {",".join(f"v{rng.randrange(values)}" for _ in names) for _ in range(rows)}
    domain = ", ".join(f"v{value}" for value in range(values))
    text = f'var {", ".join(names)} in {{{domain}}}\ntable "rows.csv"\n'
    return text, "\n".join([",".join(names), *sorted(lines), ""])


def horn_chain(rules, premises=1):
    bodies = (" & ".join(f"p{n + k}" for k in range(premises)) for n in range(rules))
    return "".join(f"{body} -> p{n + premises}\n" for n, body in enumerate(bodies))


def shop(groups, dearest=900, discount=""):
    """Linked variables and options with a `price` of up to `dearest` each, and a `kg`."""
    rng, lines = random.Random(0), []
    for n in range(groups):
        lines += [f"var g{n} in {{a, b, c, d}}", f"atoms o{n}", f"o{n} -> g{n} != c"]
    lines += [f"g{n} = a -> g{n + 1} != b" for n in range(groups - 1)]
    priced = [f"g{n} = {v}" for n in range(groups) for v in "abcd"]
    priced += [f"o{n}" for n in range(groups)]
    for name, most, more in (("price", dearest, discount), ("kg", 30, "")):
        terms = " + ".join(f"{rng.randint(1, most)}*count({each})" for each in priced)
        lines.append(f"quantity {name} = {terms}{more}")
    return "\n".join([*lines, ""])


def without_a_circuit(atoms=150):
    """Random clauses that are too loose to compile, and easy for a solver."""
    rng = random.Random(0)
    triples = (rng.sample(range(atoms), 3) for _ in range(2 * atoms))
    clauses = (" | ".join(f"{rng.choice(('', '!'))}o{n}" for n in own) for own in triples)
    price = " + ".join(f"{10 * (n + 1)}*count(o{n})" for n in range(10))
    return "\n".join([*clauses, f"quantity price = {price}", ""])
