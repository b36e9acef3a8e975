"""Propositional knowledge bases: compile them, repair them, reason with exceptions.

    >>> import kbc
    >>> fast = kbc.parse("rain -> wet").compile()
    >>> fast.query("wet", given="rain")
    <Verdict.ENTAILED: 'entailed'>

Glossary:

base      a set of rules over Boolean atoms
model     a value for every atom under which every rule holds
verdict   whether a formula holds in all the models, in some, or in none
form      what a base is compiled into: a cover or a circuit
cover     tractable formulas, its members, whose disjunction is the base
partial   compiled only as far as the time allowed; its answers are still exact
conflict  a minimal set of rules that cannot all hold
fix       a minimal set of rules without which the rest can
kernel    the union of all conflicts, which is also that of all fixes
marker    an atom ab_R1, ab_R2, ... that a revision weakens rules with
exception an abnormality atom that is true; the preferred models have as few as can be

Only the names in `__all__` are public.
"""

from kbc.api.base import Verdict
from kbc.api.compiled import CompiledBase
from kbc.api.csp import Csp
from kbc.api.knowledge import KnowledgeBase
from kbc.api.loading import from_clauses, from_pyeda, from_pysat, generate, load, merge, parse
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
from kbc.budget import Budget
from kbc.encoding.theory import Rule
from kbc.errors import Error, InputError, InputWarning, LimitError, Refused, Timeout

__version__ = "0.1.0"

__all__ = [
    "Argument",
    "Backbone",
    "Budget",
    "CompiledBase",
    "Csp",
    "Error",
    "Explanation",
    "InputError",
    "InputWarning",
    "Kernel",
    "KnowledgeBase",
    "LimitError",
    "Marker",
    "Member",
    "Proof",
    "Refused",
    "Revision",
    "Rule",
    "Solution",
    "Symmetry",
    "Timeout",
    "Trace",
    "Verdict",
    "Verification",
    "from_clauses",
    "from_pyeda",
    "from_pysat",
    "generate",
    "load",
    "merge",
    "parse",
]
