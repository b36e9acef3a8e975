"""Preferred models against their definition."""

import pickle
from dataclasses import dataclass
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.context.compiled import RulesCache
from tests import logic
from tests.logic import holds, text

PLAIN, ABNORMAL, MARKERS = ("a", "b", "c"), ("p", "q", "r", "s"), ("ab_R1", "ab_R2")
ATOMS = PLAIN + ABNORMAL
preferences = pytest.mark.parametrize("prefer", ["subset", "cardinality"])


@dataclass(frozen=True)
class Theory:
    rules: tuple
    priorities: dict
    fixed: tuple

    def base(self):
        lines = [f"atoms {', '.join(ATOMS)}", *(f"fixed {atom}" for atom in self.fixed)]
        lines += [f"abnormal {atom} priority {p}" for atom, p in self.priorities.items()]
        return kbc.parse("\n".join([*lines, *map(text, self.rules)]))

    def beats(self, one, other, prefer):
        if any(one[atom] != other[atom] for atom in self.fixed):
            return False
        for priority in sorted(set(self.priorities.values()), reverse=True):
            level = [atom for atom in ABNORMAL if self.priorities[atom] == priority]
            mine, theirs = ({atom for atom in level if model[atom]} for model in (one, other))
            if prefer == "cardinality":
                mine, theirs = len(mine), len(theirs)
            if mine != theirs:
                return mine < theirs
        return False

    def preferred(self, prefer, fact=True):
        models = logic.Sample((*self.rules, fact), ATOMS + MARKERS).models
        for marker in reversed(MARKERS):
            models = [model for model in models if not model[marker]] or models
        return [
            {atom: model[atom] for atom in ATOMS}
            for model in models
            if not any(self.beats(other, model, prefer) for other in models)
        ]


@st.composite
def theories(draw):
    rng = draw(logic.randoms)
    excuses = [*ABNORMAL, *ABNORMAL, *(MARKERS if draw(st.booleans()) else ())]

    def rule():
        if rng.random() < 0.25:
            return ("|", logic.random_formula(rng, ATOMS, 2), logic.random_formula(rng, ATOMS, 1))
        claim = logic.random_formula(rng, PLAIN, rng.randrange(2))
        return ("|", claim, *rng.sample(excuses, rng.randint(1, 2)))

    top = draw(st.integers(0, 2))
    return Theory(
        tuple(rule() for _ in range(rng.randint(3, 11))),
        {atom: rng.randint(0, top) for atom in ABNORMAL},
        tuple(rng.sample(PLAIN, draw(st.integers(0, 2)))),
    )


claims = logic.formulas(ATOMS, leaves=4)
facts = st.just(True) | logic.formulas(ATOMS, leaves=2)


def exceptions_in(model):
    return frozenset(atom for atom in ABNORMAL if model[atom])


@preferences
@given(theories(), facts, st.lists(claims, max_size=3))
def test_verdicts_and_exceptions(prefer, theory, fact, asked):
    base, preferred = theory.base(), theory.preferred(prefer, fact)
    for claim in [*asked, *ATOMS]:
        assert base.infer(text(claim), text(fact), prefer=prefer) == logic.verdict(preferred, claim)
    listed = list(base.exceptions(text(fact), prefer=prefer))
    assert set(listed) == set(map(exceptions_in, preferred))
    assert len(listed) == len(set(listed))


@given(theories(), st.lists(logic.literals(ATOMS), max_size=2), claims)
def test_cardinality_on_a_circuit(theory, cube, claim):
    rules = tuple(rule for rule in theory.rules if "ab_R" not in text(rule))
    theory, facts = Theory(rules, theory.priorities, ()), list(map(text, cube))
    fast = pickle.loads(pickle.dumps(theory.base().compile("ddnnf")))
    preferred = theory.preferred("cardinality", ("&", *cube))
    assert fast.infer(text(claim), facts, prefer="cardinality") == logic.verdict(preferred, claim)
    listed = sorted(fast.exceptions(facts, prefer="cardinality"), key=sorted)
    assert listed == sorted(set(map(exceptions_in, preferred)), key=sorted)
    assert (
        fast._context.kept(RulesCache).context is None or not preferred
    )  # the rules were not even read


@preferences
@settings(max_examples=settings().max_examples * 2)
@given(theories(), st.sampled_from(["prime", "carver", "hyper", "ddnnf"]), st.booleans())
def test_compiled_preferred_models(prefer, theory, form, index):
    fast = theory.base().compile(form, preferred=True, prefer=prefer, index=index)
    fast, preferred = pickle.loads(pickle.dumps(fast)), theory.preferred(prefer)
    for model in logic.assignments(ATOMS):
        excluded = [-n if model[atom] else n for n, atom in enumerate(ATOMS, 1)]
        assert fast.entails_clause(excluded) == (model not in preferred)
    assert fast.infer("a | p") == fast.query("a | p") == logic.verdict(preferred, ("|", "a", "p"))


@preferences
@given(theories(), claims)
def test_explanations(prefer, theory, claim):
    why, preferred = (
        theory.base().explain_inference(text(claim), prefer=prefer),
        theory.preferred(prefer),
    )
    assert why.verdict == logic.verdict(preferred, claim)
    assert why.forced == {a for a in ABNORMAL if preferred and all(m[a] for m in preferred)}
    if why.verdict == "open":
        assert [holds(claim, model) for model in why.examples] == [True, False]
        assert all(model in preferred for model in why.examples)
        return
    premises = [dict.fromkeys(case.assumed, False) | case.where for case in why.cases]
    assert all(any(logic.agrees(each, model) for each in premises) for model in preferred)
    if any(marker in text(rule) for rule in theory.rules for marker in MARKERS):
        return
    for case, values in zip(why.cases, premises, strict=True):
        rules = tuple(theory.rules[int(rule.name[1:]) - 1] for rule in case.because)
        models = [m for m in logic.Sample(rules, ATOMS).models if logic.agrees(values, m)]
        assert logic.verdict(models, claim) == why.verdict


@preferences
@pytest.mark.parametrize(
    "tie",
    [
        "",
        " | ".join(f"pacifist{i}" for i in range(200)),
        "\n".join(f"pacifist{i} & pacifist{i + 1} -> rally" for i in range(199)),
        "rally <-> " + " | ".join(f"(pacifist{i} & quaker{i})" for i in range(200)),
    ],
    ids=["apart", "clause", "chain", "definition"],
)
@pytest.mark.parametrize("fixed", [False, True])
def test_200_nixon_diamonds(prefer, tie, fixed):
    diamond = "q{0}: quaker{0} ~> pacifist{0}\nr{0}: republican{0} ~> !pacifist{0}\n"
    diamond += "fixed quaker{0}, republican{0}" if fixed else "quaker{0} & republican{0}"
    base = kbc.parse("\n".join([*(diamond.format(i) for i in range(200)), tie]))
    # The limit only turns an endless search into a failure.
    options = {"prefer": prefer, "timeout": 60}
    assert base.infer("pacifist7", **options) == "open"
    assert base.infer("ab(q7) & ab(r7)", **options) == "refuted"
    assert base.infer("quaker7 & republican7 -> (pacifist7 <-> ab(r7))", **options) == "entailed"
    assert len(set(islice(base.exceptions(**options), 20))) == 20
    if not (fixed and tie):
        fast = base.compile("ddnnf", preferred=True, prefer=prefer)
        assert fast.query("ab(q7) & ab(r7)") == "refuted"


def test_a_preferred_file_says_what_it_is_and_refuses_facts(cli, folder):
    (folder / "a.kb").write_text("f: bird ~> flies\nbird\natoms penguin\npenguin -> !flies")
    assert cli("compile a.kb -o p.kbc --preferred --json").json["preferred"] == "subset"
    assert "preferred models" in cli("info p.kbc").out
    assert cli("query p.kbc flies").out == cli("infer p.kbc flies").out == "entailed\n"
    assert cli("query p.kbc flies --why --json").json["assumed"] == ["ab(f)"]
    assert cli("count p.kbc").out == "1\n"
    for line in ("query p.kbc flies", "infer p.kbc flies", "count p.kbc", "exceptions p.kbc"):
        outcome = cli(f"{line} --given penguin")
        assert outcome.status == 2
        assert "new facts can change" in outcome.err
    cli("compile a.kb -o all.kbc")
    assert cli("infer all.kbc flies --given penguin").out == "refuted\n"


def test_batches(cli, folder):
    (folder / "a.kb").write_text("f: bird ~> flies")
    outcome = cli("infer a.kb --batch - --given bird", b"flies\nflys\nab(f)\n")
    assert [line.get("verdict") for line in outcome.lines] == ["entailed", None, "refuted"]
    assert outcome.status == 2


def test_a_timeout_is_unknown_and_harmless():
    base = kbc.from_clauses([[*clause, 200] for clause in logic.pigeonhole(12)], abnormal=[200])
    assert base.infer("x200", timeout=0.05) == "unknown"
    assert base.infer("x200", "x200") == "entailed"
