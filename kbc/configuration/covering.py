"""Finds a covering sample: a few models that hold every possible combination of t values.

Testing these models exercises every interaction of up to t options, where t is the `strength`. The
native `Sampler` builds the models, or *rows*, greedily, and then reduces their number by local
search. This module decides which literals count as values. It also checks the result separately:
every row must be a model, and no possible combination may be missing.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import combinations
from operator import and_, or_

from kbc._native import Cnf, Sampler
from kbc.arguments import one_or_more
from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.facts import Facts
from kbc.context.fitting import fitted
from kbc.context.view import listable
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Model
from kbc.encoding.xag import Xag
from kbc.errors import Error, LimitError, Timeout
from kbc.language.domains import is_of_integers
from kbc.language.syntax import value_atom
from kbc.listing import Listing
from kbc.sat.oracle import Oracle

# Shrinking gets this share of the time left, and the check of coverage gets the rest.
_SHARE_FOR_SHRINKING = 0.75
# Each question leaves a variable behind in the solver, which slows the later ones down.
_QUESTIONS_PER_SOLVER = 1000
# A variable over at most this many whole numbers has each of them covered. Any other coded variable
# has each of its cells covered.
_MOST_VALUES = 1000


def covering(
    context: Context,
    strength: int,
    over: Iterable[str] | None,
    given: Facts,
    seed: int,
    budget: Budget,
) -> Listing[Model]:
    over = None if over is None else one_or_more(over)
    by_value = [
        value_atom(name, values[0])
        for name, values in listable(context.vocabulary).items()
        if len(values) <= _MOST_VALUES and is_of_integers(values)
    ]
    context, given = fitted(context, given, budget, names=[*(over or ()), *by_value], narrows=True)
    xag, vocabulary = Xag(), context.vocabulary
    facts = context.read_facts(xag, given, budget)
    shown = vocabulary.shown(over)
    atoms = range(1, len(vocabulary.atoms) + 1) if shown is None else shown
    values, names = _values(context, atoms)
    strength = max(1, min(strength, names))
    cnf = conjoin(context.beliefs(budget), xag, [facts], budget)
    sampler, is_complete = Sampler(cnf, values, strength, seed), False
    with suppress(Timeout):
        try:
            sampler.build(budget.stage("covering"))
        except OverflowError:
            message = f"there are too many combinations of {strength} values; name fewer in `over`"
            raise LimitError(message) from None
        with suppress(Timeout):
            sampler.shrink(budget.stage("shrinking").share(_SHARE_FOR_SHRINKING))
        is_complete = True
    rows = list(map(set, sampler.rows()))
    check_rows(cnf, rows)
    try:
        if is_complete:
            check_coverage(cnf, rows, values, strength, budget.stage("checking"))
    except Timeout:
        is_complete = False
    return Listing(tuple(map(vocabulary.model, rows)), is_complete, timed_out=not is_complete)


def _values(context: Context, atoms: Sequence[int]) -> tuple[list[int], int]:
    """Return the literals that count as values to cover, and how many names they belong to.

    Both literals of a plain atom count. For a variable `x = v` counts, but `x != v` does so only if
    `atoms` has just some of the variable's values. The values of a coded variable are its cells.
    """
    vocabulary = context.vocabulary
    cells = [vocabulary.numbers_of(c.cell_atoms) for c in vocabulary.numbers.coded.values()]
    inner = set(vocabulary.numbers_of(vocabulary.owners)).difference(*cells)
    atoms = [atom for atom in atoms if atom not in inner]
    wanted, variables = set(atoms), [*map(vocabulary.atoms_of, vocabulary.variables), *cells]
    whole = [own for own in variables if wanted.issuperset(own)]
    others = sorted(wanted.difference(*whole))
    return sorted([*atoms, *(-atom for atom in others)], key=abs), len(whole) + len(others)


def check_rows(cnf: Cnf, rows: Sequence[set[int]]) -> None:
    """Raise Error unless every row satisfies every clause."""
    holders = _holders(rows, (x for v in range(1, cnf.variables + 1) for x in (v, -v)))
    everyone = (1 << len(rows)) - 1
    if any(reduce(or_, map(holders.__getitem__, clause), 0) != everyone for clause in cnf):
        raise Error("internal error: a configuration of the sample breaks a rule")


def check_coverage(
    cnf: Cnf, rows: Sequence[set[int]], values: Sequence[int], strength: int, budget: Budget
) -> None:
    """Have a fresh solver confirm that each combination which no row holds is impossible."""
    oracle = Oracle(cnf)
    is_missing = not rows and oracle.solve([], budget)
    for asked, (start, ends) in enumerate(
        _uncovered(rows, values, strength, budget) if rows else (), 1
    ):
        if asked % _QUESTIONS_PER_SOLVER == 0:
            oracle = Oracle(cnf)
        some = oracle.variables + 1
        oracle.add([-some, *ends, 0], some)
        is_missing = is_missing or oracle.solve([some, *start], budget)
        oracle.add([-some, 0], some)
    if is_missing:
        raise Error("internal error: the sample misses a possible combination")


def _uncovered(
    rows: Sequence[set[int]], values: Sequence[int], strength: int, budget: Budget
) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the combinations that no row holds, grouped by all but their last value.

    Each item is a combination that some row holds, and the values that no row has together with it.
    """
    holders, everyone = _holders(rows, values), (1 << len(rows)) - 1
    if absent := [value for value in values if not holders[value]]:
        yield [], absent
    present = [(value, holders[value]) for value in values if holders[value]]
    for size in range(1, strength):
        for places in combinations(range(len(present)), size):
            budget.check()
            own = [present[place][1] for place in places]
            together = reduce(and_, own, everyone)
            ends = [each for each in present[places[-1] + 1 :] if not each[1] & together]
            # A pair that no row holds has been asked about already.
            ends = [each for each in ends if size == 1 or all(each[1] & bits for bits in own)]
            if together and ends:
                yield [present[place][0] for place in places], [value for value, _ in ends]


def _holders(rows: Sequence[set[int]], literals: Iterable[int]) -> dict[int, int]:
    """Map each literal to the set of the rows that have it, as the bits of a number."""
    return {x: sum(1 << n for n, row in enumerate(rows) if x in row) for x in literals}
