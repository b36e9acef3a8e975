"""Generated taxonomies of defaults: how the work grows, and what compiling saves with facts."""

import pickle
import random
from itertools import combinations, count
from typing import NamedTuple

import kbc
from tests.benchmarks.measure import Table, agree, median_of, summarise, timed

SMALL, MEDIUM, LARGE = 600, 2000, 6000
DEFAULTS_FOR_A_CLASS, QUESTIONS, CHECKS = 3, 500, 10


class Shape(NamedTuple):
    name: str
    fan_out: int  # With 0, each class is under a random earlier one.
    # So many properties are shared by all. With 0, a class overrides one of its parent's.
    properties: int
    is_disjoint: bool
    is_fixed: bool


SHAPES = (
    Shape("disjoint, 20 properties", 4, 20, True, True),
    Shape("disjoint, 500 properties, uneven", 0, 500, True, True),
    Shape("disjoint, own properties, deep", 2, 0, True, True),
    Shape("overlapping, own properties", 4, 0, False, True),
    Shape("not fixed, 20 properties", 4, 20, True, False),
)


class Taxonomy:
    """A tree of classes with defaults, and the answers that can be read off its paths."""

    def __init__(self, shape, defaults, seed=0):
        rng, self.shape = random.Random(seed), shape
        self.paths, self.defaults, self.children = [], [], {}
        for own in range(defaults // DEFAULTS_FOR_A_CLASS):
            path = []
            if own:
                parent = (own - 1) // shape.fan_out if shape.fan_out else rng.randrange(own)
                self.children.setdefault(parent, []).append(own)
                path = self.paths[parent]
            self.paths.append([*path, own])
            if shape.properties:
                chosen = rng.sample(range(shape.properties), DEFAULTS_FOR_A_CLASS)
                self.defaults.append({p: rng.random() < 0.5 for p in chosen})
            else:
                first = DEFAULTS_FOR_A_CLASS * own
                new = dict.fromkeys(range(first, first + DEFAULTS_FOR_A_CLASS - bool(own)), True)
                self.defaults.append(new | {DEFAULTS_FOR_A_CLASS * c: False for c in path[-1:]})

    @property
    def text(self):
        lines = [f"fixed c{c}" for c in range(len(self.paths)) if self.shape.is_fixed]
        for parent, children in self.children.items():
            lines += [f"[hard] c{child} -> c{parent}" for child in children]
            if self.shape.is_disjoint:
                lines += [f"[hard] !(c{a} & c{b})" for a, b in combinations(children, 2)]
        for c, own in enumerate(self.defaults):
            lines += [f"d{c}_{p}: c{c} ~> {'!' * (not value)}p{p}" for p, value in own.items()]
        return "\n".join(lines)

    def ranks(self):
        """A class is tolerated once the unranked defaults on its path agree with each other."""
        ranks = {}
        for rank in count():
            left = [c for c in range(len(self.paths)) if c not in ranks]
            if not left:
                break
            said = {
                c: {x for a in self.paths[c] if a not in ranks for x in self.defaults[a].items()}
                for c in left
            }
            ranks |= {c: rank for c in left if len(dict(said[c])) == len(said[c])}
        return {f"d{c}_{p}": ranks[c] for c, own in enumerate(self.defaults) for p in own}

    def questions(self, number):
        """Return a property and a class each, with another class each time."""
        rng = random.Random(1)
        classes = rng.sample(range(len(self.paths)), number)
        inherited = ([p for a in self.paths[c] for p in self.defaults[a]] for c in classes)
        return [(f"p{rng.choice(own)}", f"c{c}") for c, own in zip(classes, inherited, strict=True)]


def answers(base, questions):
    return [base.infer(claim, fact, specificity=True) for claim, fact in questions]


def growth(taxonomy):
    """Time the three calls, each on a base that has just been read, and check what they give."""
    name, text, questions = taxonomy.shape.name, taxonomy.text, taxonomy.questions(CHECKS)
    fact = "c1"

    def afresh(ask):
        def measure():
            base = kbc.parse(text)
            return timed(lambda: ask(base))

        return median_of(measure)

    ranking, ranks = afresh(lambda base: base.ranks())
    listing, settled = afresh(lambda base: base.infer_all(fact, specificity=True))
    compiling, fast = afresh(lambda base: base.compile(preferred=True, specificity=True))

    base, rng = kbc.parse(text), random.Random(2)
    agree(f"{name}, ranks", ranks, taxonomy.ranks())
    for atom in rng.sample(base.atoms, CHECKS) + rng.sample(sorted(settled), CHECKS):
        verdict = {True: "entailed", False: "refuted", None: "open"}[settled.get(atom)]
        agree(f"{name}, {atom}", base.infer(atom, fact, specificity=True), verdict)
    if not taxonomy.shape.is_fixed:
        questions = [(f"{own} -> {claim}", None) for claim, own in questions]
    agree(
        f"{name}, compiled",
        (fast.complete, answers(fast, questions)),
        (True, answers(base, questions)),
    )
    return ranking, listing, compiling


def with_facts(taxonomy):
    """Time a question on the rules, which are ranked already, and on a newly opened file."""
    base, questions = kbc.parse(taxonomy.text), taxonomy.questions(QUESTIONS)
    stored = pickle.dumps(base.compile(preferred=True, specificity=True))

    def on_the_file():
        fast = pickle.loads(stored)
        return timed(lambda: answers(fast, questions))

    slow, expected = timed(lambda: answers(base, questions))
    quick, found = median_of(on_the_file)
    agree(f"{taxonomy.shape.name}, with facts", found, expected)
    return slow / QUESTIONS, quick / QUESTIONS


def run():
    calls = "ranks", "`infer --all`", "`compile --preferred`"
    headings = (each for call in calls for each in (f"{call}, {SMALL}", f"{LARGE:,}", "growth"))
    table = Table("Milliseconds, by the number of defaults", "taxonomy", *headings)
    for shape in SHAPES:
        pairs = zip(growth(Taxonomy(shape, SMALL)), growth(Taxonomy(shape, LARGE)), strict=True)
        table.row(shape.name, *(x for a, b in pairs for x in (1e3 * a, 1e3 * b, b / a)))

    title = f"Microseconds for a question with a new fact, at {MEDIUM:,} defaults"
    table, ratios = Table(title, "taxonomy", "on the rules", "compiled"), {}
    for shape in SHAPES:
        if shape.is_fixed:
            slow, quick = with_facts(Taxonomy(shape, MEDIUM))
            table.row(shape.name, 1e6 * slow, 1e6 * quick)
            ratios[shape.name] = slow / quick
    summarise("compiled, with facts", ratios)
