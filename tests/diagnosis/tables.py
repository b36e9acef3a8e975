"""Random bases that tend to be inconsistent, and their diagnosis by truth table."""

from dataclasses import dataclass
from itertools import combinations

from hypothesis import strategies as st

import kbc
from tests import logic

ATOMS = tuple("abcd")


def numbers(rules):
    return frozenset(int(rule.name.removeprefix("r")) for rule in rules)


def minimal(sets):
    return [one for one in sets if not any(other < one for other in sets)]


@dataclass(frozen=True)
class Quarrel:
    rules: tuple
    weights: tuple  # None for a hard rule

    def base(self):
        lines = [
            f"[{'hard' if weight is None else f'weight {weight}'}] r{n}: {logic.text(rule)}"
            for n, (rule, weight) in enumerate(zip(self.rules, self.weights, strict=True))
        ]
        return kbc.parse("\n".join([f"atoms {', '.join(ATOMS)}", *lines]))

    def cost(self, rules):
        return sum(self.weights[rule] for rule in rules)

    def fixes(self, fact=True):
        models = [model for model in logic.assignments(ATOMS) if logic.holds(fact, model)]
        broken = {
            frozenset(n for n, rule in enumerate(self.rules) if not logic.holds(rule, model))
            for model in models
        }
        return minimal([rules for rules in broken if all(self.weights[n] for n in rules)])

    def conflicts(self, fact=True):
        soft = [n for n, weight in enumerate(self.weights) if weight]
        subsets = (frozenset(c) for k in range(len(soft) + 1) for c in combinations(soft, k))
        fixes = self.fixes(fact)
        return minimal([rules for rules in subsets if all(rules & fix for fix in fixes)])


def random_rule(rng):
    return logic.random_formula(rng, ATOMS, rng.choice((0, 1, 1, 2, 3)))


@st.composite
def quarrels(draw, weights=(None, 1, 1, 1, 1, 2, 5)):
    rng = draw(logic.randoms)
    rules = [random_rule(rng) for _ in range(rng.randint(3, 8))]
    rules += draw(st.lists(logic.formulas(ATOMS, leaves=3), max_size=1))
    return Quarrel(tuple(rules), tuple(rng.choice(weights) for _ in rules))
