"""Reads a text with the native parser and with Python's alone, for comparing the two.

The two must give the same atoms, clauses, warnings and errors. The tests and the fuzz target
`parsers` both use these functions.
"""

import warnings
from dataclasses import replace
from unittest.mock import patch

import kbc
from kbc.encoding.xag import Xag
from kbc.formats import includes
from kbc.language.parser import parse_statements
from kbc.language.syntax import Op, fold

SECONDS = 5


def _attempt(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = work()
        except kbc.InputError as error:
            errors = (error, *error.others)
            return "refused", [(e.file, e.line, e.column, e.message, e.hint) for e in errors]
    return "accepted", result, [str(warning.message) for warning in caught]


def described(theory):
    def node(op, operands):
        """A comparison that was settled late keeps an AND around its one operand."""
        return operands[0] if op is Op.AND and len(operands) == 1 else (op, operands)

    def shape(formula):
        return fold(formula, lambda atom: atom.name, node)

    numbers = theory.vocabulary.numbers
    return {
        "vocabulary": replace(theory.vocabulary, numbers=None),
        # A `Coding` is equal only to itself.
        "domains": numbers.domains,
        "codings": {name: (own.atoms, own.shift) for name, own in numbers.coded.items()},
        "rules": list(theory.rules),
        "names": list(theory.rule_names()),
        "cnf": theory.cnf.__reduce__()[1],
        "owners": list(theory.owners),
        "attributes": (theory.hard, dict(theory.weights)),
        "spans": list(theory.spans),
        "weakened": theory.weakened,
        "defaults": {
            n: (d.atom, shape(d.premise), d.is_strict) for n, d in theory.defaults.items()
        },
    }


def base_outcomes(text, seconds=SECONDS):
    """Return the native outcome and Python's. Each is a theory with its warnings, or the errors."""

    def load():
        return described(kbc.parse(text, "kb", includes=False, timeout=seconds)._context.theory)

    native = _attempt(load)
    with patch.object(includes, "parse_in_blocks", parse_statements):
        return native, _attempt(load)


def formula_outcomes(base, text):
    """Return the native reader's gates for a query (None if it declines), and Python's outcome."""
    context = base._context

    def gates(read):
        xag = Xag()
        wire = read(xag)
        return wire and (wire, len(xag), xag.cubes(wire, False), xag.cubes(-wire, True))

    native = gates(lambda xag: context.reader.native.read(xag, text))
    with patch.dict(vars(context.reader), native=None):
        python = _attempt(lambda: gates(lambda xag: context.read(xag, text, kbc.Budget(SECONDS))))
    return native and ("accepted", native, []), python
