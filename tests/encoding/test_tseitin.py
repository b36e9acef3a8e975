"""The encoding of rules as clauses: its size, and that each helper is a function of the atoms."""

import pytest
from hypothesis import given

import kbc
from tests.logic import ATOMS, Sample, assignments, formulas, holds


@pytest.mark.parametrize(
    ("rule", "clauses"),
    [
        ("a & b & !c -> d | e", 1),
        ("a -> b & c & !d", 3),
        ("a | b -> c unless d", 2),
        ("a <-> b", 2),
        ("a <-> b & c", 3),
        ("a -> (b xor c)", 2),
        ("!(a & b) & !(a & c)", 2),
    ],
)
def test_clause_like_rules_need_no_helper(rule, clauses):
    cnf = kbc.parse(rule)._context.theory.cnf
    assert (cnf.variables, len(cnf)) == (cnf.atoms, clauses)


@pytest.mark.parametrize("shape", ["(a{} & b{}) | ", "a{} ^ b{} ^ ", "a{} | (b{} <-> "])
def test_size_is_linear(shape):
    rule = "".join(shape.format(i, i) for i in range(200)) + "z"
    cnf = kbc.parse(rule + ")" * (rule.count("(") - rule.count(")")))._context.theory.cnf
    assert sum(map(len, cnf)) < 30 * 200


@given(formulas(leaves=14))
def test_definitions_compute_each_helper_from_lower_variables(formula):
    cnf = Sample((formula,)).base()._context.theory.cnf
    clauses = list(cnf)
    definitions, constraints = clauses[: cnf.definition_count], clauses[cnf.definition_count :]
    for model in assignments(ATOMS):
        true = {n if model[atom] else -n for n, atom in enumerate(ATOMS, 1)}
        for helper in range(cnf.atoms + 1, cnf.variables + 1):
            own = [clause for clause in definitions if max(map(abs, clause)) == helper]
            (value,) = {max(clause, key=abs) for clause in own if true.isdisjoint(clause)}
            true.add(value)
        assert all(true.intersection(clause) for clause in constraints) == holds(formula, model)
