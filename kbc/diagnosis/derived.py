"""Comparisons between inputs that no rule has, but that the rules come to.

With `total = a + b` and `total <= 8000`, the impossible inputs are those with `a + b > 8000`. Said
in ranges of each, they would be thousands. So each variable that an equation gives is replaced by
its other side, and what results gets an atom. That atom is only offered to the search, which still
checks each situation against the rules, so a wrong guess here does no harm.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import islice

from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.encoding.xag import FALSE, TRUE, Xag, is_gate
from kbc.language.arithmetic import Sum
from kbc.language.domains import Domain
from kbc.language.lowering import formula_for
from kbc.language.numbers import Numbers, Relation

# Each is a diagram of its own, which every question of the search then carries along.
_MOST_RELATIONS = 64


def derived_relations(numbers: Numbers, inputs: Collection[str]) -> tuple[Relation, ...]:
    equations = [atom for atom, each in numbers.related.items() if each.sign in ("=", "!=")]
    meanings, _ = _meanings(numbers, inputs, equations)
    tests = _tests(numbers, meanings)
    found = ((_substituted(total, meanings), sign) for total, sign in tests)
    own = (
        Relation(tuple(total.scaled.items()), total.constant, sign)
        for total, sign in found
        if total.scaled and all(name in inputs for name in total.scaled)
    )
    return tuple(islice(dict.fromkeys(own), _MOST_RELATIONS))


def definitions(
    context: RuleContext, inputs: Collection[str], budget: Budget
) -> tuple[list[list[int]], list[str]]:
    """Return the variables that the inputs determine, and clauses that give them their values.

    A search for gaps can then take those for inputs too. It would otherwise show value by value
    that each has one. The clauses exclude no values of the inputs: either all the equations can
    hold, or some variable would be out of its range.
    """
    vocabulary, numbers, xag = context.vocabulary, context.vocabulary.numbers, Xag()
    equations = (atom for atom, each in numbers.related.items() if each.sign in ("=", "!="))
    sure = [a for a in equations if not context.is_possible(xag, -vocabulary.number(a), budget)]
    meanings, used = _meanings(numbers, inputs, sure)
    beyond = []
    for name, meaning in meanings.items():
        if not _is_on_the_steps(meaning, numbers.domains[name], numbers):
            return [], []
        for total, sign, is_outside in _ends(numbers, name):
            formula = formula_for(_substituted(total, meanings), sign, {}, numbers, 0)
            beyond.append(context.add(xag, formula, budget) * (1 if is_outside else -1))
    if any(is_gate(wire) or wire == TRUE for wire in beyond):
        return [], []
    literals = [wire for wire in beyond if wire != FALSE]
    return [[vocabulary.number(atom), *literals] for atom in used], list(meanings)


def _meanings(
    numbers: Numbers, inputs: Collection[str], equations: Collection[str]
) -> tuple[dict[str, Sum], list[str]]:
    """Solve each equation with just one variable that is not yet known, and return those too."""
    meanings, used, before = dict[str, Sum](), list[str](), -1
    while before < len(meanings):
        before = len(meanings)
        for atom in equations:
            total = _substituted(_sum_of(numbers.related[atom]), meanings)
            unknown = [name for name in total.scaled if name not in inputs]
            if len(unknown) == 1:
                factor = total.scaled.pop(unknown[0])
                meanings[unknown[0]] = Sum().add(total, -1 / Fraction(factor))
                used.append(atom)
    return meanings, used


def _is_on_the_steps(meaning: Sum, domain: Domain, numbers: Numbers) -> bool:
    """Tell whether a sum of inputs is a value of the domain wherever it is within its ends."""
    terms = [(factor, numbers.domains[name]) for name, factor in meaning.scaled.items()]
    start = meaning.constant + sum(factor * own.origin for factor, own in terms) - domain.origin
    moves = [start, *(factor * own.step for factor, own in terms)]
    return len(domain.cuts) == 2 and not any(move % domain.step for move in moves)


def _ends(numbers: Numbers, name: str) -> list[tuple[Sum, str, bool]]:
    """Compare a variable with the ends of its range, and say which outcome is beyond them."""
    domain = numbers.domains[name]
    first, last = domain.cuts[0][0], domain.cuts[-1][0] - domain.step
    return [(Sum(-first, scaled={name: 1}), "<", True), (Sum(-last, scaled={name: 1}), "<=", False)]


def _tests(numbers: Numbers, names: Collection[str]) -> Iterator[tuple[Sum, str]]:
    """Yield the comparisons that these variables are in, with the ends of their ranges."""
    yield from ((total, sign) for name in names for total, sign, _ in _ends(numbers, name))
    for name in names:
        for number, _ in numbers.coded[name].cuts:
            yield Sum(numbers.domains[name].step - number, scaled={name: 1}), "<="
    for relation in numbers.related.values():
        if any(name in names for name in relation.variables):
            yield _sum_of(relation), relation.sign


def _sum_of(relation: Relation) -> Sum:
    return Sum(relation.constant, scaled=dict(relation.terms))


def _substituted(total: Sum, meanings: dict[str, Sum]) -> Sum:
    result = Sum(total.constant)
    for name, factor in total.scaled.items():
        result.add(meanings.get(name) or Sum(scaled={name: 1}), factor)
    return result
