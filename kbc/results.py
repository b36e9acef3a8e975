"""The classes of the answers that bases give, for annotations and `isinstance`."""

from kbc.api.csp import Csp
from kbc.api.members import Member
from kbc.api.results import (
    Argument,
    Backbone,
    Explanation,
    Kernel,
    Marker,
    Proof,
    Revision,
    Solution,
    Symmetry,
    Trace,
    Verification,
)

__all__ = [
    "Argument",
    "Backbone",
    "Csp",
    "Explanation",
    "Kernel",
    "Marker",
    "Member",
    "Proof",
    "Revision",
    "Solution",
    "Symmetry",
    "Trace",
    "Verification",
]
