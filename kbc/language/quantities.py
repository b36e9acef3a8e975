"""Tidies, compares and prints quantities, which are named sums such as a price.

A quantity is not itself turned into clauses. It is kept as a `Sum` with exact decimal amounts,
whose terms are put in wherever it is used. `late.py` reads the statements that define quantities.
"""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal

from kbc.language.arithmetic import Number, Sum
from kbc.language.printer import choice_text, formula_text, name_text, quoted
from kbc.language.syntax import (
    TRUTH,
    Atom,
    Compound,
    Formula,
    Op,
    Sets,
    Threshold,
    fold,
    value_atom,
)
from kbc.language.terms import call, compare, number, weighted_sum

_TERMS_PER_LINE = 3


def amount(value: Number) -> int | Decimal:
    """Convert a number with finitely many decimals to an int or Decimal, without trailing zeros."""
    if value.denominator == 1:
        return int(value)
    places = value.denominator.bit_length()
    sign, digits, _ = Decimal(value.numerator * 10**places // value.denominator).as_tuple()
    zeros = next(count for count, digit in enumerate(reversed(digits)) if digit)
    return Decimal((sign, digits[: len(digits) - zeros], zeros - places))


def amount_text(value: int | Decimal) -> str:
    return format(Decimal(value), "f")


def tidied(total: Sum, variables: Sets) -> Sum:
    """Return an equal sum whose counted formulas are simplified.

    A negation is moved into the constant and the weight. A formula that only tests values of one
    variable is moved into that variable's table. A table encodes into fewer clauses, because
    exactly one of its entries is known to count.
    """
    places = {
        value_atom(name, value): (name, place)
        for name, values in variables.items()
        for place, value in enumerate(values)
    }
    tables = {name: list(table) for name, table in total.tables.items()}
    result = Sum(total.constant, scaled=dict(total.scaled), gated=list(total.gated))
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
    """Strip the conjunctions and disjunctions with a single operand that grounding leaves."""
    while isinstance(formula, Compound) and formula.op in (Op.AND, Op.OR):
        is_and = formula.op is Op.AND
        operands = [each for each in formula.operands if not (is_and and each is TRUTH)]
        if len(operands) != 1:
            break
        formula = operands[0]
    return formula


def is_over_atoms(total: Sum) -> bool:
    """Tell whether a tidied sum counts nothing but atoms."""
    return not total.wide_variables and all(isinstance(f, Atom) for _, f in total.counted)


def are_alike(a: Sum, b: Sum) -> bool:
    """Tell whether two tidied sums add up the same things, however their terms are arranged."""
    numbers: dict[object, int] = {}  # Formulas of one shape get one number.

    def number_of(shape: object) -> int:
        return numbers.setdefault(shape, len(numbers))

    def shape_of(formula: Formula) -> int:
        return fold(formula, lambda a: number_of(a.name), lambda op, p: number_of((op, *p)))

    def terms(total: Sum) -> dict[object, Number]:
        found: dict[object, Number] = defaultdict(int, {None: total.constant})
        for weight, formula in total.counted:
            found[None if formula is TRUTH else shape_of(formula)] += weight
        for factor, name, formula in [
            *total.gated,
            *((f, n, TRUTH) for n, f in total.scaled.items()),
        ]:
            found[name, "times", shape_of(formula)] += factor
        # A variable has some value, so what its first one adds is as good as a constant.
        for name, table in total.tables.items():
            found[None] += table[0]
            found |= {(name, place): entry - table[0] for place, entry in enumerate(table)}
        return {key: weight for key, weight in found.items() if weight}

    return terms(a) == terms(b)


def ground_text(formula: Formula, spell: Callable[[str], str]) -> str:
    """Write a ground formula as .kb text. `spell` writes the name of each atom."""
    return formula_text(fold(formula, lambda atom: atom, _as_parsed), lambda atom: spell(atom.name))


def _as_parsed(op: Op | Threshold, parts: list[Formula]) -> Formula:
    """Rebuild a node for the printer. A threshold becomes a comparison of `count(...)` terms."""
    if isinstance(op, Op):
        return Compound(op, tuple(parts))
    pairs = zip(op.amounts, parts, strict=True)
    total = weighted_sum([(a, call("count", [part], 0)) for a, part in pairs if a], 0)
    return compare(total, "=" if op.is_exact else "<=", number(op.bound, 0))


def quantity_text(name: str, total: Sum, variables: Sets, spell: Callable[[str], str]) -> str:
    """Write the statement that declares a quantity."""
    counted = [(weight, ground_text(formula, spell)) for weight, formula in total.counted]
    for variable, table in total.tables.items():
        pairs = zip(table, variables[variable], strict=True)
        counted += [(entry, choice_text(variable, [v], variables)) for entry, v in pairs if entry]
    terms = [f"{amount_text(amount(weight))}*count({text})" for weight, text in counted]
    terms += [f"{amount_text(amount(f))}*{name_text(x)}" for x, f in total.scaled.items()]
    for factor, x, formula in total.gated:
        condition = ground_text(formula, spell)
        terms.append(f"{amount_text(amount(factor))}*{name_text(x)}*count({condition})")
    if total.constant or not terms:
        terms.insert(0, amount_text(amount(total.constant)))
    lines = (terms[at : at + _TERMS_PER_LINE] for at in range(0, len(terms), _TERMS_PER_LINE))
    return f"quantity {quoted(name) if '(' in name else name_text(name)} = " + " +\n    ".join(
        map(" + ".join, lines)
    )
