"""Rewrites XCSP3's global constraints sum, count, instantiation and ordered as expressions.

Each becomes a text in functional notation, such as `le(add(x,y),10)` for a sum, which `intension`
then parses. So these constraints need no encoding of their own.
"""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise

from kbc.language.mistakes import Mistake
from kbc.language.size import check_ground_size
from kbc.limits import MAX_ATOMS

# For each constraint: the children that it must have, and those that it may have.
PARTS = {
    "sum": ("list condition", "coeffs"),
    "count": ("list values condition", ""),
    "instantiation": ("list values", ""),
    "ordered": ("list operator", "lengths"),
}
_CONDITION = re.compile(r"\((lt|le|gt|ge|eq|ne|in|notin),(.+)\)")
_TRUE = "eq(0,0)"


def expression_of(
    tag: str, parts: Mapping[str, str], expand: Callable[[str], list[str]], at: int
) -> str:
    """Restate a constraint, given the text of each part. `expand` spells arrays out."""
    for needed in PARTS[tag][0].split():
        if needed not in parts:
            raise Mistake(at, f"<{tag}> has no <{needed}>", "add one")

    def items(part: str, count: int | None = None) -> list[str]:
        words = repeated(expand(as_words(parts[part])), at)
        if count is not None and len(words) != count:
            raise Mistake(at, f"<{part}> has {len(words)} items", f"the list asks for {count}")
        return words

    names = items("list")
    if tag == "instantiation":
        pairs = zip(names, items("values", len(names)), strict=True)
        return _all([f"eq({name},{value})" for name, value in pairs if value != "*"])
    if tag == "ordered":
        sign, steps = parts["operator"].strip(), max(len(names) - 1, 0)
        if sign not in ("lt", "le", "gt", "ge"):
            raise Mistake(
                at, f"the operator '{sign[:20]}' is not supported", "use lt, le, gt or ge"
            )
        lengths = items("lengths", steps) if "lengths" in parts else ["0"] * steps
        return _all(
            [
                f"{sign}(add({a},{n}),{b})"
                for (a, b), n in zip(pairwise(names), lengths, strict=True)
            ]
        )
    if tag == "count":
        values = ",".join(items("values"))
        check_ground_size(len(names) * values.count(","), at)
        terms = [f"in({name},set({values}))" for name in names]
    elif "coeffs" in parts:
        terms = [f"mul({c},{x})" for c, x in zip(items("coeffs", len(names)), names, strict=True)]
    else:
        terms = names
    return _compared(f"add({','.join(terms) or 0})", parts["condition"], at)


def as_words(text: str) -> str:
    """Remove the spaces inside the expressions of a list, so that each item is one word."""
    return re.sub(r"\s*([(,])\s*|\s+(?=\))", r"\1", text)


def repeated(words: list[str], at: int) -> list[str]:
    """Spell out each word such as `3x4`, which is four threes."""
    result: list[str] = []
    for word in words:
        match = re.fullmatch(r"([-+]?[0-9]+|\*)x([0-9]{1,9})", word)
        if match and len(result) + int(match[2]) > MAX_ATOMS:
            raise Mistake(at, f"this list has more than {MAX_ATOMS:,} items", "use fewer")
        result += [match[1]] * int(match[2]) if match else [word]
    return result


def _all(parts: list[str]) -> str:
    return f"and({','.join(parts)})" if parts else _TRUE


def _compared(total: str, condition: str, at: int) -> str:
    match = _CONDITION.fullmatch("".join(condition.split()))
    if match is None:
        raise Mistake(at, "this condition is not supported", "write one like (le,10) or (in,2..5)")
    sign, operand = match.groups()
    span = re.fullmatch(r"([-+]?[0-9]+)\.\.([-+]?[0-9]+)", operand)
    if sign in ("in", "notin") and span:
        within = f"and(ge({total},{span[1]}),le({total},{span[2]}))"
        return within if sign == "in" else f"not({within})"
    is_set = operand[0] + operand[-1] == "{}"
    return f"{sign}({total},set({operand[1:-1]}))" if is_set else f"{sign}({total},{operand})"
