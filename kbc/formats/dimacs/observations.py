"""WCNF with `o` lines, as Ignatiev et al. write a device and its observations (IJCAI 2019)."""

import re
from dataclasses import replace

from kbc._native import Cnf
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import unused_name
from kbc.formats.dimacs.reader import clause_speller
from kbc.formats.loaded import Loaded
from kbc.language.printer import literal_text
from kbc.language.source import Source
from kbc.lazy import LazySequence

OBSERVATION = re.compile(r"(?<![^\r\n])[ \t]*o[ \t]([^\r\n]*)")
_LITERALS = re.compile(r"(?>\s*-?[1-9][0-9]{0,8}(?=\s))*\s*0\s*")


def has_observations(source: Source) -> bool:
    # The first test spares a large file the slower search for the start of each line.
    return bool(re.search(r"o[ \t]+-?[0-9]", source.text) and OBSERVATION.search(source.plain))


def with_observations(theory: Theory) -> Loaded:
    """Read the `o` lines, and give each soft clause an abnormality atom of its own."""
    source, old = theory.source, theory.vocabulary
    observations = []
    for line in OBSERVATION.finditer(source.plain):
        literals = list(map(int, line[1].split()))[:-1] if _LITERALS.fullmatch(line[1]) else None
        if literals is None or any(abs(literal) > len(old.atoms) for literal in literals):
            hint = f"an observation is `o`, literals of the variables 1 to {len(old.atoms)}, and 0"
            raise source.error(line.start(1), "this is not an observation", hint)
        observations.append(" & ".join(literal_text(*old.value(x)) for x in literals) or "true")
    atoms, clauses = dict.fromkeys(old.atoms), dict[int, list[int]]()
    for rule, clause in zip(theory.owners, theory.cnf, strict=True):
        if rule not in theory.hard:
            subject = old.atoms[abs(clause[0]) - 1] if len(clause) == 1 else f"#{rule + 1}"
            atoms[unused_name(f"ab({subject})", atoms)] = None
            clause.append(len(atoms))
        clauses[rule] = clause
    names = tuple(atoms)
    abnormal = {**old.abnormal, **dict.fromkeys(names[len(old.atoms) :], 0)}
    vocabulary = replace(old, atoms=names, abnormal=abnormal)
    spell = clause_speller(vocabulary)

    def rule_at(index: int) -> Rule:
        rule = theory.rules[index]
        return replace(rule, text=spell(clauses[index])) if index in clauses else rule

    cnf = Cnf(len(names), len(names), [], [x for clause in clauses.values() for x in (*clause, 0)])
    rules = LazySequence(len(theory.rules), rule_at, list)
    return Loaded(
        replace(theory, vocabulary=vocabulary, cnf=cnf, rules=rules), observations=observations
    )
