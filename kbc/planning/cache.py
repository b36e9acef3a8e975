"""Owns the circuits that have been compiled to answer questions about a base.

Most questions use the base's *own* circuit, which has exactly its models. Some need a variant, such
as one with the facts compiled in, and a `Shape` says which. Circuits are large, so only the own
circuit is kept for good, with the latest few of other shapes. Failed attempts are remembered too,
so that compiling is not repeated with an effort that is known to be too little.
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

Over = tuple[int, ...] | None  # the atoms that tell models apart, or None for all of them
# This many shapes are kept, besides the base's own and one temporary shape.
_MOST_SHAPES = 2


class Shape(NamedTuple):
    """How a circuit differs from the base's own."""

    is_relaxed: bool = False  # whether the rules that limit a long sum are left out
    hidden: tuple[str, ...] = ()  # the texts of the formulas that get an extra atom each
    facts: Hashable = None  # identifies the facts that are compiled in
    over: Over = None
    is_for_totals: bool = False  # whether it may lack atoms that the others determine

    @property
    def is_temporary(self) -> bool:
        """Whether the circuit serves only questions like the one that it was compiled for."""
        return self.facts is not None or self.over is not None or self.is_for_totals


OWN = Shape()


@dataclass
class Attempts:
    """The circuit of one shape, if it has been compiled, and bounds on the effort that takes."""

    counter: Counter | None = None
    enough: int = UNLIMITED
    too_little: int = -1


@dataclass
class CircuitCache:
    shapes: dict[Shape, Attempts] = field(default_factory=dict)
    # The effort spent so far on total counts that the base's own circuit would have given.
    shortcut_work: int = 0

    def attempts(self, shape: Shape) -> Attempts:
        """Return the entry of a shape. A new entry evicts old ones, to free their memory first."""
        found = self.shapes.get(shape)
        if found is None:
            # Another thread may be reading the old table, so it is replaced rather than changed.
            shapes, found = dict(self.shapes), Attempts()
            alike = [
                each for each in shapes if each != OWN and each.is_temporary == shape.is_temporary
            ]
            kept = 0 if shape.is_temporary else _MOST_SHAPES - (shape != OWN)
            for old in alike[: max(0, len(alike) - kept)]:
                del shapes[old]
            self.shapes = shapes | {shape: found}
        return found


def is_a_circuit(context: Context) -> bool:
    """Say whether the base is a compiled one whose form is a complete circuit."""
    if not isinstance(context, CompiledContext):
        return False
    return form_numbered(context.entailer.form).is_circuit and context.is_complete


def has_circuit(context: Context, shape: Shape = OWN) -> bool:
    """Say whether `circuit_of` needs no compiling."""
    found = context.kept(CircuitCache).shapes.get(shape)
    return bool(found and found.counter) or (shape == OWN and is_a_circuit(context))


def shared_counter(context: Context, budget: Budget) -> Counter:
    """Return the base's own circuit, compiling it with no bound on the effort if need be."""
    return circuit_of(context, OWN, lambda: context.beliefs(budget), UNLIMITED, budget)


def circuit_of(
    context: Context,
    shape: Shape,
    clauses: Callable[[], Cnf],
    effort: int,
    budget: Budget,
    is_ordered: bool = False,
) -> Counter:
    """Return the circuit of a shape. Raise EffortSpent if compiling takes more than `effort`.

    A question `is_ordered` if its result could differ from one route to another, as the order of a
    listing can. Such a question ignores a cached circuit that it could not have compiled within its
    own `effort`, so that earlier calls make no difference to the result.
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
