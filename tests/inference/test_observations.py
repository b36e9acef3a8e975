"""Several observations of one device, and what the preferred models agree on."""

from itertools import combinations

import pytest
from hypothesis import given

import kbc
from tests import logic

WIRES, FAULTS = tuple("abcd"), ("ab_1", "ab_2", "ab_3")
DEVICE = "INPUT(a)\nOUTPUT(y)\nOUTPUT(z)\ny = NOT(a)\nz = BUFF(a)\n"


@pytest.mark.parametrize("prefer", ["subset", "cardinality"])
@given(rng=logic.randoms)
def test_against_truth_tables(prefer, rng):
    rules = [("|", logic.random_formula(rng, WIRES, rng.randint(0, 3)), fault) for fault in FAULTS]
    seen = [logic.random_formula(rng, WIRES, rng.randint(0, 2)) for _ in range(rng.randint(0, 3))]
    fact = rng.choice([True, logic.random_formula(rng, WIRES + FAULTS, 1)])
    marker = rng.choice(["", "\na | !a unless ab_R1"])
    base = kbc.parse("\n".join(["atoms a, b, c, d", *map(logic.text, rules)]) + marker)

    def states(faults, observation):
        rows = ({**m, **{f: f in faults for f in FAULTS}} for m in logic.assignments(WIRES))
        return [m for m in rows if all(logic.holds(r, m) for r in (*rules, fact, observation))]

    subsets = (frozenset(s) for size in range(4) for s in combinations(FAULTS, size))
    enough = [s for s in subsets if all(states(s, each) for each in seen or [True])]
    key = len if prefer == "cardinality" else frozenset
    best = {s for s in enough if not any(key(t) < key(s) for t in enough)}
    last = [m for s in best for m in states(s, seen[-1] if seen else True)]
    claim = logic.random_formula(rng, WIRES + FAULTS, 1)
    how = {"given": logic.text(fact), "prefer": prefer, "observed": list(map(logic.text, seen))}
    for asked in (base, base.compile()):
        assert set(asked.exceptions(**how)) == best
        assert asked.infer(logic.text(claim), **how) == logic.verdict(last, claim)
        agreed = {a: last[0][a] for a in WIRES + FAULTS if len({m[a] for m in last}) == 1}
        assert asked.infer_all(**how) == (agreed if last else None)
    assert base.explain_inference(logic.text(claim), **how).verdict == logic.verdict(last, claim)


def test_an_observation_is_among_the_reasons():
    why = kbc.parse(DEVICE).explain_inference("ab(y)", observed=[{"a": 1, "y": 1}, "!a & y"])
    assert {rule.name for rule in why.because} == {"y", "observed(1)"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("seen.csv", "Bench 4;;\r\nA;Y;Z\r\n1;1;x\r\n;;\r\n0;;TRUE\r\n"),
        ("seen.txt", "a\ty\tz\n1\t1\t\n0\t-\t1"),
        ("seen.csv", "time,a,y,z,note\nms,-,-,-\n9:30,Y,on,,warm\nLater\n9:45,FALSCH,?,✓"),
        ("seen.csv", "a,y,z\n[V],[V],[V]\n1,1,\n0,,1"),
        ("seen", "# on Monday\na & y\n\n!a & z  # later"),
    ],
)
def test_files_of_observations(cli, folder, name, text):
    (folder / "a.bench").write_text(DEVICE)
    (folder / name).write_text(text)
    assert cli(f"exceptions a.bench --observations {name}").out == "ab(y), ab(z)\n"
    found = cli(f"infer a.bench --all --observations {name} --observed a --json").json
    assert (found["true"], found["false"]) == (["a", "ab(y)", "ab(z)"], [])


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("s.csv", "a,why\n1,1", "s.csv:1:3: error: cell B1"),
        ("s.csv", "a,y\n1,2", "s.csv:2:3: error: cell B2: '2' is not 0 or 1"),
        ("s.csv", "a,y\n✓,x", "cell B2: 'x' could mean no or unknown"),
        ("s.csv", "a,y\n1,1\nhihg,", "cell A3: 'hihg' is not 0 or 1"),
        ("s.csv", "time,a,y\nms,,\n1,1,0", "passed over column A ('time'), row 2 ('ms')"),
        ("s.csv", "a,y\n-,-", "no observations"),
        ("s.csv", "a,y\n", "no observations"),
        ("s.txt", "a\na & why", "s.txt:2:5: error: unknown atom"),
    ],
)
def test_mistakes_in_them(cli, folder, name, text, says):
    (folder / "a.bench").write_text(DEVICE)
    (folder / name).write_text(text)
    assert says in cli(f"exceptions a.bench --observations {name}").err


def test_o_lines(cli, folder):
    text = "o 1 2 0\no -1 -2 0\np wcnf 3 3 9\n1 3 0\n9 -3 -1 -2 0\n9 -3 1 2 0\n"
    (folder / "a.wcnf").write_text(text)
    assert "only `exceptions` and `infer`" in cli("compile a.wcnf -o a.kbc").err
    assert cli("exceptions a.wcnf").out == cli("exceptions a.kbc").out == "ab(x3)\n"
    assert cli("query a.wcnf 'x3 xor ab(x3)'").out == "entailed\n"
    assert list(kbc.parse(text).exceptions(observed=[])) == [set()]
    for line in ("o 1 4 0", "o 1 2", "o 1 0 2 0"):
        with pytest.raises(kbc.InputError, match="1:3: this is not an observation"):
            kbc.parse(text.replace("o 1 2 0", line))


def test_info_shows_the_ranks(cli, folder):
    rules = "b: bird ~> flies\np: penguin ~> !flies\nn: dodo ~> false\n[hard] penguin -> bird\n"
    (folder / "a.kb").write_text(rules)
    assert cli("info a.kb --json").json["ranks"] == {"b": 0, "p": 1, "n": None}
    assert "rank 1" in cli("info a.kb").out
    (folder / "a.kb").write_text(rules + "q: bird ~> !flies")
    assert cli("info a.kb --json").json["ranks"] is None
