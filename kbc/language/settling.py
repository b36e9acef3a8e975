"""Chooses the encoding of each wide variable, and fills in the comparisons that waited for it.

The best encoding depends on everything that the variable is compared with, so grounding defers
those comparisons until it has seen all the rules.

A variable is listed if something needs the atoms of its values. One over whole numbers is also
listed if it has more cuts than half its values, or if it is part of a puzzle (see below). Any other
is coded, with a cut at each constant, and with bits if a sum needs its exact value.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.language.arithmetic import Deferred, Sum
from kbc.language.coding import Coding
from kbc.language.domains import Cut, is_listable, is_of_integers
from kbc.language.ground_program import GroundBlock, GroundRule, Program, located_in
from kbc.language.lowering import formula_for, needs_of, relation_for, with_a_constant
from kbc.language.numbers import Relation, Wishes
from kbc.language.size import check_ground_size
from kbc.language.source import Source
from kbc.language.syntax import Atom, Compound, Op, atoms_in
from kbc.limits import MAX_ATOMS

Placed = tuple[Source, Deferred]
# Puzzles and schedules relate many variables of moderate size, or say that they differ. Such rules
# have no small circuit, and a solver does better on an atom for each value than on bits.
_MOST_VALUES_IN_A_PUZZLE, _MOST_DIMENSIONS = 1000, 8
_ALIGNING_ROUNDS = 12


def choose_encodings(
    program: Program, comparisons: Sequence[Placed], wishes: Wishes, budget: Budget
) -> None:
    """List or code each variable that has no encoding yet. The sums must be expanded."""
    numbers = program.numbers
    pending = {name: d for name, d in numbers.domains.items() if name not in program.variables}
    binary, listed = set(wishes.binary), _named_by_value(program, budget)
    cuts: dict[str, set[Cut]] = defaultdict(set)
    for name, cut in wishes.cuts:
        cuts[name].add(cut)
    for source, comparison in budget.watching(comparisons):
        with located_in(source):
            needs = needs_of([comparison], program.variables, numbers)
        listed |= needs.listed
        binary |= needs.binary
        for name, cut in needs.cuts:
            cuts[name].add(cut)
    puzzling = _in_puzzles([each for _, each in comparisons])
    frames, values = dict(wishes.frames), sum(map(len, program.variables.values()))
    for name, domain in budget.watching(pending.items()):
        is_free = name not in wishes.coded and is_of_integers(domain)
        is_a_puzzle = is_free and name in puzzling and len(domain) <= _MOST_VALUES_IN_A_PUZZLE
        if name in listed or is_a_puzzle or (is_free and 2 * len(cuts[name]) > len(domain)):
            values += len(domain)
            if values > MAX_ATOMS:
                raise InputError(f"the listed variables have over {MAX_ATOMS:,} values in all")
            program.variables[name] = tuple(domain)
            continue
        if domain.kind == "text":
            cuts[name] = {(place + 1, False) for place in range(len(domain.names))}
        own = domain if name in frames else None
        if own and name in binary and frames[name].size is None:
            raise InputError(f"{name} is related to others in one base, and unbounded in the other")
        whole = replace(frames[name], names=domain.names) if own else domain
        numbers.domains[name] = whole
        numbers.coded[name] = Coding(name, whole, cuts[name], name in binary, own)
    _align_bits([each.total for _, each in comparisons], numbers.coded)


def _align_bits(totals: Sequence[Sum], coded: Mapping[str, Coding]) -> None:
    """Set each coding's `shift`, so that bits of similar weight in a sum are ordered together.

    In `4*x + y`, bit 0 of x belongs beside bit 2 of y. Each position that it is off doubles the
    decision diagram. Different sums may ask for different shifts, so each variable in turn moves to
    the mean of what its sums ask for, for a fixed number of rounds.
    """
    wanted: dict[str, list[dict[str, float]]] = defaultdict(list)
    for total in totals:
        factors = {**{name: factor for factor, name, _ in total.gated}, **total.scaled}
        steps = {
            n: max(f, -f) * coded[n].domain.step for n, f in factors.items() if n in coded and f
        }
        logs = {n: math.log2(s.numerator) - math.log2(s.denominator) for n, s in steps.items() if s}
        for name in logs if len(logs) > 1 else ():
            wanted[name].append(logs)
    shifts = dict.fromkeys(wanted, 0.0)
    for _ in range(_ALIGNING_ROUNDS):
        for name, sums in wanted.items():
            pairs = ((logs, other) for logs in sums for other in islice(logs, _MOST_DIMENSIONS))
            asked = [shifts[o] + logs[name] - logs[o] for logs, o in pairs if o != name]
            shifts[name] = sum(asked) / len(asked)
    lowest = min(shifts.values(), default=0)
    for name, shift in shifts.items():
        coded[name].shift = round(shift - lowest)


def mark_early_variables(
    program: Program, of_rules: Sequence[Placed], before: Mapping[str, int]
) -> None:
    """Set `is_early` on each coded variable that a rule compares before its declaration.

    `before` says, for each variable, how many of the comparisons `of_rules` precede its
    declaration.
    """
    for place, (_, comparison) in enumerate(of_rules):
        for name in comparison.total.wide_variables:
            if name in program.numbers.coded and place < before[name]:
                program.numbers.coded[name].is_early = True


def settle(program: Program, comparisons: Sequence[Placed], wishes: Wishes, budget: Budget) -> None:
    """Fill in the placeholder of each comparison. The sums must be expanded.

    A comparison between coded variables gets an atom of its own, which is defined in
    `Numbers.relations`.
    """
    variables, numbers, size = program.variables, program.numbers, 0
    has_atoms = bool(wishes.relations) or not wishes.frames
    for source, (node, total, sign, offset) in comparisons:
        budget.check()
        with located_in(source):
            relation = relation_for(total, sign, numbers) if has_atoms else None
            if relation and relation[0] not in numbers.relations:
                meaning = formula_for(total, sign, variables, numbers, offset)
                atom = Atom(relation[0], offset, quoted=True)
                numbers.related[atom.name] = Relation(
                    tuple(total.scaled.items()), total.constant, sign
                )
                numbers.relations[atom.name] = Compound(
                    Op.IFF if relation[1] else Op.XOR, (atom, meaning)
                )
            node.operands = (formula_for(total, sign, variables, numbers, offset),)
            size += sum(1 for _ in atoms_in(node))
            check_ground_size(size, offset)


def _named_by_value(program: Program, budget: Budget) -> set[str]:
    """Find the variables that something names by the atom of a value, such as `"x=3"`."""
    numbers = program.numbers
    may_be = any(is_listable(d) for n, d in numbers.domains.items() if n not in program.variables)
    choices = map(numbers.choice_of, set(_atom_names(program, budget)) if may_be else ())
    return {choice[0] for choice in choices if choice}


def _atom_names(program: Program, budget: Budget) -> Iterator[str]:
    for item in budget.watching(program.items):
        if isinstance(item, GroundBlock):
            yield from item.atom_names()
        else:
            atoms = atoms_in(item.formula) if isinstance(item, GroundRule) else item.atoms
            yield from (atom.name for atom in atoms)
    for total in program.quantities.values():
        yield from (atom.name for formula in total.formulas for atom in atoms_in(formula))


def _in_puzzles(comparisons: Sequence[Deferred]) -> set[str]:
    """Return the variables that are part of a puzzle.

    Union-find groups the variables that comparisons link. A group is a puzzle if one of its
    comparisons is `!=`, or if it has more than `_MOST_DIMENSIONS` variables.
    """
    leaders: dict[str, str] = {}

    def leader(name: str) -> str:
        while (above := leaders.setdefault(name, name)) != name:
            leaders[name] = name = leaders[above]
        return name

    differing = set[str]()
    for _, total, sign, _ in comparisons:
        names = [*total.wide_variables, *total.tables]
        if sign and len(names) > 1 and not with_a_constant(total, sign):
            differing.update(names if sign == "!=" else ())
            for name in names:
                leaders[leader(name)] = leader(names[0])
    sizes = Counter(map(leader, list(leaders)))
    puzzles = {*map(leader, differing), *(n for n, k in sizes.items() if k > _MOST_DIMENSIONS)}
    return {name for name in list(leaders) if leader(name) in puzzles}
