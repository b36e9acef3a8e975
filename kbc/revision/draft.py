"""The clauses of a base while its rules are given exceptions, before any text is written.

Printing and reading the base again for each exception would take time quadratic in their number.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from kbc._native import ALWAYS, NEVER
from kbc.budget import Budget
from kbc.encoding.theory import Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.xag import Xag


class Draft:
    """A theory in which some rules have got `unless`. All keep their numbers.

    Clauses are only added or switched off. A weakened rule may be broken in its first exception,
    or where a new variable is true: its excuse. An excuse implies the next exception or else a
    further excuse, and the last is false. Those variables have no definitions, so the clauses serve
    for conflicts but not for counts.
    """

    def __init__(self, theory: Theory) -> None:
        self._owners = list(theory.owners)
        self.theory = replace(theory, owners=self._owners)
        self._places = defaultdict(list)  # of each rule's clauses, among the constraints
        for place, rule in enumerate(theory.owners):
            self._places[rule].append(place)
        # Each weakened rule has its last excuse here, and the place of the clause that denies it.
        self._ends: dict[int, tuple[int, int]] = {}

    def weaken(self, rules: Iterable[int], xag: Xag, exception: int, budget: Budget) -> None:
        """Let the rules be broken wherever the wire `exception` is true."""
        for rule in sorted(rules):
            self._weaken(rule, xag, exception, budget)

    def _weaken(self, rule: int, xag: Xag, exception: int, budget: Budget) -> None:
        cnf, owners = self.theory.cnf, self._owners
        last = cnf.variables + 1
        encoder = Encoder(xag, last, budget)
        if rule in self._ends:
            excuse, place = self._ends[rule]
            old = {place: (ALWAYS, [-excuse])}
        else:
            old = {at: (rule, cnf[cnf.definition_count + at]) for at in self._places[rule]}
        for place, (owner, clause) in old.items():
            owners[place] = NEVER
            owners += [owner] * encoder.require(xag.any_of([*clause, exception, last]))
        self._ends[rule] = last, len(owners)
        owners += [ALWAYS] * encoder.require(-last)
        self.theory = replace(self.theory, cnf=encoder.after(cnf))
