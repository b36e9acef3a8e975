"""Circuits with several observations, from the files of Ignatiev et al. (IJCAI 2019)."""


def copies_of_circuit(path):
    """Clauses with a copy of the circuit per `o` line, and the shared abnormality atoms.

    The files have a health variable per gate. Here it is negated, and numbered first.
    """
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    variables, _, top = next(row[2:] for row in rows if row[0] == "p")
    clauses = [(row[0], [int(x) for x in row[1:-1]]) for row in rows if row[0] not in ("c", "p")]
    health = [clause[0] for tag, clause in clauses if tag not in ("o", top)]
    circuit = [clause for tag, clause in clauses if tag == top]
    observations = [clause for tag, clause in clauses if tag == "o"]
    wires = sorted(set(range(1, int(variables) + 1)) - set(health))

    result = []
    for copy, observed in enumerate(observations):
        numbers = {variable: -n for n, variable in enumerate(health, 1)}
        numbers |= {wire: n for n, wire in enumerate(wires, len(health) + copy * len(wires) + 1)}
        for clause in [*circuit, *([literal] for literal in observed)]:
            result.append([numbers[x] if x > 0 else -numbers[-x] for x in clause])
    return result, range(1, len(health) + 1)
