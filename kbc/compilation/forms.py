"""The table of the forms that a base can be compiled into.

Each entry has the form's name, its number in a .kbc file, and the functions that build and read it.
`_native/query/form_table.cpp` is the native half of this table, with the same numbers.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum

from kbc._native import Cnf, Table
from kbc.budget import Budget
from kbc.compilation import builders, members
from kbc.compilation.builders import SizeLimits


class Category(Enum):
    """A cover answers clause queries only. A circuit also counts."""

    COVER = "cover"
    CIRCUIT = "circuit"


@dataclass(frozen=True)
class Form:
    """One way to compile a component."""

    name: str
    number: int  # part of the .kbc format, so it is never changed or used again
    category: Category
    build: Callable[[Sequence[Cnf], SizeLimits, Budget], list[Table]]
    # For a cover: how a row of its table reads as a member, and what the parts of that are called.
    read_member: members.RowReader | None = None
    headings: tuple[str, ...] = ("term",)

    @property
    def is_circuit(self) -> bool:
        return self.category is Category.CIRCUIT


PRIME = Form("prime", 0, Category.COVER, builders.prime_covers, members.prime, ("implicant",))
CARVER = Form(
    "carver", 1, Category.COVER, builders.carver_covers, members.carver, ("carver", "leaves")
)
HYPER = Form(
    "hyper", 2, Category.COVER, builders.hyper_covers, members.hyper, ("model", "shortened clauses")
)
BDD = Form("bdd", 3, Category.CIRCUIT, builders.bdds)
DDNNF = Form("ddnnf", 4, Category.CIRCUIT, builders.ddnnfs)

FORMS = {form.name: form for form in (PRIME, CARVER, HYPER, BDD, DDNNF)}
_BY_NUMBER = {form.number: form for form in FORMS.values()}


def form_numbered(number: int) -> Form:
    return _BY_NUMBER[number]
