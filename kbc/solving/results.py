"""The public results of `solve` and `symmetry`."""

from collections.abc import Mapping
from dataclasses import dataclass

from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class Solution:
    r"""The outcome of a search for one model. It is true only if it has one.

    Attributes:
        satisfiable: Whether there is a model. None if the engine gave up.
        model: The model, which has been checked against the rules.
        stats: What the engine counted, such as decisions or flips.

    Example:
        >>> solution = kbc.parse("rain\nrain -> wet").solve()
        >>> solution.satisfiable, solution.model
        (True, {'rain': True, 'wet': True})
    """

    satisfiable: bool | None
    model: Model | None
    stats: Mapping[str, int]

    def __bool__(self) -> bool:
        return self.model is not None


@dataclass(frozen=True)
class Symmetry:
    """The group of the renamings of atoms that leave the rules as they are.

    Attributes:
        order: How many renamings there are.
        interchangeable: Sets of atoms of which any two can be swapped alone.
        rows: Matrices of atoms in which any two rows can be swapped as wholes.
        orbits: The sets of atoms that some renaming takes to one another.
        order_with_negations: How many there are if an atom that a rule uses may also be negated.
        negating: The sets of literals, of both signs, that those take to one another.

    Example:
        >>> group = kbc.parse("red | green | blue").symmetry()
        >>> group.order, group.interchangeable
        (6, (('red', 'green', 'blue'),))
    """

    order: int
    interchangeable: tuple[tuple[str, ...], ...]
    rows: tuple[tuple[tuple[str, ...], ...], ...]
    orbits: tuple[tuple[str, ...], ...]
    order_with_negations: int = 1
    negating: tuple[tuple[str, ...], ...] = ()
