"""The counter over all of a base's atoms, which is built once and serves many questions."""

from dataclasses import dataclass

from kbc.budget import UNLIMITED, Budget
from kbc.compilation.forms import form_numbered
from kbc.context.compiled import CompiledContext
from kbc.context.context import Context
from kbc.counting.counter import Counter
from kbc.errors import LimitError, Timeout

# What compiling may take for a question that a solver could answer too: about a second, and, where
# the solver has been found slow, about twenty.
BRIEF_EFFORT, LONG_EFFORT = 50_000_000, 1_000_000_000


@dataclass
class _Kept:
    counter: Counter | None = None
    too_little: int = 0  # the most effort that has been tried in vain


def has_circuit(context: Context) -> bool:
    """Say whether `shared_counter` needs no compiling."""
    return context.kept(_Kept).counter is not None or _is_a_circuit(context)


def shared_counter(context: Context, budget: Budget, effort: int = UNLIMITED) -> Counter:
    """Return the counter, on the compiled form if that is a circuit, and cache it."""
    kept = context.kept(_Kept)
    if kept.counter is not None:
        return kept.counter
    if isinstance(context, CompiledContext) and _is_a_circuit(context):
        entailer = context.entailer
        form = form_numbered(entailer.form)
        kept.counter = Counter(entailer.reduction, form, entailer.tables, None, budget)
    else:
        kept.counter = Counter.compile(context.beliefs(budget), None, budget, effort)
    return kept.counter


def share(context: Context, counter: Counter) -> None:
    """Keep a counter that is just what `shared_counter` would compile."""
    context.kept(_Kept).counter = counter


def counter_within(context: Context, budget: Budget, effort: int) -> Counter | None:
    """Return the shared counter, or None if compiling it takes more effort. It is tried once."""
    kept = context.kept(_Kept)
    if kept.counter is not None or effort <= kept.too_little:
        return kept.counter
    try:
        return shared_counter(context, budget, effort)
    except Timeout:
        raise
    except LimitError:
        kept.too_little = effort
        return None


def _is_a_circuit(context: Context) -> bool:
    if not isinstance(context, CompiledContext):
        return False
    return form_numbered(context.entailer.form).is_circuit and context.is_complete
