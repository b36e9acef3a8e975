"""Schemas, quantifiers and includes, and what revision and merging make of them."""

import pickle

import pytest
from hypothesis import given

import kbc
from kbc.language.parser import parse_formula
from kbc.language.printer import as_written, formula_text
from kbc.language.source import Source
from tests import logic

BIRDS = (
    "domain A = {tweety, polly}\nfly(x in A): bird(x) -> flies(x)\n[hard] forall x in A: bird(x)\n"
)


def names(rules):
    return sorted(rule.name for rule in rules)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("forall x in D: p(x)", "p(1) & p(2) & p(3)"),
        ("exists x in D if x != 2: p(x) & a", "(p(1) | p(3)) & a"),
        ("forall x in D: exists y in D if y > x: p(y)", "false"),
        ("!∃ x in 1..2, y in {3}: p(x) ^ p(y)", "(p(1) <-> p(3)) & (p(2) <-> p(3))"),
        ("atmost(0, p(x % 3 + 1) for x in 2..3, a)", "!p(3) & !p(1) & !a"),
        ("atleast(2, p(y) for x in 1..2, y in D if y = 2*x - 1)", "p(1) & p(3)"),
        ("forall x in {a, b}: x", "a & b"),
        ("-(2 - 3)**2 * count(a) < -count(b) <= 0", "a & !b"),
    ],
)
def test_meaning(written, meant):
    declarations = "domain D = 1..3\natoms a, b, p(x) for x in D\n"
    printed = formula_text(parse_formula(Source("", written)), as_written)
    assert kbc.parse(declarations).entails(f"({written}) <-> ({meant})")
    assert kbc.parse(declarations).entails(f"({printed}) <-> ({meant})")
    assert kbc.parse(declarations + written).entails(meant)
    assert kbc.parse(declarations + written).count() == kbc.parse(declarations + meant).count()


def test_instances_have_their_own_names_and_exceptions():
    base = kbc.parse("domain A = {tweety, polly}\nfly(x in A): bird(x) ~> flies(x)\na\n")
    assert [(rule.name, rule.line) for rule in base.rules] == [
        ("fly(tweety)", 2),
        ("fly(polly)", 2),
        ("#3", 3),
    ]
    assert list(base.exceptions("forall x in A: bird(x) & !flies(polly)")) == [{"ab(fly,polly)"}]


@pytest.mark.parametrize(("policy", "by"), [("minimal", "ab_R1"), ("widtio", "true")])
def test_one_instance_is_weakened(policy, by):
    step = kbc.parse(BIRDS).revise("!flies(tweety)", policy=policy)
    assert step.base.text == f"{BIRDS}!flies(tweety)\nweaken fly(tweety) by {by}\n"
    assert step.base.entails("flies(polly)")


def test_dropping_a_rule_does_not_renumber_a_weakened_one():
    step = kbc.parse('a\nb\nc\nweaken "#2" by ab_R1\n!b').revise("!a", policy="widtio")
    assert step.base.is_consistent()
    assert step.base.entails("!a & !b & c")


def test_merging_keeps_schemas_and_weakenings_apart():
    one = kbc.parse(BIRDS, name="one.kb").revise("!flies(tweety)").base
    other = kbc.parse(BIRDS + 'odd\nweaken "#4" by ab_R1\n!odd', name="two.kb")
    step = kbc.merge([one, other], ranked=True)
    assert names(step.weakened) == ["two_fly(tweety)"]
    assert step.base.is_consistent()
    assert step.base.entails("flies(polly) & !flies(tweety) & !odd")
    with pytest.raises(kbc.InputError, match="agree"):
        kbc.merge([one, kbc.parse("domain A = {rex}")])


def test_includes(cli, folder):
    (folder / "parts").mkdir()
    (folder / "out").mkdir()
    (folder / "parts/a.kb").write_text('include "b.kb"\na -> b\n')
    (folder / "parts/b.kb").write_text("[hard] a\n")
    (folder / "top.kb").write_text('include "parts/a.kb"\ninclude "parts/b.kb"\nc\n')
    outcome = cli("revise top.kb '!b' -o out/new.kb --json").json
    assert outcome["rules"] == {"#2": {"file": "parts/a.kb", "line": 2, "text": "a -> b"}}
    assert (folder / "out/new.kb").read_text().endswith('weaken "#2" by ab_R1\n')
    assert cli("query out/new.kb 'a & !b & c'").status == 0
    assert "includes this file" in cli("revise top.kb '!b' -o parts/a.kb").err
    assert cli("merge top.kb out/new.kb -o all.kb").status == 0

    cli("compile top.kb -o top.kbc")
    pickled = pickle.dumps(kbc.load("top.kb"))
    (folder / "parts/b.kb").write_text('include "../top.kb"')
    assert "parts/b.kb:1:9: error: top.kb includes itself" in cli("check top.kb").err
    (folder / "parts/b.kb").unlink()
    assert "parts/a.kb:1:9" in cli("check top.kb").err
    assert pickle.loads(pickled).entails("b")
    cli("convert top.kbc -o again.kb")
    assert kbc.load("again.kb").entails("a & b & c")


def test_a_trusted_base_is_ground_only_where_it_matters(cli, folder):
    vast = "far(x in 1..9999, y in 1..9999): road(x, y) unless ab_R4\n"
    (folder / "a.kb").write_text(BIRDS + vast)
    assert "the limit is" in cli("revise a.kb '!flies(polly)'").err
    assert "already a rule" in cli("revise a.kb x --name 'fly(polly)' --trust-base").err
    assert cli("revise a.kb '!flies(polly)' --trust-base --in-place").status == 0
    assert (
        folder / "a.kb"
    ).read_text() == f"{BIRDS}{vast}!flies(polly)\nweaken fly(polly) by ab_R5\n"


def test_trusting_a_consistent_base_changes_no_result(cli, folder):
    shapes = [
        "{0}(x) -> {1}(x)",
        "{0}(x) | !{1}(3 - x)",
        "{0}(x) -> n > x",
        "{0}(x) ~> {1}(x)",
        "{0}(x)",
    ]
    news = ["!p(1)", "!q(2) & !ab(r0, 2)", "n = 0", "forall x in D: !s(x)"]

    @given(logic.randoms)
    def check(rng):
        rules = [
            f"r{n}(x in D): " + rng.choice(shapes).format(*rng.sample("pqstu", 2)) for n in range(5)
        ]
        rules.insert(rng.randrange(5), rng.choice(["p(1)", "t(2) | n = 1"]))
        (folder / "a.kb").write_text("\n".join(["domain D = 1..2", "var n in 0..3", *rules]))
        line = f"revise a.kb '{rng.choice(news)}' --kernel exact --json"
        assert cli(f"{line} --trust-base").json == cli(line).json

    check()


def test_one_large_rule_heeds_the_budget():
    budget = kbc.Budget(progress=lambda stage, *_: stage == "grounding" and budget.cancel())
    with pytest.raises(kbc.Timeout):
        kbc.parse("forall x in 1..2000, y in 1..2000: p(x, y)", timeout=budget)
