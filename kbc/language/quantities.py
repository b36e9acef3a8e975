"""Quantities: named sums with exact decimal amounts, which are no part of the clauses."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal

from kbc.language.arithmetic import Number, Sum
from kbc.language.printer import choice_text, formula_text, name_text, quoted
from kbc.language.syntax import TRUTH, Atom, Compound, Formula, Op, Sets, fold, value_atom

_TERMS_PER_LINE = 3


def amount(number: Number) -> int | Decimal:
    """Convert a number whose decimals end, exactly and without trailing zeros."""
    if number.denominator == 1:
        return int(number)
    places = number.denominator.bit_length()
    sign, digits, _ = Decimal(number.numerator * 10**places // number.denominator).as_tuple()
    zeros = next(count for count, digit in enumerate(reversed(digits)) if digit)
    return Decimal((sign, digits[: len(digits) - zeros], zeros - places))


def amount_text(value: int | Decimal) -> str:
    return format(Decimal(value), "f")


def tidied(total: Sum, variables: Sets) -> Sum:
    """Return the same sum with atoms for what only says an atom, and values in their tables.

    A table encodes into fewer clauses, since it is known that just one of its entries counts.
    """
    places = {
        value_atom(name, value): (name, place)
        for name, values in variables.items()
        for place, value in enumerate(values)
    }
    tables = {name: list(table) for name, table in total.tables.items()}
    result = Sum(total.constant)
    for weight, formula in total.counted:
        formula = _bare(formula)
        if isinstance(formula, Compound) and formula.op is Op.NOT:
            result.constant += weight
            weight, formula = -weight, _bare(formula.operands[0])
        is_either = isinstance(formula, Compound) and formula.op is Op.OR
        options = list(map(_bare, getattr(formula, "operands", ()))) if is_either else [formula]
        found = {places.get(each.name) if isinstance(each, Atom) else None for each in options}
        if None in found or len({choice[0] for choice in found if choice}) != 1:
            result.counted.append((weight, formula))
            continue
        for name, place in filter(None, found):
            tables.setdefault(name, [0] * len(variables[name]))[place] += weight
    result.tables = {name: tuple(table) for name, table in tables.items()}
    return result


def _bare(formula: Formula) -> Formula:
    """Strip the conjunctions and disjunctions of one thing that grounding leaves."""
    while isinstance(formula, Compound) and formula.op in (Op.AND, Op.OR):
        is_and = formula.op is Op.AND
        operands = [each for each in formula.operands if not (is_and and each is TRUTH)]
        if len(operands) != 1:
            break
        formula = operands[0]
    return formula


def is_over_atoms(total: Sum) -> bool:
    """Tell whether a tidied sum counts nothing but atoms."""
    return all(isinstance(formula, Atom) for _, formula in total.counted)


def are_alike(a: Sum, b: Sum) -> bool:
    """Tell whether two tidied sums add up the same things, however their terms are arranged."""
    numbers: dict[object, int] = {}  # Formulas of one shape get one number.

    def number(shape: object) -> int:
        return numbers.setdefault(shape, len(numbers))

    def terms(total: Sum) -> dict[object, Number]:
        found: dict[object, Number] = defaultdict(int, {None: total.constant})
        for weight, formula in total.counted:
            shape = fold(formula, lambda atom: number(atom.name), lambda op, p: number((op, *p)))
            found[None if formula is TRUTH else shape] += weight
        # A variable has some value, so what its first one adds is as good as a constant.
        for name, table in total.tables.items():
            found[None] += table[0]
            found |= {(name, place): entry - table[0] for place, entry in enumerate(table)}
        return {key: weight for key, weight in found.items() if weight}

    return terms(a) == terms(b)


def quantity_text(name: str, total: Sum, variables: Sets, spell: Callable[[str], str]) -> str:
    """Write the statement that declares a quantity, which counts no comparisons."""
    counted = [(w, formula_text(f, lambda atom: spell(atom.name))) for w, f in total.counted]
    for variable, table in total.tables.items():
        pairs = zip(table, variables[variable], strict=True)
        counted += [(entry, choice_text(variable, [v], variables)) for entry, v in pairs if entry]
    terms = [f"{amount_text(amount(weight))}*count({text})" for weight, text in counted]
    if total.constant or not terms:
        terms.insert(0, amount_text(amount(total.constant)))
    lines = (terms[at : at + _TERMS_PER_LINE] for at in range(0, len(terms), _TERMS_PER_LINE))
    return f"quantity {quoted(name) if '(' in name else name_text(name)} = " + " +\n    ".join(
        map(" + ".join, lines)
    )
