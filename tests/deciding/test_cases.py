"""What is reported for tables among other rules, on examples whose answers are plain to see."""

import pickle

import pytest

import kbc
from tests import corpus
from tests.deciding.generated import all_pairs, with_faults, write_chain, write_table

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
HEAD = "var n in 0..1000\nvar u, v in 0..9\ninput n\n"
FAULTY = "n,u\n< 10,1\n[5..20),2\n> 20,3\n"


@pytest.fixture
def load(folder):
    def with_sheets(text, **sheets):
        for name, cells in sheets.items():
            (folder / f"{name}.csv").write_text(cells)
        (folder / "a.kb").write_text(text)
        return kbc.load("a.kb")

    return with_sheets


def found(base, **options):
    return [(each.kind, each.where) for each in base.lint(**options)]


def scorecard(columns):
    """Each column gives 0, 1 or 2 times a weight of its own."""
    names = [f"a{n}" for n in range(columns)]
    rows = [
        [*(cell if at == own else "-" for at in range(columns)), str(step * (own + 3))]
        for own in range(columns)
        for step, cell in enumerate(("< 10", "[10..20)", ">= 20"))
    ]
    head = f"var {', '.join(names)} in 0..1000\ninput {', '.join(names)}\nvar total in 0..1000\n"
    sheet = "".join(",".join(row) + "\n" for row in ([*names, "total"], *rows))
    return head + 's: table "s.csv" decides total hit sum\n', sheet


def test_the_lending_sample():
    if not (paths := corpus.files("../samples/lending/lending.kb")):
        pytest.skip("there are no samples beside the corpus")
    findings = kbc.load(paths[0]).lint()
    assert [(f.kind, f.table, f.rows, f.where) for f in findings] == [
        ("overlap", "grading", (2, 3), "90 <= points <= 120 & 600 <= score <= 619"),
        ("masked", "routing", (6,), "stretched & risk = low"),
        ("gap", "grading", (), "points = 130"),
    ]


def test_a_gap_and_an_overlap_stand_for_what_they_cause(load):
    base = load(HEAD + 'output u\nt: table "t.csv" decides u', t=FAULTY)
    assert found(base) == [("overlap", "5 <= n <= 9"), ("gap", "n = 20")]
    assert found(base, ignore=["gap", "overlap"]) == [
        ("impossible", "5 <= n <= 9"),
        ("undecided", "n = 20"),
    ]


def test_a_table_can_allow_its_faults(load):
    assert not found(
        load(HEAD + 'output u\n[allow gap, overlap] table "t.csv" decides u', t=FAULTY)
    )


def test_cases_that_the_rules_exclude_are_not_reported(load):
    assert not found(load(HEAD + 'n != 20\nn < 5 | n > 9\nt: table "t.csv" decides u', t=FAULTY))


def test_only_values_that_come_from_upstream_make_a_gap(load):
    rules = 'a: table "a.csv" decides u\nb: table "b.csv" decides v'
    base = load(HEAD + rules, a="n,u\n< 10,1\n>= 10,7\n", b="u,v\n< 2,0\n3,1\n")
    assert found(base) == [("gap", "u = 7"), ("never-applies", "u = 3")]


def test_only_preferred_values_come_from_defaults(load):
    rules = 'input a\nx: a ~> flag\ny: !a ~> !flag\nt: table "t.csv" decides u'
    assert not found(load(HEAD + rules, t="a,flag,u\nyes,yes,1\nno,no,2\n"))


def test_a_plain_rule_passes_values_from_table_to_table(load):
    rules = 'a: table "a.csv" decides u\nodd <-> u = 3\nb: table "b.csv" decides v'
    base = load(HEAD + rules, a="n,u\n< 10,1\n>= 10,7\n", b="odd,v\nno,0\n")
    assert not found(base, select="gap")


def test_a_fault_upstream_makes_none_downstream(load):
    rules = 'output v\na: table "a.csv" decides u\nb: table "b.csv" decides v'
    base = load(HEAD + rules, a=FAULTY, b="u,v\n[1..3],0\n")
    assert [each.table for each in base.lint()] == ["a", "a"]


def test_a_gap_below_a_weakened_row_is_not_lost(load):
    rules = 'output v\na: table "a.csv" decides u\nb: table "b.csv" decides v\nweaken a(1) by n = 3'
    base = load(HEAD + rules, a="n,u\n-,1\n", b="u,v\n1,0\n")
    assert found(base) == [("undecided", "n = 3")]


def test_the_example_of_a_masked_row_is_decided_upstream(load):
    rules = 'a: table "a.csv" decides u\nb: table "b.csv" decides v hit first'
    base = load(HEAD + rules, a="n,u\n[500..501],1\n", b="u,v\n-,0\n1,1\n")
    assert next(base.lint(select="masked")).example["n"] in (500, 501)


def test_a_total_beyond_its_variable_is_impossible(load):
    base = load(HEAD + 't: table "t.csv" decides u hit sum', t="n,u\n< 20,5\n> 10,5\n")
    assert found(base) == [("impossible", "11 <= n <= 19")]


def test_rows_that_always_clash_are_named(load):
    base = load(HEAD + 't: table "t.csv" decides u', t="n,u\n-,1\n>= 0,2\n")
    assert [each.kind for each in base.lint()] == ["inconsistent", "overlap"]
    assert not found(base.repair(impossible=True).base)


def test_a_repair_is_in_the_columns_of_the_table(load):
    rules = 'a: table "a.csv" decides u\nb: table "b.csv" decides v'
    base = load(HEAD + rules, a="n,u\n< 10,1\n>= 10,7\n", b="u,v\n-,0\n> 5,1\n")
    assert base.repair(impossible=True).base.text.endswith("weaken b(2) by u >= 6\n")
    both = base.repair(impossible=True, policy="full-meet")
    assert {rule.name for rule in both.weakened} == {"b(1)", "b(2)"}


def test_a_revision_keeps_the_rows_of_a_scorecard_shared(load):
    text, sheet = scorecard(12)
    fact = " & ".join(f"a{n} = 0" for n in range(12)) + " & total = 5"
    revised = load(text, s=sheet).revise(fact, policy="minimal")
    assert len(revised.weakened) == 12
    assert revised.base.is_consistent()


def test_a_cut_off_on_a_scorecard_is_said_in_its_total(load):
    text, sheet = scorecard(7)
    text += "output ok\n"
    base = load(text + "total < 40 -> !ok\ntotal > 40 -> ok", s=sheet)
    assert found(base) == [("undecided", "total = 40")]
    old, new = (load(text + f"ok <-> total >= {cut}") for cut in (40, 45))
    assert [(c.where, c.old, c.new) for c in old.diff(new).changes] == [
        ("40 <= total <= 44", True, False)
    ]


def test_a_change_is_followed_through_an_equation():
    head = "var x, y in 0..5000\nvar sum in 0..10000\ninput x, y\noutput ok\nsum = x + y\n"
    old, new = (kbc.parse(f"{head}ok <-> sum < {cut}") for cut in (8000, 7000))
    (change,) = old.diff(new).changes
    assert old.entails(f"({change.where}) <-> 7000 <= sum < 8000")


def test_a_base_that_gains_a_model_has_changed():
    old, new = (kbc.parse(f"input a\noutput o\n!a -> o\n{more}") for more in ("a -> o & !o", ""))
    assert [(c.where, c.old, c.new, c.no_model) for c in old.diff(new).changes] == [
        ("a", None, None, "old")
    ]


def test_findings_survive_compiling_and_pickling(load):
    base = load(HEAD + 'output u\nt: table "t.csv" decides u', t=FAULTY)
    base.compile().save("a.kbc")
    assert found(kbc.load("a.kbc").base) == found(pickle.loads(pickle.dumps(base))) == found(base)


def test_too_many_gaps_are_said_to_be_so(load, monkeypatch):
    monkeypatch.setattr("kbc.deciding.gaps._MOST_GAPS", 1)
    findings = load(HEAD + 't: table "t.csv" decides u', t="n,u\n5,1\n").lint()
    assert next(findings).kind == "gap"
    with pytest.raises(kbc.LimitError, match="too many gaps"):
        next(findings)


def test_planted_faults(folder):
    boxes, gaps, overlaps = with_faults(200, 5, 8)
    findings = list(kbc.load(write_table(folder, boxes)).lint())
    assert (
        {each.rows for each in findings if each.kind == "overlap"} == overlaps == all_pairs(boxes)
    )
    assert len(findings) == len(gaps) + len(overlaps)


def test_a_gap_at_the_end_of_a_chain(folder):
    (finding,) = kbc.load(write_chain(folder, 4, 56)).lint()
    assert (finding.kind, finding.table) == ("gap", "t3")


@pytest.mark.parametrize(
    "backing", ["d: true ~> u = 2", "n >= 10 -> u = 2", 'b: table "b.csv" decides u']
)
def test_a_case_that_other_rules_decide_is_no_gap(load, backing):
    rules = f'output v\na: table "a.csv" decides u\n{backing}\nc: table "c.csv" decides v'
    base = load(HEAD + rules, a="n,u\n< 10,1\n", b="n,u\n>= 10,2\n", c="u,v\n1,0\n")
    assert [(each.table, each.where) for each in base.lint()] == [("c", "u = 2")]


def test_a_rule_that_only_reads_a_result_fills_no_gap(load):
    base = load(HEAD + 'a: table "a.csv" decides u\nbig <-> u > 5', a="n,u\n< 10,1\n")
    assert found(base) == [("gap", "n >= 10")]


@pytest.mark.parametrize("hit", ["first", "priority", "sum"])
def test_a_row_that_bears_on_others_is_not_retracted(load, hit):
    with pytest.raises(kbc.InputError, match="cannot go alone"):
        load(HEAD + f't: table "t.csv" decides u hit {hit}', t=FAULTY).retract("t(1)")


def test_repair_respects_hard_and_allowed_overlaps(load):
    with pytest.raises(kbc.Refused, match="hard table"):
        load(HEAD + '[hard] t: table "t.csv" decides u', t=FAULTY).repair(impossible=True)
    base = load(HEAD + '[allow overlap] t: table "t.csv" decides u')
    assert not base.repair(impossible=True).weakened


def test_a_text_that_is_spelt_like_a_variable(load):
    rules = 'var basis in text\ninput basis\nt: table "t.csv" decides u'
    base = load(HEAD + rules, t="basis,u\nn,1\n-,2\n")
    (overlap,) = base.lint()
    assert base.query("u = 1", overlap.where).name == "INCONSISTENT"
    assert not found(base.repair(impossible=True).base)


def test_versions_with_other_steps(load):
    rules = 'input kg\noutput p\nt: table "t.csv" decides p'
    old = load(f"var kg in 0..2\nvar p in 0..500\n{rules}", t="kg,p\n-,5\n")
    new = load(f"var kg in 0.0..2.0\nvar p in 0.00..500.00\n{rules}")
    assert [each.where for each in old.diff(new).changes] == [
        "0.1 <= kg <= 0.9",
        "1.1 <= kg <= 1.9",
    ]


def test_rows_that_change_places(load):
    rules = HEAD + 'output u\nt: table "t.csv" decides u hit first'
    old, new = load(rules, t="n,u\n< 10,1\n> 5,2\n"), load(rules, t="n,u\n> 5,2\n< 10,1\n")
    assert [(c.where, c.old, c.new) for c in old.diff(new).changes] == [("6 <= n <= 9", 1, 2)]


def test_outputs_are_not_compared_without_inputs():
    with pytest.raises(kbc.InputError, match="no inputs"):
        kbc.parse("a -> b").diff(kbc.parse("!a -> b"), outputs=["b"])


def test_a_rule_on_a_total_can_still_be_impossible(load):
    text, sheet = scorecard(2)
    assert not found(load(text + "total <= 14", s=sheet), select="impossible")
    assert found(load(text + "total < 14", s=sheet), select="impossible") == [
        ("impossible", "a0 >= 20 & a1 >= 20")
    ]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('table "t.csv" decides u hit last', "no hit policy"),
        ('table "uv.csv" decides u, v hit min', "is for one result"),
        ('table "t.csv" decides', "something is missing"),
        ('table "t.csv" hit first', "unexpected 'hit'"),
        ('var w in integer\ntable "w.csv" decides w hit sum', "no bounds"),
        ('var w in text\ntable "w.csv" decides w hit priority', "none of its values comes first"),
    ],
)
def test_mistakes(load, statement, message):
    with pytest.raises(kbc.InputError, match=message):
        load(HEAD + statement, t=FAULTY, uv="n,u,v\n-,1,2\n", w="n,w\n< 5,1\n> 2,2\n")
