"""Each semantics against truth tables that follow its definition."""

import csv
import pickle
import re
import warnings
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, partial
from math import prod

import pytest
from hypothesis import given, settings

import kbc
from kbc.encoding.semantics import SEMANTICS
from tests import corpus, logic
from tests.inference.test_specificity import partition
from tests.logic import holds, text
from tests.test_examples import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::kbc.InputWarning")
ATOMS = tuple("abcd")
WORLDS = logic.assignments(ATOMS)
MINIMISING, DROPPING = ("subset", "cardinality", "weight"), ("rational", "preferential")
fewer = settings(max_examples=settings().max_examples // 3)
half = settings(max_examples=settings().max_examples // 2)


@cache
def rows_of(formula):
    return {row for row, world in enumerate(WORLDS) if holds(formula, world)}


def models_of(formulas, defaults=()):
    every = [*formulas, *(("->", *default) for default in defaults)]
    return [WORLDS[row] for row in rows_of(True).intersection(*map(rows_of, every))]


@dataclass
class Defaults:
    """A base of defaults, each a premise and a conclusion. Its extras go by a default's place."""

    defaults: list
    hard: list
    soft: list
    priorities: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)
    probabilities: dict = field(default_factory=dict)
    fixed: tuple = ()

    def base(self):
        lines = [f"atoms {', '.join(ATOMS)}", *(f"fixed {atom}" for atom in self.fixed)]
        for n, (a, b) in enumerate(self.defaults):
            lines.append(f"[weight {self.weights.get(n, 1)}] d{n}: {text(a)} ~> {text(b)}")
            lines.append(f"abnormal ab(d{n}) priority {self.priorities.get(n, 0)}")
            if n in self.probabilities:
                lines[-1] += f" probability {self.probabilities[n]}"
        lines += [f"[hard] {text(rule)}" for rule in self.hard]
        return kbc.parse("\n".join([*lines, *map(text, self.soft)]))

    @cached_property
    def strict(self):
        return [*self.hard, *(("!", a) for a, b in self.defaults if b is False)]

    @cached_property
    def defeasible(self):
        return [default for default in self.defaults if default[1] is not False]

    @cached_property
    def layers(self):
        return partition(self.defeasible, models_of(self.strict))

    def verdicts(self, prefer, fact, claims):
        case = ("&", fact, *self.soft)
        if prefer == "preferential":
            strict = [*self.strict, *self.soft]
            if partition(self.defeasible, models_of(strict)) == self.layers:
                case = fact
            else:
                strict = self.strict
            follows = partial(self.follows, strict, case)
            words = [["open", "refuted"], ["entailed", "inconsistent"]]
            return [words[follows(b)][follows(("!", b))] for b in claims]
        models = self.rational(case) if prefer == "rational" else self.minimal(prefer, case)
        return [logic.verdict(models, claim) for claim in claims]

    def rational(self, case):
        for rank in range(len(self.layers) + 1):
            kept = [default for layer in self.layers[rank:] for default in layer]
            if models := models_of([*self.strict, case], kept):
                return models
        return []

    def follows(self, strict, case, claim):
        left = [*self.defeasible, (case, ("!", claim))]
        while True:
            normal = models_of(strict, left)
            rest = [each for each in left if not any(holds(each[0], world) for world in normal)]
            if rest == left:
                return not any(holds(case, world) for world in normal)
            left = rest

    def broken(self, world):
        return {n for n, default in enumerate(self.defaults) if not holds(("->", *default), world)}

    def odds_against(self, n):
        if n in self.probabilities:
            return 1 / Fraction(self.probabilities[n]) - 1
        return 99 ** self.weights.get(n, 1)

    def minimal(self, prefer, case):
        sizes = {"subset": set, "cardinality": len}
        size = sizes.get(prefer, lambda atoms: prod(map(self.odds_against, atoms)))

        def measured(world):
            broken = self.broken(world)
            return [size([n for n in broken if self.priorities.get(n, 0) == p]) for p in (1, 0)]

        rows = [(w, [w[a] for a in self.fixed], measured(w)) for w in models_of([*self.hard, case])]
        return [w for w, at, own in rows if not any(f == at and m < own for _, f, m in rows)]


def random_base(rng, is_ranked=False):
    def formula():
        return logic.random_formula(rng, ATOMS, rng.choice((0, 0, 1)))

    def rules():
        return [("|", formula(), formula()) for _ in range(rng.choice((0, 0, 1, 2)))]

    while True:
        defaults = [
            (rng.random() < 0.1 or formula(), rng.random() > 0.05 and formula())
            for _ in range(rng.randint(2, 6))
        ]
        drawn = Defaults(defaults, rules(), rules() if rng.random() < 0.4 else [])
        if not is_ranked or drawn.layers is not None:
            break
    places = range(len(defaults))
    drawn.weights = {n: rng.randint(1, 3) for n in places}
    if rng.random() < 0.3:
        drawn.priorities = {n: rng.randint(0, 1) for n in places}
    if rng.random() < 0.4:
        # Two exceptions of 0.25 are exactly as likely as one of 0.1.
        drawn.probabilities = {n: rng.choice(("0.25", "0.1", "0.4")) for n in places[1:]}
    if rng.random() < 0.2:
        drawn.fixed = (rng.choice(ATOMS),)
    return drawn


def random_fact(rng, drawn):
    """Favour the premises of defaults, from which alone much follows in System P."""
    premise, other = rng.choice(drawn.defaults)[0], logic.random_formula(rng, ATOMS, 0)
    return rng.choice([premise, premise, ("&", premise, other), ("|", premise, other), True])


def test_every_semantics_has_a_truth_table():
    assert tuple(SEMANTICS) == MINIMISING + DROPPING


@pytest.mark.parametrize("prefer", SEMANTICS)
@half
@given(logic.randoms)
def test_verdicts(prefer, rng):
    drawn = random_base(rng, prefer in DROPPING)
    base = drawn.base()
    for fact in (random_fact(rng, drawn) for _ in range(2)):
        claims = [*ATOMS, logic.random_formula(rng, ATOMS, 2)]
        verdicts = drawn.verdicts(prefer, fact, claims)
        assert [base.infer(f"{text(fact)} ~> {text(b)}", prefer=prefer) for b in claims] == verdicts
        agreed = base.infer_all(text(fact), prefer=prefer)
        words = {True: "entailed", False: "refuted", None: "open"}
        listed = ["inconsistent" if agreed is None else words[agreed.get(a)] for a in ATOMS]
        assert listed == verdicts[:-1]


@fewer
@given(logic.randoms)
def test_the_lightest_exceptions_by_every_route(rng):
    drawn = random_base(rng)
    base, fact = drawn.base(), logic.random_formula(rng, ATOMS, 0)
    best = drawn.minimal("weight", ("&", fact, *drawn.soft))
    expected = {frozenset(f"ab(d{n})" for n in drawn.broken(world)) for world in best}
    for asked in (base, pickle.loads(pickle.dumps(base.compile("ddnnf")))):
        listed = list(asked.exceptions(text(fact), prefer="weight"))
        assert (set(listed), len(listed)) == (expected, len(expected))
        assert asked.infer("a", text(fact), prefer="weight") == logic.verdict(best, "a")


def test_a_circuit_answers_by_weight_with_no_search(monkeypatch):
    fast = kbc.parse("f: a ~> b\ng: a ~> b\n[weight 3] h: a ~> !b").compile("ddnnf")
    monkeypatch.delattr("kbc.inference.preferred.PreferredModels")
    assert fast.infer("a ~> b", prefer="weight") == "refuted"


@pytest.mark.parametrize("prefer", ["weight", *DROPPING])
@fewer
@given(logic.randoms)
def test_compiled(prefer, rng):
    drawn = random_base(rng, is_ranked=True)
    drawn.fixed = () if prefer in DROPPING else drawn.fixed
    fast = pickle.loads(pickle.dumps(drawn.base().compile(preferred=True, prefer=prefer)))
    assert fast.preferred == prefer
    claims = [*ATOMS, logic.random_formula(rng, ATOMS, 2)]
    assert [fast.query(text(claim)) for claim in claims] == drawn.verdicts(prefer, True, claims)


@pytest.mark.parametrize("prefer", DROPPING)
@fewer
@given(logic.randoms)
def test_the_defaults_that_are_kept_explain_the_verdict(prefer, rng):
    drawn = random_base(rng, is_ranked=True)
    fact, claim = random_fact(rng, drawn), rng.choice(drawn.defaults)[1]
    why = drawn.base().explain_inference(f"{text(fact)} ~> {text(claim)}", prefer=prefer)
    assert [why.verdict] == drawn.verdicts(prefer, fact, [claim])
    if why.verdict == "inconsistent":
        assert why.is_explained
        return
    by_name = {f"d{n}": default for n, default in enumerate(drawn.defaults)}
    assert sorted(rule.name for rule in (*why.kept, *why.dropped)) == list(by_name)
    kept = [by_name[rule.name] for rule in why.kept]
    models = models_of([*drawn.hard, *drawn.soft, fact], kept)
    assert logic.verdict(models, claim) == why.verdict
    if why.verdict == "open":
        assert [holds(claim, model) for model in why.examples] == [True, False]
        assert all({atom: model[atom] for atom in ATOMS} in models for model in why.examples)
        return
    assert why.assumed <= {f"ab({rule.name})" for rule in why.kept}
    plain = dict(enumerate([*drawn.hard, *drawn.soft], len(by_name) + 1))
    rules = [plain[int(rule.name[1:])] for rule in why.because if rule.name not in by_name]
    used = [by_name[rule.name] for rule in why.because if rule.name in by_name]
    assert logic.verdict(models_of([*rules, fact], used), claim) in (why.verdict, "inconsistent")


@fewer
@given(logic.randoms)
def test_wide_numbers_answer_as_atoms_do(rng):
    """The atoms a and b are the bits that tell four ranges of a variable apart."""
    ranges = {"a": "(x >= 500)", "b": "(250 <= x < 500 | x >= 750)"}

    def wide(formula):
        return re.sub(r"\b[ab]\b", lambda atom: ranges[atom[0]], text(formula))

    drawn = random_base(rng, is_ranked=True)
    lines = [f"d{n}: {wide(a)} ~> {wide(b)}" for n, (a, b) in enumerate(drawn.defaults)]
    lines += [*(f"[hard] {wide(rule)}" for rule in drawn.hard), *map(wide, drawn.soft)]
    base = kbc.parse("\n".join(["var x in 0..100000", "atoms c, d", *lines]))
    fact = random_fact(rng, drawn)
    for prefer in DROPPING:
        answers = [base.infer(f"{wide(fact)} ~> {wide(claim)}", prefer=prefer) for claim in "ac"]
        assert answers == drawn.verdicts(prefer, fact, "ac")


def test_one_value_of_a_range_may_be_exceptional_in_system_p():
    base = kbc.parse("var age in 0..100000\nv: age >= 18 ~> votes")
    assert [base.infer("age = 19 ~> votes", prefer=p) for p in DROPPING] == ["entailed", "open"]
    assert base.infer("age > 17 ~> votes", prefer="preferential")


def test_an_unrelated_plain_rule_blocks_no_default_in_system_p():
    assert kbc.parse("f: bird ~> flies\nbat -> mammal").infer(
        "bird ~> flies", prefer="preferential"
    )


@pytest.mark.parametrize("prefer", DROPPING)
def test_a_fact_among_the_rules_makes_no_default_more_specific(prefer):
    base = kbc.parse("q: quaker ~> pacifist\nr: republican ~> !pacifist\nquaker")
    assert base.infer("republican ~> pacifist", prefer=prefer) == "open"


def test_system_p_follows_a_loop_and_not_a_chain():
    chain = "\n".join(f"d{n}: p{n} ~> p{n + 1}" for n in range(30))
    assert kbc.parse(chain).infer("p0 ~> p30", prefer="preferential") == "open"
    assert kbc.parse(f"{chain}\nback: p30 ~> p0").infer("p0 ~> p30", prefer="preferential")


@pytest.mark.parametrize("prefer", SEMANTICS)
def test_markers_give_way_to_facts_before_defaults_do(prefer):
    base = kbc.parse("f: bird ~> flies\nn: rock ~> !flies\n!bird unless ab_R1")
    assert base.infer("!bird", prefer=prefer)
    assert base.infer("bird ~> ab_R1 & flies", prefer=prefer)
    assert base.explain_inference("bird ~> flies", prefer=prefer).hidden


@pytest.mark.parametrize("prefer", SEMANTICS)
def test_a_batch_mixes_formulas_and_defaults(prefer, folder):
    lines = [
        "flies",
        "penguin ~> flies",
        " pengin ~> flies",
        "bird ~>  flys",
        "(a ~> b)",
        "bird ~>",
    ]
    (folder / "q.txt").write_text("\n".join([*lines, "flies # or penguin ~> flies"]))
    base = kbc.parse("f: bird ~> flies\n[hard] penguin -> !flies")
    for asked in (base, base.compile()):
        answers = asked.infer_file("q.txt", "bird", prefer=prefer)
        outcomes = [each.error.place if each.error else each.verdict for each in answers]
        places = ["q.txt:3:2", "q.txt:4:10", "q.txt:5:4", "q.txt:6:6"]
        assert outcomes == ["entailed", "refuted", *places, "entailed"]


@pytest.mark.parametrize("rules", ["d: a ~> b", "a -> b", "var x in 0..100000\nd: x > 5 & a ~> b"])
@pytest.mark.parametrize(
    ("formula", "column"), [("a & z ~> b", 5), ("a ~> z", 6), ("a ~> b ~> a", 8)]
)
def test_an_error_is_placed_in_the_whole_question(rules, formula, column):
    base = kbc.parse(rules)
    for ask in (base.infer, base.explain_inference):
        with pytest.raises(kbc.InputError) as caught:
            ask(formula)
        assert (caught.value.place, caught.value.text) == (f"<query>:1:{column}", formula)
        with pytest.raises(kbc.InputError, match="<given>:1:1"):
            ask("a ~> b", given="z")


def test_a_sign_in_a_name_splits_nothing():
    assert kbc.parse('d: "(a~>b" ~> c').infer('"(a~>b" ~> c')


@pytest.mark.parametrize(
    ("prefer", "rules", "said"),
    [
        ("subset", "[weight 2] e: a ~> c", "use `--prefer weight`, or write `abnormal ab(e)"),
        ("rational", "[weight 2] e: a ~> c", "use `--prefer weight`"),
        ("weight", "[weight 2] e: a ~> c", None),
        ("weight", "[weight 2] c unless ab_c", "only the weight of a `~>` default"),
        ("weight", "[weight 2] e: a ~> c\nabnormal ab(e) probability 0.1", "has a probability"),
        ("rational", "abnormal ab(d) priority 1", "priorities play no part in `rational`: ab(d)"),
        ("rational", "abnormal ab(d) probability 0.1", "probabilities play no part"),
        ("preferential", "input a\noutput b", "inputs play no part in `preferential`: a"),
        ("preferential", "soft: !a", "keep any default from applying: soft"),
        ("preferential", "soft: c -> e", None),
    ],
)
def test_what_is_passed_over_is_warned_of_once(prefer, rules, said):
    base = kbc.parse(f"d: a ~> b\n{rules}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for formula in ("a ~> b", "b"):
            base.infer(formula, prefer=prefer)
    assert [said in str(each.message) for each in caught] == [True] * bool(said)


@pytest.mark.parametrize("prefer", DROPPING)
def test_a_question_that_ran_out_of_time_changes_no_later_answer(prefer):
    base = kbc.parse("f: bird ~> flies")
    verdicts = [base.infer("bird ~> flies", prefer=prefer, timeout=t) for t in (0, None, 0, None)]
    assert verdicts == ["unknown", "entailed"] * 2


def test_the_table_of_examples():
    page = (ROOT / "docs/explanation/preferred-models.md").read_text("utf-8")
    rules, rest = page.partition("$ cat town.kb\n")[2].split("$ ", 1)
    lines = [line for line in rest.splitlines() if line.startswith("| ")]
    (_, *heads), *rows = ([cell.strip(" `") for cell in x.split("|")[1:-1]] for x in lines)
    assert rows
    assert set(heads) >= set(SEMANTICS)
    base = kbc.parse(rules)
    for question, *verdicts in rows:
        ways = ({"prefer": head.split()[0], "specificity": "--" in head} for head in heads)
        assert [base.infer(question, **way) for way in ways] == verdicts, question


@corpus.each("infocf/operators.tsv")
def test_infocfs_operators(path):
    columns = {
        "p": "preferential",
        "z": "rational",
        "subset": "subset",
        "cardinality": "cardinality",
    }
    load = cache(kbc.load)
    for row in csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"):
        for column, prefer in columns.items():
            verdict = load(path.parent / row["base"]).infer(row["query"], prefer=prefer)
            # InfOCF draws every conclusion from a premise that cannot hold.
            assert (verdict in ("entailed", "inconsistent")) == (row[column] == "T"), (row, prefer)
