"""Cores and conflicts on hard files: each route forced on small bases, and the time limit."""

import random
from functools import cache

import pytest
from hypothesis import given
from pysat.solvers import Minisat22

import kbc
from kbc import efforts
from kbc._native import ALWAYS, Cnf, Groups, Shrinker
from kbc.budget import UNLIMITED
from kbc.diagnosis import cores
from kbc.runtime import isolation
from kbc.sat import cadical, prover
from tests import logic
from tests.diagnosis.tables import numbers, quarrels


def groups_of(clauses, owners=None):
    atoms = max((abs(x) for clause in clauses for x in clause), default=0)
    cnf = Cnf(atoms, atoms, [], [x for clause in clauses for x in (*clause, 0)])
    return Groups(cnf, range(len(clauses)) if owners is None else owners)


def can_hold(clauses, owners, rules):
    kept = {ALWAYS, *rules}
    chosen = [clause for clause, owner in zip(clauses, owners, strict=True) if owner in kept]
    with Minisat22(bootstrap_with=chosen) as solver:
        return solver.solve()


def assert_is_a_conflict(clauses, owners, rules):
    assert not can_hold(clauses, owners, rules)
    assert all(can_hold(clauses, owners, set(rules) - {rule}) for rule in rules)


def crowded(seed, atoms=30):
    """Inconsistent clauses: some hard, some alone in their rule, and some several to a rule."""
    rng = random.Random(seed)
    clauses = logic.random_clauses(rng, atoms, 7 * atoms) + logic.random_clauses(
        rng, atoms, 2, (1,)
    )
    count = len(clauses)
    return clauses, [rng.choice((ALWAYS, n, n, n, rng.randrange(count))) for n in range(count)]


@pytest.mark.parametrize("effort", [300, UNLIMITED])
def test_the_core_is_inconsistent_wherever_shrinking_stops(effort):
    for seed in range(12):
        clauses, owners = crowded(seed, 40)
        shrinker, turn = Shrinker(groups_of(clauses, owners)), effort
        while not shrinker.run(turn, kbc.Budget()):
            assert not can_hold(clauses, owners, shrinker.core())
            turn += turn // 2
        assert_is_a_conflict(clauses, owners, shrinker.core())


def test_a_search_that_is_long_enough_to_forget_lemmas():
    clauses = logic.random_clauses(random.Random(0), 110, 560)
    conflict = cores.conflict_of(groups_of(clauses), 0, kbc.Budget())
    assert not can_hold(clauses, range(560), conflict)
    assert all(can_hold(clauses, range(560), set(conflict) - {rule}) for rule in conflict[::20])


def test_rules_that_share_a_bit_are_still_told_apart():
    """Beyond 32,768 rules the solver blames neighbours together."""
    clauses = [[n, n + 1] for n in range(20, 40_000)]
    guilty = logic.pigeonhole(3)
    for n, clause in enumerate(guilty):
        clauses[1001 * n] = clause
    shrinker = Shrinker(groups_of(clauses))
    assert shrinker.run(UNLIMITED, kbc.Budget())
    assert [clauses[rule] for rule in shrinker.core()] == guilty


@cache
def shared_prover():
    return prover.Prover()


@pytest.fixture
def by_cadical(monkeypatch):
    """Gives kbc's own solver and local search no effort, and has one child serve every search."""
    for name in ("FIRST_CORE", "FIRST_CORE_PER_CLAUSE", "SHRINKING", "SHRINKING_PER_CLAUSE"):
        monkeypatch.setattr(efforts, name, 0)

    class Stalling(Shrinker):
        def run(self, _, budget):
            return super().run(0, budget)

    monkeypatch.setattr(cores, "Shrinker", Stalling)
    monkeypatch.setattr(cores, "Prover", shared_prover)
    monkeypatch.setattr("kbc.sat.racing.Racing.run", lambda *_: None)
    yield
    shared_prover.cache_clear()


@pytest.mark.parametrize("has_child", [True, False])
def test_every_step_handed_over(by_cadical, monkeypatch, has_child):
    if not has_child:
        monkeypatch.setattr("sys.executable", "/no/such/python")
    for seed in range(3):
        clauses, owners = crowded(seed, 20)
        conflict = cores.conflict_of(groups_of(clauses, owners), 0, kbc.Budget())
        assert_is_a_conflict(clauses, owners, conflict)
    assert cores.conflict_of(groups_of([[1, 2], [-1, 2]]), 0, kbc.Budget()) is None


def test_conflicts_are_listed_when_every_proposal_is_hard(monkeypatch):
    monkeypatch.setattr("kbc.diagnosis.conflicts.shrinking_effort", lambda _: 0)

    @given(quarrels())
    def holds(quarrel):
        found = [numbers(conflict) for conflict in quarrel.base().conflicts()]
        assert sorted(map(sorted, found)) == sorted(map(sorted, quarrel.conflicts()))

    holds()


def test_a_proof_blames_only_what_it_uses_and_cadical_goes_on_where_it_stopped():
    """Units, repeats and satisfied clauses all shift the numbers that CaDiCaL gives to clauses."""
    guilty = [[-50, *clause] for clause in logic.pigeonhole(6)]
    clauses = [[51], [51, 52], [-51, 50], [53, 54], [53, 54], *guilty, [-53, 55]]
    groups, own = groups_of(clauses), prover.Prover()
    turns = [own.solve(groups, 100_000, kbc.Budget())]
    while turns[-1].is_satisfiable is None and len(turns) < 1000:
        turns.append(own.solve(groups, 100_000, kbc.Budget()))
    assert len(turns) > 1
    assert turns[-1].found == [0, 2, *range(5, 5 + len(guilty))]
    assert own.solve(groups_of([[1], [2], [-1]]), UNLIMITED, kbc.Budget()).found == [0, 2]
    assert own.solve(groups.keeping([0, 2]), UNLIMITED, kbc.Budget()).found == [50, 51]


def test_a_proof_that_does_not_follow_gives_no_core():
    groups = groups_of([[1, 2], [3], [1, -2], [-1]])
    proof = bytes([97, 10, 2, 0, 2, 6, 0, 100, 2, 0, 97, 12, 0, 10, 8, 0])
    assert groups.core_of_proof(proof) == [0, 2, 3]
    for end in range(len(proof) - 1):
        assert groups.core_of_proof(proof[:end]) is None
    for place in range(len(proof)):
        for byte in (0, 2, 4, 9, 14, 97, 255):
            core = groups.core_of_proof(proof[:place] + bytes([byte]) + proof[place + 1 :])
            assert core is None or {0, 2, 3} <= set(core)


def test_no_child_outlives_the_search(monkeypatch):
    monkeypatch.setattr(efforts, "FIRST_CORE", 0)
    monkeypatch.setattr(efforts, "FIRST_CORE_PER_CLAUSE", 0)
    others, started = set(isolation.running), []
    start = cadical.Child.start
    monkeypatch.setattr(cadical.Child, "start", lambda own: started.append(start(own)))
    assert len(next(kbc.from_clauses(logic.pigeonhole(3)).conflicts())) == 22
    assert started
    assert isolation.running <= others


@pytest.fixture
def out_of_time(monkeypatch):
    """Makes the time run out as soon as there is a core with some rule in it."""

    class Stopped(Shrinker):
        def run(self, effort, budget):
            if self.undecided:
                raise kbc.Timeout
            return super().run(effort, budget)

    monkeypatch.setattr(cores, "Shrinker", Stopped)


CLASHING = "a: rain\nb: rain -> wet\nc: sun\nd: !wet\n"


def test_check_and_diagnose_give_the_core_at_a_time_limit(out_of_time):
    base = kbc.parse(CLASHING)
    for found in (base.check(), base.diagnose(), base.diagnose(conflicts=1)):
        assert (found.consistent, found.conflict, found.timed_out) == (False, None, True)
        assert sorted(rule.name for rule in found.core) == ["a", "b", "d"]
        assert not found.conflicts
    assert "Core so far, not minimal" in base.to_html()
    hard = kbc.parse("[hard] x: rain\n[hard] y: !rain\nz: sun").check()
    assert (sorted(rule.name for rule in hard.core), hard.timed_out) == (["x", "y"], True)


def test_there_is_no_core_beside_a_conflict():
    base = kbc.parse(CLASHING)
    assert base.check().core is base.diagnose().core is kbc.parse("a").check().core is None


@pytest.mark.parametrize("command", ["check", "diagnose", "diagnose --conflicts all"])
def test_the_commands_call_it_not_minimal(out_of_time, cli, folder, command):
    (folder / "a.kb").write_text(CLASHING)
    said = cli(f"{command} a.kb")
    assert said.status == 3
    assert "not minimal: these 3 rules cannot all hold" in said.out
    fields = cli(f"{command} a.kb --json").json
    assert (fields["consistent"], fields["core"]) == (False, ["a", "b", "d"])
    assert set(fields["rules"]) >= {"a", "b", "d"}
    assert not fields["conflict" if command == "check" else "conflicts"]


def test_both_decide_what_only_cadical_can(by_cadical, monkeypatch):
    monkeypatch.setattr("kbc.diagnosis.consistency.first_allowance", lambda _: 0)
    for decide in (kbc.KnowledgeBase.check, kbc.KnowledgeBase.diagnose):
        assert decide(kbc.parse("rain -> wet\nrain | sun")).consistent
        assert len(decide(kbc.from_clauses(logic.pigeonhole(2))).conflict) == 9
        with pytest.raises(kbc.Timeout):
            decide(kbc.from_clauses(logic.pigeonhole(12)), timeout=0.01)
