"""The weight of each exception, which is the logarithm of the odds against it.

Adding weights multiplies odds, so the lightest set of exceptions is the likeliest. An exception
with no stated probability gets 0.01, and its weight is then multiplied by the `[weight]` of its
rule. So in a base that states no probability, the weights are in proportion to those of the rules.
"""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import log

from kbc.context.context import RuleContext

USUAL_PROBABILITY = Fraction(1, 100)
# The searches add whole numbers, so each logarithm is multiplied by this and rounded.
SCALE = 1 << 40
_LARGEST_DIVISOR = 10_000


def exception_weights(context: RuleContext) -> dict[int, int]:
    """Return a whole-number weight for each abnormality atom, by its number.

    An atom with a probability of 0.5 or more weighs zero or less. `weight_unit` gives the scale.
    """
    vocabulary, names = context.vocabulary, context.vocabulary.abnormal
    stated, of_rule = vocabulary.probabilities, _rule_weights(context)
    usual = _scaled_log_odds(USUAL_PROBABILITY) if stated else 1
    return {
        atom: _scaled_log_odds(stated[name]) if name in stated else usual * of_rule.get(atom, 1)
        for name, atom in zip(names, vocabulary.numbers_of(names), strict=True)
    }


def weight_unit(context: RuleContext) -> float:
    """Return the logarithm of the odds that a weight of 1 stands for."""
    if context.vocabulary.probabilities:
        return 1 / SCALE
    return log((1 - USUAL_PROBABILITY) / USUAL_PROBABILITY)


def _rule_weights(context: RuleContext) -> Mapping[int, int]:
    """Return the weights of the rules that have their own abnormality atom, by that atom."""
    context = context.original or context
    theory = context.theory
    if theory.weights and context.loaded.observations:
        # In a file with its own observations, the reader has added an abnormality atom to each
        # soft clause. It is the clause's highest atom.
        clauses = zip(theory.owners, theory.cnf, strict=True)
        weighted = (pair for pair in clauses if pair[0] not in theory.hard)
        return {max(map(abs, clause)): theory.weights.get(rule, 1) for rule, clause in weighted}
    return {
        theory.vocabulary.atom(default.atom): theory.weights[rule]
        for rule, default in theory.defaults.items()
        if rule in theory.weights
    }


@cache
def _scaled_log_odds(probability: Fraction) -> int:
    """Round the logarithm factor by factor, so that equal products of odds get equal sums.

    Two faults of probability 0.25 are exactly as likely as one of 0.1, and must tie.
    """
    against = (1 - probability) / probability
    powers = _factors(against.numerator)
    powers.subtract(_factors(against.denominator))
    return sum(power * round(log(factor) * SCALE) for factor, power in powers.items())


def _factors(number: int) -> Counter[int]:
    """Factorise a number. A remainder with no divisor up to _LARGEST_DIVISOR counts as a prime."""
    factors, divisor = Counter[int](), 2
    while divisor <= _LARGEST_DIVISOR and divisor * divisor <= number:
        if number % divisor:
            divisor += 1
        else:
            factors[divisor] += 1
            number //= divisor
    factors[number] += 1
    return factors
