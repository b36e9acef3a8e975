"""Rewrites sums and comparisons over wide variables in terms of the atoms that encode them.

A comparison of one coded variable with a constant needs only a cut. Any other needs exact values,
so each variable is *lowered*: to a table if it is listed, or to the weighted sum of its bits.

`needs_of` says which cuts and bits some comparisons need, before the encoding is chosen or when a
question brings new ones. `formula_for` builds the formula once they exist.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from kbc.language.arithmetic import OPPOSITES, Deferred, Number, Sum, compared, only_if
from kbc.language.coding import Coding, Splitter, cuts_for
from kbc.language.domains import Cut, decimal_of, numbers_in, value_at, written
from kbc.language.mistakes import Mistake
from kbc.language.numbers import Numbers, Wishes
from kbc.language.printer import name_text
from kbc.language.syntax import (
    PRIVATE_MARK,
    Atom,
    Compound,
    Formula,
    Op,
    Sets,
    Threshold,
    atoms_in,
    negation,
)

_MIRRORED = {"<": ">", "<=": ">=", "=": "=", "!=": "!=", ">=": "<=", ">": "<"}
# With fewer other terms than this, a sum of bits is a small diagram, and belongs in the circuit.
_FEW_TERMS = 8


class NotEncoded(Mistake):
    """The encoding lacks a cut or bits for a comparison. Reading with other Wishes would help."""

    def __init__(self, offset: int, name: str) -> None:
        hint = "ask this of the rules, rather than of their compiled form"
        super().__init__(offset, f"{name_text(name)} is not encoded finely enough for this", hint)


def with_a_constant(total: Sum, sign: str) -> tuple[str, str, Number] | None:
    """Restate `total sign 0` as a variable, a sign and a number, if it is no more than that."""
    if len(total.scaled) != 1 or total.tables or total.counted or total.gated or total.named:
        return None
    ((name, factor),) = total.scaled.items()
    number = -total.constant if factor == 1 else Fraction(-total.constant) / factor
    return name, sign if factor > 0 else _MIRRORED[sign], number


def needs_of(comparisons: Iterable[Deferred], variables: Sets, numbers: Numbers) -> Wishes:
    """Return the cuts, bits and listings that the comparisons need and the encoding lacks.

    The sums must be expanded. A comparison with an empty sign stands for a sum whose value is
    wanted, such as a quantity, so its variables need their exact values.
    """
    listed, binary, cuts = set[str](), set[str](), set[tuple[str, Cut]]()
    names: dict[tuple[str, str], None] = {}
    for _, total, sign, offset in comparisons:
        simple = with_a_constant(total, sign) if sign else None
        listed |= total.tables.keys() - variables.keys()
        for name in () if simple else total.wide_variables:
            coding = numbers.coded.get(name)
            if not (name in variables or (coding and coding.is_binary)):
                _check_bounded(name, numbers, offset)
                binary.add(name)
        if simple and simple[0] not in variables:
            name, sign, number = simple
            coding, domain = numbers.coded.get(name), numbers.domains[name]
            own = cuts_for(domain, sign, number)
            if coding and (coding.is_binary or None not in map(coding.cells_below, own)):
                continue
            if coding and domain.kind == "text":
                names[name, str(value_at(domain, number))] = None
            else:
                cuts.update((name, cut) for cut in own)
    return Wishes(frozenset(listed), frozenset(), frozenset(binary), frozenset(cuts), tuple(names))


def formula_for(
    total: Sum,
    sign: str,
    variables: Sets,
    numbers: Numbers,
    offset: int,
    split: Splitter | None = None,
) -> Formula:
    """Turn `total sign 0` into a ground formula. `split` is asked for a cut that has no atom."""

    def refuse(coding: Coding, _: Cut) -> Formula:
        raise NotEncoded(offset, coding.name)

    simple = with_a_constant(total, sign)
    if simple and simple[0] in numbers.coded:
        return numbers.coded[simple[0]].compared(*simple[1:], split or refuse)
    relation = relation_for(total, sign, numbers)
    if relation and relation[0] in numbers.relations:
        atom = Atom(relation[0], offset, quoted=True)
        return atom if relation[1] else negation(atom)
    formula = compared(lowered(total, variables, numbers, offset), sign, variables, offset)
    return in_the_order_of_bits(formula, numbers) if total.wide_variables else formula


def in_the_order_of_bits(comparison: Formula, numbers: Numbers) -> Formula:
    """Reorder a threshold that mostly adds bits, so that its decision diagram is small.

    The other terms come first, and then the bits from the most significant down. The threshold is
    marked `is_over_bits`. Any other formula is returned as it is.
    """
    is_negated = isinstance(comparison, Compound) and comparison.op is Op.NOT
    gate = comparison.operands[0] if isinstance(comparison, Compound) and is_negated else comparison
    if not (isinstance(gate, Compound) and isinstance(gate.op, Threshold)):
        return comparison
    ranks, start = numbers.bit_ranks(), len(gate.operands) - len(gate.op.weights)
    terms = [
        (max((ranks.get(atom.name, -1) for atom in atoms_in(operand)), default=-1), weight, operand)
        for weight, operand in zip(gate.op.weights, gate.operands[start:], strict=True)
    ]
    others = sum(rank < 0 for rank, _, _ in terms)
    if others == len(terms) or others >= _FEW_TERMS:
        return comparison
    terms.sort(key=lambda term: (term[0], -abs(term[1])))
    threshold = gate.op._replace(weights=tuple(term[1] for term in terms), is_over_bits=True)
    gate = Compound(threshold, (*gate.operands[:start], *(term[2] for term in terms)))
    return negation(gate) if is_negated else gate


def lowered(total: Sum, variables: Sets, numbers: Numbers, offset: int = 0) -> Sum:
    """Return the same sum with tables for the listed variables, and bits for the binary ones."""
    result = Sum(total.constant, dict(total.tables), list(total.counted), dict(total.named))
    if name := next((name for name in total.tables if name not in variables), None):
        raise NotEncoded(offset, name)
    for name, factor in total.scaled.items():
        result.add(_value_of(name, variables, numbers, offset), factor)
    for factor, name, condition in total.gated:
        value = _value_of(name, variables, numbers, offset)
        result.add(only_if(value, condition, variables, offset), factor)
    return result


def relation_for(total: Sum, sign: str, numbers: Numbers) -> tuple[str, bool] | None:
    """Return the atom for a comparison among coded variables alone, or None for any other.

    The atom's name is the comparison in a normal form. With it comes True if the atom means this
    comparison, or False if it means the opposite.
    """
    if total.tables or total.counted or total.gated or len(total.scaled) < 2:
        return None
    dates = (f for name, f in total.scaled.items() if numbers.domains[name].kind == "date")
    if sum(dates) or not numbers.coded.keys() >= total.scaled.keys():
        return None
    terms = [(factor, name_text(name)) for name, factor in total.scaled.items()]
    terms.append((total.constant, ""))
    if terms[0][0] < 0:
        terms, sign = [(-factor, name) for factor, name in terms], _MIRRORED[sign]
    holds = sign in ("<", "<=", "=")
    left, right = (_side([(f * s, n) for f, n in terms if f * s > 0]) for s in (1, -1))
    return PRIVATE_MARK.join((left, sign if holds else OPPOSITES[sign], right)), holds


def relation_text(name: str, holds: bool) -> str:
    """Write the comparison that a relation's atom stands for, or its opposite."""
    left, sign, right = name.split(PRIVATE_MARK)
    return f"{left} {sign if holds else OPPOSITES[sign]} {right}"


def _side(terms: list[tuple[Number, str]]) -> str:
    def text(factor: Number, name: str) -> str:
        amount = written(decimal_of(factor))
        return amount if not name else name if factor == 1 else f"{amount}*{name}"

    return " + ".join(text(*term) for term in terms) or "0"


def _value_of(name: str, variables: Sets, numbers: Numbers, offset: int) -> Sum:
    """Return a wide variable's value as a sum over its atoms."""
    if name in variables:
        return Sum(0, {name: tuple(numbers_in(numbers.domains[name]))})
    coding = numbers.coded[name]
    if not coding.is_binary:
        raise NotEncoded(offset, name)
    bits = (Atom(atom, offset, quoted=True) for atom in coding.bits)
    return Sum(coding.first, {}, [(coding.domain.step * 2**n, bit) for n, bit in enumerate(bits)])


def _check_bounded(name: str, numbers: Numbers, offset: int) -> None:
    domain = numbers.domains[name]
    if domain.size is None:
        example = {"date": "2000-01-01..2099-12-31"}.get(domain.kind, "0..1000000")
        example = example if domain.step else "0.00..1000000.00"
        message = f"{name_text(name)} has no bounds, so it can only be compared with constants"
        raise Mistake(offset, message, f"declare a range, as in `var {name} in {example}`")
