"""How large a d-DNNF and the compiler's cache may grow, given the memory that is available."""

from typing import NamedTuple

from kbc._native import Table
from kbc.runtime import memory

# Unless the user sets a limit, a circuit gets this share of the available memory. It is copied
# several times on its way to a file or a count, and the machine may have other work.
_DEFAULT_SHARE = 0.125
# Both are well within 32-bit offsets.
_LARGEST_CIRCUIT, _LARGEST_CACHE = 4 << 30, 2 << 30
# A cache takes up to this many times its size while it grows.
_CACHE_GROWTH = 3


class Sizes(NamedTuple):
    cache_bytes: int
    circuit_bytes: int

    def beside(self, table: Table) -> "Sizes":
        """Return the sizes left for the other components, once this table is kept in memory."""
        return Sizes(self.cache_bytes, max(0, self.circuit_bytes - table.bytes))


def sizes_for(room: int | None = None, jobs: int = 1) -> Sizes:
    """Return the sizes for this many bytes of room, of which each job's cache gets a part."""
    if room is None:
        room = int(_DEFAULT_SHARE * memory.available_bytes())
    return Sizes(min(room // (_CACHE_GROWTH * jobs), _LARGEST_CACHE), min(room, _LARGEST_CIRCUIT))
