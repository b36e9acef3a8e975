"""prove and verify."""

from typing import Annotated

import typer

from kbc import InputError
from kbc.api import proving
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, GivenOption
from kbc.cli.rules import names, print_rules, rule_fields
from kbc.cli.session import DONE, NO, Session, command
from kbc.formats import files
from kbc.formats.text import decode
from kbc.report.text import plural
from kbc.results import Proof

Formula = Annotated[str, typer.Argument(metavar="FORMULA", help="What should follow; or false.")]


@command(proved=None, steps=None)
def prove(
    session: Session,
    base: BaseArgument,
    formula: Formula,
    given: GivenOption = None,
    system: Annotated[
        str | None,
        typer.Option(
            "--system",
            metavar="SYSTEM",
            help="resolution (default), cardinality, tableau or natural.",
        ),
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="PROOF", help="Write the proof here.")
    ] = None,
    drat: Annotated[
        str | None,
        typer.Option("--drat", metavar="FILE", help="Write a DRAT proof, and its CNF to FILE.cnf."),
    ] = None,
) -> int:
    """Prove that a formula follows from the rules, or show a model in which it fails.

    Example: `kbc prove car.kb 'diesel -> !sport' --system natural`
    """
    output = None if output == "-" else output
    targets = [*([output] if output else []), *([drat, f"{drat}.cnf"] if drat else [])]
    if drat == "-" or len(set(targets)) < len(targets):
        raise InputError("the proof, the DRAT proof and its CNF each need a file of their own")
    rules = session.load_classical(base)
    for target in targets:
        session.check_output(target)
    systems = [(system or "resolution").lower()] * bool(system or output or not drat)
    if "drat" in systems:
        raise InputError("a DRAT proof comes with its CNF", hint="use --drat FILE")
    proofs = [
        rules.prove(formula, given, system=each, timeout=session.budget)
        for each in systems + ["drat"] * bool(drat)
    ]
    proof, written = proofs[0], targets if proofs[0] else []
    texts = [
        *([proof.text] if output else []),
        *([proofs[-1].text, proofs[-1].cnf] if drat else []),
    ]
    for target, text in zip(written, texts, strict=False):
        files.write_text(target, text or "")
    shown = proof.text if systems and not output else None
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
    terminal.say(f"proved in {plural(proof.steps, 'step')}" + " from:" * bool(proof.rules))
    print_rules(proof.rules)
    if text:
        terminal.say()
        terminal.say(text.partition("\n")[2].rstrip())
    if written:
        terminal.say(f"The result is in {' and '.join(written)}.")


@command(valid=None)
def verify(
    session: Session,
    base: BaseArgument,
    formula: Formula,
    proof: Annotated[str, typer.Argument(metavar="PROOF", help="A file that `kbc prove` wrote.")],
    given: GivenOption = None,
) -> int:
    """Check a proof, step by step, against the rules.

    Example: `kbc verify car.kb 'diesel -> !sport' car.proof`
    """
    if base == proof == "-":
        raise InputError("the base and the proof cannot both come from standard input")
    source = decode(files.read_bytes(proof), files.display_name(proof))
    result = proving.verify(session.load_classical(base), formula, given, source, session.budget)
    session.report(
        {"valid": result.valid, "reason": result.reason, "line": result.line},
        "valid" if result else f"rejected: {source.name}:{result.line}: {result.reason}",
    )
    return DONE if result else NO
