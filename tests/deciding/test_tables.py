"""Decision tables, alone and chained, against a plain evaluator."""

import csv
from itertools import combinations
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.formats.relocating import inlined
from tests.deciding.chains import POLICIES, Chain, Table, chains, holds, points

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")


def of_kind(findings, kind, table):
    return [f for f in findings if (f.kind, f.table) == (kind, f"{table.result}_table")]


def breaks_policy(table, upper, lower):
    are_equal = table.rows[upper - 1][1] == table.rows[lower - 1][1]
    return table.hit == "unique" or (table.hit == "any" and not are_equal)


@given(chains())
def test_the_models_are_those_of_the_rows(tmp_path_factory, chain):
    base, last = chain.load(tmp_path_factory.mktemp("t")), chain.tables[-1].result
    for point in points()[::7]:
        expected = chain.outcomes(point)
        for value in range(4):
            verdict = base.query(f"{last} = {value}", point)
            assert (verdict.name in ("ENTAILED", "OPEN")) == (value in expected), point


@given(chains())
def test_the_findings_are_those_of_the_rows(tmp_path_factory, chain):
    findings = list(chain.load(tmp_path_factory.mktemp("t")).lint())
    for table in chain.tables:
        runs = [(v, unknown, table.matching(v)) for v, unknown in chain.runs(table)]
        overlaps = {
            pair
            for _, unknown, rows in runs
            for pair in combinations(rows, 2)
            if breaks_policy(table, *pair) and all(map(unknown.isdisjoint, map(table.tested, pair)))
        }
        found = of_kind(findings, "overlap", table)
        assert sorted(each.rows for each in found) == sorted(overlaps)
        for each in found:
            assert all(holds(each.where, v) == (set(each.rows) <= set(rows)) for v, _, rows in runs)
        if any(each.kind == "inconsistent" for each in findings):
            continue
        matched = {row for *_, rows in runs for row in rows}
        never = [each.rows[0] for each in of_kind(findings, "never-applies", table)]
        assert never == [row for row in range(1, len(table.rows) + 1) if row not in matched]
        deciding = {row for *_, rows in runs for row in table.winners(rows)}
        masked = matched - deciding if table.hit in ("first", "priority") else set()
        assert {each.rows[0] for each in of_kind(findings, "masked", table)} == masked

        gaps = of_kind(findings, "gap", table)
        if table.hit in ("sum", "min", "max", "count"):
            assert not gaps
            continue
        for values, unknown, rows in runs:
            reports = sum(holds(each.where, values) for each in gaps)
            assert not (reports and rows)
            assert reports or table.matching(values, unknown)
        for each in gaps:
            same = (run for run in runs if all(run[0][n] == each.example[n] for n in "asf"))
            assert any(holds(each.where, v) and not table.matching(v, u) for v, u, _ in same)


@given(
    chains(), st.lists(st.sampled_from(["u != 1 | f", "u >= 1 | a = 2", "s != q | !f"]), max_size=1)
)
def test_every_case_without_one_answer_is_reported(tmp_path_factory, chain, rules):
    chain.rules = rules
    base = chain.load(tmp_path_factory.mktemp("t"))
    if not base.check():
        assert not any(map(chain.outcomes, points()))
        return
    findings = list(base.lint(select=["impossible", "undecided"]))
    for point in points():
        if rules == ["s != q | !f"] and not holds(rules[0], point):
            continue
        kinds = {each.kind for each in findings if holds(each.where, point)}
        count = len(chain.outcomes(point))
        assert kinds == ({"impossible"} if count == 0 else {"undecided"} if count > 1 else set())
    # With all the kinds, a gap or an overlap may stand for those.
    assert bool(findings) <= any(base.lint(select=["impossible", "undecided", "gap", "overlap"]))


@given(chains(1, ("unique",)))
def test_the_proposed_rows_fill_the_gaps_and_overlap_nothing(tmp_path_factory, chain):
    folder = tmp_path_factory.mktemp("t")
    before = list(chain.load(folder).lint(select=["gap", "overlap"]))
    with (folder / "a_u.csv").open("a", newline="") as file:
        csv.writer(file).writerows([*each.missing_row, 0] for each in before if each.kind == "gap")
    after = kbc.load(folder / "a.kb").lint(select=["gap", "overlap"])
    assert [each.rows for each in after] == [each.rows for each in before if each.kind != "gap"]


@given(chains(2), st.data())
def test_changes_of_outcome(tmp_path_factory, old, data):
    tables = [Table(t.result, t.hit, t.columns, list(t.rows)) for t in old.tables]
    edited = data.draw(st.sampled_from(tables))
    row = data.draw(st.integers(0, len(edited.rows) - 1))
    edited.rows[row] = edited.rows[row][0], data.draw(st.integers(0, 2))
    edited.hit = data.draw(st.sampled_from([edited.hit, *POLICIES[:3]]))
    new, folder = Chain(tables, old.is_wide), tmp_path_factory.mktemp("t")
    changes = old.load(folder, "old").diff(new.load(folder, "new")).changes
    for point in points():
        sides = [chain.outcomes(point) for chain in (old, new)]
        was, now = (min(each) if len(each) == 1 else None for each in sides)
        no_model = "old" if not sides[0] else None if sides[1] else "new"
        found = {(c.old, c.new, c.no_model) for c in changes if holds(c.where, point)}
        assert found == (
            {(was, now, no_model)} if was != now or bool(sides[0]) != bool(sides[1]) else set()
        ), point
    assert all(holds(each.where, each.example) for each in changes)


@given(chains(2, ("first", "sum")), st.integers(0, 3), st.integers(0, 3))
def test_changes_that_are_said_in_results(tmp_path_factory, chain, old, new):
    folder, last = tmp_path_factory.mktemp("t"), chain.tables[-1].result
    bases = []
    for name, cut in (("old", old), ("new", new)):
        chain.rules = [f"ok <-> {last} > {cut} | f"]
        chain.load(folder, name)
        bases.append(kbc.load(folder / f"{name}.kb", outputs=["ok"]))
    chain.rules = []
    with mock.patch("kbc.deciding.changes.MOST_WITHOUT_RESULTS", 0):
        changes = bases[0].diff(bases[1]).changes
    for point in points():
        left = chain.outcomes(point) if len(chain.outcomes(point)) == 1 else range(9)
        values = dict(point)
        for table in chain.tables:
            values[table.result] = min(table.results(values), default=0)
        if len(left) == 1:
            was, now = (min(left) > cut or point["f"] for cut in (old, new))
            found = {(each.old, each.new) for each in changes if holds(each.where, values)}
            assert found == ({(was, now)} if was != now else set()), point


@given(chains(2), st.data())
def test_weakened_rows_leave_cases_undecided(tmp_path_factory, chain, data):
    """Tables that are written out as plain rules go through another search, which must agree."""
    folder = tmp_path_factory.mktemp("t")
    rules = st.sampled_from([rule.name for rule in chain.load(folder).rules])
    exceptions = st.sampled_from(["f", "a = 1", "n >= 100 & s = p", "true"])
    edits = data.draw(st.lists(st.tuples(rules, exceptions), min_size=1, max_size=2))
    chain.rules = [f"weaken {rule} by {exception}" for rule, exception in edits]
    base = chain.load(folder)
    plain = kbc.parse(inlined(base._context.document.source).text)
    ours, theirs = (list(each.lint(select=["undecided", "impossible"])) for each in (base, plain))
    for point in points() if base.check() else ():
        kinds = [{f.kind for f in each if holds(f.where, point)} for each in (ours, theirs)]
        assert kinds[0] == kinds[1], point
    assert bool(theirs) <= any(base.lint(select=["undecided", "impossible", "gap", "overlap"]))


@given(chains(2))
def test_a_table_that_is_written_out_means_the_same(tmp_path_factory, chain):
    folder = tmp_path_factory.mktemp("t")
    base = chain.load(folder)
    for sheet in folder.glob("*.csv"):
        sheet.unlink()
    base.save(folder / "b.kb")
    plain = kbc.load(folder / "b.kb")
    assert [rule.name for rule in plain.rules] == [rule.name for rule in base.rules]
    names = ["a", "n", "s", "f", *(table.result for table in chain.tables)]
    assert base.diff(plain, names).relation == "equivalent"


@given(chains(1, ("unique", "any")))
def test_a_repaired_table_lets_the_upper_row_win(tmp_path_factory, chain):
    folder = tmp_path_factory.mktemp("t")
    repaired = chain.load(folder).repair(impossible=True).base
    (table,) = chain.tables
    first = Chain([Table("u", "first", table.columns, table.rows)], chain.is_wide)
    assert not first.load(folder, "first").diff(repaired).changes
    for each in repaired.lint(select=["overlap", "impossible"]):
        assert len({table.rows[row - 1][1] for row in each.rows}) == 1


@pytest.mark.parametrize("hit", POLICIES)
def test_the_clauses_are_linear_in_the_rows(folder, hit):
    def size(rows):
        lines = (f"<= {10 * row},{row % 3}\n" for row in range(1, rows + 1))
        (folder / "t.csv").write_text("n,u\n" + "".join(lines))
        head = "var n in 0..1000000\nvar u in 0..100000\n"
        cnf = kbc.parse(f'{head}t: table "t.csv" decides u hit {hit}')._context.theory.cnf
        return sum(map(len, cnf))

    assert size(400) < 5.5 * size(100)
