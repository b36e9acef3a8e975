"""A device to diagnose: its rules encoded once, and its observations as assumptions.

The parts of a device are its abnormality atoms, and an observation is what was seen in one test of
it. A diagnosis is a set of faulty parts that is consistent with each observation. Each observation
becomes a cube of literals, so that the native `Observations` can test a set of faults against all
of them without a copy of the rules for each.
"""

from collections.abc import Iterable, Sequence
from itertools import chain

from kbc._native import Cnf, Observations
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Fact, Facts
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import FALSE, TRUE, Xag
from kbc.language.source import Source

FaultSet = frozenset[int]  # the abnormality atoms that are true; all the others are false


class Device:
    """The rules, the facts that hold in every observation, and the observations themselves.

    The context must have atoms for all of these, as `observing.fitted_observations` ensures.
    Revision markers take their values from the facts and the last observation, so a base with
    markers must come with at most one observation.
    """

    def __init__(
        self,
        context: RuleContext,
        observations: Sequence[Facts],
        given: Facts,
        budget: Budget,
        never_broken: Iterable[int] = (),
        probes: Iterable[Source] = (),
    ) -> None:
        self.context, xag, vocabulary = context, Xag(), context.vocabulary
        self.abnormal = vocabulary.numbers_of(vocabulary.abnormal)

        def read(facts: Iterable[Source | Fact], role: str) -> list[int]:
            return [context.read(xag, f, budget, role=role, free_markers=True) for f in facts]

        facts = xag.all_of(chain(read(given, "given"), never_broken))
        observations = observations or [()]
        last = xag.all_of([facts, *read(observations[-1], "observed")])
        encoder = Encoder(xag, context.theory.cnf.variables, budget)
        encoder.require(xag.all_of([facts, *context.markers_given(xag, last, budget)]))

        def literals(fact: Fact) -> Iterable[int]:
            if isinstance(fact, tuple):
                return fact
            (wire,) = read([fact], "observed")
            if wire == FALSE:  # No literal stands for false, and no diagnosis can explain it.
                encoder.require(FALSE)
            return () if wire == FALSE else encoder.assumptions(wire)

        self._cubes = [list(chain(*map(literals, each))) for each in budget.watching(observations)]
        # A probe that is constant tells nothing, and gets no literal.
        self.probes = [
            0 if w in (TRUE, FALSE) else encoder.literal(w) for w in read(probes, "probes")
        ]
        self._cnf = encoder.after(context.theory.cnf)
        self.tests = Observations(self._cnf, self.abnormal, self._cubes)

    def __len__(self) -> int:
        return len(self._cubes)

    def only_observation(self) -> Cnf:
        """Return the rules, the facts and the device's single observation as clauses."""
        (cube,) = self._cubes
        cnf, units = self._cnf, [number for literal in cube for number in (literal, 0)]
        return Cnf(cnf.atoms, cnf.variables, cnf.definitions(), cnf.constraints() + units)

    def has_open_fixed_atoms(self, budget: Budget) -> bool:
        """Tell whether a fixed atom may have either value, each with diagnoses of its own."""
        vocabulary = self.context.vocabulary
        fixed = vocabulary.numbers_of(vocabulary.fixed)
        return bool(fixed) and not self.tests.determine(fixed, budget)

    def names(self, faults: FaultSet) -> frozenset[str]:
        return frozenset(self.context.vocabulary.atoms[atom - 1] for atom in faults)
