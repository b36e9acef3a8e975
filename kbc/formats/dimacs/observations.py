"""Reads WCNF with `o` lines, in which Ignatiev et al. (IJCAI 2019) state diagnosis problems.

The hard clauses describe a device, and a soft unit clause says that one part is healthy. Each `o`
line lists the literals of one observation. kbc diagnoses by abnormality atoms, so each soft clause
gets one, which is true if the clause is given up.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from kbc._native import Cnf
from kbc.encoding.theory import Rule, Theory
from kbc.encoding.vocabulary import unused_name
from kbc.formats.dimacs.reader import clause_speller
from kbc.formats.loaded import Loaded
from kbc.language.source import Source
from kbc.lazy import LazySequence

# A pattern that starts with a letter is found far faster than one anchored at the start of a line.
# `_lines` checks the anchor afterwards.
_AFTER_O = re.compile(r"o[ \t]([^\r\n]*)")
_LITERAL = re.compile(r"-?[1-9][0-9]{0,8}")


def has_observations(source: Source) -> bool:
    return bool(re.search(r"o[ \t]+-?[0-9]", source.text) and next(_lines(source.plain), None))


def without_observations(text: str) -> str:
    """Blank the `o` lines out, and leave everything else in its place."""
    pieces, end = [], 0
    for line in _lines(text):
        pieces += [text[end : line.start()], " " * len(line[0])]
        end = line.end()
    return "".join([*pieces, text[end:]])


def _lines(text: str) -> Iterator[re.Match[str]]:
    for found in _AFTER_O.finditer(text):
        start = found.start()
        while start and text[start - 1] in " \t":
            start -= 1
        if not start or text[start - 1] in "\r\n":
            yield found


def _observations(source: Source, atoms: int) -> list[tuple[int, ...]]:
    @cache  # Most lines observe the same few netlist wires.
    def literal(word: str) -> int:
        return int(word) if _LITERAL.fullmatch(word) and abs(int(word)) <= atoms else 0

    found = []
    for line in _lines(source.plain):
        *words, end = line[1].split() or [""]
        found.append(tuple(map(literal, words)))
        if end != "0" or not all(found[-1]):
            hint = f"an observation is `o`, literals of the variables 1 to {atoms}, and 0"
            raise source.error(line.start(1), "this is not an observation", hint)
    return found


def with_observations(theory: Theory) -> Loaded:
    """Read the `o` lines, and give each soft clause an abnormality atom of its own."""
    source, old = theory.source, theory.vocabulary
    observations = _observations(source, len(old.atoms))
    atoms, soft = dict.fromkeys(old.atoms), dict[int, list[int]]()
    numbers, end = theory.cnf.constraints(), 0
    flat, owners = [], []
    for rule in theory.owners:
        start, end = end, numbers.index(0, end) + 1
        owners.append(rule)
        if rule in theory.hard:
            flat += numbers[start:end]
            continue
        clause = numbers[start : end - 1]
        subject = old.atoms[abs(clause[0]) - 1] if len(clause) == 1 else f"#{rule + 1}"
        atoms[unused_name(f"ab({subject})", atoms)] = None
        soft[rule] = [*clause, len(atoms)]
        flat += [*soft[rule], 0]
        if len(clause) == 1:  # A part's health must be the same in every observation.
            flat += [-clause[0], -len(atoms), 0]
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
