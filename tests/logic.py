"""Random bases, and truth tables that share no code with kbc.

A formula is an atom's name, a bool, or a tuple (operator, operand, ...). A comparison is
("sum", weights, relation, bound, operand, ...).
"""

import random
from dataclasses import dataclass
from functools import cached_property, reduce
from importlib.util import find_spec
from itertools import pairwise, product
from operator import eq, ge, le, ne, xor

import pytest
from hypothesis import strategies as st

import kbc

ATOMS = tuple("abcdef")
FORMS = ("prime", "carver", "hyper", "bdd", "ddnnf")
needs_pyeda = pytest.mark.skipif(find_spec("pyeda") is None, reason="pyeda is not installed")
needs_igraph = pytest.mark.skipif(find_spec("igraph") is None, reason="igraph is not installed")

_RELATIONS = {"<=": le, ">=": ge, "=": eq, "!=": ne}
_MEANING = {
    "!": lambda a: not a,
    "&": lambda *values: all(values),
    "|": lambda *values: any(values),
    "^": lambda *values: reduce(xor, values),
    "->": lambda a, b: b or not a,
    "<->": lambda a, b: a == b,
    "sum": lambda weights, sign, bound, *values: _RELATIONS[sign](
        sum(weight * value for weight, value in zip(weights, values, strict=True)), bound
    ),
}


def holds(formula, model):
    if isinstance(formula, tuple) and formula[0] == "sum":
        return _MEANING["sum"](*formula[1:4], *(holds(each, model) for each in formula[4:]))
    if isinstance(formula, tuple):
        return _MEANING[formula[0]](*(holds(operand, model) for operand in formula[1:]))
    return formula if isinstance(formula, bool) else model[formula]


def text(formula):
    if not isinstance(formula, tuple):
        return str(formula).lower() if isinstance(formula, bool) else formula
    operator, *operands = formula
    if operator == "sum":
        weights, sign, bound, *counted = operands
        terms = (f"{w}*count({text(each)})" for w, each in zip(weights, counted, strict=True))
        return f"({' + '.join(terms)} {sign} {bound})"
    if operator == "!":
        return "!" + text(operands[0])
    return "(" + f" {operator} ".join(map(text, operands)) + ")"


def assignments(atoms):
    return [dict(zip(atoms, row, strict=True)) for row in product((False, True), repeat=len(atoms))]


def agrees(values, model):
    return all(model[atom] == value for atom, value in values.items())


def verdict(models, formula):
    outcomes = frozenset(holds(formula, model) for model in models)
    names = {(): "inconsistent", (True,): "entailed", (False,): "refuted", (False, True): "open"}
    return names[tuple(sorted(outcomes))]


@dataclass(frozen=True)
class Sample:
    rules: tuple
    atoms: tuple = ATOMS

    @cached_property
    def text(self):
        return "\n".join([f"atoms {', '.join(self.atoms)}", *map(text, self.rules)])

    @cached_property
    def models(self):
        return [m for m in assignments(self.atoms) if all(holds(r, m) for r in self.rules)]

    def base(self):
        return kbc.parse(self.text)


def literals(atoms=ATOMS):
    return st.sampled_from([*atoms, *(("!", atom) for atom in atoms)])


def formulas(atoms=ATOMS, leaves=7):
    def extend(inner):
        several = st.lists(inner, min_size=2, max_size=3)
        return st.one_of(
            st.builds(lambda op, operands: (op, *operands), st.sampled_from("&|^"), several),
            st.tuples(st.sampled_from(["->", "<->"]), inner, inner),
            st.tuples(st.just("!"), inner),
        )

    leaf = st.sampled_from([*atoms, *atoms, *(("!", atom) for atom in atoms), True, False])
    return st.recursive(leaf, extend, max_leaves=leaves)


def random_formula(rng, atoms, depth):
    if depth == 0:
        atom = rng.choice(atoms)
        return rng.choice((atom, ("!", atom)))
    operator = rng.choice(["&", "|", "|", "|", "^", "->", "<->"])
    return (operator, *(random_formula(rng, atoms, rng.randrange(depth)) for _ in range(2)))


def random_clauses(rng, variables, count, widths=(3,)):
    return [
        [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), rng.choice(widths))]
        for _ in range(count)
    ]


def as_formula(clause, atoms=ATOMS):
    return ("|", *(atoms[x - 1] if x > 0 else ("!", atoms[-x - 1]) for x in clause))


# Hypothesis favours tiny cases, which the reduction alone solves. A drawn seed gives bases that
# reach the forms.
randoms = st.integers(0, 2**32).map(random.Random)


@st.composite
def clause_samples(draw):
    rng = draw(randoms)
    clauses = random_clauses(rng, len(ATOMS), rng.randint(2, 16), (2, 3, 3, 3, 4))
    return Sample(tuple(map(as_formula, clauses)))


@st.composite
def nested_samples(draw):
    rng = draw(randoms)
    rules = [
        ("|", random_formula(rng, ATOMS, 2), random_formula(rng, ATOMS, 3))
        for _ in range(rng.randint(1, 5))
    ]
    return Sample((*rules, *draw(st.lists(literals(), max_size=1))))


def random_sum(rng, atoms=ATOMS):
    operands = [
        random_formula(rng, atoms, rng.choice((0, 0, 0, 1))) for _ in range(rng.randint(2, 5))
    ]
    weights = tuple(rng.choice((1, 1, 1, 2, 3, -1)) for _ in operands)
    return ("sum", weights, rng.choice(list(_RELATIONS)), rng.randint(0, 4), *operands)


@st.composite
def counting_samples(draw):
    rng = draw(randoms)

    def rule():
        plain, other = random_sum(rng), random_formula(rng, ATOMS, 1)
        return rng.choice([plain, plain, (rng.choice(["->", "<->", "|"]), plain, other), other])

    return Sample(tuple(rule() for _ in range(rng.randint(1, 6))))


def corner_rules(rng, atoms=ATOMS):
    """Rules with no model, with one, or with two in which no atom is free of the others."""
    signed = [rng.choice((atom, ("!", atom))) for atom in atoms]
    tied = [("<->", a, b) for a, b in pairwise(signed)]
    return rng.choice([signed, [*tied, signed[0]], tied, [*tied, ("^", signed[0], signed[-1])]])


def samples():
    small = st.lists(formulas(), max_size=4).map(lambda rules: Sample(tuple(rules)))
    corners = randoms.map(lambda rng: Sample(tuple(corner_rules(rng))))
    return st.one_of(clause_samples(), nested_samples(), small, corners)


def pigeonhole(holes):
    return list(kbc.generate("pigeonhole", holes + 1, format="dimacs")._context.theory.cnf)


def dimacs(clauses, variables=None):
    variables = variables or max(abs(literal) for clause in clauses for literal in clause)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])
