"""The circuits that have been compiled for a base's questions. This is their one owner.

A base keeps its own circuit for good, and only the latest few of any other shape.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc._native import Cnf
from kbc.budget import UNLIMITED, Budget
from kbc.circuits.counter import Counter
from kbc.compilation.forms import form_numbered
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.errors import EffortSpent, LimitError, Timeout

Over = tuple[int, ...] | None
_MOST_SHAPES = 2  # besides the base's own, and one with facts or a projection


class Shape(NamedTuple):
    """How a circuit differs from the base's own."""

    is_relaxed: bool = False  # whether it lacks the rules that are limits on long sums
    hidden: tuple[str, ...] = ()  # the formulas that have an atom of their own
    facts: Hashable = None  # what is compiled into it
    over: Over = None
    is_for_totals: bool = False  # whether it may lack atoms that the others determine

    @property
    def is_passing(self) -> bool:
        """Whether it serves only questions like the one that it was compiled for."""
        return self.facts is not None or self.over is not None or self.is_for_totals


OWN = Shape()


@dataclass
class Attempts:
    """A circuit if there is one, and what is known of the effort that it takes."""

    counter: Counter | None = None
    enough: int = UNLIMITED
    too_little: int = -1


@dataclass
class CircuitCache:
    shapes: dict[Shape, Attempts] = field(default_factory=dict)
    shortcut_work: int = 0  # what all the totals have taken that the base's own circuit would give

    def attempts(self, shape: Shape) -> Attempts:
        """Return the entry of a shape. Making one drops older ones before more is compiled."""
        found = self.shapes.get(shape)
        if found is None:
            # Another thread may be reading the old table, so it is replaced rather than changed.
            shapes, found = dict(self.shapes), Attempts()
            alike = [each for each in shapes if each != OWN and each.is_passing == shape.is_passing]
            kept = 0 if shape.is_passing else _MOST_SHAPES - (shape != OWN)
            for old in alike[: max(0, len(alike) - kept)]:
                del shapes[old]
            self.shapes = shapes | {shape: found}
        return found


def is_a_circuit(context: Context) -> bool:
    """Say whether the base is compiled, to the end, into a circuit."""
    if not isinstance(context, CompiledContext):
        return False
    return form_numbered(context.entailer.form).is_circuit and context.is_complete


def has_circuit(context: Context, shape: Shape = OWN) -> bool:
    """Say whether `circuit_of` needs no compiling."""
    found = context.kept(CircuitCache).shapes.get(shape)
    return bool(found and found.counter) or (shape == OWN and is_a_circuit(context))


def shared_counter(context: Context, budget: Budget) -> Counter:
    """Return the base's own circuit, whatever it takes."""
    return circuit_of(context, OWN, lambda: context.beliefs(budget), UNLIMITED, budget)


def circuit_of(
    context: Context,
    shape: Shape,
    clauses: Callable[[], Cnf],
    effort: int,
    budget: Budget,
    is_ordered: bool = False,
) -> Counter:
    """Return the circuit of a shape, and cache it. Raise EffortSpent if it takes more `effort`.

    If the answer depends on the route, as the order of a listing does, the question `is_ordered`.
    A circuit that another question has paid more for is then not used, so that earlier calls make
    no difference.
    """
    known = context.kept(CircuitCache).attempts(shape)
    if known.counter is None and shape == OWN and is_a_circuit(context):
        assert isinstance(context, CompiledContext)
        entailer, known.enough = context.entailer, 0
        form = form_numbered(entailer.form)
        known.counter = Counter(entailer.reduction, form, entailer.tables, None, budget)
    if known.counter is not None and (known.enough <= effort or not is_ordered):
        return known.counter
    if effort <= known.too_little:
        raise EffortSpent
    try:
        counter = Counter.compile(
            clauses(), shape.over, budget, effort, context.vocabulary.bit_order
        )
    except LimitError as error:
        if isinstance(error, Timeout) or effort == UNLIMITED:
            raise
        known.too_little = effort
        raise EffortSpent from None
    known.counter, known.enough = known.counter or counter, effort
    return known.counter
