"""The table of revision policies, after Bessant, Grégoire, Marquis and Saïs.

`full-meet` weakens every rule that is in some conflict, and `minimal` weakens one cheapest fix.
`widtio`, short for "when in doubt, throw it out", removes every rule that is in some conflict.
"""

from typing import NamedTuple


class Policy(NamedTuple):
    """Which rules give way, and how."""

    takes_a_fix: bool  # whether one cheapest fix gives way, rather than the whole kernel
    drops: bool  # whether the rules are removed, rather than weakened


POLICIES = {
    "full-meet": Policy(takes_a_fix=False, drops=False),
    "minimal": Policy(takes_a_fix=True, drops=False),
    "widtio": Policy(takes_a_fix=False, drops=True),
}
KERNELS = ("auto", "exact", "trace")  # the ways to find the kernel, or a part of it
