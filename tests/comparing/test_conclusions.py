"""Differences in conclusions, against the preferred models of truth tables."""

import random
from dataclasses import dataclass, replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kbc
from kbc.comparing import comparing

NIXON = "q: quaker ~> pacifist\nr: republican ~> !pacifist\n"
ATOMS = ("a", "b", "c", "d")
FORMULAS = ("{0}", "{0}", "{0}", "{0} & {1}", "{0} | {1}", "({0} & {1}) | {2}", "{0} ^ {1}")


def formula(rng, atoms=ATOMS):
    return rng.choice(FORMULAS).format(*(rng.choice(("", "!")) + a for a in rng.sample(atoms, 3)))


def truth(text):
    """Compile a formula for Python, in which 0 and -1 are false and true to the same operators."""
    code = compile(text.replace("!", "~").replace("false", "0"), "", "eval")
    return lambda true: bool(eval(code, {}, {n: -(n in true) for n in code.co_names}))


@dataclass(frozen=True)
class Base:
    defaults: tuple  # Each has a name, a premise, a conclusion and a priority.
    rules: tuple  # Each has a formula, and a marker or None.
    fixed: tuple = ()
    abnormal: tuple = ()

    def parsed(self):
        lines = [f"atoms {', '.join(ATOMS)}", *(f"fixed {atom}" for atom in self.fixed)]
        lines += [f"abnormal {atom}" for atom in self.abnormal]
        for name, premise, conclusion, priority in self.defaults:
            lines += [
                f"{name}: {premise} ~> {conclusion}",
                f"abnormal ab({name}) priority {priority}",
            ]
        lines += [f"{text} unless {marker}" if marker else text for text, marker in self.rules]
        return kbc.parse("\n".join(lines))

    def preference(self, over):
        """Return a function from facts to the preferred models, as their true atoms in `over`."""
        markers = sorted({marker for _, marker in self.rules if marker}, reverse=True)
        priorities = {n: p for n, *_, p in self.defaults} | dict.fromkeys(self.abnormal, 0)
        tests = [truth(f"!({p}) | ({c}) | {name}") for name, p, c, _ in self.defaults]
        tests += [truth(f"({text}) | {marker or 'false'}") for text, marker in self.rules]
        names = [*ATOMS, *(name for name, *_ in self.defaults), *markers]
        rows = product((False, True), repeat=len(names))
        sets = (frozenset(n for n, holds in zip(names, row, strict=True) if holds) for row in rows)
        models = [true for true in sets if all(test(true) for test in tests)]

        def beats(one, other):
            ranks = [[marker in true for marker in markers] for true in (one, other)]
            if ranks[0] != ranks[1]:
                return ranks[0] < ranks[1]
            differing = (one ^ other) & priorities.keys()
            top = max(map(priorities.get, differing), default=None)
            is_better = differing and not any(priorities[x] == top for x in differing & one)
            return is_better and not (one ^ other) & set(self.fixed)

        better = {model: {each for each in models if beats(each, model)} for model in models}

        def preferred(facts):
            own = {m for m in models if all((a in m) == holds for a, holds in facts.items())}
            return {model & set(over) for model in own if not better[model] & own}

        return preferred


def random_pair(rng):
    defaults = [(f"n{n}", formula(rng), formula(rng), rng.randint(0, 1)) for n in range(3)]
    markers = rng.choice([(None,), (None,), (None, "ab_R1", "ab_R2")])
    rules = [(formula(rng), rng.choice(markers)) for _ in range(rng.randint(0, len(markers)))]
    old = Base(
        tuple(defaults[: rng.randint(1, 3 if len(markers) == 1 else 2)]),
        tuple(rules),
        tuple(rng.sample(ATOMS[:3], rng.choice([0, 0, 1, 2]))),
        rng.choice([(), (), ("d",)]),
    )
    swapped = {"ab_R1": "ab_R2", "ab_R2": "ab_R1"}
    edits = [
        lambda b: replace(b, defaults=tuple((*d[:3], rng.randint(0, 2)) for d in b.defaults)),
        lambda b: replace(b, defaults=tuple((f"m{d[0]}", *d[1:]) for d in b.defaults[::-1])),
        lambda b: replace(b, defaults=(("new", formula(rng), formula(rng), 0), *b.defaults[1:])),
        lambda b: replace(b, fixed=tuple(rng.sample(ATOMS[:3], rng.randint(0, 2)))),
        lambda b: replace(b, abnormal=() if b.abnormal else ("d",)),
        lambda b: replace(b, rules=tuple((text, swapped.get(m)) for text, m in b.rules)),
        lambda b: replace(b, rules=(*b.rules[1:], (formula(rng), rng.choice(markers)))),
    ]
    new = old
    for edit in rng.choices(edits, [5, 2, 1, 2, 1, 2, 1], k=rng.randint(1, 2)):
        new = edit(new)
    return old, new


@given(st.integers(0, 2**32), st.sampled_from([4, 4, 3, 2]))
def test_against_truth_tables(seed, size):
    rng = random.Random(seed)
    bases, over = random_pair(rng), rng.sample(ATOMS, size)
    found = bases[0].parsed().diff(bases[1].parsed(), None if size == 4 else over)
    old, new = (base.preference(over) for base in bases)
    rows = (zip(over, row, strict=True) for row in product((None, False, True), repeat=size))
    all_facts = ({atom: holds for atom, holds in row if holds is not None} for row in rows)
    assert found.conclusions_differ == any(old(facts) != new(facts) for facts in all_facts)
    if case := found.disagreement:
        draws = [all(map(truth(case.conclusion), side(case.facts))) for side in (old, new)]
        assert draws == [case.drawn_by == "old", case.drawn_by == "new"]


def checked(old, new, format=None):
    """Compare two texts, and check the example with `infer`."""
    old, new = kbc.parse(old, format), kbc.parse(new, format)
    found = old.diff(new)
    if case := found.disagreement:
        verdicts = [base.infer(case.conclusion, given=case.facts) for base in (old, new)]
        draws = [verdict in ("entailed", "inconsistent") for verdict in verdicts]
        assert draws == [case.drawn_by == "old", case.drawn_by == "new"]
    assert found.complete
    return found.conclusions_differ


@pytest.mark.parametrize(
    ("old", "new", "differ"),
    [
        (NIXON, NIXON + "abnormal ab(q) priority 1", True),
        (NIXON + "abnormal ab(q) priority 5", NIXON + "abnormal ab(q) priority 1", False),
        ("x: a ~> p\ny: b ~> q", "x: a ~> p\ny: b ~> q\nabnormal ab(x) priority 1", False),
        ("x: a ~> p\ny: b ~> !p", "x: b ~> !p\ny: a ~> p", False),
        ("bird & !ab_1 -> flies", "bird & !ab_2 -> flies", False),
        ("d: bird ~> flies", "d: bird ~> flies\nfixed bird", True),
        ("broken | on", "broken | on\nabnormal broken", True),
        ("rain unless ab_R1\n!rain", "!rain", False),
        ("rain unless ab_R1", "rain", True),
        ("rain -> wet", "!wet -> !rain", False),
        ("rain -> wet", "wet -> rain", True),
        ("d: a ~> b\na & !a", "d: a ~> !b\nb & !b", False),
    ],
)
def test_what_counts(old, new, differ):
    assert checked(old, new) is differ


@pytest.mark.parametrize(("least", "differ"), [(65, True), (70, False)])
def test_defaults_over_ranges(least, differ):
    rules = "var age in 0..10**6\nvar fare in {low, high}\nfixed age\n"
    rules += f"x: age < 70 ~> fare = high\ny: age >= {least} ~> fare = low\n"
    assert checked(rules, rules + "abnormal ab(y) priority 1") is differ


def test_conditionals_are_ranked():
    def text(*conditionals):
        return f"signature\nb, p, f\nconditionals\nk{{\n{', '.join(conditionals)}\n}}\n"

    birds = "(f|b)", "(!f|p)", "(b|p)"
    assert checked(text(*birds), text(*birds[::-1]), "cl") is False
    assert checked(text(*birds), text(*birds[:2]), "cl") is True
    found = kbc.parse(text(*birds), "cl").diff(kbc.parse(text("(f|b)", "(!f|b)", "(b|p)"), "cl"))
    assert (found.conclusions_differ, "cannot be ranked" in found.stopped) == (None, True)


def test_many_defaults_do_not_multiply():
    chain = "domain N = 1..40\n{}(n in N): a(n) ~> a(n + 1)\nx: a(1) ~> p\ny: b ~> q\n"
    assert checked(chain.format("d"), chain.format("e") + "abnormal ab(y) priority 1") is False


def test_unknown_if_the_time_runs_out(monkeypatch):
    monkeypatch.setattr(comparing, "_SECONDS_FOR_A_STEP", 0)
    found = kbc.parse(NIXON).diff(kbc.parse(NIXON + "abnormal ab(q) priority 1"))
    assert (found.relation, found.conclusions_differ, found.complete) == ("equivalent", None, False)
    assert kbc.parse("a | b").diff(kbc.parse("b | a")).conclusions_differ is False
