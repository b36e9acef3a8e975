"""convert."""

from typing import Annotated, Any

import typer

from kbc import CompiledBase, InputError, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.options import BaseArgument
from kbc.cli.session import DONE, Session, command
from kbc.encoding import csp as csp_encodings
from kbc.encoding import exactly_one as one_encodings
from kbc.formats import files
from kbc.formats.dimacs.writer import CLAUSE_WRITERS
from kbc.formats.solutions import read_solution
from kbc.formats.text import decode
from kbc.results import Csp

_ALIASES = {"cnf": "dimacs", "nnf": "c2d", "xml": "xcsp3", "xcsp": "xcsp3"}
_TARGETS = ("kb", *CLAUSE_WRITERS, "c2d", "d4", "xcsp3")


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
        str | None, _option("--to", "FORMAT", f"{', '.join(_TARGETS)}; else by extension.")
    ] = None,
    exactly_one: Annotated[
        str | None, _option("--exactly-one", "ENCODING", ", ".join(one_encodings.ENCODINGS) + ".")
    ] = None,
    via: Annotated[
        str | None, _option("--via", "xsat", "Write a binary CSP as exactly-one constraints.")
    ] = None,
    csp: Annotated[
        str | None, _option("--csp", "ENCODING", ", ".join(csp_encodings.ENCODINGS) + ".")
    ] = None,
    max_domain: Annotated[
        int, _option("--max-domain", "M", "For phnf: the most local models.")
    ] = 20,
    exclusive: Annotated[
        bool, typer.Option("--exclusive", help="For phnf: local models that never overlap.")
    ] = False,
    consistency: Annotated[
        str | None,
        _option("--consistency", "arc|path", "For a CSP as DIMACS: what propagation maintains."),
    ] = None,
    solution: Annotated[
        str | None,
        _option("--decode", "FILE", "Write nothing, and map this solution of the CSP back."),
    ] = None,
) -> int:
    """Write a base in another format, or as a constraint satisfaction problem.

    Example: `kbc convert car.kb -o car.cnf`
    """
    word = (to or files.suffix_of(output or "")[1:] or ("xcsp3" if csp else "")).lower()
    target = _ALIASES.get(word, word)
    if target not in _TARGETS or (output in (None, "-")) != (solution is not None):
        raise InputError(
            "name a file to write, and its format", hint="-o OUT [--to " + "|".join(_TARGETS) + "]"
        )
    csp = csp or ("phnf" if target == "xcsp3" else None)
    if (exactly_one or via) and (csp or target not in CLAUSE_WRITERS):
        raise InputError("--exactly-one and --via are for writing clauses")
    if csp and target not in ("xcsp3", "dimacs"):
        raise InputError("a CSP is written as xcsp3 or dimacs")
    if (consistency and (not csp or target != "dimacs")) or (solution and not csp):
        raise InputError("--decode needs --csp, and --consistency needs it with DIMACS output")
    loaded, budget = session.load(base), session.budget
    if output is not None:
        session.check_output(output)

    problem = csp and loaded.to_csp(csp, max_domain=max_domain, exclusive=exclusive, timeout=budget)
    if output is None:
        assert isinstance(problem, Csp)
        return _decode(session, problem, str(solution), is_dimacs=target == "dimacs")
    if target in ("c2d", "d4"):
        loaded.save_nnf(output, target, timeout=budget)
    elif problem:
        text = (
            problem.xcsp3(timeout=budget)
            if target == "xcsp3"
            else problem.dimacs(consistency, timeout=budget)
        )
        files.write_text(output, text)
    elif target == "kb":
        _rules(session, loaded).save(output, timeout=budget)
    else:
        text = _rules(session, loaded).export(
            target, exactly_one=exactly_one, via=via, timeout=budget
        )
        files.write_text(output, text)
    session.report({"written": output, "format": target}, f"The result is in {output}.")
    return DONE


def _rules(session: Session, base: KnowledgeBase | CompiledBase) -> KnowledgeBase:
    if isinstance(base, CompiledBase) and base.preferred:
        session.warn("these are the rules, with all their models")
    return session.rules_of(base)


def _decode(session: Session, problem: Csp, path: str, is_dimacs: bool) -> int:
    numbers = read_solution(decode(files.read_bytes(path), files.display_name(path)))
    model = problem.decode_dimacs(filter(None, numbers)) if is_dimacs else problem.decode(numbers)
    session.report({"model": model}, terminal.model_text(model))
    return DONE
