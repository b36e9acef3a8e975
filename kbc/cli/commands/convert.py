"""`kbc convert`: writes a base in another format.

Each writer in the registry of formats says what it takes: rules, clauses, a circuit, a constraint
problem or a configurator. That decides which options apply, and which method of the base is called.
"""

from typing import Annotated, Any

import typer

from kbc import CompiledBase, InputError, KnowledgeBase
from kbc.api import choices
from kbc.api.choices import Subject, Writer
from kbc.cli import terminal
from kbc.cli.options import BaseArgument, ConcreteOption
from kbc.cli.session import DONE, Session, command
from kbc.fields import names_over
from kbc.formats import files
from kbc.results import Csp

# Larger domains give the CSP fewer variables, but far more pairs of values to forbid.
_MAX_DOMAIN_BY_DEFAULT = 20


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


@command(written=None)
def convert(
    session: Session,
    base: BaseArgument,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="The file to write.")
    ] = None,
    to: Annotated[
        str | None,
        _option(
            "--to",
            "FORMAT",
            f"The format to write: {', '.join(choices.WRITERS)}. By default the extension "
            "of OUT decides.",
        ),
    ] = None,
    exactly_one: Annotated[
        str | None,
        _option(
            "--exactly-one",
            "ENCODING",
            "For clauses: how to encode that exactly one of several things holds. "
            f"One of {', '.join(choices.EXACTLY_ONE_ENCODINGS)}.",
        ),
    ] = None,
    via: Annotated[
        str | None,
        _option(
            "--via",
            "xsat",
            "For clauses: write a binary CSP, such as a colouring, as exactly-one constraints.",
        ),
    ] = None,
    over: Annotated[
        str | None,
        _option(
            "--over",
            "A,B",
            "For clauses: name these in a `p show` comment, so that a model counter counts "
            "over them alone.",
        ),
    ] = None,
    concrete: ConcreteOption = False,
    csp: Annotated[
        str | None,
        _option(
            "--csp",
            "ENCODING",
            f"Translate the base into a CSP, by this encoding: {', '.join(choices.CSP_ENCODINGS)}.",
        ),
    ] = None,
    max_domain: Annotated[
        int,
        _option(
            "--max-domain",
            "M",
            "For --csp phnf: pack clauses into one variable of the CSP until it would have "
            "more values than this.",
        ),
    ] = _MAX_DOMAIN_BY_DEFAULT,
    exclusive: Annotated[
        bool,
        typer.Option(
            "--exclusive", help="For --csp phnf: make the values of a variable exclude each other."
        ),
    ] = False,
    consistency: Annotated[
        str | None,
        _option(
            "--consistency",
            "arc|path",
            "For a CSP written as DIMACS: add clauses with which unit propagation "
            "maintains arc or path consistency.",
        ),
    ] = None,
    solution: Annotated[
        str | None,
        _option(
            "--decode",
            "FILE",
            "Write nothing, but read a solution of the CSP from this file, and print it as "
            "a model of the base. Give the options that the CSP was written with.",
        ),
    ] = None,
) -> int:
    """Write a base in another format, or as a configurator page.

    It can write rules (kb), a feature model (uvl, featureide), clauses (dimacs, gcnf, wcnf, opb), a
    circuit (c2d, d4), a constraint satisfaction problem or CSP (xcsp3), and a configurator that
    needs no server (html, or mjs for JavaScript).

    Example: `kbc convert car.kb -o car.cnf`
    """
    writer = _chosen_writer(to, output, bool(csp), solution is not None)
    if writer.takes is Subject.CSP:
        csp = csp or "phnf"
    if (exactly_one or via or over is not None or concrete) and (
        csp or writer.takes is not Subject.CLAUSES
    ):
        raise InputError(
            "--exactly-one and --via are for writing clauses, as are --over and --concrete"
        )
    if csp and not (writer.takes is Subject.CSP or writer.takes_csp):
        raise InputError("a CSP is written as xcsp3 or dimacs")
    if (consistency and not (csp and writer.takes_csp)) or (solution and not csp):
        raise InputError("--decode needs --csp, and --consistency needs it with DIMACS output")
    loaded = session.load(base)
    budget = session.budget
    if output is not None:
        session.check_output(output)
    if loaded.is_feature_model and writer.takes is Subject.CSP and not to:
        session.warn("this is written as XCSP3; for FeatureIDE's XML, give --to featureide")

    problem = csp and loaded.to_csp(csp, max_domain=max_domain, exclusive=exclusive, timeout=budget)
    if output is None:
        assert isinstance(problem, Csp)
        model = problem.decode_file(str(solution), dimacs=writer.takes_csp)
        session.report({"model": model}, terminal.model_text(model))
        return DONE
    if problem and writer.takes_csp:
        files.write_text(output, problem.dimacs(consistency, timeout=budget))
    elif problem:
        files.write_text(output, problem.xcsp3(timeout=budget))
    elif writer.takes is Subject.CIRCUIT:
        loaded.save_nnf(output, writer.name, timeout=budget)
    elif writer.takes in (Subject.MODULE, Subject.PAGE):
        loaded.save_configurator(output, writer.name, timeout=budget)
    elif writer.takes is Subject.RULES:
        _rules(session, loaded).save(output, timeout=budget)
    else:
        rules = _rules(session, loaded)
        text = rules.export(
            writer.name,
            exactly_one=exactly_one,
            via=via,
            over=names_over(over, concrete, budget, rules),
            timeout=budget,
        )
        files.write_text(output, text)
    session.report({"written": output, "format": writer.name}, f"The result is in {output}.")
    return DONE


def _chosen_writer(to: str | None, output: str | None, is_csp: bool, decodes: bool) -> Writer:
    """Choose the writer by --to, else by the extension. Only decoding goes without an output."""
    word = (to or files.suffix_of(output or "")[1:]).lower()
    writer = choices.XCSP.writers[0] if is_csp and not word else choices.find_writer(word)
    if writer is None and (to or output not in (None, "-")):
        message = (
            f"kbc writes no format {to!r}"
            if to
            else f"the extension of {output} names no format that kbc writes"
        )
        raise InputError(message, hint=f"use --to {'|'.join(choices.WRITERS)}")
    if writer is None or (output in (None, "-")) != decodes:
        hint = f"-o OUT [--to {'|'.join(choices.WRITERS)}]"
        raise InputError("name a file to write, and its format", hint=hint)
    return writer


def _rules(session: Session, base: KnowledgeBase | CompiledBase) -> KnowledgeBase:
    if isinstance(base, CompiledBase) and base.preferred:
        session.warn("these are the rules, with all their models")
    return session.rules_of(base)
