"""Revising, merging and promoting: their meaning, the paper's examples, and the edited files."""

import gzip
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests import logic
from tests.diagnosis.tables import ATOMS, Quarrel, numbers, quarrels, random_rule

BIRDS = "flight: bird -> fly\nseen: bird\n"
policies = st.sampled_from(["full-meet", "minimal", "widtio"])


def check_beliefs(base, models):
    assert base.count() == len(models)
    for model in models:
        assert base.count(" & ".join("!" * (not model[atom]) + atom for atom in ATOMS)) == 1


@given(quarrels(), logic.randoms, st.lists(st.tuples(policies, st.booleans()), max_size=5))
def test_histories(quarrel, rng, steps):
    base, rules, weights = quarrel.base(), list(quarrel.rules), list(quarrel.weights)
    layers, markers = [], 0  # A layer is rules that go off together. The last comes back first.
    for policy, by_trace in steps:
        formula = random_rule(rng)
        # A weakened rule can always be met by its marker, so it is in no conflict.
        hidden = set().union(*layers)
        now = Quarrel(tuple(n in hidden or r for n, r in enumerate(rules)), tuple(weights))
        options = {
            "name": f"r{len(rules)}",
            "policy": policy,
            "kernel": "trace" if by_trace else "auto",
        }
        fixes = now.fixes(formula)
        if not fixes:
            with pytest.raises(kbc.Refused):
                base.revise(logic.text(formula), **options)
            continue
        step = base.revise(logic.text(formula), **options)
        given_up = numbers(step.dropped if policy == "widtio" else step.weakened)
        assert step.severe == bool(given_up) == (fixes != [frozenset()])
        if policy == "minimal":
            assert given_up in fixes
            assert now.cost(given_up) == min(map(now.cost, fixes))
        elif by_trace:
            assert any(fix <= given_up for fix in fixes)
            assert given_up <= frozenset().union(*fixes)
            assert not step.exact or given_up == frozenset().union(*fixes)
        else:
            assert (given_up, step.exact) == (frozenset().union(*fixes), True)

        base, rules, weights = step.base, [*rules, formula], [*weights, 1]
        if policy == "widtio":
            rules = [n in given_up or rule for n, rule in enumerate(rules)]
        elif given_up:
            last_first = sorted(given_up, key=lambda n: (weights[n], -n))
            layers += [{n} for n in last_first] if policy == "minimal" else [given_up]
            markers += 1
            assert step.marker == f"ab_R{markers}"
        off = set(range(len(layers)))
        for layer in reversed(range(len(layers))):
            if models_without(rules, layers, off - {layer}):
                off.remove(layer)
        check_beliefs(base, models_without(rules, layers, off))


def models_without(rules, layers, off):
    hidden = set().union(*(layers[layer] for layer in off))
    return logic.Sample(tuple(r for n, r in enumerate(rules) if n not in hidden), ATOMS).models


def test_the_papers_examples_4_9_and_14():
    base = kbc.parse(BIRDS)
    once = base.revise("!fly").base
    twice = once.revise("fly").base
    weakened = "flight: bird -> fly unless ab_R1\nseen: bird unless ab_R1\n"
    assert (base.text, once.text) == (BIRDS, weakened + "!fly\n")
    assert twice.text == weakened + "!fly unless ab_R2\nfly\n"
    assert base.entails("fly & bird")
    assert once.entails("!fly & ab_R1")
    assert once.query("bird") == "open"
    assert twice.entails("fly & bird & ab_R2 & !ab_R1")
    history = [(m.name, len(m.rules), m.in_force, len(m.hidden)) for m in twice.revisions()]
    assert history == [("ab_R1", 2, True, 0), ("ab_R2", 1, False, 1)]


def test_the_papers_examples_12_and_13():
    once = kbc.parse(BIRDS).revise("!fly", policy="widtio").base
    assert [rule.text for rule in once.rules] == ["!fly"]
    assert [rule.text for rule in once.revise("fly", policy="widtio").base.rules] == ["fly"]


@given(quarrels(weights=(1,)), logic.literals(ATOMS), logic.formulas(ATOMS))
def test_the_papers_proposition_11(quarrel, formula, claim):
    one, other = (
        quarrel.base().revise(logic.text(formula), policy=p) for p in ("widtio", "full-meet")
    )
    assert one.base.query(logic.text(claim)) == other.base.query(logic.text(claim))
    assert one.base.count() == other.base.count()


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("policy", "lines"),
    [
        ("minimal", ["# été", "", " r :  (é |  # or", "\tb) unless ab_R1 ;  // why", "[hard] !b"]),
        ("widtio", ["# été", "", "#  r :  (é |  # or", "# \tb) ;  // why", "[hard] !b"]),
    ],
)
def test_only_the_affected_lines_change(cli, folder, codec, newline, policy, lines):
    before = ["# été", "", " r :  (é |  # or", "\tb) ;  // why", "[hard] !b"]
    (folder / "a.kb").write_bytes(newline.join(before).encode(codec))
    assert cli(f"revise a.kb '!é. # new' --policy {policy} --in-place").status == 0
    assert (folder / "a.kb").read_bytes() == newline.join([*lines, "!é", ""]).encode(codec)


def test_without_an_output_nothing_is_written(cli, folder):
    (folder / "a.kb").write_text(BIRDS)
    assert "+seen: bird unless ab_R1" in cli("revise a.kb '!fly'").out
    assert [path.read_text() for path in folder.iterdir()] == [BIRDS]


def test_a_compressed_file_stays_compressed(cli, folder):
    (folder / "a.kb.gz").write_bytes(gzip.compress(b"a\n"))
    cli("revise a.kb.gz '!a' --in-place")
    assert gzip.decompress((folder / "a.kb.gz").read_bytes()) == b"a unless ab_R1\n!a\n"


def test_a_change_made_meanwhile_is_not_overwritten(folder):
    (folder / "a.kb").write_text(BIRDS)
    base = kbc.load("a.kb")
    (folder / "a.kb").write_text("theirs")
    with pytest.raises(kbc.InputError, match="has changed"):
        base.revise("!fly").base.save("a.kb", replacing=base)
    assert [path.read_text() for path in folder.iterdir()] == ["theirs"]


def test_a_timeout_leaves_the_file_alone(cli, folder):
    text = kbc.from_clauses(logic.pigeonhole(13)).text
    (folder / "a.kb").write_text(text)
    assert cli("repair a.kb --policy full-meet --kernel exact --in-place --timeout 0.2").status == 3
    assert (folder / "a.kb").read_text() == text


def test_other_formats_keep_their_names_and_meaning():
    base = kbc.parse("c 1 Big Screen\nc 2 ab_R1\nc 3 ab_x\nc 4 or\np cnf 5 3\n1 0\n-1 2 0\n3 4 0")
    step = base.revise("!x2 & x5", policy="minimal")
    assert (step.base.atoms, step.base.abnormal, step.marker) == (base.atoms, {}, "ab_R2")
    assert step.base.entails('!"ab_R1" & x5 & ("ab_x" | "or")')


def test_a_new_atom_is_pointed_out():
    with pytest.warns(kbc.InputWarning, match="'brid' is a new atom; did you mean bird"):
        assert not kbc.parse(BIRDS).revise("!brid").severe


def test_an_encoding_that_cannot_hold_the_formula(folder):
    (folder / "a.kb").write_bytes("é".encode("cp1252"))
    assert kbc.load("a.kb").revise("é → é").base.text == "é\né -> é\n"
    with warnings.catch_warnings(action="ignore"), pytest.raises(kbc.InputError, match="cp1252"):
        kbc.load("a.kb").revise("日本")


def test_promote():
    base = kbc.parse("a unless ab_R1 # ab_R1\nb unless ab_R10\n!a\n")
    assert base.promote("ab_R1", "ab_odd").text == "a unless ab_odd # ab_R1\nb unless ab_R10\n!a\n"
    assert base.promote("ab_R1", '"very odd"').abnormal == {"very odd": 0}
    for name in ("a", "ab_R2", "x, y"):
        with pytest.raises(kbc.InputError):
            base.promote("ab_R1", name)


def test_merging_keeps_names_and_markers_apart(cli, folder):
    (folder / "a.kb").write_text("r: p ~> q\nabnormal ab(r) priority 2\nx unless ab_R1\nown: y")
    (folder / "b.kb").write_text("r: p ~> !q\n!x unless ab_R1\n[weight 9] !y")
    fields = cli("merge a.kb b.kb -o m.kb --json").json
    assert (fields["weakened"], fields["marker"], fields["conflicts"]) == (
        ["own"],
        "ab_R3",
        [["own", "#6"]],
    )
    places = {name: (rule["file"], rule["line"]) for name, rule in fields["rules"].items()}
    assert places == {"#2": ("a.kb", 3), "own": ("a.kb", 4), "#6": ("b.kb", 3)}
    assert fields["switched_off"] == ["#2", "own"]
    merged = kbc.load("m.kb")
    assert merged.abnormal == {"ab(a_r)": 2, "ab(b_r)": 0}
    assert merged.entails("!x & !y")
    cli("merge a.kb b.kb --ranked -o m.kb")
    assert kbc.load("m.kb").entails("x & y")


@given(st.lists(quarrels(weights=(1, 1, 3)), min_size=2, max_size=3))
def test_ranked_merging(parts):
    step = kbc.merge(
        [kbc.parse(p.base().text, name=f"f{n}") for n, p in enumerate(parts)], ranked=True
    )
    kept = []
    for n, part in enumerate(parts):
        lost = frozenset(rule.line - 2 for rule in step.weakened if rule.file == f"f{n}")
        fixes = part.fixes(("&", *kept))
        assert lost in fixes
        assert part.cost(lost) == min(map(part.cost, fixes))
        kept += [rule for index, rule in enumerate(part.rules) if index not in lost]
    check_beliefs(step.base, logic.Sample(tuple(kept), ATOMS).models)


def test_merging_refuses_what_cannot_agree():
    with pytest.raises(kbc.Refused) as caught:
        kbc.merge([kbc.parse("[hard] a", name="x"), kbc.parse("b\n[hard] !a", name="y")])
    assert {(rule.file, rule.line) for rule in caught.value.rules} == {("x", 1), ("y", 2)}
    with pytest.raises(kbc.InputError, match="priority 2"):
        kbc.merge([kbc.parse("abnormal a priority 2"), kbc.parse("abnormal a priority 1")])


def test_a_merge_compares_the_whole_of_two_domains():
    short, long = (kbc.parse(f"var x in 1..{n}", name=f"{n}.kb") for n in (30, 40))
    with pytest.raises(kbc.InputError, match=r"20 more here, but .* 10 more in 30\.kb"):
        kbc.merge([short, long])
