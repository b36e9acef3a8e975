"""Finds the possible values of a binary variable in a base that does not compile.

A solver finds one model. With all the other atoms fixed as in that model, little is left of the
rules, and a small circuit gives every value that the variable could take instead. Those values are
then excluded, and the step is repeated until no model is left. The models alternate between the
highest and the lowest value that is not yet known, since the rest of such a model tends to suit
many other values.
"""

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.circuits.counter import Counter
from kbc.encoding.tseitin import conjoin
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import Xag
from kbc.errors import EffortSpent
from kbc.language.coding import Coding
from kbc.language.domains import Domain
from kbc.limits import MAX_VALUES
from kbc.sat.oracle import Oracle

# Give up after this many models. If each yields only a few values, as under an equation, a circuit
# is the better hope.
_MOST_MODELS = 40


def grown_values(vocabulary: Vocabulary, cnf: Cnf, coding: Coding, budget: Budget) -> Domain:
    """Return the values that some model of the clauses has, or raise EffortSpent."""
    bits, oracle, known = vocabulary.numbers_of(coding.bits), Oracle(cnf), coding.of_runs([])
    own = set(vocabulary.numbers_of([*coding.atoms, *vocabulary.numbers.relations]))
    for turn in range(_MOST_MODELS):
        if not oracle.solve([], budget):
            return known
        model, chosen = oracle.model(), list[int]()
        for bit in reversed(bits):
            wanted = -bit if turn % 2 else bit
            if wanted not in model and oracle.solve([*chosen, wanted], budget):
                model = oracle.model()
            chosen.append(wanted if wanted in model else -wanted)
        xag = Xag()
        rest = xag.all_of(a if a in model else -a for a in range(1, cnf.atoms + 1) if a not in own)
        small = conjoin(cnf, xag, [rest], budget)
        circuit = Counter.compile(small, None, budget, bits=vocabulary.bit_order).smooth(budget)
        (runs,) = circuit.runs([], [bits], MAX_VALUES, budget)
        if runs is None:
            break
        for block in coding.blocks(coding.of_runs(runs) - known):
            oracle.add([*(-x for x in vocabulary.literals_of(block)), 0], oracle.variables)
        known |= coding.of_runs(runs)
    raise EffortSpent
