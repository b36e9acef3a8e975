"""SL-resolution with symmetries (Benhamou and Saïs, 1994), written as a resolution proof.

A goal is a literal to refute. It is resolved with an input clause that has its negation, and the
other literals of that clause become goals in turn, unless an ancestor contradicts them. A goal that
cannot be refuted is kept as true, and the clauses that it satisfies are not tried, so no choice is
ever undone. A goal that is symmetric to a refuted sibling needs no search. The checker knows
nothing of symmetry, so the sibling's proof is copied out with its literals renamed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import combinations
from math import comb

from kbc.budget import Budget
from kbc.logic.connectives import Inequality
from kbc.logic.formulas import Formulas
from kbc.logic.gates import Gates
from kbc.logic.premise import Premise
from kbc.proofs.derivation import Line, input_lines, steps_to
from kbc.proofs.limits import check_length
from kbc.proofs.resolution import refutation, resolvents
from kbc.proofs.steps import Step
from kbc.solving.symmetry.group import Group
from kbc.solving.symmetry.permutations import Permutation, image

# A count is written out whole if it takes no more clauses than this, which keeps its symmetries.
_MOST_CLAUSES_OF_A_SUM = 2000
_LEMMAS_TRIED = (
    8  # These are a goal's latest, which are the likeliest to have the same goals above.
)


def prove(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Step]:
    """Refute the premises by SL-resolution. They must be inconsistent."""
    lines = _clauses(formulas, input_lines(formulas, premises, budget), budget)
    symmetries: list[Permutation] = []
    if find_spec("igraph"):
        gates = Gates(len(formulas), len(formulas), [line.inequality for line in lines])
        symmetries += Group(gates, [0] * gates.atoms, True, budget).permutations()
    last = _Prover(lines, symmetries, budget.stage("refuting")).refute()
    return steps_to(formulas, lines, last, as_clauses=True)


def _clauses(formulas: Formulas, inputs: list[Line], budget: Budget) -> list[Line]:
    """Write the inputs as clauses. Of a large sum, those are taken that a refutation needs."""
    lines, is_whole = [], True
    for line in budget.watching(inputs):
        literals, weights, bound = line.inequality
        size = len(literals) - bound + 1
        if set(weights) <= {1} and comb(len(literals), max(size, 0)) <= _MOST_CLAUSES_OF_A_SUM:
            subsets = combinations(literals, max(size, 0))
            lines += [line._replace(inequality=Inequality.clause(each)) for each in subsets]
        else:
            is_whole = False
    lines += [] if is_whole else refutation(formulas, inputs, budget)[0]
    return list({frozenset(line.inequality.literals): line for line in lines}.values())


@dataclass
class _Goal:
    """A literal to refute, and the clause that is being tried against it."""

    literal: int
    untried: Iterator[int]
    start: int  # of what it has added to the literals that are kept
    clause: int | None = None
    waiting: list[int] = field(default_factory=list)
    refuted: dict[int, int] = field(default_factory=dict)  # the lemma for each literal so far


class _Prover:
    def __init__(self, lines: list[Line], symmetries: list[Permutation], budget: Budget) -> None:
        self._lines, self._budget = lines, budget
        self._known = {frozenset(self._clause(place)): place for place in range(len(lines))}
        self._holding = defaultdict(list)
        for place in range(len(lines)):
            for literal in self._clause(place):
                self._holding[literal].append(place)
        self._taking = defaultdict(list)
        for symmetry in symmetries:
            for x, y in symmetry.items():
                self._taking[x, y].append(symmetry)
                self._taking[-x, -y].append(symmetry)
        self._above: set[int] = set()
        self._kept: dict[int, None] = {}  # the goals above, and those that could not be refuted
        self._lemmas: dict[int, list[int]] = defaultdict(list)

    def refute(self) -> int:
        """Derive the empty clause, and return its place."""
        inputs = sorted(range(len(self._lines)), key=lambda place: len(self._clause(place)))
        goals = [_Goal(0, iter(inputs), 0)]
        while True:
            self._budget.check(len(self._lines))
            goal = goals[-1]
            if goal.clause is None and not self._next_clause(goal):
                assert len(goals) > 1, "the premises are consistent"
                self._above.remove(goals.pop().literal)
                goals[-1].clause = None
            elif goal.waiting:
                literal = goal.waiting.pop()
                if (lemma := self._without_search(literal, goal)) is None:
                    goals.append(self._opened(literal))
                else:
                    goal.refuted[literal] = lemma
            else:
                assert goal.clause is not None
                lemma = self._derived((goal.clause, *goal.refuted.values()))
                if len(goals) == 1:
                    return lemma
                self._above.remove(goals.pop().literal)
                while len(self._kept) > goal.start:
                    self._kept.popitem()
                self._lemmas[goal.literal].append(lemma)
                goals[-1].refuted[goal.literal] = lemma

    def _clause(self, place: int) -> tuple[int, ...]:
        return self._lines[place].inequality.literals

    def _open_in(self, place: int) -> list[int]:
        return [literal for literal in self._clause(place) if -literal not in self._above]

    def _opened(self, literal: int) -> _Goal:
        start = len(self._kept)
        self._above.add(literal)
        self._kept[literal] = None
        shortest = sorted(self._holding[-literal], key=lambda place: len(self._open_in(place)))
        return _Goal(literal, iter(shortest), start)

    def _next_clause(self, goal: _Goal) -> bool:
        for place in goal.untried:
            if self._kept.keys().isdisjoint(self._clause(place)):
                goal.clause, goal.waiting, goal.refuted = place, self._open_in(place)[::-1], {}
                return True
        return False

    def _without_search(self, literal: int, goal: _Goal) -> int | None:
        """Find a lemma that refutes the literal here: one of its own, or a sibling's image."""

        def applies(place: int, symmetry: Permutation) -> bool:
            denied = (-image(symmetry, x) for x in self._clause(place))
            return all(x == literal or x in self._above for x in denied)

        for lemma in self._lemmas[literal][: -_LEMMAS_TRIED - 1 : -1]:
            if applies(lemma, {}):
                return lemma
        for sibling, lemma in goal.refuted.items():
            for symmetry in self._taking.get((sibling, literal), ()):
                if applies(lemma, symmetry):
                    return self._copied(lemma, symmetry)
        return None

    def _copied(self, lemma: int, symmetry: Permutation) -> int:
        """Derive the image of a lemma from those of the clauses that it rests on."""
        images: dict[int, int] = {}
        pending = [lemma]
        while pending:
            self._budget.check()
            place = pending.pop()
            known = self._known.get(frozenset(image(symmetry, x) for x in self._clause(place)))
            cites = self._lines[place].cites
            if known is not None:
                images[place] = known
            elif missing := [cite for cite in cites if cite not in images]:
                pending += [place, *missing]
            else:
                images[place] = self._derived(tuple(images[cite] for cite in cites))
        return images[lemma]

    def _derived(self, cites: tuple[int, ...]) -> int:
        """Resolve a clause with the lemmas against its literals, unless the result is known."""
        if len(cites) == 1:
            return cites[0]
        *_, (_, clause) = resolvents(self._lines, cites[0], list(cites[1:]))
        place = self._known.setdefault(frozenset(clause), len(self._lines))
        if place == len(self._lines):
            check_length(place)
            self._lines.append(Line(Inequality.clause(clause), "resolve", cites))
        return place
