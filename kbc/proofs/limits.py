"""The bound on the length of a proof."""

from kbc.errors import LimitError

# A proof is held in memory, written out and checked step by step, so a search that blows up has to
# end in an error before it fills the memory.
MAX_STEPS = 1_000_000


def check_length(steps: int) -> None:
    """Raise LimitError if a proof of this many steps would be too long."""
    if steps > MAX_STEPS:
        raise LimitError(f"the proof would have over {MAX_STEPS:,} steps; try another system")
