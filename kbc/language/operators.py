"""Applies the arithmetic operators to sums, and refuses a result that is not linear.

Adding, and multiplying or dividing by a constant, keep a sum linear. A variable may also be
multiplied by a `count(...)`: it is then added once for each counted formula that is true. Any other
product, power or remainder may involve only one variable. It is worked out for each of that
variable's values, which gives a table.
"""

from collections.abc import Callable
from dataclasses import replace

from kbc.language.arithmetic import Number, Sum, only_if
from kbc.language.mistakes import Mistake
from kbc.language.numbers import Numbers
from kbc.language.syntax import Sets
from kbc.limits import MAX_DIGITS, MAX_VALUES

# A computed number may have four times the digits of a written one. Without some bound, a short
# chain of products could take any amount of time and memory.
_MAX_BITS = (10 ** (4 * MAX_DIGITS)).bit_length()
_MULTIPLY = "multiply the other side by it instead"


def applied(
    left: Sum, sign: str, right: Sum, offset: int, variables: Sets, numbers: Numbers
) -> Sum:
    """Apply the arithmetic operator `sign` to two sums. This may change `left`."""

    def whole(number: Number) -> int:
        if number.denominator != 1:
            raise Mistake(offset, f"`{sign}` takes whole numbers", "a decimal can be a factor")
        return int(number)

    def power(a: Number, b: Number) -> int:
        base, exponent = whole(a), whole(b)
        if exponent < 0 or (abs(base) - 1).bit_length() * exponent > 4 * MAX_DIGITS:
            raise Mistake(
                offset, "this power is out of range", "it must be a moderate whole number"
            )
        return int(base**exponent)

    def times(a: Number, b: Number) -> Number:
        if (
            sum(max(n.numerator, -n.numerator, n.denominator).bit_length() for n in (a, b))
            > _MAX_BITS
        ):
            raise Mistake(
                offset, "this product is too large", f"keep it under 10**{4 * MAX_DIGITS}"
            )
        return a * b

    def remainder(number: Number, modulus: Number) -> int:
        if modulus <= 0:
            raise Mistake(offset, "a modulus must be positive", "the result is from 0 up to it")
        return whole(number) % whole(modulus)

    if sign in "+-":
        return left.add(right, 1 if sign == "+" else -1)
    if sign == "/":
        if not (right.is_constant and right.constant) or right.dates:
            raise Mistake(offset, "a divisor must be a constant other than 0", _MULTIPLY)
        from fractions import Fraction

        sign, right = "*", Sum(1 / Fraction(right.constant))
    if any(
        a.dates and not (sign == "*" and b.is_constant and not b.dates)
        for a, b in _both(left, right)
    ):
        raise Mistake(offset, f"`{sign}` does not apply to a date", "subtract another date first")
    if sign == "*" and (left.is_constant or right.is_constant):
        times(left.largest, right.largest)  # This raises if some product would be too large.
        if left.is_constant and not left.dates:
            return Sum().add(right, left.constant)
        return Sum().add(left, right.constant)
    for count, value in _both(left, right) if sign == "*" else ():
        is_a_count = not (count.tables or count.named or count.scaled or count.gated)
        if is_a_count and not (value.named or value.gated or value.counted):
            times(left.largest, right.largest)
            product = Sum().add(value, count.constant) if count.constant else Sum()
            for weight, formula in count.counted:
                product.add(only_if(value, formula, variables, offset), weight)
            return product
    functions: dict[str, Callable[[Number, Number], Number]]
    functions = {"*": times, "**": power, "%": remainder}
    if len({name for side in (left, right) for name in (*side.tables, *side.scaled)}) == 1:
        left, right = (_tabulated(side, sign, offset, numbers) for side in (left, right))
    result = left.pointwise(right, functions[sign])
    if result is None:
        hint = f"`{sign}` may involve only one variable"
        if sign == "*":
            hint += "; for a product of two, write a case for each value of the smaller"
        raise Mistake(offset, "this is not linear", hint)
    return result


def _both(left: Sum, right: Sum) -> list[tuple[Sum, Sum]]:
    return [(left, right), (right, left)]


def _tabulated(total: Sum, sign: str, offset: int, numbers: Numbers) -> Sum:
    """Replace a wide variable's factor by a table. The variable will then have to be listed."""
    if not total.scaled:
        return total
    from kbc.language.domains import is_listable, numbers_in

    ((name, factor),) = total.scaled.items()
    domain = numbers.domains[name]
    if not is_listable(domain):
        message = f"`{sign}` is not linear here, and {name} has more than {MAX_VALUES:,} values"
        raise Mistake(offset, message, "compare it with constants, or give it fewer values")
    return replace(total, scaled={}).add(Sum(0, {name: tuple(numbers_in(domain))}), factor)
