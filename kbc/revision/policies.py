"""The policies of revision, after Bessant, Grégoire, Marquis and Saïs. This is their one table."""

from typing import NamedTuple


class Policy(NamedTuple):
    """Which rules give way, and how."""

    takes_a_fix: bool  # a cheapest one, whose rules come back one by one; or else the whole kernel
    drops: bool  # whether they are removed, rather than weakened


POLICIES = {
    "full-meet": Policy(takes_a_fix=False, drops=False),
    "minimal": Policy(takes_a_fix=True, drops=False),
    "widtio": Policy(takes_a_fix=False, drops=True),
}
KERNELS = ("auto", "exact", "trace")  # the ways to find the kernel, or a part of it
