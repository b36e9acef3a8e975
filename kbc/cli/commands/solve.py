"""`kbc solve`: finds one model, and reports it as solvers do in the SAT competitions.

Those solvers exit with 0 for "unknown". So this command catches a time limit itself, where the
others leave it to the session.
"""

import sys
import time
import traceback
from typing import Annotated

import typer

from kbc import KnowledgeBase, LimitError, Timeout
from kbc.cli import terminal
from kbc.cli.alarm import Overrun
from kbc.cli.options import BaseArgument, GivenOption, SeedOption
from kbc.cli.session import OUT_OF_BUDGET, Session, command
from kbc.fields import wide_domains
from kbc.language.syntax import value_atom
from kbc.results import Solution

# The `s` line and the exit code for each answer, as in the SAT competitions.
_ANSWERS = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 0)}
_LITERALS_PER_LINE = 12  # the competitions keep a line within 80 characters
_NOT_MAXSAT = (
    "solve requires the soft rules too, and ignores their weights; "
    "`kbc optimize` or `kbc diagnose --fixes 1 --smallest` finds the cheapest ones to give up"
)


@command()
def solve(
    session: Session,
    base: BaseArgument,
    given: GivenOption = None,
    engine: Annotated[
        str,
        typer.Option(
            "--engine",
            metavar="ENGINE",
            help="The algorithm. cdcl (clause learning) suits nearly everything. tsat, gsat, "
            "tsat-gates and tsat-deps are local searches, which cannot prove that there is "
            "no model. dp, dp-tsat and dpc are Davis-Putnam searches, and mac maintains "
            "arc consistency.",
        ),
    ] = "cdcl",
    symmetry: Annotated[
        bool,
        typer.Option(
            "--symmetry",
            help="Find the base's symmetries, and skip the cases that only mirror others. Needs "
            "igraph.",
        ),
    ] = False,
    tries: Annotated[
        int | None,
        typer.Option("--tries", help="For local search: how many times to start afresh."),
    ] = None,
    flips: Annotated[
        int | None, typer.Option("--flips", help="For local search: the steps in one try.")
    ] = None,
    sac: Annotated[
        bool, typer.Option("--sac", help="For mac: also probe by singleton arc consistency.")
    ] = False,
    seed: SeedOption = 0,
) -> int:
    """Find one model, and print it as a SAT solver does.

    Exits with 10 if there is a model, 20 if there is none, and 0 if that is unknown, as after
    --timeout.

    Example: `kbc solve queens.kb --engine dpc`
    """
    started = time.monotonic()
    rules = None
    is_out_of_memory = False
    try:
        rules = session.load_classical(base)
        if rules.is_weighted:
            session.warn(_NOT_MAXSAT)
        solution = rules.solve(
            given,
            engine=engine.lower(),
            symmetry=symmetry,
            tries=tries,
            flips=flips,
            sac=sac,
            seed=seed,
            timeout=session.budget,
        )
    except (LimitError, MemoryError, Overrun) as error:
        is_out_of_memory = isinstance(error, MemoryError)
        traceback.clear_frames(error.__traceback__)
        session.warn("the memory ran out" if is_out_of_memory else str(error) or Timeout())
        solution = Solution(None, None, {})
    stats = {
        "engine": engine.lower(),
        **solution.stats,
        "seconds": round(time.monotonic() - started, 3),
    }

    def for_people() -> None:
        terminal.say("c " + ", ".join(f"{key} {value}" for key, value in stats.items()))
        terminal.say(f"s {_ANSWERS[solution.satisfiable][0]}")
        if rules is not None and solution.model is not None:
            _print_model(rules, solution)

    session.report(
        {"satisfiable": solution.satisfiable, "model": solution.model, "stats": stats}, for_people
    )
    return OUT_OF_BUDGET if is_out_of_memory else _ANSWERS[solution.satisfiable][1]


def _print_model(base: KnowledgeBase, solution: Solution) -> None:
    model = solution.model or {}
    wide = wide_domains(base)
    variables = {} if wide and sys.stdout.isatty() else base.variables
    # Leave out the `v` lines if a variable has no atoms to number, or if a wide variable would fill
    # a terminal with them.
    if not all(isinstance(variables.get(name), tuple) for name in wide):
        terminal.say(f"c true: {terminal.model_text(model)}")
        return
    # A model has each variable's value in place of its atoms.
    true = {name for name, value in model.items() if value is True}
    true.update(value_atom(name, model[name]) for name in variables)
    values = (atom in true for atom in base.atoms)
    literals = [*(number if value else -number for number, value in enumerate(values, 1)), 0]
    for start in range(0, len(literals), _LITERALS_PER_LINE):
        terminal.say(" ".join(map(str, ["v", *literals[start : start + _LITERALS_PER_LINE]])))
    if any(atom != f"x{number}" for number, atom in enumerate(base.atoms, 1)):
        terminal.say(f"c true: {terminal.model_text(model)}")
