"""Which facts may be given to a file that holds only the preferred models."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.context.compiled import RulesCache
from kbc.inference import ranking
from tests import logic
from tests.inference.test_preferred import ATOMS, claims, theories
from tests.logic import text

BIRDS = """
fixed bird, penguin
f: bird ~> flies
p: penguin ~> !flies
[hard] penguin -> bird
"""
LOANS = """
var age in 0..1000
var debt in 0..1000
var colour in {red, green, blue}
var size in {small, large}
input age, colour, member
output approved
adult: age >= 18 ~> approved
red: colour = red ~> !approved
debt > 500 & size = small -> !approved
member -> age >= 16
"""


def stored(text, **how):
    return pickle.loads(pickle.dumps(kbc.parse(text).compile(preferred=True, **how)))


@given(theories(), st.sampled_from(["subset", "cardinality"]), logic.randoms, claims)
def test_fixed_facts_by_truth_tables(theory, prefer, rng, claim):
    fact = logic.random_formula(rng, theory.fixed, 2) if theory.fixed else True
    fast = theory.base().compile(preferred=True, prefer=prefer)
    wanted = theory.preferred(prefer, fact)
    if wanted and not any(logic.holds(fact, model) for model in theory.preferred(prefer)):
        with pytest.raises(kbc.InputError, match="a past revision"):
            fast.query(text(claim), text(fact))
        return
    verdict = logic.verdict(wanted, claim)
    assert fast.query(text(claim), text(fact)) == fast.infer(text(claim), text(fact)) == verdict
    assert fast.explain(text(claim), text(fact)).verdict == verdict
    assert fast.count(text(fact), over=ATOMS) == len(wanted)


def test_facts_that_would_move_a_marker_are_refused():
    fast = stored("fixed a, b\nd: b ~> c\na | ab_R1\nb")
    assert fast.query("c", "a") == "entailed"
    assert fast.query("c", "!b") == "inconsistent"
    assert fast.base.infer("c", "!a") == "entailed"
    for fact, complaint in (("!a", "a past revision"), ("ab_R1", "'ab_R1' is not fixed")):
        with pytest.raises(kbc.InputError, match=complaint):
            fast.query("c", fact)


@pytest.mark.parametrize(
    "fact",
    [
        "age = 40 & colour != red",
        "age < 18 | colour = blue",
        "member & age <= 17",
        "age > 40 & age < 30",
        {"age": 30, "colour": "red", "member": False},
        "count(member) + count(colour = red) = 0",
    ],
)
def test_inputs_of_every_kind(fact):
    base, fast = kbc.parse(LOANS), stored(LOANS)
    for claim in ("approved", "debt > 500 -> approved", "ab(adult)", "age > 35"):
        assert fast.query(claim, fact) == fast.infer(claim, fact) == base.infer(claim, fact)
        assert fast.explain(claim, fact).verdict == base.infer(claim, fact)
    assert fast.backbone(fact) == base.infer_all(fact)
    values = [v for v in (False, True) if (base.infer_all(fact) or {}).get("approved", v) == v]
    assert sorted(fast.options(fact)["approved"]) == (values if base.infer_all(fact) else [])


@pytest.mark.parametrize(
    ("fact", "name"),
    [
        ("member & approved", "approved"),
        ("debt = 7", "debt"),
        ("age > debt", "debt"),
        ('"debt=7"', "debt"),
        ("size = small", "size"),
        ("count(member) + count(approved) = 1", "approved"),
        ({"size": "small"}, "size"),
        ({"debt": 3}, "debt"),
        ({"member": True, "ab(red)": False}, r"ab\(red\)"),
    ],
)
def test_other_facts_are_refused_by_name(fact, name):
    fast = stored(LOANS)
    for ask in (
        lambda: fast.query("approved", fact),
        lambda: fast.entails("approved", fact),
        lambda: fast.infer("approved", fact),
        lambda: fast.explain("approved", fact),
        lambda: fast.why_not("approved", fact),
        lambda: list(fast.models(fact)),
        *(lambda f=f: f(fact) for f in (fast.count, fast.backbone, fast.options, fast.infer_all)),
    ):
        with pytest.raises(kbc.InputError, match=f"'{name}' is not fixed.*age, colour, member"):
            ask()


def test_a_constant_that_the_file_cannot_say_is_refused_where_it_matters():
    fast, fact = stored(LOANS), "age < 17 | colour = blue"
    assert fast.query("approved", fact) == fast.base.infer("approved", fact)
    assert fast.infer_all(fact) == fast.base.infer_all(fact)
    with pytest.raises(kbc.InputError, match="not finely enough"):
        fast.count(fact)


def test_the_circuit_answers_without_the_rules():
    fast = stored(BIRDS, specificity=True)
    assert fast.infer("flies", "penguin") == fast.infer("penguin ~> flies") == "refuted"
    assert fast.count({"bird": True}) == 2
    assert fast.backbone("bird & !penguin")["flies"]
    assert fast.infer_all("penguin")["flies"] is False
    assert fast.why_not("flies", ["bird", "penguin"]).choices == ("penguin",)
    assert fast._context.kept(RulesCache).context is None
    with pytest.raises(kbc.InputError, match="unknown atom 'pengiun'"):
        fast.query("flies", "pengiun")


def test_commands_and_batches(cli, folder):
    (folder / "a.kb").write_text(BIRDS)
    cli("compile a.kb -o a.kbc --preferred --specificity")
    assert cli("query a.kbc flies --given 'bird & !penguin' --why --json").json["because"]
    for command in ("query", "infer"):
        lines = cli(f"{command} a.kbc --batch - --given penguin", b"flies\nbird\n").lines
        assert [line["verdict"] for line in lines] == ["refuted", "entailed"]
        assert cli(f"{command} a.kbc --batch - --given flies", b"bird\n").status == 2
    assert "'flies' is not fixed" in cli("query a.kbc bird --given flies").err


def test_a_file_keeps_its_ranks(monkeypatch):
    fast = stored(BIRDS + "never: flies & !bird ~> false", specificity=True)
    monkeypatch.delattr(ranking, "_ranks")
    assert fast.base.ranks() == {"f": 0, "p": 1, "never": None}
    assert fast.explain("flies", "penguin").verdict == "refuted"


def test_an_earlier_ranking_does_not_change_a_file():
    base = kbc.parse(BIRDS)
    before = pickle.dumps(base.compile(preferred=True))
    base.ranks()
    assert pickle.dumps(base.compile(preferred=True)) == before
