"""The classes of the answers that bases give, for annotations and `isinstance`."""

from kbc.api.revising import Revision
from kbc.applying.tallies import Record, RecordChange, RecordComparison, Tally
from kbc.comparing.results import AmountChange, Comparison, Difference, Disagreement
from kbc.compilation.members import Member
from kbc.configuration.results import Feature, Item, Optimum, Options, WhyNot
from kbc.conversion.csp import Csp
from kbc.counting.results import Backbone
from kbc.deciding.results import OutcomeChange
from kbc.diagnosis.results import Diagnosis, Kernel, Trace
from kbc.inference.results import Measurement, Troubleshooting
from kbc.language.domains import Domain, Range
from kbc.linting.results import Finding
from kbc.listing import Listing
from kbc.proofs.results import Proof, Verification
from kbc.querying.results import Answer, AnswerBlock, Argument, Explanation
from kbc.revision.results import Marker
from kbc.solving.results import Solution, Symmetry

__all__ = [
    "AmountChange",
    "Answer",
    "AnswerBlock",
    "Argument",
    "Backbone",
    "Comparison",
    "Csp",
    "Diagnosis",
    "Difference",
    "Disagreement",
    "Domain",
    "Explanation",
    "Feature",
    "Finding",
    "Item",
    "Kernel",
    "Listing",
    "Marker",
    "Measurement",
    "Member",
    "Optimum",
    "Options",
    "OutcomeChange",
    "Proof",
    "Range",
    "Record",
    "RecordChange",
    "RecordComparison",
    "Revision",
    "Solution",
    "Symmetry",
    "Tally",
    "Trace",
    "Troubleshooting",
    "Verification",
    "WhyNot",
]
