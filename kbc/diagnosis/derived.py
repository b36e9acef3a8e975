"""Derives comparisons between inputs that no rule states, but that follow from equations.

With `total = a + b` and `total <= 8000`, the impossible inputs are those with `a + b > 8000`. As
ranges of `a` and `b` they would take thousands of situations. So each variable that an equation
computes is substituted away, and each resulting comparison gets an atom. The search only uses that
atom to describe situations, and still checks each against the rules, so a wrong guess does no harm.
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

# Each relation is encoded as a decision diagram, which slows every later solver call.
_MOST_RELATIONS = 64


def derived_relations(numbers: Numbers, inputs: Collection[str]) -> tuple[Relation, ...]:
    """Return the comparisons of computed variables, rewritten over the inputs alone."""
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
    """Return clauses that compute some variables from the inputs, and the names of those.

    The search for impossible situations can then treat those variables as inputs. It would
    otherwise have to show, value by value, that each can be given one. The clauses exclude no
    values of the inputs: either all the equations hold, or some variable would be out of its range.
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
    """Solve, one after another, the equations that have just one unknown variable left.

    Return each such variable as a sum over the inputs, and the atoms of the equations used.
    """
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
    """Tell whether a sum of inputs is in a domain whenever it lies between the domain's ends."""
    terms = [(factor, numbers.domains[name]) for name, factor in meaning.scaled.items()]
    start = meaning.constant + sum(factor * own.origin for factor, own in terms) - domain.origin
    moves = [start, *(factor * own.step for factor, own in terms)]
    return len(domain.cuts) == 2 and not any(move % domain.step for move in moves)


def _ends(numbers: Numbers, name: str) -> list[tuple[Sum, str, bool]]:
    """Return a comparison with each end of a variable's range, and its truth when out of range."""
    domain = numbers.domains[name]
    first, last = domain.cuts[0][0], domain.cuts[-1][0] - domain.step
    return [(Sum(-first, scaled={name: 1}), "<", True), (Sum(-last, scaled={name: 1}), "<=", False)]


def _tests(numbers: Numbers, names: Collection[str]) -> Iterator[tuple[Sum, str]]:
    """Yield the comparisons that involve these variables: range ends, cuts and relations."""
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
