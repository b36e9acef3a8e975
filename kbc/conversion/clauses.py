"""Writes a base as a file of clauses, for other solvers.

Each clause keeps the rule that it came from, so that a format with groups or weights can keep the
rules apart. The caller may choose how "exactly one value" is encoded, or have a binary CSP written
as exactly-one constraints (`xsat`). `export` also accepts the formats of feature models, which it
passes on to `features.py`.
"""

from collections.abc import Iterable, Sequence

from kbc._native import ALWAYS
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.view import listed
from kbc.conversion.losses import encoding_notes, warn_of_losses_of_rules
from kbc.encoding import exactly_one
from kbc.encoding.statements import ExactlyOne, encode_without_choices
from kbc.encoding.theory import Theory
from kbc.errors import InputError, check_choice
from kbc.formats.dimacs.weights import weight_comments
from kbc.formats.dimacs.writer import ClauseSet
from kbc.formats.ground import statements_of
from kbc.formats.registry import Subject, writers_of
from kbc.formats.text import from_lines


def export(
    context: RuleContext,
    format: str,
    encoding: str | None,
    via: str | None,
    over: Iterable[str] | None,
    budget: Budget,
) -> str:
    writers = writers_of(Subject.CLAUSES) | writers_of(Subject.FEATURES)
    check_choice("format", str(format), writers)
    check_choice("exactly-one encoding", encoding, exactly_one.ENCODINGS)
    check_choice("route", via, ["xsat"])
    writer = writers[str(format)]
    if writer.takes is Subject.FEATURES:
        from kbc.conversion.features import feature_text

        if encoding or via or over is not None:
            raise InputError("'exactly_one', 'via' and 'over' are for writing clauses")
        return feature_text(context, writer, budget)
    context = listed(context, budget)
    clauses = _clause_set(
        context, encoding, via is not None, context.vocabulary.shown(over), budget
    )
    if not writer.frees_markers:
        clauses.clauses += [(ALWAYS, [literal]) for literal in context.marker_literals(budget)]
    text = from_lines(budget.watching(writer.write(clauses)))
    warn_of_losses_of_rules(writer.name.upper(), writer.carries, context, writer.frees_markers)
    return text


def _clause_set(
    context: RuleContext,
    encoding: str | None,
    as_xsat: bool,
    shown: Sequence[int] | None,
    budget: Budget,
) -> ClauseSet:
    theory, vocabulary = context.theory, context.vocabulary
    choices: list[ExactlyOne] = []
    statements = statements_of(context.loaded, budget) if encoding or as_xsat else None
    if statements:
        theory, choices = encode_without_choices(theory.source, statements, budget)
    cnf = theory.cnf
    owners = [ALWAYS if rule in theory.hard else rule for rule in theory.owners]
    choices = [(ALWAYS if rule in theory.hard else rule, each) for rule, each in choices]
    result = ClauseSet(cnf.variables, [], vocabulary.atoms + vocabulary.markers, theory.weights)

    if as_xsat:
        result.variables = cnf.atoms
        choices += _forbid_values(theory, owners, result, budget)
    else:
        of_definitions = [ALWAYS] * cnf.definition_count
        result.clauses += zip(of_definitions + owners, budget.watching(cnf), strict=True)
    encode = exactly_one.ENCODINGS[encoding or "chain"]
    for owner, literals in choices:
        clauses = budget.watching(encode(literals, result.fresh))
        result.clauses += [(owner, clause) for clause in clauses]
        budget.check()

    result.remarks += encoding_notes(vocabulary)
    if shown is not None:
        result.remarks.append(" ".join(map(str, ["p show", *shown, 0])))
    if vocabulary.weights is not None:
        result.remarks += weight_comments(vocabulary.weights, shown is not None)
    if vocabulary.abnormal:
        numbers = map(vocabulary.atom, vocabulary.abnormal)
        result.remarks.append(" ".join(map(str, ["p abnormal", *numbers, 0])))
    return result


def _forbid_values(
    theory: Theory, owners: Sequence[int], result: ClauseSet, budget: Budget
) -> list[ExactlyOne]:
    """Encode a binary CSP: add a clause for each forbidden value, and return the forbidden pairs.

    Each pair is returned as an exactly-one constraint on its two values and a fresh variable, which
    keeps the two from both being true.
    """
    vocabulary = theory.vocabulary
    if wide := next(iter(vocabulary.numbers.coded), None):
        raise InputError(f"{wide} has too many values for an atom each", hint="leave --via out")
    variables = list(map(vocabulary.atoms_of, vocabulary.variables))
    forbidden = exactly_one.forbidden_values(theory.cnf, variables)
    choices, seen = [], set()
    for rule, owner, tuples in zip(theory.owners, owners, forbidden, strict=True):
        budget.check()
        if tuples is None:
            culprit = theory.rules[rule]
            message = f"rule {culprit.name} is not a constraint between two variables"
            hint = "--via xsat needs a binary CSP"
            raise InputError(message, file=culprit.file, line=culprit.line, hint=hint)
        for atoms in tuples:
            if (rule, *atoms) in seen:
                continue
            seen.add((rule, *atoms))
            if len(atoms) == 2:
                choices.append((owner, [*atoms, result.fresh()]))
            else:
                result.clauses.append((owner, [-atom for atom in atoms]))
    return choices
