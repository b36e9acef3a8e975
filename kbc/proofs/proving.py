"""Proves a formula from the user's own rules, and verifies the text of a proof.

A SAT solver first finds either a countermodel or a minimal set of rules that entails the formula,
and the prover gets only those rules. Cardinality resolution first tries all the rules instead. The
proof is written out, read back and checked before it is returned. A DRAT proof is the exception: it
refutes the clauses of the whole base, and is left to an outside checker.
"""

from __future__ import annotations

from importlib import import_module

from kbc._native import ALWAYS, Refuter
from kbc.budget import Budget
from kbc.context.context import RuleContext
from kbc.context.facts import Facts
from kbc.context.premises import Premises
from kbc.context.reading import formula_source
from kbc.diagnosis.conflicts import one_conflict
from kbc.diagnosis.diagnoser import problem_of
from kbc.encoding.formulas import add_formula
from kbc.errors import Error, check_choice
from kbc.formats.dimacs.writer import ClauseSet, dimacs_lines
from kbc.formats.text import from_lines
from kbc.language.source import Source
from kbc.language.syntax import Formula, negation
from kbc.proofs.cardinality import prove_by_counting
from kbc.proofs.checkers.common import Flaw, Reading
from kbc.proofs.reader import ProofReader
from kbc.proofs.results import Proof, Verification
from kbc.proofs.steps import DENIAL, SYSTEMS, Step
from kbc.proofs.writer import proof_lines


def prove(context: RuleContext, formula: str, given: Facts, system: str, budget: Budget) -> Proof:
    """Prove a formula in a proof system and check the proof, or find a countermodel."""
    check_choice("proof system", str(system), (*SYSTEMS, "sl", "drat"))
    claim = context.reader.ground(formula_source("query", formula), budget)
    premises = Premises(context, given, budget)
    if system == "drat":
        return _drat(context, premises, claim, budget)
    formulas = premises.formulas
    goal = premises.intern(claim)
    denial = {DENIAL: -goal}
    steps: list[Step] | None = None
    # No solver that learns clauses could narrow a pigeonhole problem down, so counting goes first.
    if system == "cardinality":
        steps = prove_by_counting(formulas, premises.all() | denial, budget)
    if steps is None:
        xag = premises.xag
        denied = xag.all_of(
            [premises.facts, -add_formula(xag, claim, context.reader.number, budget)]
        )
        model = context.solver.model(xag, denied, budget)
        if model is not None:
            return Proof(system, countermodel=premises.checked(model, negation(claim)))
        rules = one_conflict(problem_of(context.theory, xag, denied, budget, hard=()), budget) or ()
        prover = import_module(f"kbc.proofs.{system}")
        steps = prover.prove(formulas, premises.chosen(rules) | denial, budget)

    written = "resolution" if system == "sl" else system
    text = from_lines(proof_lines(written, formulas, premises.names, goal, steps))
    result = _check(premises, goal, Source("<proof>", text), budget)
    if not result:
        raise Error(f"internal error: line {result.line} of the proof is wrong: {result.reason}")
    cited = {premises.rule_numbers[step.name] for step in steps if step.reason == "rule"}
    return Proof(system, text, len(steps), frozenset(context.theory.rules[rule] for rule in cited))


def verify(
    context: RuleContext, formula: str, given: Facts, proof: Source, budget: Budget
) -> Verification:
    """Check that the text `proof` proves the formula from the rules and what is given."""
    claim = context.reader.ground(formula_source("query", formula), budget)
    premises = Premises(context, given, budget)
    return _check(premises, premises.intern(claim), proof, budget)


def _check(premises: Premises, goal: int, proof: Source, budget: Budget) -> Verification:
    reader = ProofReader(proof, premises.formulas, premises.names)
    try:
        reader.read(budget)
    except Flaw as flaw:
        return Verification(False, str(flaw), reader.line)
    if reader.goal != goal:
        return Verification(False, "this is a proof of another formula", reader.lines[0])
    reading = Reading(premises.formulas, premises.find, goal, reader.steps, budget)
    budget.stage("checking the proof", len(reader.steps))
    try:
        import_module(f"kbc.proofs.checkers.{reader.system}").check(reading)
    except Flaw as flaw:
        return Verification(False, str(flaw), reader.lines[reading.at])
    return Verification(True)


def _drat(context: RuleContext, premises: Premises, claim: Formula, budget: Budget) -> Proof:
    """Refute the clauses of the whole base, with the formula denied."""
    cnf = premises.cnf(-add_formula(premises.xag, claim, context.reader.number, budget))
    refuter = Refuter(cnf.variables)
    for clause in budget.watching(cnf):
        refuter.add(clause)
    model = refuter.solve(budget.stage("refuting"))
    if model is not None:
        return Proof("drat", countermodel=premises.checked(set(model), negation(claim)))
    lemmas = refuter.lemmas()
    clauses = ClauseSet(cnf.variables, [(ALWAYS, clause) for clause in cnf], premises.names)
    text = from_lines(" ".join(map(str, [*lemma, 0])) for lemma in lemmas)
    return Proof("drat", text, len(lemmas), cnf=from_lines(dimacs_lines(clauses)))
