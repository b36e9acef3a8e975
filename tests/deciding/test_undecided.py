"""Outputs under plain rules and defaults, against the preferred models found by trying them all."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from tests.deciding.chains import holds

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
INPUTS = {"a": (False, True), "b": (False, True), "n": (0, 99, 100, 199, 200, 1000)}
OTHERS = {"h": (False, True), "o": "pqr"}
HEAD = "var n in 0..1000\nvar o in {p, q, r}\natoms a, b, h\ninput a, b, n\noutput o\n"
TESTS = ("a", "!a", "b", "h", "!h", "n < 100", "n >= 200", "a & b", "!b & n >= 100", "true")
CONCLUSIONS = ("o = p", "o = q", "o != r", "h", "!h", "o = r & h")
rules = st.tuples(
    st.sampled_from(TESTS), st.sampled_from(CONCLUSIONS), st.sampled_from([None, None, 0, 1])
)
bases = st.lists(rules, min_size=1, max_size=5)


def text_of(own):
    lines = [HEAD]
    for number, (premise, conclusion, priority) in enumerate(own):
        lines.append(f"r{number}: {premise} {'->' if priority is None else '~>'} {conclusion}")
        lines += [f"abnormal ab(r{number}) priority 1"] if priority else []
    return "\n".join(lines)


def assignments(domains):
    return [dict(zip(domains, values, strict=True)) for values in product(*domains.values())]


def outcomes(own, point):
    """The values of the output in the preferred models with these inputs."""
    models = []
    for others in assignments(OTHERS):
        values = point | others
        broken = {n for n, (p, c, _) in enumerate(own) if holds(p, values) and not holds(c, values)}
        if all(own[n][2] is not None for n in broken):
            models.append((others["o"], [{n for n in broken if own[n][2] == p} for p in (1, 0)]))

    def beats(one, other):
        return next((x < y for x, y in zip(one, other, strict=True) if x != y), False)

    return {value for value, mine in models if not any(beats(each, mine) for _, each in models)}


@given(bases)
def test_undecided(own):
    findings = list(kbc.parse(text_of(own)).lint(select="undecided"))
    findings = [each for each in findings if each.kind == "undecided"]
    for point in assignments(INPUTS):
        assert any(holds(f.where, point) for f in findings) == (len(outcomes(own, point)) > 1)
    for each in findings:
        assert holds(each.where, each.example)
        assert len(outcomes(own, dict(each.example))) > 1


@given(bases, bases)
def test_changes(old, new):
    changes = kbc.parse(text_of(old)).diff(kbc.parse(text_of(new))).changes
    for point in assignments(INPUTS):
        sides = [outcomes(each, point) for each in (old, new)]
        was, now = (min(each) if len(each) == 1 else None for each in sides)
        found = {(each.old, each.new) for each in changes if holds(each.where, point)}
        assert found == (
            {(was, now)} if was != now or bool(sides[0]) != bool(sides[1]) else set()
        ), point


def regions(text, **options):
    return [(f.kind, f.where) for f in kbc.parse(text).lint(**options)]


def test_clashing_defaults_are_named():
    text = "input a, b\noutput ok\nx: a ~> ok\ny: b ~> !ok\nz: !a & !b -> !ok"
    (finding,) = kbc.parse(text).lint()
    assert (finding.where, {rule.name for rule in finding.because}) == ("a & b", {"x", "y"})


def test_outputs_make_the_inputs_fixed():
    rules = "input bird\nx: bird ~> flies\nnever: !flies\n"
    assert kbc.parse(rules).infer("!bird").name == "ENTAILED"
    assert kbc.parse(rules + "output flies").infer("!bird").name == "OPEN"


def test_outputs_can_be_given_to_lint():
    assert regions("a -> b", inputs=["a"], outputs=["b"]) == [("undecided", "!a")]


def test_inputs_that_are_not_expected_are_left_out():
    assert not regions("input a, b\noutput x\na | b\na -> x\nb & !a -> !x")


def test_unrelated_definitions_do_not_split_a_region():
    flags = "".join(f"input i{n}\nd{n} <-> i{n} & a\n" for n in range(30))
    assert regions(f"{flags}input a\noutput x\na -> x") == [("undecided", "!a")]


def test_a_range_of_values_is_not_a_decision():
    text = "var fee in 0..1000000\ninput a\noutput fee\na -> fee = 5\n!a -> fee > 5"
    assert regions(text, select="undecided") == [("undecided", "!a")]


def test_a_relation_between_inputs_is_said_as_such():
    head = "var x, y in 0..1000000\ninput x, y\noutput ok\n"
    assert regions(head + "x < y -> ok\nx > y -> !ok") == [("undecided", "x >= y & x <= y")]


def test_an_equation_is_followed():
    head = "var x, y in 0..5000\nvar sum in 0..10000\ninput x, y\noutput ok\nsum = x + y\n"
    ((_, where),) = regions(head + "sum < 8000 -> ok\nsum > 8000 -> !ok", select="undecided")
    assert kbc.parse(head).entails(f"({where}) <-> sum = 8000")


def test_a_rule_can_allow_it():
    assert not regions("input a\noutput x\n[allow undecided] a -> x")


def test_a_name_is_not_both_an_input_and_an_output():
    with pytest.raises(kbc.InputError, match="both an input and an output"):
        kbc.parse("input a\noutput a")


@pytest.mark.parametrize("text", ["output", "output & hit", "decides -> output(x)", "hit: decides"])
def test_the_new_words_are_still_names(text):
    assert not kbc.parse(text).outputs
