"""`kbc compile`: writes a base's compiled form to a file.

Running out of time is not an error here. Once the rules have been read, the alarm is turned off, so
that the compiler can stop by itself and save a partial file.
"""

import re
import time
from typing import Annotated

import typer

from kbc import Budget, CompiledBase, InputError
from kbc.api import choices
from kbc.cli import alarm
from kbc.cli.options import BaseArgument, PreferOption, SeedOption, SpecificityOption
from kbc.cli.output.forms import form_fields, form_summary
from kbc.cli.session import DONE, OUT_OF_BUDGET, Session, command
from kbc.cli.workers import ClusterOption, JobsOption, chosen_workers
from kbc.formats.targets import check_compiled_target, circuit_dialect

# Reading may go this far past the time limit, since even a partial file needs all the rules. This
# must be less than `alarm.GRACE_SECONDS`.
_SECONDS_TO_READ = 2.0


@command(form=None, complete=False)
def compile(
    session: Session,
    base: BaseArgument,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.kbc",
            help="The file to write. A name that ends in .nnf gets a circuit in c2d's format.",
        ),
    ],
    form: Annotated[
        str,
        typer.Option(
            "--form",
            metavar="FORM",
            help=f"What to compile into: auto, {', '.join(choices.FORMS)}. `auto` usually makes "
            "a ddnnf.",
        ),
    ] = "auto",
    minimize: Annotated[
        bool,
        typer.Option(
            "--minimize",
            help="Use the form prime, and shrink the result with Espresso. Needs pyeda.",
        ),
    ] = False,
    classes: Annotated[
        str | None,
        typer.Option(
            "--classes",
            metavar="A,B",
            help="Use the form carver, with only these tractable classes: "
            f"{', '.join(choices.CLASSES)}.",
        ),
    ] = None,
    preferred: Annotated[
        bool,
        typer.Option(
            "--preferred",
            help="Compile only the preferred models, which `kbc infer` reasons about. --prefer "
            "and --specificity go with this.",
        ),
    ] = False,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    no_index: Annotated[
        bool,
        typer.Option(
            "--no-index",
            help="Leave out the index that speeds up queries, to measure the form by itself.",
        ),
    ] = False,
    memory: Annotated[
        str | None,
        typer.Option(
            "--memory", metavar="SIZE", help="Use no more memory than this, such as 500M or 2G."
        ),
    ] = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    seed: SeedOption = 0,
) -> int:
    """Compile a base once, so that later questions are fast.

    Other commands take the compiled file in place of the rules.

    If time or memory runs out, the file is *partial*: its answers are still exact, but some are
    slower. The form `auto` stops after 60 seconds, or --timeout, and exits with 0 even then. A form
    that you choose has no time limit but --timeout, and exits with 3 if the file is partial.

    Example: `kbc compile car.kb -o car.kbc`
    """
    started = time.monotonic()
    most_bytes = None if memory is None else _parse_size(memory)
    if output == "-":
        raise InputError("a compiled base cannot go to standard output", hint="name a file")
    check_compiled_target(output)
    reading = Budget(session.budget.remaining + _SECONDS_TO_READ, progress=session.progress)
    loaded = session.load(base, reading)
    # A .kbc file holds its rules, so it may be compiled again into its own place.
    if not isinstance(loaded, CompiledBase) or circuit_dialect(output):
        session.check_output(output)
    rules = session.rules_of(loaded, reading)
    form = form.lower()
    alarm.disarm()  # from here on, running out of time leaves a partial file
    with chosen_workers(jobs, cluster, session.budget) as workers:
        compiled = rules.compile(
            form,
            timeout=session.budget,
            minimize=minimize,
            classes=classes,
            preferred=preferred,
            prefer=prefer,
            specificity=specificity,
            index=not no_index,
            memory=most_bytes,
            jobs=workers.jobs,
            executor=workers.executor,
            seed=seed,
        )
    compiled.save(output, timeout=session.budget)
    seconds = time.monotonic() - started

    if not compiled.complete:
        session.warn(
            "the form is partial: answers are exact, but a SAT solver gives some of them; "
            "a larger --timeout or --memory may complete it"
        )
    elif minimize and not compiled.minimized:
        session.warn("the cover is complete, but Espresso did not finish")
    elif not compiled.is_consistent():
        session.warn("the base is inconsistent")
    fields = form_fields(compiled) | {"minimized": compiled.minimized, "seconds": round(seconds, 3)}
    session.report(fields, f"{output}: {form_summary(compiled)} ({seconds:.1f} s)")
    finished = compiled.complete and compiled.minimized == minimize
    accepts_partial = form == "auto" and not minimize and not classes
    return DONE if finished or accepts_partial else OUT_OF_BUDGET


def _parse_size(text: str) -> int:
    """Read a size in bytes. A plain number is megabytes."""
    size = re.fullmatch(r"\s*([0-9]{1,12}(?:\.[0-9]{1,9})?)\s*(?:([kmgt])i?b?)?\s*", text.lower())
    if size is None:
        raise InputError(f"--memory takes a size such as 500M or 2G, not '{text}'")
    power = "kmgt".index(size[2] or "m") + 1
    return int(float(size[1]) * 1024**power)
