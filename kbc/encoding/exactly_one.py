"""Encodings of "exactly one of these literals", for clauses that are exported to other solvers.

Their helpers are determined only where the constraint holds, so they cannot be used inside a
formula. `chain` and `chain3` are the equivalence-chain encodings of exact satisfiability (XSAT).

`forbidden_values` goes the other way. It restates the clauses over variables with exactly one value
as the forbidden pairs of a binary CSP.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import combinations, product
from operator import and_, or_

from kbc._native import Cnf
from kbc.encoding.definitions import definitions_of, helper_value
from kbc.errors import InputError

Clauses = Iterator[list[int]]
Fresh = Callable[[], int]
# A chain of n literals takes about 2^n clauses, so a longer one is refused in favour of chain3.
MAX_CHAIN = 16


def _pairwise(literals: Sequence[int], fresh: Fresh) -> Clauses:
    yield list(literals)
    yield from ([-a, -b] for a, b in combinations(literals, 2))


def _binary(literals: Sequence[int], fresh: Fresh) -> Clauses:
    """Yield clauses by which some literal is true, and each implies the bits of its own number."""
    yield list(literals)
    bits = [fresh() for _ in range(max(len(literals) - 1, 0).bit_length())]
    for number, literal in enumerate(literals):
        yield from ([-literal, bit if number >> n & 1 else -bit] for n, bit in enumerate(bits))


def _chain(literals: Sequence[int], fresh: Fresh) -> Clauses:
    """Yield a clause against each wrong assignment. Half of them are an equivalence chain."""
    if len(literals) > MAX_CHAIN:
        message = f"a chain of {len(literals)} literals would take 2^{len(literals)} clauses"
        raise InputError(message, hint=f"the limit is {MAX_CHAIN}; use chain3")
    for signs in product((1, -1), repeat=len(literals)):
        if signs.count(-1) != 1:
            yield [sign * literal for sign, literal in zip(signs, literals, strict=True)]


def _chain3(literals: Sequence[int], fresh: Fresh) -> Clauses:
    """Yield the clauses of chains of up to three literals, which helpers link together."""
    first = list(literals[:1])
    for literal in literals[1:-2]:
        link = fresh()
        yield from _chain([*first, literal, link], fresh)
        first = [-link]
    yield from _chain([*first, *literals[max(1, len(literals) - 2) :]], fresh)


ENCODINGS = {"pairwise": _pairwise, "binary": _binary, "chain": _chain, "chain3": _chain3}


def forbidden_values(
    cnf: Cnf, variables: Sequence[Sequence[int]]
) -> Iterator[list[list[int]] | None]:
    """Yield, for each constraint, the combinations of value atoms that falsify it.

    `variables` has the value atoms of each variable. Yield None for a constraint that involves more
    than two variables, or an atom that belongs to none.
    """
    owner = {atom: number for number, atoms in enumerate(variables) for atom in atoms}
    definitions = definitions_of(cnf)
    # An atom of no variable gets a scope of three, so that its constraints are refused.
    scopes: dict[int, frozenset[int]] = defaultdict(lambda: frozenset([-1, -2, -3]))
    scopes |= {atom: frozenset([number]) for atom, number in owner.items()}
    for helper, clauses in definitions.items():
        scopes[helper] = frozenset().union(*(scopes[abs(x)] for clause in clauses for x in clause))

    for index in range(cnf.definition_count, len(cnf)):
        clause = cnf[index]
        scope = sorted(frozenset().union(*(scopes[abs(literal)] for literal in clause)))
        if len(scope) > 2:
            yield None
        elif len(scope) == len(clause) and all(-literal in owner for literal in clause):
            yield [[-literal for literal in clause]]
        else:
            yield _falsifying(clause, [variables[number] for number in scope], definitions)


def _falsifying(
    clause: Sequence[int], scope: Sequence[Sequence[int]], definitions: dict[int, list[list[int]]]
) -> list[list[int]]:
    """List the combinations of values that falsify a clause.

    The clause is evaluated on all the combinations at once, a bit each.
    """
    rows = list(product(*scope))
    masks: dict[int, int] = defaultdict(int)
    for bit, row in enumerate(rows):
        for atom in row:
            masks[atom] |= 1 << bit
    needed = [abs(literal) for literal in clause]
    for variable in needed:
        needed += {abs(x) for each in definitions.get(variable, ()) for x in each} - set(needed)

    def mask(literal: int) -> int:
        return masks[literal] if literal > 0 else ~masks[-literal]

    for helper in sorted(set(needed) & definitions.keys()):
        masks[helper] = helper_value(
            definitions[helper],
            mask,
            lambda xs: reduce(and_, xs, -1),
            lambda xs: reduce(or_, xs, 0),
        )
    holds = reduce(or_, map(mask, clause), 0)
    return [list(row) for bit, row in enumerate(rows) if not holds >> bit & 1]
