"""Reads CryptoMiniSat's XOR lines: `x1 -2 3 0` says that an odd number of its literals hold.

`reader` blanks out each `x`, so that the scanner reads these lines as clauses. This module then
encodes them as parities, and the other lines as the clauses that they are.
"""

from bisect import bisect_left
from collections.abc import Sequence

from kbc._native import Cnf, Connective
from kbc.budget import Budget
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.tseitin import Encoder
from kbc.encoding.vocabulary import Vocabulary
from kbc.encoding.xag import FALSE, Xag
from kbc.formats.loaded import Loaded
from kbc.language.printer import formula_text
from kbc.language.source import Source
from kbc.language.syntax import (
    Atom,
    Declaration,
    Formula,
    Op,
    RuleStatement,
    Statement,
    joined,
    literal_formulas,
)
from kbc.lazy import LazySequence


def with_xors(
    source: Source,
    vocabulary: Vocabulary,
    cnf: Cnf,
    lines: Sequence[int],
    xor_lines: Sequence[int],
    budget: Budget,
) -> Loaded:
    """Make a rule of each row of `cnf`. Those that start on the `xor_lines` are parities."""
    parities = set()
    for line in xor_lines:
        rule = bisect_left(lines, line)
        if rule == len(lines) or lines[rule] != line:
            hint = "end the clause above with 0, and give this line its literals"
            raise source.error(source.start_of(line), "no XOR starts on this line", hint)
        parities.add(rule)
    xag, owners = Xag(), []
    encoder = Encoder(xag, cnf.atoms, budget)
    for rule, literals in enumerate(budget.watching(cnf)):
        connective = Connective.XOR if rule in parities else Connective.OR
        owners += [rule] * encoder.require(xag.joined(connective, literals) if literals else FALSE)

    def formula(rule: int) -> Formula:
        literals = literal_formulas(cnf[rule], vocabulary.atoms)
        return joined(Op.XOR if rule in parities and literals else Op.OR, literals)

    def described(rule: int) -> Rule:
        text = formula_text(formula(rule), lambda atom: vocabulary.spell(atom.name))
        return Rule(f"#{rule + 1}", text, source.name, lines[rule])

    def statement(index: int) -> Statement:
        if index == len(cnf):
            return Declaration("atoms", [Atom(name, quoted=True) for name in vocabulary.atoms])
        start = source.start_of(lines[index])
        return RuleStatement(None, formula(index), start, start, is_ground=True)

    theory = Theory(
        source, vocabulary, LazySequence(len(cnf), described), encoder.cnf(cnf.atoms), owners
    )
    order = [len(cnf)] * bool(cnf.atoms) + list(range(len(cnf)))
    return Loaded(theory, LazySequence(len(order), lambda place: statement(order[place])))
