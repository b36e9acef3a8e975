"""A base as clauses or a circuit, for other tools."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from kbc._native import ALWAYS
from kbc.api.losses import warn_of_losses
from kbc.budget import Budget
from kbc.encoding import exactly_one
from kbc.encoding.statements import encode_located
from kbc.errors import InputError, InputWarning, check_choice
from kbc.formats.dimacs.writer import CLAUSE_WRITERS, ClauseSet
from kbc.formats.files import check_writable, write_text
from kbc.formats.ground import statements_of
from kbc.formats.text import from_lines

if TYPE_CHECKING:
    from kbc.api.base import Base
    from kbc.api.knowledge import KnowledgeBase


def clause_set(
    base: KnowledgeBase, fix_markers: bool, encoding: str | None, via: str | None, budget: Budget
) -> ClauseSet:
    check_choice("exactly-one encoding", encoding, exactly_one.ENCODINGS)
    check_choice("route", via, ["xsat"])
    theory, vocabulary = base._theory, base._vocabulary
    if (encoding or via) and (statements := statements_of(theory, budget)):
        theory = encode_located(theory.source, statements, budget, keep_choices=True)
    cnf, owners = theory.cnf, [ALWAYS if rule in theory.hard else rule for rule in theory.owners]
    result = ClauseSet(cnf.variables, [], vocabulary.atoms + vocabulary.markers, theory.weights)
    choices = [(ALWAYS if rule in theory.hard else rule, each) for rule, each in theory.exactly_one]

    if via is None:
        result.clauses += zip(
            [*[ALWAYS] * cnf.definition_count, *owners], budget.watching(cnf), strict=True
        )
    else:
        result.variables = cnf.atoms
        forbidden = exactly_one.forbidden_values(
            cnf, list(map(vocabulary.atoms_of, vocabulary.variables))
        )
        seen = set()
        for rule, owner, tuples in zip(theory.owners, owners, forbidden, strict=True):
            budget.check()
            if tuples is None:
                culprit = theory.rules[rule]
                message = f"rule {culprit.name} is not a constraint between two variables"
                raise InputError(
                    message,
                    file=culprit.file,
                    line=culprit.line,
                    hint="--via xsat needs a binary CSP",
                )
            for atoms in (each for each in tuples if (rule, *each) not in seen):
                seen.add((rule, *atoms))
                if len(atoms) == 2:
                    choices.append((owner, [*atoms, result.fresh()]))
                else:
                    result.clauses.append((owner, [-atom for atom in atoms]))
    encode = exactly_one.ENCODINGS[encoding or "chain"]
    for owner, literals in choices:
        result.clauses += [
            (owner, clause) for clause in budget.watching(encode(literals, result.fresh))
        ]
        budget.check()

    if fix_markers:
        result.clauses += [(ALWAYS, [literal]) for literal in base._preferred_markers(budget)]
    if vocabulary.projection is not None:
        result.remarks.append(" ".join(map(str, ["p show", *vocabulary.projection, 0])))
    if vocabulary.abnormal:
        result.remarks.append(
            " ".join(map(str, ["p abnormal", *map(vocabulary.atom, vocabulary.abnormal), 0]))
        )
    return result


def export(
    base: KnowledgeBase, format: str, encoding: str | None, via: str | None, budget: Budget
) -> str:
    """GCNF and WCNF are for diagnosis, so they leave the markers free."""
    check_choice("format", str(format), CLAUSE_WRITERS)
    clauses = clause_set(base, format in ("dimacs", "opb"), encoding, via, budget)
    text = from_lines(budget.watching(CLAUSE_WRITERS[format](clauses)))
    warn_of_losses(format.upper(), base._vocabulary, base._theory)
    return text


def save_nnf(base: Base, path: str, dialect: str, budget: Budget) -> None:
    from kbc.formats.nnf.writer import nnf_text

    check_writable(path)
    counter = base._own_counter(budget)
    text, highest = nnf_text(counter.reduction, counter.native.table(), dialect, budget)
    warn_of_losses("a circuit", base._vocabulary)
    if dialect == "d4" and highest < (atoms := len(base.atoms)):
        message = f"d4's format cannot carry the number of atoms; read it with --atoms {atoms}"
        warnings.warn(InputWarning(message), stacklevel=3)
    write_text(path, text)
