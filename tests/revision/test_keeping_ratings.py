"""Priorities and probabilities go wherever a base goes."""

import json
import pickle
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import kbc
from kbc.formats import container

ADDER = Path(__file__).parents[2] / "examples" / "adder.bench"
RULES = """
flies(t in 1..2): bird(t) ~> flies(t)
wet(1) unless ab(1)
last: wet(2) unless ab(2)
pump: flow unless broken(pump)
atoms flies(1), flies(2)
"""
LINES = [
    "abnormal flies priority 1",
    "abnormal ab(flies) priority -t probability 1/3",
    "abnormal ab(t) probability t/10",
    "abnormal ab probability 5%\nabnormal ab(2) priority 1 probability 0.2",
    "abnormal broken, flies priority 2 probability 1e-6",
]


def ratings(base, atoms=None):
    found = {a: (priority, base.probabilities.get(a)) for a, priority in base.abnormal.items()}
    return {atom: own for atom, own in found.items() if atoms is None or atom in atoms}


@pytest.mark.parametrize("line", LINES)
def test_compiling_pickling_and_saving(folder, line):
    base = kbc.parse(line + RULES)
    base.compile().save("a.kbc")
    compiled = kbc.load("a.kbc")
    compiled.base.save("b.kb")
    pickled = [pickle.loads(pickle.dumps(each)) for each in (base, compiled)]
    for other in [compiled, kbc.load("b.kb"), *pickled]:
        assert ratings(other) == ratings(base)
    assert (folder / "a.kbc").read_bytes()[8] == (3 if base.probabilities else 1)


@pytest.mark.parametrize(
    "changes",
    [
        {"probabilities": {"ab(1)": Fraction(1)}},
        {"probabilities": {"flow": Fraction(1, 2)}},
        {"ranks": {"flow": 0}},
        {"ranks": {"ab(1)": -1}},
        {"ranks": {"ab(1)": "0"}},
    ],
)
def test_a_compiled_file_with_wrong_ratings_is_damaged(changes):
    good = replace(kbc.parse(RULES).compile()._context.contents, ranks={"ab(flies,1)": 1 << 62})
    assert container.unpack(container.pack(good), "a.kbc").ranks == good.ranks
    if "ranks" not in changes:
        changes = {"vocabulary": replace(good.vocabulary, **changes)}
    with pytest.raises(kbc.InputError, match="damaged"):
        container.unpack(container.pack(replace(good, **changes)), "a.kbc")


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("names", [["flies"], ["#3", "last"], ["pump"], ["flies(1)"]])
def test_retracting_changes_no_rating_and_adds_no_atom(line, names):
    base = kbc.parse(line + RULES)
    rest = base.retract(*names).base
    assert set(rest.atoms) <= set(base.atoms)
    assert ratings(rest) == ratings(base, rest.atoms)


def test_retracting_leaves_the_other_statements_alone(cli, folder):
    (folder / "a.kb").write_text(f"{LINES[0]}\n{LINES[2]}{RULES}")
    cli("retract a.kb flies -o b.kb")
    assert (folder / "b.kb").read_text().startswith(f"# {LINES[0]}\n{LINES[2]}\nwet")


@pytest.mark.parametrize("line", LINES)
def test_revising_tidying_and_contracting(line):
    base = kbc.parse(line + RULES)
    denial = "bird(t) & !flies(t) & !ab(flies, t) & !wet(t) & !ab(t)"
    formula = f"(forall t in 1..2: {denial}) & !flow & !broken(pump)"
    revised = base.revise(formula).base
    for other in [
        revised,
        revised.tidy().base,
        base.revise(formula, policy="widtio").base,
        base.revise(formula, trust_base=True).base,
        base.contract("flow | broken(pump)").base,
    ]:
        assert set(other.atoms) == set(base.atoms)
        assert ratings(other) == ratings(base)


def test_a_new_rule_does_not_turn_a_family_into_an_atom():
    base = kbc.parse(LINES[4] + RULES)
    with pytest.warns(kbc.InputWarning, match="is a new atom"):
        assert ratings(base.revise("broken").base) == ratings(base)


def test_a_family_in_an_included_file_is_not_changed_silently(folder):
    (folder / "rated.kb").write_text(LINES[0])
    (folder / "a.kb").write_text('include "rated.kb"' + RULES)
    with pytest.raises(kbc.InputError, match=r"declared of flies\(1\)"):
        kbc.load("a.kb").retract("flies")


@pytest.mark.parametrize("line", LINES)
def test_merging_keeps_the_ratings_of_each_base_to_it(line):
    base = kbc.parse(line + RULES, name="a.kb")
    other = kbc.parse("x unless ab(3) unless broken(pipe)")
    assert ratings(kbc.merge([base, other]).base) == ratings(base) | ratings(other)
    clashing = kbc.parse("flies(t in 1..2): a(t) ~> b(t)", name="b.kb")
    expected = {a.replace("flies", "a_flies"): own for a, own in ratings(base).items()}
    expected |= dict.fromkeys(["ab(b_flies,1)", "ab(b_flies,2)"], (0, None))
    assert ratings(kbc.merge([base, clashing]).base) == expected


def test_merging_keeps_a_line_that_still_means_the_same(cli, folder):
    (folder / "a.kb").write_text(LINES[1] + RULES)
    (folder / "b.kb").write_text("bird(1)")
    cli("merge a.kb b.kb -o c.kb")
    assert LINES[1] in (folder / "c.kb").read_text().splitlines()


def test_merging_refuses_two_probabilities_for_one_atom():
    other = kbc.parse("abnormal ab(1) probability 0.3\nx unless ab(1)")
    with pytest.raises(kbc.InputError, match=r"probability 0\.3 here, but .* 0\.1"):
        kbc.merge([kbc.parse(LINES[2] + RULES), other])


def test_info_diff_and_convert(cli, folder):
    (folder / "a.kb").write_text("abnormal ab(1) priority 2 probability 1/3" + RULES)
    (folder / "b.kb").write_text("abnormal ab(1) priority 2\nabnormal ab(2) probability 5%" + RULES)
    assert "ab(1) (priority 2, probability 1/3)" in cli("info a.kb").out
    assert json.loads(cli("info b.kb --json").out)["probabilities"] == {"ab(2)": 0.05}
    assert "the probabilities" in cli("convert a.kb -o a.wcnf").err
    shown = cli("diff a.kb b.kb")
    assert "but other probabilities" in shown.out
    assert "ab(1): 1/3 -> none\n  ab(2): none -> 0.05" in shown.out
    strict = cli("diff a.kb b.kb --strict --json")
    assert (shown.status, strict.status, cli("diff a.kb a.kb --strict").status) == (0, 1, 0)
    change = json.loads(strict.out)["probabilities_changed"][1]
    assert change == {"atom": "ab(2)", "old": None, "new": 0.05}


def test_diff_by_outcome():
    text = "input a\noutput b\nabnormal ab(r) probability {}\nr: a ~> b"
    found = kbc.parse(text.format(0.5)).diff(kbc.parse(text.format(0.25)))
    assert found.probabilities_changed == {"ab(r)": (Fraction(1, 2), Fraction(1, 4))}


@pytest.mark.parametrize("how", ["include", "convert"])
def test_the_parts_of_a_netlist_get_probabilities(cli, folder, how):
    shutil.copy(ADDER, folder)
    netlist = kbc.load("adder.bench")
    cli("convert adder.bench -o adder.kb")
    included = "adder.bench" if how == "include" else "adder.kb"
    (folder / "a.kb").write_text(
        f'include "{included}"\nabnormal ab priority 1 probability 2%\n'
        "abnormal ab(half) probability 0.1"
    )
    expected = dict.fromkeys(netlist.abnormal, (1, Fraction(1, 50)))
    expected["ab(half)"] = (1, Fraction(1, 10))
    cli("compile a.kb -o a.kbc")
    for base in [kbc.load("a.kb"), kbc.load("a.kbc").base, kbc.merge([kbc.load("a.kb")]).base]:
        assert ratings(base) == expected
        assert netlist.diff(base).relation == "equivalent"


def test_an_included_netlist_keeps_its_names_and_lines(folder):
    text = "# odd\nINPUT(1)\nINPUT(ab_x)\nOUTPUT(a.b)\n\nor = NAND(1, ab_x)\na.b = NOT(or)\n"
    (folder / "c.bench").write_text(text)
    (folder / "a.kb").write_text('include "c.bench"')
    direct, included = kbc.load("c.bench"), kbc.load("a.kb")
    assert (included.abnormal, set(included.atoms)) == (direct.abnormal, set(direct.atoms))
    assert [(r.name, r.line) for r in included.rules] == [(r.name, r.line) for r in direct.rules]
    assert direct.diff(included).relation == "equivalent"
    (folder / "c.bench").write_text(text + "c = DFF(1)")
    with pytest.raises(kbc.InputError, match=r"c\.bench:8"):
        kbc.load("a.kb")
