"""A checker for each proof system. None uses a prover's code, or searches for anything.

Each checker is named after its system, and has a function `check` that raises `Flaw` at the first
wrong step. `common` has what they all need. `evaluation` justifies the clauses that a proof takes
from its premises.
"""
