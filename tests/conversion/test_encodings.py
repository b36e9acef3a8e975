"""Exactly-one encodings and CSP encodings."""

from itertools import count, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

import kbc
from kbc.budget import Budget
from kbc.encoding import csp, exactly_one, phnf
from tests import logic

TRIANGLE = "p edge 3 3\ne 1 2\ne 2 3\ne 1 3"
PAPER = "(a | b) & (!b | c)"


def clauses(encoding, size):
    return list(exactly_one.ENCODINGS[encoding](range(1, size + 1), count(size + 1).__next__))


@pytest.mark.parametrize("encoding", exactly_one.ENCODINGS)
@pytest.mark.parametrize("size", range(1, 8))
def test_exactly_one(encoding, size):
    with Solver(bootstrap_with=clauses(encoding, size)) as solver:
        for literals in product(*((v, -v) for v in range(1, size + 1))):
            assert solver.solve(literals) == (sum(x > 0 for x in literals) == 1)


@pytest.mark.parametrize("n", range(3, 9))
def test_sizes(n):
    sizes = {encoding: len(clauses(encoding, n)) for encoding in exactly_one.ENCODINGS}
    assert sizes == {
        "pairwise": 1 + n * (n - 1) // 2,
        "binary": 1 + n * (n - 1).bit_length(),
        "chain": 2**n - n,
        "chain3": 5 * (n - 2),
    }


def test_the_chain_of_three():
    assert sorted(clauses("chain", 3)) == [
        [-1, -2, -3],
        [-1, -2, 3],
        [-1, 2, -3],
        [1, -2, -3],
        [1, 2, 3],
    ]


@pytest.mark.parametrize("encoding", exactly_one.ENCODINGS)
@pytest.mark.parametrize("via", [None, "xsat"])
@pytest.mark.parametrize(
    ("text", "models"), [(TRIANGLE, 24), ("var x, y, z in 1..12\nx + 8 < y\nz >= y", 10)]
)
def test_conversion_keeps_the_models(text, models, encoding, via):
    base = kbc.parse(text, colours=4 if text is TRIANGLE else None)
    if encoding == "chain" and text is not TRIANGLE:
        base, models = kbc.parse(text.replace("12", "5").replace("8", "2")), 4
    again = kbc.parse(base.export(exactly_one=encoding, via=via))
    assert again.count(over=base.atoms) == base.count() == models


def test_exactly_one_rules_are_converted_and_other_rules_are_no_binary_csp():
    base = kbc.parse("exactly(1, a, !b, c, d)")
    assert "p cnf 4 12" in base.export(exactly_one="chain")
    with pytest.raises(kbc.InputError, match="between two variables"):
        kbc.parse("var x, y, z in 1..3\nx + y + z = 5").export(via="xsat")


@pytest.mark.parametrize(
    ("encoding", "domains", "conflicts"),
    [
        ("dual", (3, 3), 5),
        ("hidden", (3, 3, 2, 2, 2), 12),
        ("literal", (2, 2), 1),
        ("extended-literal", (2, 2, 2, 2, 2), 4),
        ("non-binary", (2, 2, 2), 2),
    ],
)
def test_the_classical_examples(encoding, domains, conflicts):
    problem = kbc.parse(PAPER).to_csp(encoding)
    assert (problem.domain_sizes, problem.conflict_count) == (domains, conflicts)


def test_packets_gather_related_clauses():
    assert kbc.parse("a | b\nc | d\n!a | !b\n!c | !d").to_csp(max_domain=2).domain_sizes == (2, 2)


def test_exclusive_local_models():
    models = phnf.multiplied([frozenset([1, 2])], [3, 4, 5], exclusive=True)
    assert models == [{1, 2, 3}, {1, 2, -3, 4}, {1, 2, -3, -4, 5}]


def test_the_compilation_of_less_than():
    pairs = [(a, b + 3) for a in (1, 2, 3) for b in (1, 2, 3) if a >= b]
    added = list(phnf.consistency_clauses([[1, 2, 3], [4, 5, 6]], pairs, False, Budget()))
    assert sorted(added) == [[-5, 1], [-4], [-3], [-2, 6]]


@given(logic.clause_samples(), st.sampled_from(csp.ENCODINGS), st.integers(1, 9), st.booleans())
def test_solutions_map_back(sample, encoding, bound, exclusive):
    problem = sample.base().to_csp(encoding, max_domain=bound, exclusive=exclusive)
    solutions = kbc.parse(problem.xcsp3()).sample(3)
    assert bool(solutions) == bool(sample.models)
    assert all(problem.decode(list(each.values())) in sample.models for each in solutions)


@given(logic.clause_samples(), st.sampled_from([None, "arc", "path"]), st.integers(1, 6))
def test_the_normal_form_as_clauses(sample, consistency, bound):
    problem = sample.base().to_csp(max_domain=bound)
    with Solver(bootstrap_with=CNF(from_string=problem.dimacs(consistency))) as solver:
        assert solver.solve() == bool(sample.models)
        assert not sample.models or problem.decode_dimacs(solver.get_model()) in sample.models


@given(logic.randoms, st.booleans())
def test_propagation_removes_every_unsupported_value(rng, path):
    domains = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    pairs = [(a, b) for a in range(1, 7) for b in range(4 + 3 * (a > 3), 10) if rng.random() < 0.4]
    compiled = [
        *([-a, -b] for a, b in pairs),
        *domains,
        *phnf.consistency_clauses(domains, pairs, path, Budget()),
    ]
    true = {-rng.randint(1, 9), rng.randint(1, 3)}
    for _ in range(18):
        left = [[x for x in clause if -x not in true] for clause in compiled]
        true |= {clause[0] for clause in left if len(clause) == 1}
    if all(left) and not any(-x in true for x in true):
        for a, domain in product(range(1, 10), domains):
            assert -a in true or any(
                -b not in true and (min(a, b), max(a, b)) not in pairs for b in domain
            )


def test_from_the_command_line(cli, folder):
    (folder / "a.kb").write_text("var n in 1..3\nn > 2 & p")
    for target in ("a.xml", "a.cnf"):
        assert cli(f"convert a.kb --csp phnf -o {target}").status == 0
        (folder / "solution").write_text(cli(f"models {target} --json").out)
        outcome = cli(f"convert a.kb --csp phnf --to {target[2:]} --decode solution --json")
        assert outcome.json == {"model": {"n": 3, "p": True}}
    (folder / "solution").write_text("v 7 7 7")
    assert "not a solution" in cli("convert a.kb --csp phnf --decode solution").err
    assert cli("convert a.kb -o a.xml --via xsat").status == 2


@pytest.mark.parametrize(
    "printed",
    [
        "s SATISFIABLE\nv <instantiation> <list> v2 v0 v1 </list>\nv <values> 0 1x2 </values>",
        "c found\nv 1 1\nv 0\n",
    ],
)
def test_solutions_as_other_solvers_print_them(cli, folder, printed):
    (folder / "a.kb").write_text("a & b & !c")
    (folder / "solution").write_text(printed)
    assert cli("convert a.kb --csp non-binary --decode solution").out == "a, b\n"


def test_a_name_cannot_break_out_of_its_comment():
    variables = '<variables><var id="a&#x2028;1 0"> 1 2 </var></variables>'
    assert kbc.parse(kbc.parse(f"<instance>{variables}</instance>").export()).count() == 2


def test_the_xsat_route_has_a_triple_per_forbidden_pair():
    pairs = " & ".join(f"!(X = {x} & Y = {y})" for x, y in ("af", "be", "cd", "cf"))
    base = kbc.parse(f"var X in {{a, b, c}}\nvar Y in {{d, e, f}}\n{pairs}")
    assert f"p cnf {6 + 4} {5 * (2 + 4)}\n" in base.export(via="xsat")
    assert f"p cnf {9 + 9} {5 * (3 + 9)}\n" in kbc.parse(TRIANGLE, colours=3).export(via="xsat")
