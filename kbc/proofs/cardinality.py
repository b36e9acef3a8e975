"""Proofs by cardinality resolution (Benhamou, Saïs and Siegel, 1994).

Each line says that at least so many of some literals are true, and a weight stands for a repeated
literal. The paper gives the rules of inference but no strategy. Here conflicts drive them, as in a
solver that learns inequalities (Dixon and Ginsberg, 2002). That finds a proof of linear length for
the pigeonhole problem.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import gcd

from kbc.budget import Budget
from kbc.logic.connectives import Inequality
from kbc.logic.formulas import Formulas
from kbc.logic.premise import Premise
from kbc.proofs.derivation import Line, input_lines, steps_to
from kbc.proofs.limits import check_length
from kbc.proofs.resolution import refutation
from kbc.proofs.steps import Step

# The effort is counted in terms visited. It is bounded because, where counting does not help,
# learning clauses natively is far quicker. It grows with the sums' terms, but only up to a point,
# so that a huge base does not wait long for that fallback.
_EFFORT, _EFFORT_PER_TERM, _MOST_TERMS = 1_000_000, 2000, 50_000
# Weights can multiply at each step, and the effort does not count the cost of long arithmetic. So
# the search gives up at a bound above this.
_HEAVIEST = 1 << 400


def prove_by_counting(
    formulas: Formulas, premises: Mapping[Premise, int], budget: Budget
) -> list[Step] | None:
    """Search for a refutation within a bounded effort, and return None if none is found.

    The premises may be consistent.
    """
    inputs = input_lines(formulas, premises, budget)
    size = sum(len(line.inequality.literals) for line in inputs if not line.inequality.is_clause)
    if not size:
        return None
    search = _Search(inputs, _EFFORT + _EFFORT_PER_TERM * min(size, _MOST_TERMS))
    last = search.refute(budget.stage("counting"))
    return None if last is None else steps_to(formulas, search.lines, last, as_clauses=False)


def prove(formulas: Formulas, premises: Mapping[Premise, int], budget: Budget) -> list[Step]:
    """Refute the premises by counting, or failing that with clauses, which are inequalities too."""
    steps = prove_by_counting(formulas, premises, budget)
    if steps is not None:
        return steps
    lines, chains = refutation(formulas, input_lines(formulas, premises, budget), budget)
    rules = _Rules(lines)
    inputs = len(lines)
    derived: dict[int, int] = {}  # the place of each lemma's line
    for lemma, chain in chains.items():
        budget.check()
        last, *rest = (derived[c] if c >= inputs else c for c in chain)
        for cite in rest:
            last = rules.merge(rules.resolve(last, cite))
        derived[lemma] = last
        check_length(len(lines))
    return steps_to(formulas, lines, last, as_clauses=False)


class _Rules:
    """The rules of inference. Each takes places in `lines`, and returns the place of its result."""

    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines

    def resolve(self, one: int, other: int) -> int:
        """Add two inequalities, cancelling opposite literals."""
        first, second = self.lines[one].inequality, self.lines[other].inequality
        terms = first.terms()
        bound = first.bound + second.bound
        for literal, weight in second.terms().items():
            opposed = terms.pop(-literal, 0)
            bound -= min(weight, opposed)
            if weight != opposed:
                rest = literal if weight > opposed else -literal
                terms[rest] = terms.get(rest, 0) + abs(weight - opposed)
        return self._add(terms, bound, "resolve", one, other)

    def scale(self, place: int, factor: int) -> int:
        own = self.lines[place].inequality
        if factor == 1:
            return place
        terms = {literal: factor * weight for literal, weight in own.terms().items()}
        return self._add(terms, factor * own.bound, "scale", place)

    def merge(self, place: int) -> int:
        """Cap every weight at the bound (saturation)."""
        own = self.lines[place].inequality
        if max(own.weights, default=0) <= own.bound:
            return place
        terms = {literal: min(weight, own.bound) for literal, weight in own.terms().items()}
        return self._add(terms, own.bound, "merge", place)

    def weaken(self, place: int, dropped: list[int]) -> int:
        """Drop some literals, and lower the bound by their weights."""
        own = self.lines[place].inequality
        terms = own.terms()
        bound = own.bound - sum(map(terms.pop, dropped))
        return self._add(terms, bound, "weaken", place) if dropped else place

    def _add(self, terms: dict[int, int], bound: int, reason: str, *cites: int) -> int:
        self.lines.append(
            Line(Inequality(tuple(terms), tuple(terms.values()), bound), reason, cites)
        )
        return len(self.lines) - 1


class _Search(_Rules):
    """A conflict-driven search that records each inequality that it derives as a line."""

    def __init__(self, inputs: list[Line], effort: int) -> None:
        super().__init__(inputs)
        self._effort = effort
        self._reasons: dict[int, int | None] = {}  # the trail; a decision has no reason
        self._holding: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._slacks: dict[int, int] = {}  # per active line: the weight that may still be false
        self._heaviest: dict[int, int] = {}
        self._pending: list[int] = []
        for place in range(len(inputs)):
            self._activate(place)

    def refute(self, budget: Budget) -> int | None:
        """Return the place of a line that cannot hold, or None on a model or on giving up."""
        while self._effort > 0:
            budget.check()
            conflict = self._propagate()
            if conflict is None:
                literal = self._decision()
                if literal is None:
                    return None
                self._assign(literal, None)
                continue
            learned = self._analyse(conflict, budget)
            inequality = self.lines[learned].inequality
            if sum(inequality.weights) < inequality.bound:
                return learned
            if inequality.bound > _HEAVIEST:
                return None
            self._activate(learned)
        return None

    def _slack(self, place: int) -> int:
        literals, weights, bound = self.lines[place].inequality
        self._effort -= len(literals)
        possible = sum(w for x, w in zip(literals, weights, strict=True) if -x not in self._reasons)
        return possible - bound

    def _activate(self, place: int) -> None:
        if place not in self._slacks:
            self._slacks[place] = self._slack(place)
            self._heaviest[place] = max(self.lines[place].inequality.weights, default=0)
            for literal, weight in self.lines[place].inequality.terms().items():
                self._holding[literal].append((place, weight))
        self._pending.append(place)

    def _assign(self, literal: int, reason: int | None) -> None:
        self._reasons[literal] = reason
        self._effort -= 2 * len(self._holding[-literal])  # This pays for undoing it too.
        for place, weight in self._holding[-literal]:
            self._slacks[place] -= weight
            if self._slacks[place] < self._heaviest[place]:
                self._pending.append(place)

    def _is_open(self, literal: int) -> bool:
        return literal not in self._reasons and -literal not in self._reasons

    def _propagate(self) -> int | None:
        """Assign the literals that are forced, and return the place of a violated line, if any."""
        while self._pending:
            place = self._pending.pop()
            slack = self._slacks[place]
            if slack < 0:
                return place
            if slack >= self._heaviest[place]:
                continue
            terms = self.lines[place].inequality.terms()
            self._effort -= len(terms)
            for literal, weight in terms.items():
                if weight > slack and self._is_open(literal):
                    self._assign(literal, place)
        return None

    def _decision(self) -> int | None:
        """Pick a literal of the unsatisfied line likeliest to fail. The newest line wins a tie."""
        best: tuple[int, int] | None = None
        for place, slack in reversed(self._slacks.items()):
            if best is None or slack < best[0]:
                inequality = self.lines[place].inequality
                terms = inequality.terms()
                self._effort -= len(terms)
                if sum(terms[x] for x in terms.keys() & self._reasons.keys()) < inequality.bound:
                    best = slack, next(filter(self._is_open, terms))
        self._effort -= len(self._slacks)
        return best[1] if best else None

    def _analyse(self, conflict: int, budget: Budget) -> int:
        """Undo the trail until the line, resolved with the reasons, is no longer violated."""
        slack = self._slack(conflict)
        terms = self.lines[conflict].inequality.terms()
        while self._reasons:
            literal, reason = next(reversed(self._reasons.items()))
            weight = terms.get(-literal, 0)
            if slack + weight >= 0 and reason is not None:
                budget.check()
                conflict = self._cancel(conflict, weight, reason, literal)
                slack = self._slack(conflict)
                terms = self.lines[conflict].inequality.terms()
                continue
            del self._reasons[literal]
            for place, own in self._holding[-literal]:
                self._slacks[place] += own
            slack += weight
            if slack >= 0:
                break
        return conflict

    def _cancel(self, conflict: int, weight: int, reason: int, literal: int) -> int:
        """Derive a resolvent on `literal` that is still violated, and return its place."""
        terms = self.lines[reason].inequality.terms()
        if terms[literal] * self._slack(conflict) + weight * self._slack(reason) >= 0:
            unfalsified = [x for x in terms if x != literal and -x not in self._reasons]
            reason = self.merge(self.weaken(reason, unfalsified))
        own = self.lines[reason].inequality.terms()[literal]
        common = gcd(own, weight)
        scaled = self.scale(conflict, own // common), self.scale(reason, weight // common)
        return self.merge(self.resolve(*scaled))
