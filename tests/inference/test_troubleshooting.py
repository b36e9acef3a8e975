"""Likely diagnoses and the next measurement, against truth tables and as a user meets them."""

import json
import math
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given

import kbc
from kbc import efforts
from tests import logic

WIRES, FAULTS = tuple("abcd"), ("ab_1", "ab_2", "ab_3", "ab_4")
PUMP = """
abnormal ab(pump), ab(pipe) probability 0.01
abnormal ab(valve) probability 0.02
pressure <-> power unless ab(pump)
flow <-> pressure unless ab(pipe)
water <-> flow unless ab(valve)
"""


class RandomDevice:
    """Rules that may also say how a part fails, with answers straight from the definitions."""

    def __init__(self, rng, prefer):
        def formula(names, depth):
            return logic.random_formula(rng, names, rng.randint(0, depth))

        self.rules = [("|", formula(WIRES, 2), rng.choice(FAULTS)) for _ in range(5)]
        self.rules += [formula(WIRES + FAULTS, 2) for _ in range(rng.randint(0, 1))]
        self.seen = [formula(WIRES, 2) for _ in range(rng.randint(0, 4))]
        chances = ["0.001", "0.1", "0.25", *(["0.5", "0.9"] if prefer != "weight" else [])]
        stated = {f: rng.choice(chances) for f in FAULTS if rng.random() < 0.7}
        self.chance = {f: Fraction(stated.get(f, "0.01")) for f in FAULTS}
        self.level = {f: rng.choice([0, 1]) for f in FAULTS} if rng.random() < 0.4 else {}
        lines = ["atoms " + ", ".join(WIRES + FAULTS), *map(logic.text, self.rules)]
        lines += [f"abnormal {f} probability {p}" for f, p in stated.items()]
        lines += [f"abnormal {f} priority {p}" for f, p in self.level.items()]
        self.base = kbc.parse("\n".join(lines))
        self.how = {"prefer": prefer, "observed": list(map(logic.text, self.seen))}
        subsets = (frozenset(s) for size in range(5) for s in combinations(FAULTS, size))
        enough = [s for s in subsets if all(self.states(s, each) for each in self.seen or [True])]
        self.best = [s for s in enough if not any(self.beats(t, s, prefer) for t in enough)]

    def states(self, faults, observation):
        rows = ({**m, **{f: f in faults for f in FAULTS}} for m in logic.assignments(WIRES))
        return [m for m in rows if all(logic.holds(r, m) for r in (*self.rules, observation))]

    def odds(self, faults):
        return math.prod(self.chance[f] / (1 - self.chance[f]) for f in faults)

    def beats(self, one, other, prefer):
        key = {"subset": frozenset, "cardinality": len, "weight": lambda s: -self.odds(s)}[prefer]
        for level in (1, 0):
            mine, theirs = (
                key({f for f in s if self.level.get(f, 0) == level}) for s in (one, other)
            )
            if mine != theirs:
                return mine < theirs
        return False

    def gain(self, listed, probe, observation):
        shares = {True: 0, False: 0, None: 0}
        for faults in listed:
            values = {logic.holds(probe, m) for m in self.states(faults, observation)}
            share = self.odds(faults) / sum(map(self.odds, listed))
            shares[values.pop() if len(values) == 1 else None] += share
        p = shares[True] + shares[None] / 2
        return -sum(q * math.log2(q) for q in (p, 1 - p) if q) - shares[None]


@pytest.mark.parametrize("prefer", ["subset", "cardinality", "weight"])
@given(rng=logic.randoms)
def test_against_truth_tables(prefer, rng):
    device, limit = RandomDevice(rng, prefer), rng.choice([None, 1, 2])
    base, how, last = device.base, device.how, (device.seen or [True])[-1]
    assert sorted(base.exceptions(**how), key=sorted) == sorted(device.best, key=sorted)
    claim = logic.random_formula(rng, WIRES + FAULTS, 1)
    models = [m for faults in device.best for m in device.states(faults, last)]
    assert base.infer(logic.text(claim), **how) == logic.verdict(models, claim)

    found = base.measure(limit=limit, **how)
    listed = found.exceptions.items
    odds = sorted(map(device.odds, device.best), reverse=True)[:limit]
    assert set(listed) <= set(device.best)
    assert [device.odds(faults) for faults in dict.fromkeys(listed)] == odds
    assert found.exceptions.complete == (len(listed) == len(device.best))
    assert found.probabilities == pytest.approx([each / sum(odds) for each in odds])
    suspects = {f: sum(device.odds(s) for s in listed if f in s) for f in FAULTS}
    assert found.suspects == pytest.approx({f: n / sum(odds) for f, n in suspects.items() if n})

    gains = {wire: device.gain(listed, wire, last) for wire in WIRES}
    ours = {each.atom: each.gain for each in found.measurements}
    assert ours == pytest.approx({wire: gain for wire, gain in gains.items() if gain > 1e-12})
    assert list(ours.values()) == pytest.approx(sorted(ours.values(), reverse=True))
    telling = [
        (number, best)
        for number, each in enumerate(device.seen[:-1], 1)
        if (best := max(device.gain(listed, wire, each) for wire in WIRES)) > 1e-12
    ]
    earlier = found.earlier and (found.earlier.observation, found.earlier.gain)
    assert earlier == (pytest.approx(telling[-1]) if telling and not ours else None)

    probe = ("&", "a", logic.random_formula(rng, WIRES, 1))
    probed = base.measure(probes=logic.text(probe), limit=limit, **how).next
    assert (probed.gain if probed else 0) == pytest.approx(device.gain(listed, probe, last))


@pytest.mark.parametrize("effort", ["NEXT_DIAGNOSIS", "LISTED_DIAGNOSES"])
@given(rng=logic.randoms)
def test_copies_take_over_where_one_is_too_slow(effort, rng):
    device = RandomDevice(rng, "subset")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(efforts, effort, 1)  # enough for some diagnoses, but not for all
        patch.setattr(efforts, "NEXT_DIAGNOSIS_PER_CLAUSE", 0)
        found = list(device.base.exceptions(**device.how))
        agreed = device.base.infer_all(**device.how) or {}
    assert sorted(found, key=sorted) == sorted(device.best, key=sorted)
    for fault in FAULTS:
        values = {fault in faults for faults in device.best}
        assert agreed.get(fault) == (values.pop() if len(values) == 1 else None)


def test_more_observations_than_are_simulated_at_once():
    base = kbc.parse("\n".join(f"x{n} unless ab_{n}" for n in range(200)))
    seen = [{f"x{n}": n not in (0, 63, 64, 199)} for n in range(200)]
    assert list(base.exceptions(observed=seen)) == [{"ab_0", "ab_63", "ab_64", "ab_199"}]


def test_an_open_fixed_atom_has_diagnoses_for_each_value():
    base = kbc.parse("fixed cold\ncold -> starts unless ab_battery\nhorn unless ab_fuse")
    seen = ["!starts", "!horn & !cold"]
    both = [{"ab_fuse"}, {"ab_fuse", "ab_battery"}]
    assert sorted(base.exceptions(observed=seen), key=len) == both
    assert list(base.likeliest(observed=seen).exceptions) == both
    assert list(base.likeliest("!cold", observed=seen).exceptions) == both[:1]


def test_observations_settle_the_markers_together():
    base = kbc.parse(PUMP + "power unless ab_R1")
    found = base.measure(observed=["!power", "power & !water"])
    assert (found.exceptions.items[0], found.next.atom) == ({"ab(valve)"}, "flow")


def test_a_premise_can_change_the_diagnoses():
    seen = ["power & !water", "power & !flow"]
    base = kbc.parse(PUMP)
    assert base.infer("ab(valve)", observed=seen) is kbc.Verdict.REFUTED
    assert base.infer("water ~> ab(valve)", observed=seen) is kbc.Verdict.ENTAILED


def test_probes_of_variables_and_comparisons():
    base = kbc.parse(
        "var volts in 0..1000\nvar lamp in {off, dim, bright}\n"
        "volts >= 200 <-> mains unless ab_supply\n"
        "lamp = bright <-> volts >= 200 unless ab_bulb\n"
        "reads <-> lamp = bright unless ab_eye"
    )
    facts = "mains & !reads"
    assert {"volts <= 199", "lamp = bright"} <= {
        m.formula for m in base.measure(facts).measurements
    }
    assert base.measure(facts, probes="lamp").next.atom == "lamp=bright"
    found = base.measure(facts, probes="volts > 100, lamp in {off, dim}, mains")
    assert [m.atom for m in found.measurements] == ["lamp in {off, dim}", "volts > 100"]


def test_the_command(cli, folder):
    (folder / "a.kb").write_text(PUMP)
    command = "exceptions a.kb --given 'power & !water' "
    assert cli(command + "--likeliest").out.splitlines() == [
        " 50.3%  ab(valve)",
        " 24.9%  ab(pipe)",
        " 24.9%  ab(pump)",
    ]
    found = cli(command + "--measure --json").json
    assert [each["atom"] for each in found["measurements"]] == [found["next"], "pressure"]
    assert found["next"] == "flow"
    assert "measure pressure (0.81 bits)" in cli(command + "--measure --probes power,pressure").out
    assert "no probe tells them apart" in cli(command + "--measure --probes power").out
    assert "one diagnosis is left: ab(valve)" in cli(command + "--given flow --measure").out
    earlier = "exceptions a.kb --observed 'power & !water' --observed true --measure"
    assert "repeat observation 1, and measure flow" in cli(earlier).out
    assert cli("exceptions a.kb --given 'flow & !flow' --measure").out == "inconsistent\n"


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        ("--probes flow", "--probes goes with --measure"),
        ("--measure --probes flwo", "<probes>:1:1: error: unknown atom 'flwo'"),
        ("--measure --probes 'ab(pump)'", "is an abnormality atom"),
        ("--measure --probes ,", "there are no probes"),
        ("--likeliest --prefer rational", "has no sets of exceptions"),
        ("--likeliest --observed flwo --observed flow", "<observed>:1:1"),
    ],
)
def test_mistakes(cli, folder, flags, says):
    (folder / "a.kb").write_text(PUMP)
    assert says in cli(f"exceptions a.kb {flags}").err


def test_a_weight_makes_a_fault_unlikely_but_never_impossible(cli, folder):
    (folder / "a.kb").write_text("[weight 50] d: a ~> b\ne: a ~> !b")
    found = cli("exceptions a.kb --given a --likeliest")
    assert (found.out, found.err) == (">99.9%  ab(e)\n <0.1%  ab(d)\n", "")
    assert "try a higher --limit" in cli("exceptions a.kb --given a --measure --limit 1").out


def test_a_health_variable_is_no_probe():
    text = "o 1 -3 0\nh -4 -1 2 0\nh -5 -2 3 0\n1 4 0\n2 5 0\n"
    found = kbc.parse(text, "wcnf").measure()
    assert [each.atom for each in found.measurements] == ["x2"]
    assert found.probabilities == pytest.approx([0.99, 0.01])


def test_the_shell(cli, folder):
    (folder / "a.kb").write_text(PUMP)
    script = b"""
        observe power & !water
        measure
        observe !flow
        measure pressure
        observe !power & pressure
        infer ab(pump)
        undo
        observe --new water
        observe flow & !flow
        exceptions 1
    """
    replies = list(map(json.loads, cli("shell a.kb --json", stdin=script).out.splitlines()))
    assert [each.get("next") for each in replies[:4]] == [None, "flow", None, "pressure"]
    assert replies[2]["observations"] == [["power & !water", "!flow"]]
    assert (len(replies[4]["observations"]), replies[4]["exceptions"]) == (2, [["ab(pump)"]])
    assert (replies[5]["verdict"], replies[6]["undone"]) == ("entailed", "observation")
    assert replies[7]["observations"] == [["power & !water", "!flow"], ["water"]]
    assert "no faults could explain" in replies[8]["error"]["message"]
    assert (len(replies[9]["exceptions"]), replies[9]["complete"]) == (1, False)


@pytest.mark.parametrize("searches", ["best first", "cores", "both in short turns"])
@given(rng=logic.randoms)
def test_each_search_finds_the_lightest_first(searches, rng):
    parts = range(9)
    chance = [Fraction(rng.choice([1, 1, rng.randint(1, 400)]), 1000) for _ in parts]
    clauses = [
        {part: rng.random() < 0.9 for part in rng.sample(parts, rng.randint(1, 5))}
        for _ in range(rng.randint(1, 10))
    ]
    lines = [f"abnormal ab_{part} probability {chance[part]}" for part in parts]
    lines += [f"ab_{part} -> smoke" for part in parts]
    for number, clause in enumerate(clauses):
        faults = ("!" * (not holds) + f"ab_{part}" for part, holds in clause.items())
        lines.append(" | ".join([f"ok{number}", *faults]))
    seen = [f"!ok{number}" for number in range(len(clauses))]
    subsets = (frozenset(s) for size in range(10) for s in combinations(parts, size))
    minimal = []
    for s in subsets:
        is_enough = all(any((p in s) == holds for p, holds in c.items()) for c in clauses)
        if is_enough and not any(other < s for other in minimal):
            minimal.append(s)
    odds = sorted(
        (math.prod(chance[p] / (1 - chance[p]) for p in s) for s in minimal), reverse=True
    )

    with pytest.MonkeyPatch.context() as patch:
        if searches == "cores":
            patch.setattr("kbc.inference.hitting_sets._MOST_FOR_BEST_FIRST", 0)
        elif searches != "best first":
            patch.setattr(efforts, "PROPOSING_TURN", 300)
        observed, limit = rng.choice([seen, [seen]]), rng.choice([None, 3])
        found = kbc.parse("\n".join(lines)).likeliest(observed=observed, limit=limit)
    assert {frozenset(int(name[3:]) for name in s) for s in found.exceptions} <= set(minimal)
    assert found.probabilities == pytest.approx([each / sum(odds[:limit]) for each in odds[:limit]])
