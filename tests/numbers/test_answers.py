"""What answers look like, and what they cost, on rules that a person might write."""

import copy
import json
import pickle
from collections import Counter
from decimal import Decimal
from itertools import islice

import pytest

import kbc
from kbc import efforts
from kbc.context.view import ViewCache

LOANS = """
var income in 0..10000000
var score in 300..850
var age in 18..100
var decision in {approve, decline}
input age, income, score
good: score >= 700 & income >= 30000 -> decision = approve
young: age < 21 & income < 50000 -> decision = decline
"""
DESK = """
var length in 800..2000 step 10
var depth in 400..1000
atoms oak, drawer
quantity price = 90 + 0.1*length + 0.05*depth + 0.08*length*count(oak) + 45*count(drawer)
stiff: length <= 3*depth
"""


def shown(ranges):
    return ", ".join(map(str, ranges))


def test_a_range_is_one_finding_and_one_unless():
    base = kbc.parse(LOANS)
    (finding,) = base.lint()
    assert finding.where == "30000 <= income <= 49999 & score >= 700 & age <= 20"
    assert finding.situations == ({"income": 30000, "score": 700, "age": 18},)
    revision = base.repair(impossible=True)
    assert revision.unless == (finding.where,)
    assert not list(revision.base.lint())


def test_few_situations_are_still_listed():
    base = kbc.parse("var n in 1..9\ninput n, a\nn > 6 -> b\na -> !b")
    (finding,) = base.lint()
    assert finding.where == "n >= 7 & a"
    assert sorted(each["n"] for each in finding.situations) == [7, 8, 9]


def test_many_small_situations_become_ranges():
    base = kbc.parse("var a, b, c in 0..60\ninput a, b, c\na > 9 & b > 9 -> p\nc < 50 -> !p")
    (finding,) = base.lint()
    assert finding.where == "a >= 10 & b >= 10 & c <= 49"


def test_neighbouring_conflicts_stay_apart():
    base = kbc.parse(
        "var x in 0..10**6\ninput x\np: x <= 10 -> a\nq: x <= 10 -> !a\n"
        "r: 10 < x <= 20 -> b\ns: x <= 20 -> !b"
    )
    found = {f.where: {rule.name for rule in f.because} for f in base.lint(select="impossible")}
    assert found == {"x <= 10": {"p", "q"}, "11 <= x <= 20": {"r", "s"}}


def test_a_relation_between_inputs_is_said_as_one():
    base = kbc.parse(
        "var income, debt in 0.00..1000000.00\ninput income, debt\n"
        "debt > 0.4*income -> !ok\nincome >= 30000 -> ok"
    )
    (finding,) = base.lint()
    assert finding.where == "income >= 30000.00 & debt > 0.4*income"
    assert finding.situations == ({"income": Decimal(30000), "debt": Decimal("12000.01")},)


@pytest.mark.parametrize(
    ("rules", "dead"),
    [
        ("var x in 0..9\nx > 5 -> a\n!a", ["x >= 6"]),
        ("var x in 0..10**9\nx > 5 & x < 900 -> a\n!a", ["6 <= x <= 899"]),
        ("var x in 0..10**9\nx < 900", []),
        ("var x, y in 0..1000\nx <= 3*y\ny <= 100", ["x >= 301"]),
    ],
)
def test_a_dead_range_is_one_finding(rules, dead):
    assert [finding.where for finding in kbc.parse(rules).lint(select="dead")] == dead


def test_the_atom_for_each_value_is_made_only_on_demand():
    base = kbc.parse("var x in 0..80000\nx > 5 -> a")
    fast = base.compile()
    options = fast.options({"a": False}, cost="count(a)")
    assert shown(options.ranges["x"]) == "0..5"
    assert fast.count() == 80007
    assert not list(base.lint())
    assert "x" in options.pending
    assert base._context.kept(ViewCache) == fast._context.kept(ViewCache) == ViewCache()
    assert (len(fast.atoms), fast.literal("x=7"), fast.literal("a")) == (80002, 8, 80002)


def test_a_lazy_list_is_a_list_to_everyone():
    def fresh():
        return kbc.parse("var x in 0..200\nx > 197").options(cost="x")

    wanted = {"x": [198, 199, 200]}
    copies = [dict, copy.copy, copy.deepcopy, lambda o: {**o}, lambda o: o | {}, lambda o: o.copy()]
    copies += [lambda o: json.loads(json.dumps(o)), lambda o: pickle.loads(pickle.dumps(o))]
    assert all(wanted == dict.copy(make(fresh())) for make in copies)
    assert (fresh() == fresh(), repr(fresh()), fresh().get("x")) == (
        True,
        repr(wanted),
        wanted["x"],
    )
    assert fresh().cheapest == {"x": {198: 198, 199: 199, 200: 200}}


def test_atoms_keep_their_order_where_a_rule_comes_first():
    base = kbc.parse("x = 150 -> a\nvar x in 0..200")
    assert base.atoms[:3] == pickle.loads(pickle.dumps(base.compile())).atoms[:3]
    assert base.atoms[:3] == ("x=150", "a", "x=0")


def test_an_export_says_how_a_large_variable_is_encoded():
    base = kbc.parse("var big in 0..10**6\nvar n in 0..200\nbig > 5 -> n = 7")
    with pytest.warns(kbc.InputWarning) as caught:
        text = base.export()
    assert "big is encoded in the atoms 202 to 204" in text
    assert any("big is encoded" in str(each.message) for each in caught)
    assert kbc.parse(text).atoms[:201] == base.atoms


def test_samples_are_uniform_over_values_and_not_over_cells():
    drawn = kbc.parse("var x in 1..10**6\nx > 100000 <-> a").sample(2000)
    assert 1740 < Counter(model["a"] for model in drawn)[True] < 1860
    assert len({model["x"] for model in drawn}) > 1900


def test_endless_models_are_listed_each_once():
    models = list(islice(kbc.parse("var x in number\n0 < x < 1").models(), 12))
    assert len({model["x"] for model in models}) == 12
    assert all(0 < model["x"] < 1 for model in models)


@pytest.mark.parametrize("count", [2, 3])
def test_related_dimensions_make_a_small_circuit(count):
    names = ["a", "b", "c"][:count]
    rules = [f"{x} <= 3*{y}" for x, y in zip(names, [*names[1:], "a"], strict=True)]
    fast = kbc.parse("\n".join([f"var {', '.join(names)} in 1..100000", *rules])).compile()
    assert fast.complete
    assert fast.size < 5000
    assert shown(fast.options({"b": 20}).ranges["a"]).endswith("..60")


def test_a_budget_on_dimensions():
    fast = kbc.parse(DESK).compile()
    options = fast.options(["oak", "price <= 300"], cost="price")
    assert (shown(options.ranges["length"]), shown(options.ranges["depth"])) == (
        "800..1050",
        "400..1000",
    )
    assert options.ranges["depth"][0].lowest == 254
    best = next(fast.optimize(maximize="length", given="price <= 250"))
    assert best.model["length"] == 1370


@pytest.mark.parametrize("fact", ["a != 5", "!(a = 5 | b = 7)", "a < 5 ^ a > 6"])
def test_facts_whose_cubes_are_not_ranges(fact):
    ranges = kbc.parse("var a, b in 0..10**12\na <= b").compile().options(fact).ranges["a"]
    assert [(each.low, each.high) for each in ranges] == [(0, 4), (6 + ("^" in fact), 10**12)]


def test_ranges_that_no_witness_serves_for():
    base = kbc.parse("var a, b in 0..600\na = 2*b\nquantity q = a + b\n")
    assert base.options("q <= 1500")["b"] == list(range(301))
    assert base.options("q <= 30")["a"] == list(range(0, 21, 2))


def test_a_partial_base_still_answers():
    fast = kbc.parse(DESK).compile(timeout=0)
    assert not fast.complete
    assert fast.query("length <= 1500", "depth = 500") == "entailed"
    assert shown(fast.options({"depth": 500}).ranges["length"]) == "800..1500"


def test_batches(tmp_path):
    path, clauses = tmp_path / "queries.txt", tmp_path / "queries.cnf"
    path.write_text("income > 12 | income < 13\nincome >= 31234\nincome < score\nincome = oops\n")
    base = kbc.parse(LOANS + "usually: age > 60 ~> income < 77\n")
    for each in (base, base.compile()):
        for given in (None, "income = 31234"):
            for answers in (each.query_file(path, given), each.infer_file(path, given)):
                found = [each.line if each.error else each.verdict for each in answers]
                wanted = ["entailed", "refuted"] if given else ["open", "open"]
                assert found == ["entailed", *wanted, 4]
        clauses.write_text(f"{each.literal('score=700')} {each.literal('!score=700')} 0\n1 0\n")
        assert [answer.verdict for answer in each.query_file(clauses)] == ["entailed", "open"]


def test_several_observations():
    base = kbc.parse("var x, y in 0..10**6\nok: x > 100 ~> y > 500")
    seen = [{"x": 50, "y": 3}, {"x": 150, "y": 7}, {"x": 170}]
    assert list(base.exceptions(observed=seen)) == [frozenset({"ab(ok)"})]
    assert base.infer("y > 321", observed=seen) == "open"
    assert base.infer("y > 321", observed=[seen[0], seen[2]]) == "entailed"


def test_a_fixed_variable_is_explained_by_its_range():
    base = kbc.parse("var x in 0..10**6\nfixed x\nbig: x > 100 ~> a\nsmall: x <= 100 ~> a")
    cases = base.explain_inference("a").cases
    assert sorted(name for case in cases for name in case.where) == ["x <= 100", "x >= 101"]


def test_a_proof_over_the_atoms_of_values_still_verifies():
    text = "var x in 0..200\nr: x = 7 -> a\n"
    old = kbc.parse(text + '"x=3" | true').prove("x = 7 -> a")
    assert "x=7" in old.text
    assert kbc.parse(text).verify("x = 7 -> a", old)
    assert not kbc.parse(text).verify("x = 8 -> a", old)


def test_revisions_come_and_go():
    base = kbc.parse(LOANS)
    revised = base.revise("income = 31234 & score = 701 & age = 19", name="case").base
    assert revised.compile().query("income > 31233") == "entailed"
    assert revised.retract("case").base.text == base.text
    assert (
        kbc.parse(LOANS)
        .contract("income > 31234 | age > 20 | score < 700 | income < 30000")
        .weakened
    )


def test_merging():
    head = "var x in 0..10**6\nvar land in text\ninput x\n"
    first, second = (
        kbc.parse(head + "x > 5 & land != fr -> a"),
        kbc.parse(head + "land = de\nx < 9 -> !a"),
    )
    with pytest.warns(kbc.InputWarning, match="together they do: 6 <= x <= 8"):
        kbc.merge([first, second])
    with pytest.raises(kbc.InputError, match=r"0\.\.1000000"):
        kbc.merge([first, kbc.parse("var x in 0..10**7")])


def test_a_difference_in_ranges():
    old = kbc.parse("var x in 0..10**6\nvar land in text\nland = fr")
    found = old.diff(kbc.parse("var x in 0..2*10**6\nvar land in text\nland in {de, fr}\nx > 9"))
    assert (found.atoms_added, found.now_dead) == (("x >= 1000001",), ("x <= 9",))
    assert (found.lost.count, found.gained.count) == (10, 10**6 + 2 * 10**6 - 9)
    assert old.diff(kbc.parse("var x in 0..10**6\nvar land in text")).gained.count is None


@pytest.mark.parametrize(
    ("rules", "where"),
    [
        ("var t in 0..10000\nt = a + b\nt <= 8000", "a + b > 8000"),
        ("var t in 0..9000\nt = a + b", "a + b > 9000"),
        ("var t, u in 0..20000\nt = 2*a\nu = t + b\nu > 12000 -> p\n!p", "2*a + b > 12000"),
        ("var t in 0..10000\nt = 2*a\nt <= 8000", "a >= 4001"),
    ],
)
def test_findings_follow_equations(rules, where):
    base = kbc.parse(f"var a, b in 0..5000\ninput a, b\n{rules}")
    assert [finding.where for finding in base.lint(select="impossible")] == [where]


def test_an_equation_that_misses_the_steps_hides_no_gap():
    base = kbc.parse("var a in 0..200\nvar t in 0..200\ninput a\n2*t = a")
    (finding,) = base.lint(select="impossible")
    assert sorted(each["a"] for each in finding.situations) == list(range(1, 200, 2))


def test_ranges_without_a_circuit(monkeypatch):
    monkeypatch.setattr(efforts, "BRIEF_COMPILING", 0)
    rules = DESK + "oak -> !(1000 < length < 1500)\ndrawer -> depth <= 600"
    ranges = kbc.parse(rules).options("oak & drawer").ranges
    assert (shown(ranges["length"]), shown(ranges["depth"])) == (
        "800..1000, 1500..1800",
        "400..600",
    )


def test_the_best_models_have_every_value():
    best = kbc.parse("var x in 0..300\nx > 50 -> a").optimize("count(a)")
    found = [(each.value, each.model["x"]) for each in best]
    assert sorted(found) == [(0, x) for x in range(51)] + [(1, x) for x in range(301)]
    assert [value for value, _ in found] == sorted(value for value, _ in found)


def test_a_sample_covers_each_of_some_hundred_numbers():
    assert len(kbc.parse("var x in 0..200\nx > 50 -> a").covering(1)) == 201
    assert len(kbc.parse("var x in 0..10**6\nx > 50 -> a").covering(1)) == 2


def test_no_atom_of_a_coding_is_shown():
    base = kbc.parse("var x in 0..300\nvar y in 0..10**6\nx > 50 & y > 5 -> a\n!a")
    literals = base.trace("x = 60 & y = 9").literals
    assert '"x=60"' in literals
    assert not any("y" in literal for literal in literals)
    with pytest.raises(kbc.InputError, match="y has too many values"):
        base.symmetry()


def test_a_decimal_has_one_spelling():
    base = kbc.parse("var y in 0.00..5.00\ny = 2.5")
    assert base.count_each()[f"y={base.solve().model['y']}"] == 1
    for coarse, gained in (("0.0..1.0", 90), ("0..1", 99)):
        found = kbc.parse(f"var x in {coarse}").diff(kbc.parse("var x in 0.00..1.00"))
        assert (found.lost.count, found.gained.count) == (0, gained)


def test_a_repair_keeps_the_equation():
    rules = "var a, b in 0..5000\nvar t in 0..10000\ninput a, b\nsum: t = a + b\ncap: t <= 8000"
    revision = kbc.parse(rules).repair(impossible=True)
    assert ([rule.name for rule in revision.weakened], revision.unless) == (
        ["cap"],
        ("a + b > 8000",),
    )


def test_a_value_in_a_list_of_names_needs_quotes():
    base = kbc.parse("var x in 0..300\natoms a")
    with pytest.raises(kbc.InputError, match='write "x=3"'):
        base.expand("x=3, a")
    assert base.count(over=base.expand('"x=3", a')) == 4
