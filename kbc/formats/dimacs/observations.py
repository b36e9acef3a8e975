"""WCNF with `o` lines, as Ignatiev et al. write a device and its observations (IJCAI 2019)."""

import re
from dataclasses import replace
from functools import cache

from kbc._native import Cnf
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import Vocabulary, unused_name
from kbc.formats.dimacs.reader import clause_speller
from kbc.formats.loaded import Loaded
from kbc.language.printer import literal_text
from kbc.language.source import Source
from kbc.lazy import LazySequence

OBSERVATION = re.compile(r"(?<![^\r\n])[ \t]*o[ \t]([^\r\n]*)")
_LITERAL = re.compile(r"-?[1-9][0-9]{0,8}")


def has_observations(source: Source) -> bool:
    # The first test spares a large file the slower search for the start of each line.
    return bool(re.search(r"o[ \t]+-?[0-9]", source.text) and OBSERVATION.search(source.plain))


def _observations(source: Source, vocabulary: Vocabulary) -> list[str]:
    """Return each `o` line as a formula."""
    atoms = len(vocabulary.atoms)

    @cache  # Most lines observe the same few wires.
    def spell(word: str) -> str:
        is_literal = _LITERAL.fullmatch(word) and abs(int(word)) <= atoms
        return literal_text(*vocabulary.value(int(word))) if is_literal else ""

    found = []
    for line in OBSERVATION.finditer(source.plain):
        *words, end = line[1].split() or [""]
        literals = list(map(spell, words))
        if end != "0" or not all(literals):
            hint = f"an observation is `o`, literals of the variables 1 to {atoms}, and 0"
            raise source.error(line.start(1), "this is not an observation", hint)
        found.append(" & ".join(literals) or "true")
    return found


def with_observations(theory: Theory) -> Loaded:
    """Read the `o` lines, and give each soft clause an abnormality atom of its own."""
    source, old = theory.source, theory.vocabulary
    observations = _observations(source, old)
    atoms, soft = dict.fromkeys(old.atoms), dict[int, list[int]]()
    flat, owners = [], []
    for rule, clause in zip(theory.owners, theory.cnf, strict=True):
        if rule not in theory.hard:
            subject = old.atoms[abs(clause[0]) - 1] if len(clause) == 1 else f"#{rule + 1}"
            atoms[unused_name(f"ab({subject})", atoms)] = None
            clause = soft[rule] = [*clause, len(atoms)]
        # A soft unit is a part's health, which is the same in every observation.
        for each in [clause, [-x for x in clause]] if len(soft.get(rule, ())) == 2 else [clause]:
            flat += [*each, 0]
            owners.append(rule)
    names = tuple(atoms)
    abnormal = {**old.abnormal, **dict.fromkeys(names[len(old.atoms) :], 0)}
    vocabulary = replace(old, atoms=names, abnormal=abnormal)
    spell = clause_speller(vocabulary)

    def rule_at(index: int) -> Rule:
        rule = theory.rules[index]
        clause = soft.get(index)
        if clause is None:
            return rule
        is_health = len(clause) == 2
        text = " xor ".join(spell([x]) for x in clause) if is_health else spell(clause)
        return replace(rule, text=text)

    cnf, rules = (
        Cnf(len(names), len(names), [], flat),
        LazySequence(len(theory.rules), rule_at, list),
    )
    whole = replace(theory, vocabulary=vocabulary, cnf=cnf, rules=rules, owners=owners)
    return Loaded(whole, observations=observations)
