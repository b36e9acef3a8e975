"""The clauses of a base during a contraction, weakened directly and without editing its text.

A contraction may weaken rules for many situations, and each choice depends on those before it.
Printing and reading the base again after each situation would take time quadratic in their number.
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
    """A theory in which some rules have been given `unless`. All the rules keep their numbers.

    Clauses are only added or switched off. A rule R with the exception S1 becomes `R | S1 | e1` and
    `!e1`, where e1 is a new variable, its *excuse*. A second exception replaces `!e1` by
    `!e1 | S2 | e2` and `!e2`, and so on, so R is copied only once. The excuses have no definitions,
    so these clauses serve for finding conflicts but not for counting.
    """

    def __init__(self, theory: Theory) -> None:
        self._owners = list(theory.owners)
        self.theory = replace(theory, owners=self._owners)
        self._places = defaultdict(list)  # of each rule's clauses, among the constraints
        for place, rule in enumerate(theory.owners):
            self._places[rule].append(place)
        # For each weakened rule: its last excuse, and the place of the clause that makes it false.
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
