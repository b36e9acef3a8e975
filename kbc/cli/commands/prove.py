"""`kbc prove`: writes a proof that a formula follows, or shows a countermodel."""

from typing import Annotated

import typer

from kbc import InputError
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption, GoalArgument
from kbc.cli.output.rules import print_rules
from kbc.cli.session import DONE, NO, Session, command
from kbc.fields import names, rule_fields
from kbc.formats import files
from kbc.report.text import plural
from kbc.results import Proof


@command(proved=None, steps=None)
def prove(
    session: Session,
    base: BaseArgument,
    formula: GoalArgument,
    given: GivenOption = None,
    system: Annotated[
        str | None,
        typer.Option(
            "--system",
            metavar="SYSTEM",
            help="The proof system: resolution (the default), sl, cardinality, tableau or natural.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PROOF",
            help="Write the proof to this file, rather than print it.",
        ),
    ] = None,
    drat: Annotated[
        str | None,
        typer.Option(
            "--drat",
            metavar="FILE",
            help="Write a DRAT proof to FILE, for a checker such as drat-trim, and the clauses "
            "that it refutes to FILE.cnf.",
        ),
    ] = None,
) -> int:
    """Prove, step by step, that a formula follows from the rules.

    If it does not follow, this shows a model in which the formula fails, and exits with 1. `kbc
    verify` checks a saved proof.

    Example: `kbc prove car.kb 'diesel -> !sport' --system natural`
    """
    output = None if output == "-" else output
    targets = [output] if output else []
    if drat:
        targets += [drat, f"{drat}.cnf"]
    if drat == "-" or len(set(targets)) < len(targets):
        raise InputError("the proof, the DRAT proof and its CNF each need a file of their own")
    rules = session.load_classical(base)
    for target in targets:
        session.check_output(target)
    chosen = (system or "resolution").lower()
    if chosen == "drat":
        raise InputError("a DRAT proof comes with its CNF", hint="use --drat FILE")

    # --drat alone asks for no other proof.
    systems = [chosen] if system or output or not drat else []
    is_shown = bool(systems) and not output
    if drat:
        systems.append("drat")
    proofs = [rules.prove(formula, given, system=each, timeout=session.budget) for each in systems]
    proof = proofs[0]
    texts = [proof.text] if output else []
    if drat:
        texts += [proofs[-1].text, proofs[-1].cnf]
    written = targets if proof else []
    for target, text in zip(written, texts, strict=False):
        files.write_text(target, text or "")
    shown = proof.text if is_shown else None
    fields = {
        "proved": proof.proved,
        "system": proof.system,
        "steps": proof.steps,
        "proof": shown,
        "written": written,
        "because": names(proof.rules),
        "countermodel": proof.countermodel,
        "rules": rule_fields(proof.rules),
    }
    session.report(fields, lambda: _print_proof(proof, shown, written))
    return DONE if proof.proved else NO


def _print_proof(proof: Proof, text: str | None, written: list[str]) -> None:
    if proof.countermodel is not None:
        terminal.say("not proved: it fails with just these atoms true:")
        terminal.say(terminal.model_text(proof.countermodel))
        return
    heading = f"proved in {plural(proof.steps, 'step')}"
    terminal.say(f"{heading} from:" if proof.rules else heading)
    print_rules(proof.rules)
    if text:
        terminal.say()
        terminal.say(text.partition("\n")[2].rstrip())
    if written:
        terminal.say(f"The result is in {' and '.join(written)}.")
