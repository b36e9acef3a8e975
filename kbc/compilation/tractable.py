"""The tractable classes of clauses, such as Horn, with the bit that each has in a .kbc file.

A *carver* is a partial assignment under which the remaining clauses are satisfiable and belong to
one of these classes, so that queries on them need no search.
"""

from collections.abc import Iterable

from kbc.arguments import items_of
from kbc.errors import InputError

DEFAULT_CLASSES = {"horn": 1, "reverse-horn": 2, "binary": 4, "renamable-horn": 8}
# q-Horn is not a default: it needs fewer carvers, but each is slower to find and to query.
CLASSES = DEFAULT_CLASSES | {"q-horn": 16}


def class_names(bits: int) -> tuple[str, ...]:
    return tuple(name for name, bit in CLASSES.items() if bits & bit)


def class_bits(names: Iterable[str]) -> tuple[int, ...]:
    """Look up the names, which may be one text with commas, in any case and spacing."""
    choices = "choose from " + ", ".join(CLASSES)
    bits = []
    for name in names.split(",") if isinstance(names, str) else items_of("classes", names):
        key = "-".join(str(name).lower().replace("_", " ").split())
        if key not in CLASSES:
            raise InputError(f"unknown tractable class '{name}'", hint=choices)
        bits.append(CLASSES[key])
    if not bits:
        raise InputError("a carver cover needs at least one class", hint=choices)
    return tuple(bits)
