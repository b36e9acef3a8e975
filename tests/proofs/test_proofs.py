"""Each proof system gives a proof or a countermodel, and its checker rejects altered proofs."""

import re
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import kbc
from kbc.proofs import limits
from tests import corpus, logic
from tests.degenerate import every_degenerate_base

SYSTEMS = ("resolution", "sl", "cardinality", "tableau", "natural")
every_system = pytest.mark.parametrize("system", SYSTEMS)
bases = st.one_of(logic.samples(), logic.counting_samples())
CAR = Path(__file__).parents[2] / "examples/car.kb"


@st.composite
def consequences(draw):
    """A base, and a formula that it entails."""
    sample, rng = draw(bases), draw(logic.randoms)
    tries = (logic.random_formula(rng, logic.ATOMS, 2) for _ in range(30))
    entailed = (f for f in tries if all(logic.holds(f, m) for m in sample.models))
    goal = next(entailed, None)
    assume(goal is not None)
    return sample, goal


@every_system
@given(bases, st.one_of(logic.formulas(), logic.randoms.map(logic.random_sum)))
def test_a_proof_or_a_countermodel(system, sample, goal):
    base, text = sample.base(), logic.text(goal)
    proof = base.prove(text, system=system)
    assert proof.proved == all(logic.holds(goal, model) for model in sample.models)
    if proof:
        assert base.verify(text, proof.text)
    else:
        assert proof.countermodel in sample.models
        assert not logic.holds(goal, proof.countermodel)


@pytest.mark.parametrize("system", ["resolution", "tableau", "natural"])
@given(consequences())
def test_the_rules_of_a_proof_are_minimal(system, case):
    sample, goal = case
    used = sample.base().prove(logic.text(goal), system=system).rules
    rules = [sample.rules[int(rule.name[1:]) - 1] for rule in used]
    for left_out in range(-1, len(rules)):
        rest = logic.Sample(tuple(r for n, r in enumerate(rules) if n != left_out))
        assert all(logic.holds(goal, m) for m in rest.models) == (left_out < 0)


@every_system
@given(consequences(), logic.randoms)
def test_no_proof_passes_for_what_does_not_follow(system, case, rng):
    sample, goal = case
    text = sample.base().prove(logic.text(goal), system=system).text
    for _ in range(6):
        rules = [
            logic.random_formula(rng, logic.ATOMS, 2) if rng.random() < 0.3 else r
            for r in sample.rules
        ]
        other = logic.Sample(tuple(rules))
        if not all(logic.holds(goal, model) for model in other.models):
            assert not other.base().verify(logic.text(goal), text)


def mutants(text):
    """Each step left out, or with one token of it changed."""
    lines = text.splitlines()
    changes = [
        (r"(?<![!\w$])(?=[a-z$]\w*\b[^;]*;)(?!true|false)", "!"),
        (r"!(?=[^;]*;)", ""),
        (r"(?<=>= )\d+", lambda m: str(int(m[0]) + 1)),
        (r"(?<=\d\. )", "| "),
        (r"(?<=; )[a-z-]+", "nonsense"),
        (r"(?<=[a-z,] )\d+(?=,|$)", "99999"),
        (r"(?<=[a-z,]) \d+$", ""),
    ]
    for place, line in enumerate(lines):
        if not re.match(r" *\d+\.", line):
            continue
        yield "\n".join(lines[:place] + lines[place + 1 :])
        for pattern, new in changes:
            for match in re.finditer(pattern, line):
                changed = line[: match.start()] + (new(match) if callable(new) else new)
                yield "\n".join(
                    [*lines[:place], changed + line[match.end() :], *lines[place + 1 :]]
                )


@every_system
@pytest.mark.parametrize(
    ("rules", "goal"),
    [
        ("a | b\na -> c\nb -> c", "c"),
        ("a <-> b\nb ^ c\nd -> (a & c) | e", "d -> e"),
        ("atleast(2, a, b, c)\n2*count(a) + count(b, d) <= 1\ne <-> atleast(2, b, c, d)", "e & c"),
        ("a | b | c\n!a | b\n!b | c\n!c | a\n!a | !b | !c", "false"),
        ("!(a -> b) | !(c | d)\n!(a & e)\ne", "!c & !d"),
    ],
)
def test_any_altered_step_is_rejected(system, rules, goal):
    base = kbc.parse(rules)
    text = base.prove(goal, system=system).text
    altered = list(mutants(text))
    assert len(altered) > 30
    assert [each for each in altered if base.verify(goal, each)] == []


@pytest.mark.parametrize(
    ("system", "steps"),
    [
        ("resolution", ["a | b ; rule #1", "!a | !b ; rule #2", "false ; resolve 1, 2"]),
        ("resolution", ["false ; definition"]),
        ("resolution", ["false ; resolve 1, 1"]),
        ("cardinality", ["a + b >= 1 ; rule #1", "a + b >= 3 ; scale 1"]),
        ("cardinality", ["a + b >= 1 ; rule #1", "0 >= 1 ; weaken 1"]),
        ("cardinality", ["a + !a >= 3 ; definition"]),
        ("tableau", ["a | b ; rule #1", "| a ; case 1", "| false ; closed 2"]),
        (
            "tableau",
            [
                "a | b ; rule #1",
                "!a | !b ; rule #2",
                "a ; part 1",
                "!a ; part 2",
                "false ; closed 3, 4",
            ],
        ),
        (
            "tableau",
            [
                "a | b ; rule #1",
                "!a | !b ; rule #2",
                "| a ; case 1",
                "| | !a ; case 2",
                "| | false ; closed 3, 4",
            ],
        ),
        ("natural", ["| false ; assume"]),
        ("natural", ["| false ; assume", "false ; copy 1"]),
        ("natural", ["false ; assume"]),
        ("natural", ["| true ; assume", "| | false ; assume", "false ; not-intro 1, 2"]),
        ("natural", ["true ; denial", "false ; copy 1"]),
    ],
)
def test_forgeries(system, steps):
    body = "".join(f"{number}. {step}\n" for number, step in enumerate(steps, 1))
    text = f"kbc proof 1 {system}\ngoal false\n{body}".replace("#1", '"#1"').replace("#2", '"#2"')
    result = kbc.parse("a | b\n!a | !b").verify("false", text)
    assert not result
    assert result.line > 2
    assert "expected" not in result.reason


@every_system
@every_degenerate_base
def test_degenerate_bases(system, text, atoms, models):
    base = kbc.parse(text)
    assert base.prove("false", system=system).proved == (models == 0)
    assert base.prove("true", system=system)


@pytest.mark.parametrize("pigeons", [3, 8, 20])
def test_pigeonhole_has_a_linear_cardinality_proof(pigeons):
    proof = kbc.generate("pigeonhole", pigeons).prove("false", system="cardinality")
    assert proof.steps == (2 * pigeons - 1) + (2 * pigeons - 2)


@pytest.mark.parametrize("system", ["resolution", "cardinality"])
def test_a_long_refutation(system):
    assert kbc.generate("pigeonhole", 7, format="dimacs").prove("false", system=system).steps > 300


def test_a_lemma_that_comes_out_stronger():
    """Here one loses the very literal for which a later chain cites it."""
    assert kbc.generate("pigeonhole", 8, format="dimacs").prove("false", system="resolution").steps


@every_system
def test_variables_facts_markers_and_odd_names(system):
    base = kbc.parse(
        'var x in 1..4\n"a; b": x > 2 -> "it\\"s ; |"\nr: y unless ab_R1\nvar z in 1..4\nx = z'
    )
    goal = '"it\\"s ; |" & y'
    proof = base.prove(goal, "z + z >= 5", system=system)
    assert {"a; b", "r"} < {rule.name for rule in proof.rules}
    assert "; marker ab_R1" in proof.text
    assert base.verify(goal, proof.text.replace("\n", "\r\n"), "z + z >= 5")
    assert not base.verify(goal, proof.text)


@every_system
def test_long_chains_and_deep_brackets(system):
    chain = kbc.parse("x0\n" + "".join(f"x{i} -> x{i + 1}\n" for i in range(1500)))
    assert len(chain.prove("x1500", system=system).rules) == 1501
    nested = kbc.parse("".join(f"a{i} & (b{i} & " for i in range(600)) + "c" + ")" * 600)
    assert nested.prove("c", system=system)


def test_natural_deduction_reasons_forwards():
    proof = kbc.parse("r: a -> b\ns: b -> c").prove("a -> c", system="natural")
    reasons = re.findall(r"; ([a-z-]+)", proof.text)
    assert reasons == ["rule", "rule", "assume", "modus-ponens", "modus-ponens", "implies-intro"]


def test_a_proof_that_grows_too_long(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 200)
    with pytest.raises(kbc.LimitError, match="200 steps"):
        kbc.generate("pigeonhole", 6).prove("false", system="tableau")


def is_drat(cnf, proof):
    """By unit propagation alone, which is the part of DRAT that kbc needs."""
    clauses = [set(map(int, line.split()[:-1])) for line in cnf.splitlines() if line[0] not in "cp"]
    for line in proof.splitlines():
        lemma = set(map(int, line.split()[:-1]))
        false = set(lemma)
        while all(rests := [c - false for c in clauses if not any(-x in false for x in c)]):
            if not (units := [rest for rest in rests if len(rest) == 1]):
                return False
            false.add(-min(units[0]))
        clauses.append(lemma)
    return clauses[-1] == set()


@given(consequences())
def test_drat(case):
    proof = case[0].base().prove(logic.text(case[1]), system="drat")
    assert is_drat(proof.cnf, proof.text)


def test_drat_files(cli, folder):
    cli("generate pigeonhole 5 -o p.cnf")
    assert cli("prove p.cnf false --drat p.drat --json").json["written"] == ["p.drat", "p.drat.cnf"]
    cnf, proof = (folder / "p.drat.cnf").read_text(), (folder / "p.drat").read_text()
    assert is_drat(cnf, proof)
    assert not is_drat(cnf, "0\n")
    assert cli("prove p.cnf false --drat p").status == 2
    assert cli("prove p.cnf false -o p.cnf").status == 2


def test_the_command_line(cli, folder):
    assert "diesel" in cli(f"prove {CAR} 'diesel -> !sport' --system tableau").out
    failed = cli(f"prove {CAR} diesel -o p.proof --json")
    assert (failed.status, failed.json["countermodel"]["diesel"]) == (1, False)
    assert not (folder / "p.proof").exists()
    assert "not a proof" in cli(f"verify {CAR} diesel {CAR}").err
    assert "newer" in cli(f"verify {CAR} diesel -", b"kbc proof 2 resolution").err
    cli("generate pigeonhole 14 -o hard.cnf")
    assert cli("prove hard.cnf false --timeout 0.2 --json").json["proved"] is None


@corpus.each(
    "daimler/unsat/C2[01]0*.cnf", "satlib/bf/bf1355-075.cnf", "satlib/aim/aim-200-2_0-no-1.cnf"
)
def test_real_contradictions(path):
    base = kbc.load(path)
    used = {int(rule.name[1:]) for rule in base.prove("false").rules}
    if "kernel" in corpus.answers(path):
        assert used <= set(corpus.answers(path)["kernel"])
    assert not kbc.from_clauses([base._context.theory.cnf[n - 1] for n in used]).is_consistent()
