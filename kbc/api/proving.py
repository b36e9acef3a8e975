"""Proofs in the user's own rules. None is handed out before its text has passed its checker."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from kbc._native import ALWAYS, Refuter
from kbc.api.base import Given, formula_source
from kbc.api.diagnosing import problem_of
from kbc.api.premises import Premises
from kbc.api.results import Proof, Verification
from kbc.budget import Budget
from kbc.diagnosis.conflicts import one_conflict
from kbc.errors import Error, check_choice
from kbc.formats.dimacs.writer import ClauseSet, dimacs_lines
from kbc.formats.text import from_lines
from kbc.language.source import Source
from kbc.language.syntax import Formula, negation
from kbc.proofs.cardinality import prove_by_counting
from kbc.proofs.checkers.common import Flaw, Reading
from kbc.proofs.reader import ProofReader
from kbc.proofs.steps import DENIAL, SYSTEMS, Step
from kbc.proofs.writer import proof_lines

if TYPE_CHECKING:
    from kbc.api.knowledge import KnowledgeBase


def prove(base: KnowledgeBase, formula: str, given: Given, system: str, budget: Budget) -> Proof:
    check_choice("proof system", str(system), (*SYSTEMS, "drat"))
    claim = base._ground(formula_source("query", formula), budget)
    premises = Premises(base, given, budget)
    if system == "drat":
        return _drat(base, premises, claim, budget)
    formulas, goal = premises.formulas, premises.intern(claim)
    denial = {DENIAL: -goal}
    steps: list[Step] | None = None
    # No solver that learns clauses could narrow a pigeonhole problem down, so counting goes first.
    if system == "cardinality":
        steps = prove_by_counting(formulas, premises.all() | denial, budget)
    if steps is None:
        xag = premises.xag
        denied = xag.all_of([premises.facts, -xag.add(claim, base._number, budget)])
        if (model := base._solver.model(xag, denied, budget)) is not None:
            return Proof(system, countermodel=premises.checked(model, negation(claim)))
        rules = one_conflict(problem_of(base._theory, xag, denied, budget, hard=()), budget) or ()
        prover = import_module(f"kbc.proofs.{system}")
        steps = prover.prove(formulas, premises.chosen(rules) | denial, budget)

    text = from_lines(proof_lines(system, formulas, premises.names, goal, steps))
    if not (result := _check(premises, goal, Source("<proof>", text), budget)):
        raise Error(f"internal error: line {result.line} of the proof is wrong: {result.reason}")
    cited = {premises.rule_numbers[step.name] for step in steps if step.reason == "rule"}
    return Proof(system, text, len(steps), frozenset(base.rules[rule] for rule in cited))


def verify(
    base: KnowledgeBase, formula: str, given: Given, proof: Source, budget: Budget
) -> Verification:
    claim = base._ground(formula_source("query", formula), budget)
    premises = Premises(base, given, budget)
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


def _drat(base: KnowledgeBase, premises: Premises, claim: Formula, budget: Budget) -> Proof:
    """About the clauses of the whole base, with the formula denied."""
    cnf = premises.cnf(-premises.xag.add(claim, base._number, budget))
    refuter = Refuter(cnf.variables)
    for clause in budget.watching(cnf):
        refuter.add(clause)
    if (model := refuter.solve(budget.stage("refuting"))) is not None:
        return Proof("drat", countermodel=premises.checked(set(model), negation(claim)))
    lemmas = refuter.lemmas()
    clauses = ClauseSet(cnf.variables, [(ALWAYS, clause) for clause in cnf], premises.names)
    text = from_lines(" ".join(map(str, [*lemma, 0])) for lemma in lemmas)
    return Proof("drat", text, len(lemmas), cnf=from_lines(dimacs_lines(clauses)))
