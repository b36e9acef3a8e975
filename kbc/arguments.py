"""Checks and conversions for the arguments of public calls.

Callers pass what they have at hand: NumPy integers, 2.0 for 2, one name where a list is expected.
Whatever has one plain meaning is converted. Anything else raises `InputError` with the argument's
name, so that no raw `TypeError` comes up from deep inside kbc.
"""

import os
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from operator import index
from typing import Any

from kbc.errors import InputError

_MOST_DIGITS = 4000


def shown(value: object) -> str:
    """Return a repr of any value that is short enough for a message."""
    try:
        return reprlib.repr(value)
    except ValueError:  # An integer may have too many digits to print.
        return "a huge number"


def as_integer(value: Any) -> int | None:
    """Convert any integer type, or a whole number such as 2.0, to an int; else return None."""
    with suppress(TypeError):
        return int(index(value))
    if hasattr(value, "adjusted") and value.adjusted() > _MOST_DIGITS:
        return None  # A decimal such as 1e999999999 would take hours to write out.
    with suppress(TypeError, ValueError, OverflowError):
        if hasattr(value, "as_integer_ratio") and value == int(value):
            return int(value)
    return None


def as_truth(value: Any) -> bool | None:
    """Convert True, False, 1 or 0, of any type, to a bool; else return None."""
    number = as_integer(value.item() if is_bool(value) and hasattr(value, "item") else value)
    return bool(number) if number in (0, 1) else None


def is_bool(value: Any) -> bool:
    """Tell whether a value is a bool, either Python's or NumPy's."""
    is_numpy = getattr(getattr(value, "dtype", None), "kind", "") == "b" and value.ndim == 0
    return is_numpy or isinstance(value, bool)


def whole_number(name: str, value: object, least: int | None = 0, most: int | None = None) -> int:
    """Return the argument `name` as an int from `least` to `most`, or raise InputError."""
    number = as_integer(value)
    if number is None:
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    if (least is not None and number < least) or (most is not None and number > most):
        bounds = f"at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be {bounds}, not {shown(number)}")
    return number


def optional_number(
    name: str, value: object, least: int = 0, most: int | None = None
) -> int | None:
    """Check an argument as `whole_number` does, but let None through."""
    return None if value is None else whole_number(name, value, least, most)


def seed_of(value: object) -> int:
    """Return a seed as an int.

    None is the usual seed, since results are repeatable unless a seed says otherwise.
    """
    return 0 if value is None else whole_number("a seed", value, least=None)


def sample_seed(value: object) -> Any:
    """Return a seed for Python's own generator.

    That also takes text and fractions, and None for a fresh seed.
    """
    return value if isinstance(value, str | bytes | float | None) else seed_of(value)


def flag(name: str, value: object) -> bool:
    """Return an argument as a bool, refusing text such as "false" that Python takes for true."""
    if isinstance(value, str) and value.strip().lower() in ("false", "no", "off", "0"):
        raise InputError(f"{name} must be True or False, not the text {value!r}")
    try:
        return bool(value)
    except ValueError:
        raise InputError(f"{name} must be True or False, not {shown(value)}") from None


def path_of(value: Any) -> str:
    """Return a path argument as a string, or raise InputError if it cannot name a file."""
    try:
        path = os.fsdecode(value)
    except TypeError:
        hint = "to read an open file, give `parse` its text" if hasattr(value, "read") else None
        raise InputError(f"expected the path of a file, not {shown(value)}", hint=hint) from None
    if "\0" in path:
        raise InputError("this cannot be the name of a file", file=path)
    # Only the text "-" is standard input; Path("-") is a file.
    if path == "-" and value != "-":
        return os.path.join(os.curdir, path)
    return path


def text_of(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be a string, not {shown(value)}")
    return str(value)


def each_of(name: str, value: Any) -> Iterator[Any]:
    """Iterate over an argument that should be a list.

    Text and mappings are refused: iterating them gives characters, or keys without values.
    """
    is_a_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    if is_a_list and getattr(value, "ndim", 1) != 0:
        items: Iterable[Any] = value
        return iter(items)
    raise InputError(f"{name} must be a list, not {shown(value)}")


def items_of(name: str, value: Any) -> list[Any]:
    """Return an argument as a list, refusing what `each_of` does.

    Do not use this on a stream of clauses, where one may be valid only until the next is asked for.
    """
    return list(each_of(name, value))


def one_or_more(value: Any) -> list[Any]:
    """Return an argument as a list, taking a lone item for a list of one."""
    is_lone = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    return [value] if is_lone or not getattr(value, "ndim", 1) else list(value)


def literals_of(name: str, value: Any) -> list[int]:
    """Return an argument as a list of DIMACS literals.

    The masked entries of a NumPy array are left out, as padding would be.
    """
    items = value if type(value) is list else items_of(name, _unmasked(value))
    literals = [x if type(x) is int else _literal(x) for x in items]
    if None in literals:
        raise InputError(f"{name} is not a list of integers: {shown(value)}")
    if 0 in literals:
        raise InputError(f"{name} holds 0, which is not a literal")
    return literals  # type: ignore[return-value]


def _unmasked(value: Any) -> Any:
    return value.compressed() if hasattr(value, "compressed") and value.ndim == 1 else value


def _literal(value: object) -> int | None:
    return None if is_bool(value) else as_integer(value)
