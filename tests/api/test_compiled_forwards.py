"""A compiled base answers the calls about its rules just as the rules do."""

import pickle
from collections.abc import Iterator

import pytest

import kbc

POLICY = """\
var age in 0..120
var income in 0..10000000
input age, income, member
output adult
grown:    adult <-> age >= 18
[weight 2] rich: income > 5000 -> adult
members:  member -> income > 6000
again:    member -> income > 100
old:      member | adult unless ab_R1
normal:   adult ~> votes
"""
CHILD = {"age": 9, "member": True}
CALLS = {
    "classes": lambda base: base.classes(),
    "compile": lambda base: base.compile("bdd").count(),
    "conflicts": lambda base: base.conflicts(given=CHILD),
    "contract": lambda base: base.contract("member -> adult").base.text,
    "diagnose": lambda base: base.diagnose(given=CHILD, conflicts="all", fixes="all"),
    "diff": lambda base: base.diff(kbc.parse(POLICY.replace("18", "21"))).changes,
    "export": lambda base: base.export("wcnf"),
    "files": lambda base: base.files,
    "findings_html": lambda base: base.findings_html(base.lint()),
    "fixes": lambda base: base.fixes(given=[CHILD, "!ab_R1"], smallest=True),
    "inputs": lambda base: base.inputs,
    "is_editable": lambda base: base.is_editable,
    "is_weighted": lambda base: base.is_weighted,
    "kernel": lambda base: base.kernel(given=CHILD),
    "lint": lambda base: base.lint(),
    "outputs": lambda base: base.outputs,
    "promote": lambda base: base.promote("ab_R1", "ab_old").text,
    "prove": lambda base: base.prove("adult", given="age > 77").text,
    "ranks": lambda base: base.ranks(),
    "repair": lambda base: base.repair(given=CHILD).base.text,
    "retract": lambda base: base.retract("again").base.text,
    "revise": lambda base: base.revise("member & age < 5").base.text,
    "revisions": lambda base: base.revisions(),
    "solve": lambda base: base.solve(given={"age": 40}).model,
    "text": lambda base: base.text,
    "tidy": lambda base: base.tidy().base.text,
    "to_html": lambda base: base.to_html(given=CHILD),
    "trace": lambda base: base.trace(given=CHILD, flips=100).scores,
    "verify": lambda base: base.verify("adult | true", base.prove("adult | true")).valid,
}


def answer(call, base):
    found = call(base)
    return list(found) if isinstance(found, Iterator) else found


def test_a_compiled_base_lacks_nothing():
    assert set(dir(kbc.KnowledgeBase)) <= set(dir(kbc.CompiledBase))


@pytest.mark.filterwarnings("ignore:income is encoded:kbc.InputWarning")
@pytest.mark.parametrize("name", CALLS)
def test_a_loaded_file_answers_as_its_rules_do(name, folder):
    kbc.parse(POLICY).compile().save("policy.kbc")
    expected = answer(CALLS[name], kbc.parse(POLICY))
    assert expected or name in ("classes", "diagnose"), "the example should show something"
    assert answer(CALLS[name], kbc.load("policy.kbc")) == expected


def test_a_circuit_from_another_tool_is_forwarded_too(folder):
    kbc.from_clauses([[1, 2], [-1, 2]]).save_nnf("rules.nnf")
    circuit = kbc.load("rules.nnf")
    assert circuit.inputs == ()
    assert kbc.parse(circuit.export()).count() == 2
    assert not circuit.diagnose(given="!x2").consistent


def test_reading_the_rules_is_under_the_time_limit():
    fast = pickle.loads(pickle.dumps(kbc.parse("r(n in 1..5000): seat(n) | empty").compile()))
    with pytest.raises(kbc.Timeout):
        fast.export(timeout=0)


def test_a_compiled_base_can_guard_the_file_of_its_rules(folder):
    (folder / "weather.kb").write_text("rain\n")
    fast = kbc.load("weather.kb").compile()
    (folder / "weather.kb").write_text("sun\n")
    with pytest.raises(kbc.InputError, match="changed"):
        fast.revise("!rain").base.save("weather.kb", replacing=fast)
    (folder / "weather.kb").write_text("rain\n")
    fast.revise("!rain").base.save("weather.kb", replacing=fast)
    assert kbc.load("weather.kb").entails("!rain")


@pytest.mark.parametrize(
    "call",
    [
        lambda base: base.solve(given="!flies"),
        lambda base: base.prove("flies"),
        lambda base: base.verify("flies", "kbc proof 1 resolution"),
        lambda base: base.models_up_to_symmetry(),
        lambda base: base.lint(),
        lambda base: base.diff(kbc.parse("flies")),
        lambda base: kbc.parse("flies").diff(base),
    ],
)
def test_the_preferred_models_do_not_pass_for_all_models(call):
    preferred = kbc.parse("flies unless ab_bird").compile(preferred=True)
    assert preferred.entails("flies")
    with pytest.raises(kbc.InputError, match="only the preferred models"):
        call(preferred)


def test_exporting_the_preferred_models_warns_that_it_gives_the_rules():
    preferred = kbc.parse("flies unless ab_bird").compile(preferred=True)
    with pytest.warns(kbc.InputWarning) as caught:
        assert kbc.parse(preferred.export()).count() == 3
    assert any("all their models" in str(each.message) for each in caught)
