"""Builds the classic families of test problems for SAT solvers.

They are random k-SAT, random binary CSPs, and the pigeonhole, Dubois, Ramsey, Schur and queens
problems. An `Instance` keeps its "at most one" groups apart from its clauses, so that
`generating.py` can write them as `atmost` rules in .kb text, or as pairs in DIMACS.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, product
from math import comb

from kbc.budget import Budget
from kbc.errors import InputError

# A problem is built in Python lists, so a mistyped size is refused before it can fill the memory.
MAX_LITERALS = 20_000_000
# A random regular graph starts as a ring. After this many exchanges, hardly an edge is unchanged.
_EXCHANGES_PER_EDGE = 10


@dataclass
class Instance:
    """A generated problem, in which atom i is `names[i - 1]`.

    At most one atom of an `exclusive` group is true. Each of the `variables` has exactly one true
    atom; its atoms stand for its values from 0.
    """

    names: list[str]
    clauses: list[list[int]] = field(default_factory=list)
    exclusive: list[list[int]] = field(default_factory=list)
    variables: dict[str, list[int]] = field(default_factory=dict)

    def plain_clauses(self, budget: Budget) -> list[list[int]]:
        """Return the whole problem as clauses, with "at most one" encoded pairwise."""
        groups = [*self.exclusive, *self.variables.values()]
        check_size(sum(len(group) ** 2 for group in groups))
        pairs = ([-a, -b] for group in groups for a, b in combinations(group, 2))
        return [*self.variables.values(), *self.clauses, *budget.watching(pairs)]


def check_size(literals: float) -> None:
    """Raise InputError if a problem with this many literals is too large to generate."""
    if literals > MAX_LITERALS:
        raise InputError(f"this would have over {MAX_LITERALS:,} literals", hint="ask for less")


def _numbered(budget: Budget, variables: int) -> list[str]:
    return [f"x{number}" for number in budget.watching(range(1, variables + 1))]


def _grid(
    budget: Budget, name: str, rows: Sequence[object], columns: int
) -> tuple[list[str], list[list[int]]]:
    """Name an atom for each cell of a grid, and return the names and each row's atoms."""
    cells = budget.watching((row, column) for row in rows for column in range(columns))
    names = [f"{name}({row},{column + 1})" for row, column in cells]
    starts = (1 + row * columns for row in budget.watching(range(len(rows))))
    return names, [list(range(start, start + columns)) for start in starts]


def random_clauses(
    budget: Budget,
    rng: random.Random,
    variables: int,
    clauses: int,
    width: int,
    bias: float,
    regular: bool,
) -> Instance:
    """Draw a random k-SAT problem, in which `bias` is the share of negative literals.

    If `regular`, the variables occur equally often, and so do the literals of either sign, as
    nearly as the numbers allow.
    """
    if width > variables:
        raise InputError(f"a clause of {width} needs as many variables, not {variables}")
    check_size(variables + width * clauses)
    atoms = range(1, variables + 1)
    if not regular:
        rows = [rng.sample(atoms, width) for _ in range(clauses)]
        signed = [[-x if rng.random() < bias else x for x in row] for row in budget.watching(rows)]
        return Instance(_numbered(budget, variables), signed)
    # Each round deals every variable once, like a pack of cards. A round starts with variables that
    # the unfinished clause lacks, so that no clause has one twice.
    dealt: list[int] = []
    while len(dealt) < width * clauses:
        held = dealt[len(dealt) - len(dealt) % width :]
        order = rng.sample(atoms, variables)
        first = [x for x in order[: width + len(held)] if x not in held][: width - len(held)]
        dealt += first + [x for x in budget.watching(order) if x not in first]
    places: dict[int, list[int]] = {atom: [] for atom in budget.watching(atoms)}
    for place, atom in budget.watching(enumerate(dealt[: width * clauses])):
        places[atom].append(place)
    for own in budget.watching(places.values()):
        # Rounding at random keeps the share of negative literals right on average.
        negatives = min(len(own), int(bias * len(own) + rng.random()))
        for place in rng.sample(own, negatives):
            dealt[place] *= -1
    starts = budget.watching(range(0, width * clauses, width))
    return Instance(_numbered(budget, variables), [dealt[at : at + width] for at in starts])


def pigeonhole(budget: Budget, pigeons: int, holes: int) -> Instance:
    """Ask for a hole for each pigeon, with at most one pigeon in each hole."""
    check_size(pigeons * (2 * holes + 1))
    names, rows = _grid(budget, "sits", range(1, pigeons + 1), holes)
    return Instance(
        names, rows, [list(column) for column in budget.watching(zip(*rows, strict=True))]
    )


def dubois(budget: Budget, degree: int) -> Instance:
    """Build a ring of parity constraints whose sum is odd, with every variable in two of them."""
    if degree < 2:
        raise InputError("the degree of a Dubois formula is at least 2")
    check_size(24 * degree)
    ring = 2 * degree
    clauses = []
    for i in budget.watching(range(ring)):
        triple = (1 + i, 1 + (i + 1) % ring, 1 + ring + min(i, ring - 1 - i))
        parity = 0 if i == 0 else 1  # One constraint differs, which makes the sum odd.
        for signs in product((1, -1), repeat=3):
            if signs.count(-1) % 2 == parity:
                clauses.append([sign * x for sign, x in zip(signs, triple, strict=True)])
    return Instance(_numbered(budget, 3 * degree), clauses)


def ramsey(budget: Budget, vertices: int, colours: int) -> Instance:
    """Ask for a colouring of a complete graph's edges with no triangle in one colour."""
    check_size(3 * colours * (comb(vertices, 3) + vertices**2))
    edges = list(combinations(range(1, vertices + 1), 2))
    names, rows = _grid(budget, "colour", [f"{a},{b}" for a, b in edges], colours)
    row_of = dict(zip(edges, rows, strict=True))
    triangles = (combinations(corners, 2) for corners in combinations(range(1, vertices + 1), 3))
    return _colouring(
        budget,
        names,
        rows,
        [[row_of[edge] for edge in sides] for sides in budget.watching(triangles)],
    )


def schur(budget: Budget, numbers: int, colours: int) -> Instance:
    """Ask for the numbers from 1 to be put in boxes, with no x, y and x + y in one box."""
    check_size(colours * numbers**2)
    names, rows = _grid(budget, "box", range(1, numbers + 1), colours)
    sums = ((x, y, x + y) for x in range(1, numbers) for y in range(x, numbers - x + 1))
    return _colouring(
        budget,
        names,
        rows,
        [[rows[n - 1] for n in dict.fromkeys(each)] for each in budget.watching(sums)],
    )


def _colouring(
    budget: Budget, names: list[str], rows: list[list[int]], sets: list[list[list[int]]]
) -> Instance:
    """Ask for exactly one colour in each row, with none of the `sets` of rows all in one colour."""
    alike = (same for each in sets for same in zip(*each, strict=True))
    mixed = [[-x for x in same] for same in budget.watching(alike)]
    return Instance(names, rows + mixed, rows)


def queens(budget: Budget, size: int) -> Instance:
    """Ask for `size` queens on a square board, with no two on one row, column or diagonal."""
    check_size(5 * size**2)
    names, rows = _grid(budget, "queen", range(1, size + 1), size)
    lines: dict[tuple[int, int], list[int]] = {}
    for r, c in budget.watching(product(range(size), repeat=2)):
        for line in enumerate((r, c, r + c, r - c)):
            lines.setdefault(line, []).append(rows[r][c])
    # The columns' clauses follow from the rest. With them, a quarter turn is a symmetry as written.
    columns = [lines[1, c] for c in range(size)]
    return Instance(names, rows + columns, [line for line in lines.values() if len(line) > 1])


def binary_csp(
    budget: Budget,
    rng: random.Random,
    variables: int,
    values: int,
    density: float,
    tightness: float,
    regular: bool,
) -> Instance:
    """Draw a random binary CSP by model B.

    A fixed share of the pairs (`density`) is constrained, each on a fixed share of its tuples
    (`tightness`). If `regular`, every variable is in equally many constraints.
    """
    check_size(variables * (variables + values) + density * tightness * (variables * values) ** 2)
    atoms = budget.watching((x, value) for x in range(variables) for value in range(values))
    names = [f"v{x + 1}={value}" for x, value in atoms]
    pairs = list(budget.watching(combinations(range(variables), 2)))
    if regular:
        scopes = _regular_graph(budget, rng, variables, density)
    else:
        scopes = rng.sample(pairs, round(density * len(pairs)))
    clauses = []
    for x, y in budget.watching(sorted(scopes)):
        forbidden = rng.sample(range(values**2), round(tightness * values**2))
        for pair in budget.watching(sorted(forbidden)):
            clauses.append([-(x * values + pair // values + 1), -(y * values + pair % values + 1)])
    rows = _grid(budget, "", range(variables), values)[1]
    return Instance(names, clauses, variables={f"v{x + 1}": row for x, row in enumerate(rows)})


def _regular_graph(
    budget: Budget, rng: random.Random, vertices: int, density: float
) -> list[tuple[int, int]]:
    """Draw a graph whose vertices all have the possible degree that is nearest to the density."""
    possible = range(0, vertices, 1 + vertices % 2)  # The degrees must add up to an even number.
    degree = min(possible, key=lambda each: abs(each - density * (vertices - 1)))
    steps = [*range(1, degree // 2 + 1), *[vertices // 2] * (degree % 2)]

    def edge(x: int, y: int) -> tuple[int, int]:
        return min(x, y), max(x, y)

    ring = budget.watching(product(range(vertices), steps))
    present = {edge(x, (x + step) % vertices) for x, step in ring}
    edges = sorted(present)
    # Two edges that exchange ends keep every degree, and such exchanges reach every regular graph.
    for _ in range(_EXCHANGES_PER_EDGE * len(edges)):
        i, j = rng.randrange(len(edges)), rng.randrange(len(edges))
        (a, b), (c, d) = edges[i], edges[j][:: rng.choice((1, -1))]
        new = edge(a, d), edge(c, b)
        if len({a, b, c, d}) == 4 and present.isdisjoint(new):
            present.symmetric_difference_update((edges[i], edges[j], *new))
            edges[i], edges[j] = new
    return edges


def shuffled(instance: Instance, rng: random.Random, budget: Budget) -> Instance:
    """Return the plain clauses in a random order, over renumbered atoms without their names."""
    count = len(instance.names)
    numbers = [0, *rng.sample(range(1, count + 1), count)]
    clauses = [
        [numbers[x] if x > 0 else -numbers[-x] for x in rng.sample(clause, len(clause))]
        for clause in instance.plain_clauses(budget)
    ]
    rng.shuffle(clauses)
    return Instance(_numbered(budget, count), clauses)
