"""Counts without a circuit, by one search and by cubes, forced on small bases by tiny efforts."""

import random
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc import _native
from kbc.budget import UNLIMITED
from kbc.planning import hard_counts
from kbc.planning.pieces import Piece, Pieces, Step
from tests import logic
from tests.compilation.test_stages import (
    cnf_of,
    counted_row_by_row,
    grid,
    models_of,
    netlist,
    projected,
)
from tests.degenerate import every_degenerate_base
from tests.runtime.test_workers import Copying

COUNT_WHOLE, ADVANCE = _native.count_whole, hard_counts.advance
# With the first, every piece is split. With the last, small ones are folded and searched.
UNITS = (0, 20, 300, 5000)


def only_cubes(cnf, counted, cache_bytes, goes_on, budget):
    while goes_on(UNLIMITED):
        pass
    return None, 0


@pytest.fixture
def forced(monkeypatch):
    """A switch, after which every component is hard, and pieces get this unit of work."""

    def switch(unit, whole=only_cubes):
        for name in ("WHOLE_FOR_A_COUNT", "WHOLE_FOR_A_COUNT_PER_CLAUSE"):
            monkeypatch.setattr(kbc.efforts, name, 0)
        monkeypatch.setattr("kbc.efforts.BEFORE_CUBES", 0)
        monkeypatch.setattr("kbc.efforts.BEFORE_CUBES_PER_CLAUSE", 0)
        monkeypatch.setattr("kbc.efforts.PIECE_UNIT", unit)
        monkeypatch.setattr(_native, "count_whole", whole)
        monkeypatch.setattr("os.fsync", lambda _: None)

    return switch


@pytest.fixture
def watched(monkeypatch):
    """Lists the pieces that workers get, and cancels a budget once there are so many."""

    def watch(budget=None, most=None):
        taken = []

        def advance(due, *others):
            taken.append(due)
            if len(taken) == most:
                budget.cancel()
            return ADVANCE(due, *others)

        monkeypatch.setattr(hard_counts, "advance", advance)
        return taken

    return watch


def product_line(rng, size):
    """Options that need a few earlier ones, so that many are leaves or twins."""
    clauses = logic.random_clauses(rng, size, rng.randint(0, size // 4), (2, 3, 3))
    needs = [logic.random_clauses(rng, 3, rng.randint(1, 2), (1, 1, 2)) for _ in range(2)]
    for option in range(4, size + 1):
        parent, own = rng.randrange(1, option), option * rng.choice((1, -1, -1))
        kinds = [*needs, [[parent]], [[-parent]]]
        clauses += [[*rest, own] for rest in rng.choice(kinds)]
        if rng.random() < 0.1:
            clauses.append([rng.choice((parent, -parent)), -own])
    return clauses


def some_clauses(rng, size):
    if rng.random() < 0.5:
        return product_line(rng, size)
    return netlist(rng, rng.randint(max(3, size // 3), size), size, rng.randint(0, size))


@given(st.integers(0, 1 << 32))
def test_cubes_against_truth_tables(forced, seed):
    rng = random.Random(seed)
    size = rng.randint(5, 10)
    clauses = some_clauses(rng, size)
    models, fact = models_of(clauses, size), rng.randint(1, size)
    over = rng.sample(range(1, size + 1), rng.randint(1, size))
    forced(rng.choice(UNITS))
    base = kbc.from_clauses(clauses, size)
    names, name = [base.atoms[atom - 1] for atom in over], base.atoms[fact - 1]
    kept = [model for model in models if fact in model]
    assert base.count(seed=rng.randrange(3)) == len(models)
    assert base.count(over=names) == len(projected(models, over))
    assert base.count(name, over=names) == len(projected(kept, over))


@given(st.integers(0, 1 << 32))
def test_folded_pieces_against_truth_tables(seed):
    rng = random.Random(seed)
    clauses, atoms = product_line(rng, 10), range(1, 11)
    models = models_of(clauses, 10)
    for over in (atoms, rng.sample(atoms, 8)):
        piece = _native.as_piece(cnf_of(clauses, 10), over, seed % 2)
        count = _native.count_or_split(*piece, 0, False, 10_000, 1 << 20, 0, kbc.Budget())[0]
        assert count == len(projected(models, over))


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.threads), *range(1, 8)])
def test_larger_bases_count_as_their_circuits_do(forced, seed):
    rng = random.Random(seed)
    clauses = product_line(rng, 200) if seed % 2 else logic.random_clauses(rng, 30, 95, (3,))
    over = rng.sample(kbc.from_clauses(clauses).atoms, 20)
    fast = kbc.from_clauses(clauses).compile("ddnnf")
    expected = fast.count(), fast.count(over=over)
    forced(300, lambda *given: COUNT_WHOLE(*given, 20))
    base = kbc.from_clauses(clauses)
    assert (base.count(), base.count(over=over, seed=seed)) == expected
    forced(300)
    with Copying() as executor:
        assert kbc.from_clauses(clauses).count(jobs=3, executor=executor) == expected[0]


def test_rules_with_helpers(forced):
    forced(0)

    @given(logic.samples())
    def check(sample):
        assert sample.base().count() == len(sample.models)

    check()


@every_degenerate_base
def test_degenerate_bases(forced, folder, text, atoms, models):
    forced(0)
    assert kbc.parse(text).count(jobs=2, checkpoint="saved") == models


def test_a_cube_that_only_a_search_refutes(forced):
    """Under atom 1, four pigeons lack a hole, beside a component that recurs without it."""
    seat = {(pigeon, hole): 2 + 3 * pigeon + hole for pigeon in range(4) for hole in range(3)}
    clauses = [[-1, *(seat[pigeon, hole] for hole in range(3))] for pigeon in range(4)]
    clauses += [[-seat[a], -seat[b]] for a in seat for b in seat if a < b and a[1] == b[1]]
    clauses += [[x - 13 for x in clause] for clause in grid(3)] + [[-1, 14, 22]]
    for unit in UNITS:
        forced(unit)
        assert kbc.from_clauses(clauses).count() == 5**3 * counted_row_by_row(3)


def test_a_cache_that_forgets_loses_no_model():
    cnf, atoms = cnf_of(grid(7), 49), range(1, 50)
    (ample, least), (tiny, more) = (
        COUNT_WHOLE(cnf, atoms, room, lambda _: True, kbc.Budget()) for room in (1 << 20, 3000)
    )
    assert ample == tiny == counted_row_by_row(7)
    assert more > 2 * least


def test_a_long_table_is_counted_apart():
    rng = random.Random(0)
    barred = rng.sample(range(1 << 12), 1500)
    clauses = [[-x if row >> x - 1 & 1 else x for x in range(1, 13)] for row in barred]
    found = COUNT_WHOLE(cnf_of(clauses, 12), range(1, 13), 1 << 20, lambda _: True, kbc.Budget())
    assert found[0] == 4096 - 1500


def test_a_piece_that_recurs_is_counted_once(forced, watched):
    forced(0)
    taken = watched()
    assert kbc.from_clauses(grid(4)).count() == counted_row_by_row(4)
    assert len({due.key for due in taken}) == len(taken) > 10


def test_another_seed_is_another_split(forced, watched):
    forced(0)
    base, keys = kbc.from_clauses(grid(4)), []
    for seed in (1, 2):
        taken = watched()
        # A projection never earns the base's own circuit.
        assert base.count(over=base.atoms, seed=seed) == counted_row_by_row(4)
        keys.append({due.key for due in taken})
    assert keys[0] - keys[1]
    assert keys[1] - keys[0]


def test_a_count_goes_on_from_its_checkpoint(forced, watched, folder):
    forced(20)
    counts, reasons, fresh = [], [], []
    while not counts:
        budget = kbc.Budget()
        taken = watched(budget, 25)
        try:
            counts.append(kbc.from_clauses(grid(5)).count(checkpoint="saved", timeout=budget))
        except kbc.Timeout as error:
            reasons.append(str(error))
        fresh += [due.key for due in taken[:24] if not due.hub]
    assert counts == [counted_row_by_row(5)]
    assert re.search(r"going by \d+ cubes?, the rest needs roughly \d+ seconds", reasons[-1])
    assert len(set(fresh)) == len(fresh)
    taken = watched()
    assert kbc.from_clauses(grid(5)).count(checkpoint=Path("saved")) == counts[0]
    assert not taken


def test_damaged_lines_are_left_out(forced, folder):
    forced(20)
    expected, path = counted_row_by_row(4), Path("saved")
    path.touch()
    assert kbc.from_clauses(grid(4)).count(checkpoint=path) == expected
    whole = path.read_bytes()
    altered = whole.replace(b'[["', b'[["1', 3)
    assert altered != whole
    for damaged in (whole[:-9], whole[: len(whole) // 2] + bytes(50), altered):
        path.write_bytes(damaged)
        for unit in (0, 20):  # With another effort, the pieces differ, as in another version.
            forced(unit)
            assert kbc.from_clauses(grid(4)).count(checkpoint=path) == expected


def test_the_one_search_saves_its_count_too(forced, folder):
    forced(0, COUNT_WHOLE)
    assert kbc.from_clauses(grid(4)).count(checkpoint="saved") == counted_row_by_row(4)
    forced(0, None)
    assert kbc.from_clauses(grid(4)).count(checkpoint="saved") == counted_row_by_row(4)


def test_a_checkpoint_serves_one_question(cli):
    Path("a.kb").write_text("a | b | c")
    Path("b.kb").write_text("a | b | !c")
    assert cli("count a.kb --checkpoint saved --jobs 2 --json").json == {"count": "7"}
    before = Path("saved").read_bytes()
    for line, reason in [
        ("b.kb --checkpoint saved", "other rules"),
        ("a.kb --checkpoint saved --given a", "other facts"),
        ("a.kb --checkpoint saved --over a,b", "other counted atoms"),
        ("a.kb --checkpoint saved --seed 1", "for the seed 0"),
        ("a.kb --checkpoint a.kb", "not the checkpoint"),
        ("a.kb --checkpoint .", "regular file"),
        ("a.kb --checkpoint none/saved", "folder does not exist"),
        ("a.kb --checkpoint saved --each", "plain count"),
    ]:
        outcome = cli(f"count {line}")
        assert (outcome.status, reason in outcome.err) == (2, True), line
    assert (Path("saved").read_bytes(), Path("a.kb").read_text()) == (before, "a | b | c")


def test_a_count_that_no_checkpoint_saves_says_so(folder):
    with pytest.warns(kbc.InputWarning, match="no checkpoint saves"):
        assert kbc.parse("var x in 1..100000\nx > 10").count(checkpoint="saved") == 99_990


def test_an_untouched_cube_is_taken_to_cost_what_its_sibling_does():
    root = Piece(cnf_of([[1, 2]], 2), bytes([1, 1]))
    steps = [
        Step(root.key, 1, [(1, ["a"]), (2, ["b"])], 10, 0),
        Step("a", 1, [(1, ["c"]), (1, ["d"])], 10, 0),
        Step("c", 0, [(5, [])], 100, 0),
        Step("d", 0, [(7, [])], 50, 0),
        Step("b", 0, [(3, [])], 1, 0),
    ]
    standings = [Pieces(root, {s.key: s for s in steps[:done]}).standing for done in range(2, 6)]
    assert [(each.count, each.cubes, each.left) for each in standings] == [
        (None, 0, 0),
        (None, 1, 310),
        (None, 2, 160),
        (18, 3, 0),
    ]


def test_durations():
    assert [hard_counts.duration(s) for s in (0.1, 119, 750, 9000, 4e9, 1e20)] == [
        "2 seconds",
        "120 seconds",
        "12 minutes",
        "2 hours",
        "130 years",
        "3e+12 years",
    ]
