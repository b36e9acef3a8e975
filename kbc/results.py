"""The classes of the answers that bases give, for annotations and `isinstance`."""

from kbc.api.csp import Csp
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
from kbc.compilation.members import Member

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
