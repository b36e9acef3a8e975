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
circuit   a d-DNNF or a BDD, which can also count
partial   compiled only as far as the time allowed; its answers are still exact
conflict  a minimal set of rules that cannot all hold (a MUS)
fix       a minimal set of rules without which the rest can (an MCS)
kernel    the union of all conflicts, which is also that of all fixes
marker    an atom ab_R1, ab_R2, ... that a revision weakens rules with
engine    a way for `solve` to look for a model
repair    weakening rules until the rest is consistent
input     an atom or a variable that the world sets; a situation gives values to some
quantity  a named sum, such as a price, with an exact decimal amount for each atom
exception an abnormality atom that is true; the preferred models have as few as can be

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kbc import results
    from kbc.api.bases import CompiledBase, KnowledgeBase
    from kbc.api.loading import (
        from_clauses,
        from_pyeda,
        from_pysat,
        generate,
        generate_text,
        load,
        merge,
        parse,
    )
    from kbc.budget import Budget
    from kbc.encoding.theory import Rule
    from kbc.errors import Error, InputError, InputWarning, LimitError, Refused, Timeout
    from kbc.querying.verdict import Verdict

__version__ = "0.3.0"

__all__ = [
    "Budget",
    "CompiledBase",
    "Error",
    "InputError",
    "InputWarning",
    "KnowledgeBase",
    "LimitError",
    "Refused",
    "Rule",
    "Timeout",
    "Verdict",
    "from_clauses",
    "from_pyeda",
    "from_pysat",
    "generate",
    "generate_text",
    "load",
    "merge",
    "parse",
    "results",
]

if not TYPE_CHECKING:
    _HOMES = ("errors", "budget", "encoding.theory", "querying.verdict", "api.loading")

    def __getattr__(name: str) -> object:
        """Import a name on first use, so that the command can catch an early Ctrl-C."""
        if name in ("results", "server"):
            return import_module(f"kbc.{name}")
        for home in _HOMES if name in __all__ else ():
            module = import_module(f"kbc.{home}")
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'kbc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
