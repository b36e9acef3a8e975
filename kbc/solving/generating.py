"""Generates a test problem as .kb or DIMACS text, for `kbc generate`.

This module checks the caller's sizes and options against the table `FAMILIES`, has `families.py`
build the instance, and writes it out.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from numbers import Real
from typing import Any

from kbc._native import ALWAYS
from kbc.arguments import as_integer, flag, sample_seed, shown, whole_number
from kbc.budget import Budget
from kbc.errors import InputError, check_choice
from kbc.formats.dimacs.writer import ClauseSet, dimacs_lines
from kbc.formats.kb.writer import declarations
from kbc.formats.registry import DIMACS, FORMATS, KB, find_writer
from kbc.formats.text import from_lines
from kbc.solving import families
from kbc.solving.families import Instance

# Each family's sizes, with an optional one in brackets, and its options with their defaults.
FAMILIES: dict[str, tuple[str, dict[str, Any]]] = {
    "random": ("VARIABLES [CLAUSES]", {"width": 3, "bias": 0.5, "regular": False}),
    "pigeonhole": ("PIGEONS [HOLES]", {}),
    "dubois": ("DEGREE", {}),
    "ramsey": ("VERTICES", {"colours": 3}),
    "schur": ("NUMBERS", {"colours": 3}),
    "queens": ("SIZE", {}),
    "csp": ("VARIABLES VALUES", {"density": 0.3, "tightness": 0.3, "regular": False}),
}
# Clauses per variable at which random 3-SAT is hardest: plain, and regular.
_HARDEST, _HARDEST_IF_REGULAR = 4.25, 3.6


def format_for(family: str, word: str | None) -> str:
    """Return the format that a word or an extension names. By default, one that loses nothing."""
    if not word:
        return KB.name if family == "csp" else DIMACS.name
    writer = find_writer(word)
    return writer.name if writer and writer in DIMACS.writers else word


def generated_text(
    family: str,
    sizes: Sequence[int],
    format: str,
    shuffle: bool,
    seed: int,
    given: Mapping[str, Any],
    budget: Budget,
) -> str:
    """Check a family's sizes and the options `given`, and write an instance of it."""
    check_choice("family", str(family), FAMILIES)
    check_choice("format", str(format), (KB.name, DIMACS.name))
    shape, options = FAMILIES[family]
    most = len(shape.split())
    counts = [as_integer(size) or 0 for size in sizes]
    are_counts = all(0 < size <= families.MAX_LITERALS for size in counts)
    if not (most - shape.count("[") <= len(sizes) <= most and are_counts):
        raise InputError(f"{family} takes {shape}", hint="each is a positive whole number")
    chosen = dict(options)
    for name, value in given.items():
        if name not in options:
            raise InputError(f"'{name}' is not an option of {family}")
        chosen[name] = _option(name, value, options[name])
    rng = _WatchedRandom(sample_seed(seed), budget.stage("generating"))
    instance = _instance(family, counts, chosen, rng, budget)
    if flag("shuffle", shuffle):
        instance = families.shuffled(instance, rng, budget)
    if FORMATS[format].is_kb:
        return from_lines(budget.watching(_kb_lines(instance)))
    clauses = [(ALWAYS, clause) for clause in budget.watching(instance.plain_clauses(budget))]
    lines = dimacs_lines(ClauseSet(len(instance.names), clauses, instance.names))
    return from_lines(budget.watching(lines))


class _WatchedRandom(random.Random):
    """A `Random` that also checks a budget as it draws, so that a long shuffle can be stopped."""

    def __init__(self, seed: int, budget: Budget) -> None:
        super().__init__(seed)
        self._steps = budget.watching(repeat(None))

    def getrandbits(self, k: int, /) -> int:
        next(self._steps)
        return super().getrandbits(k)


def _option(name: str, value: Any, default: object) -> object:
    """Check an option's value, and convert it to the type of its default."""
    if isinstance(default, bool):
        return flag(name, value)
    if isinstance(default, int):
        return whole_number(name, value, 1, families.MAX_LITERALS)
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise InputError(f"{name} must be from 0 to 1, not {shown(value)}")
    return float(value)


def _instance(
    family: str, sizes: list[int], options: dict[str, Any], rng: random.Random, budget: Budget
) -> Instance:
    if family == "random":
        ratio = _HARDEST_IF_REGULAR if options["regular"] else _HARDEST
        clauses = sizes[1] if len(sizes) > 1 else round(ratio * sizes[0])
        return families.random_clauses(budget, rng, sizes[0], clauses, **options)
    if family == "csp":
        return families.binary_csp(budget, rng, sizes[0], sizes[1], **options)
    if family == "pigeonhole":
        holes = sizes[1] if len(sizes) > 1 else sizes[0] - 1
        return families.pigeonhole(budget, sizes[0], holes)
    instance: Instance = getattr(families, family)(budget, *sizes, **options)
    return instance


def _kb_lines(instance: Instance) -> Iterator[str]:
    def text(literal: int) -> str:
        name = instance.names[abs(literal) - 1]
        if instance.variables:
            return name.replace("=", " = " if literal > 0 else " != ")
        return name if literal > 0 else f"!{name}"

    for name, atoms in instance.variables.items():
        yield f"var {name} in 0..{len(atoms) - 1}"
    yield from declarations("atoms {}", [] if instance.variables else instance.names)
    yield from (" | ".join(map(text, clause)) or "false" for clause in instance.clauses)
    yield from (f"atmost(1, {', '.join(map(text, group))})" for group in instance.exclusive)
