"""Counting and arithmetic, against Python's own evaluation of the same expression."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.encoding import threshold
from tests import logic

ATOMS = "abc"
RELATIONS = {"=": "==", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
COUNTING = {"atleast": ">=", "atmost": "<=", "exactly": "=="}


def term(rng, depth):
    """Draw a random arithmetic expression, and return it as .kb text and as Python."""
    factor, x = rng.randint(-4, 4), rng.choice("xyz")
    kind = rng.randrange(5)
    if kind < 2:
        kb, python = zip(*(formula(rng, depth - 1) for _ in range(rng.randint(1, 3))), strict=True)
        return f"{factor}*count({', '.join(kb)})", f"{factor}*sum([{', '.join(python)}])"
    text = (
        f"{factor}*{x}" if kind < 4 else rng.choice([f"{x}**2", f"{x}**3", f"{x}*{x}", f"{x} % 3"])
    )
    return text, text


def formula(rng, depth):
    kind = rng.randrange(6) if depth > 0 else 0
    if kind == 0:
        return (rng.choice(ATOMS),) * 2
    if kind == 1:
        (a, p), (b, q) = formula(rng, depth), formula(rng, depth - 1)
        sign, python = rng.choice([("| !", "or not"), ("&", "and"), ("^", "!=")])
        return f"({a} {sign} {b})", f"({p} {python} {q})"
    if kind == 2:
        word, limit = rng.choice(list(COUNTING)), rng.randint(-1, 4)
        operands = [formula(rng, depth - 1) for _ in range(rng.choice([1, 3, 4, 10]))]
        kb, python = map(", ".join, zip(*operands, strict=True))
        return f"{word}({limit}, {kb})", f"(sum([{python}]) {COUNTING[word]} {limit})"
    terms = [term(rng, depth) for _ in range(rng.randint(1, 4))]
    kb, python = map(" + ".join, zip(*terms, strict=True))
    sign, other = rng.choice(list(RELATIONS)), rng.choice([*"xy", *range(-3, 6)])
    return f"({kb} {sign} {other})", f"({python} {RELATIONS[sign]} {other})"


def world(rng):
    sets = {x: sorted(rng.sample(range(-4, 6), rng.randint(1, 4))) for x in "xyz"}
    text = "".join(f"var {x} in {{{str(values)[1:-1]}}}\n" for x, values in sets.items())
    sets |= dict.fromkeys(ATOMS, (False, True))
    return text + "atoms a, b, c\n", [
        dict(zip(sets, row, strict=True)) for row in product(*sets.values())
    ]


def satisfying(python, models):
    code = compile(python, "<formula>", "eval")
    return [model for model in models if eval(code, {}, model)]


def as_set(models):
    return sorted(sorted(model.items()) for model in models)


@pytest.mark.parametrize("by_adders", [False, True])
@given(logic.randoms)
def test_both_polarities(by_adders, rng):
    declarations, everything = world(rng)
    kb, python = formula(rng, 2)
    with pytest.MonkeyPatch.context() as patch:
        if by_adders:
            patch.setattr(threshold, "_by_diagram", lambda *_: None)
        for sign, word in (("", ""), ("!", "not ")):
            base, expected = (
                kbc.parse(declarations + sign + kb),
                satisfying(word + python, everything),
            )
            assert base.count() == len(expected)
            assert as_set(base.models()) == as_set(expected)


@pytest.mark.filterwarnings("ignore:.*has no such value")
@given(logic.randoms, st.sampled_from(logic.FORMS))
def test_compiled_forms_answer_about_numbers(rng, form):
    declarations, everything = world(rng)
    (first, p), (second, q), (query, r) = (formula(rng, depth) for depth in (1, 1, 2))
    compiled = kbc.parse(f"{declarations}{first} | {second}\n{second} | a").compile(form)
    models = satisfying(f"({p} or {q}) and ({q} or a)", everything)
    agreeing = satisfying(r, models)
    assert compiled.count() == len(models)
    assert compiled.count(query) == len(agreeing)
    assert compiled.entails(query) == (agreeing == models)
    assert compiled.count(over=["x", "a"]) == len({(m["x"], m["a"]) for m in models})


@given(logic.randoms)
def test_a_conflict_names_rules_and_takes_domains_for_granted(rng):
    declarations, everything = world(rng)
    rules = [formula(rng, 1) for _ in range(4)]
    base = kbc.parse(declarations + "\n".join(kb for kb, _ in rules))

    def is_possible(names):
        return satisfying(
            " and ".join(["True", *(rules[int(n[1:]) - 1][1] for n in names)]), everything
        )

    conflicts = [{rule.name for rule in conflict} for conflict in base.conflicts()]
    assert bool(conflicts) != bool(is_possible(["#1", "#2", "#3", "#4"]))
    for conflict in conflicts:
        assert not is_possible(conflict)
        assert all(is_possible(conflict - {name}) for name in conflict)
    assert base.repair().base.is_consistent()


def test_a_long_sum_stays_small():
    def size(terms):
        total = " + ".join(f"{3**n + n}*count(a{n})" for n in range(terms))
        return len(kbc.parse(f"{total} = {3**terms // 4}").to_pysat().clauses)

    assert size(40) < 20 * size(20)


def test_symbols_and_numbers_survive_a_file(cli, folder):
    (folder / "a.kb").write_text(
        'var c in {red, "dark blue"}\nvar n in 0..2\nd: c = red ~> n = 0\nc != red -> n > 1'
    )
    cli("compile a.kb -o a.kbc")
    assert cli("models a.kbc --given 'c != red' --over c,n --json").json["models"] == [
        {"c": "dark blue", "n": 2}
    ]
    assert cli("models a.kbc --given 'n = 0' --over c,n").out == "c = red, n = 0\n"
    assert cli("infer a.kbc 'n < 1' --given 'c = red' --specificity").out == "entailed\n"
    assert "compare it" in cli("query a.kbc n").err


def test_pigeons_as_cardinality_rules():
    def pigeons(birds, holes):
        return kbc.parse(
            f"domain P = 1..{birds}\ndomain H = 1..{holes}\n"
            "sits(p in P): atleast(1, at(p, h) for h in H)\n"
            "alone(h in H): atmost(1, at(p, h) for p in P)"
        )

    assert pigeons(4, 4).count() == 24
    assert [len(conflict) for conflict in pigeons(5, 4).conflicts()] == [9]


@pytest.mark.parametrize(
    ("rules", "conclusion"),
    [
        ("atoms a, b, c", "atleast(2, a, b, c) <-> (a | b) & (a | c) & (b | c)"),
        ("a & !b & !c", "atleast(1, a, b, c) & atleast(2, a, b, !c) & !atleast(2, a, b, c)"),
        ("atleast(2, a, b, c)\natleast(1, !a, !b)", "c"),
        ("atleast(2, a, a, y)\natleast(2, !a, !a, x)", "false"),
        ("atoms e\natleast(3, a, b, c, d)", "atleast(2, a, b, c, d, e)"),
        ("var x, y in 0..2", "x = y <-> x - y <= 0 & !(x - y <= -1)"),
    ],
)
def test_published_examples(rules, conclusion):
    base = kbc.parse(rules)
    assert base.entails(conclusion)
    assert base.is_consistent() == (conclusion != "false")
