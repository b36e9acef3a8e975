"""Several budgets at once, against CP-SAT on one worker."""

import random
import time
from contextlib import suppress
from itertools import product

import kbc
from tests import corpus
from tests.benchmarks.measure import Table, agree, median_of, median_time, summarise, timed

SUMS = ("price", "kg", "watts", "worth")
# Each limit lies this far from the sum's least total towards its greatest.
TIGHTNESS = 0.3
PEER_SECONDS = 60


def groups(count, size):
    values = ", ".join(f"v{value}" for value in range(size))
    return kbc.parse("".join(f"var g{group} in {{{values}}}\n" for group in range(count)))


def with_sums(base, seed):
    """The same rules with seeded amounts of 1 to 1,000, as text; and each sum's amounts."""
    rng, spell = random.Random(seed), base._context.vocabulary.spell
    amounts = {name: [rng.randint(1, 1000) for _ in base.atoms] for name in SUMS}
    lines = [base.text]
    for name, own in amounts.items():
        terms = (f"{n}*count({spell(atom)})" for n, atom in zip(own, base.atoms, strict=True))
        lines.append(f"quantity all_{name} = {' + '.join(terms)}\n")
    return "".join(lines), amounts


class Peer:
    """The model is built before the clock starts, with an exactly-one for each variable."""

    def __init__(self, base, amounts, limits):
        from ortools.sat.python import cp_model

        self.cp, self.model = cp_model, cp_model.CpModel()
        vocabulary, cnf = base._context.vocabulary, base._context.theory.cnf
        variables = [self.model.new_bool_var("") for _ in range(cnf.variables)]
        self.atoms = variables[: cnf.atoms]
        for name in vocabulary.variables:
            self.model.add_exactly_one(variables[atom - 1] for atom in vocabulary.atoms_of(name))
        for clause in [] if vocabulary.variables else cnf:
            self.model.add_bool_or(
                variables[x - 1] if x > 0 else ~variables[-x - 1] for x in clause
            )
        weigh = cp_model.LinearExpr.weighted_sum
        self.sums = {name: weigh(self.atoms, own) for name, own in amounts.items()}
        for name, most in limits.items():
            self.model.add(self.sums[name] <= most)

    def solve(self, deadline, **settings):
        solver, left = self.cp.CpSolver(), max(deadline - time.perf_counter(), 0)
        for name, value in {"num_workers": 1, "max_time_in_seconds": left, **settings}.items():
            setattr(solver.parameters, name, value)
        status = solver.solve(self.model)
        if status not in (self.cp.OPTIMAL, self.cp.INFEASIBLE):
            raise TimeoutError
        return solver if status == self.cp.OPTIMAL else None

    def best(self, name, sign, **settings):
        self.model.clear_assumptions()
        self.model.minimize(sign * self.sums[name])
        return self.solve(**settings).value(self.sums[name])

    def possible(self, **settings):
        """Asks for each literal that no model so far has."""
        seen = set()
        self.model.clear_objective()
        for number, atom in enumerate(self.atoms, 1):
            for literal, own in ((number, atom), (-number, ~atom)):
                self.model.clear_assumptions()
                self.model.add_assumption(own)
                if literal not in seen and (solver := self.solve(**settings)):
                    values = solver.response_proto.solution
                    seen.update(n if values[n - 1] else -n for n in range(1, len(self.atoms) + 1))
        return seen


def at_its_best(ask):
    """A setting is stopped once it has taken longer than the best so far."""
    runs = []
    for level, presolves in product((2, 1), (False, True)):
        patience = min((seconds for seconds, _ in runs), default=PEER_SECONDS)
        own = {"linearization_level": level, "cp_model_presolve": presolves}
        with suppress(TimeoutError):
            runs.append(timed(lambda p=patience, s=own: ask(deadline=time.perf_counter() + p, **s)))
    return min(runs, key=lambda run: run[0])


def literals_in(base, options):
    vocabulary, found = base._context.vocabulary, set()
    for number, atom in enumerate(base.atoms, 1):
        name, value = vocabulary.choices.get(atom, (atom, True))
        found.update(number if own == value else -number for own in options[name])
    return found


def measure(name, base, count, seed):
    """For the dearest, the cheapest and the options: seconds of CP-SAT, of kbc, and compiled."""
    text, amounts = with_sums(base, seed)
    fast, limits = kbc.parse(text).compile(), {}
    for own in SUMS[:count]:
        least = next(fast.optimize(f"all_{own}")).value
        most = next(fast.optimize(maximize=f"all_{own}")).value
        limits[own] = int(least + TIGHTNESS * (most - least))
    peer, given = Peer(base, amounts, limits), [f"all_{q} <= {n}" for q, n in limits.items()]
    questions = {
        "the most worth": (
            lambda **how: peer.best("worth", -1, **how),
            lambda own: next(own.optimize(maximize="all_worth", given=given)).value,
        ),
        "the cheapest": (
            lambda **how: peer.best("price", 1, **how),
            lambda own: next(own.optimize("all_price", given=given)).value,
        ),
        "options": (peer.possible, lambda own: own.options(given)),
    }
    for what, (theirs, ours) in questions.items():
        seconds, expected = at_its_best(theirs)

        def first(ours=ours):
            plain = kbc.parse(text)
            return timed(lambda: ours(plain))

        cold, found = median_of(first)
        warm, again = median_time(lambda ours=ours: ours(fast))
        agree(name, found, again)
        agree(name, literals_in(base, found) if what == "options" else found, expected)
        yield what, seconds, cold, warm


def run():
    bases = {"20 groups of 10": groups(20, 10)}
    bases |= {path.stem: kbc.load(path) for path in corpus.files("orders/pc-richmond.xml")}
    headings = "base", "limits", "question", "CP-SAT", "kbc from the rules", "kbc compiled", "ratio"
    table, optima, options = Table("Several budgets, ms", *headings), {}, {}
    for name, base in bases.items():
        for count in (2, 3):
            for what, theirs, cold, warm in measure(name, base, count, seed=count):
                table.row(name, count, what, 1e3 * theirs, 1e3 * cold, 1e3 * warm, theirs / cold)
                ratios = options if what == "options" else optima
                ratios[f"{name}, {count} limits, {what}"] = theirs / cold
    summarise("`optimize`", optima)
    summarise("`options`", options)
