"""compile and show."""

import os
import re
import time
from itertools import islice
from typing import Annotated, Any

import typer

from kbc import Budget, CompiledBase, InputError, Member
from kbc.cli import terminal
from kbc.cli.session import (
    DONE,
    OUT_OF_BUDGET,
    BaseArgument,
    PreferOption,
    SeedOption,
    Session,
    SpecificityOption,
    command,
    parse_limit,
)
from kbc.cli.workers import ClusterOption, JobsOption, chosen_workers
from kbc.compilation.forms import CLASSES, FORMS
from kbc.formats.container import check_target
from kbc.formats.files import check_writable, suffix_of
from kbc.language.printer import literal_text, name_text, term_text
from kbc.report.text import plural

_MEMBERS_IN_A_TABLE, _TERMS_IN_JSON = 50, 1000
_NODES_DRAWN = "500"


def form_fields(compiled: CompiledBase) -> dict[str, Any]:
    return {
        "form": compiled.form,
        "complete": compiled.complete,
        "members": compiled.member_count,
        "size": compiled.size,
        "preferred": compiled.preferred,
    }


def form_summary(compiled: CompiledBase) -> str:
    parts = [compiled.form if compiled.complete else f"partial {compiled.form}"]
    if compiled.preferred:
        parts[0] += f" of the preferred models (by {compiled.preferred})"
    if compiled.member_count is None:
        return ", ".join([*parts, plural(compiled.size, "node")])
    parts.append(plural(compiled.member_count, "member"))
    return ", ".join([*parts, plural(compiled.size, "literal")])


@command(form=None, complete=False)
def compile(
    session: Session,
    base: BaseArgument,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT.kbc", help="The file to write.")
    ],
    form: Annotated[
        str, typer.Option("--form", metavar="FORM", help=f"auto, {', '.join(FORMS)}.")
    ] = "auto",
    minimize: Annotated[
        bool, typer.Option("--minimize", help="Shrink a prime cover with Espresso.")
    ] = False,
    classes: Annotated[
        str | None,
        typer.Option("--classes", metavar="A,B", help=f"For carvers: {', '.join(CLASSES)}."),
    ] = None,
    preferred: Annotated[
        bool, typer.Option("--preferred", help="Compile the preferred models, as infer sees them.")
    ] = False,
    prefer: PreferOption = None,
    specificity: SpecificityOption = False,
    no_index: Annotated[
        bool, typer.Option("--no-index", help="Leave the query index out, to study a form.")
    ] = False,
    memory: Annotated[
        str | None,
        typer.Option("--memory", metavar="SIZE", help="Stay under this, such as 500M or 2G."),
    ] = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    seed: SeedOption = 0,
) -> int:
    """Compile a base, so that queries on it are fast.

    If time or memory runs out the file is partial, and its answers are still exact. `auto` allows
    itself 60 seconds; a named form has no limit but --timeout, and then exits with 3.

    Example: `kbc compile car.kb -o car.kbc`
    """
    started, most_bytes = time.monotonic(), None if memory is None else _parse_size(memory)
    if output == "-":
        raise InputError("a compiled base cannot go to standard output", hint="name a file")
    (check_writable if suffix_of(output) == ".nnf" else check_target)(output)
    # Reading is never cut short, or there would be no file to leave.
    rules = session.load_rules(base, Budget(progress=session.progress))
    if _is_source(output, base):
        raise InputError("the output would replace the rules", file=output, hint="rename one")
    form = form.lower()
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
    if suffix_of(output) == ".nnf":
        compiled.save_nnf(output, timeout=session.budget)
    else:
        compiled.save(output)
    seconds = time.monotonic() - started

    if not compiled.complete:
        session.warn("the form is partial: answers are exact, but a SAT solver gives some of them")
    elif minimize and not compiled.minimized:
        session.warn("the cover is complete, but Espresso did not finish")
    elif not compiled.is_consistent():
        session.warn("the base is inconsistent")
    fields = form_fields(compiled) | {"minimized": compiled.minimized, "seconds": round(seconds, 3)}
    session.report(fields, f"{output}: {form_summary(compiled)} ({seconds:.1f} s)")
    finished = compiled.complete and compiled.minimized == minimize
    return DONE if finished or (form == "auto" and not minimize and not classes) else OUT_OF_BUDGET


def _parse_size(text: str) -> int:
    """A plain number is megabytes."""
    size = re.fullmatch(r"\s*([0-9]{1,12}(?:\.[0-9]{1,9})?)\s*(?:([kmgt])i?b?)?\s*", text.lower())
    if size is None:
        raise InputError(f"--memory takes a size such as 500M or 2G, not '{text}'")
    return int(float(size[1]) * 1024 ** ("kmgt".index(size[2] or "m") + 1))


def _is_source(output: str, base: str) -> bool:
    from kbc.formats.container import is_container

    if not (os.path.isfile(output) and os.path.isfile(base) and os.path.samefile(output, base)):
        return False
    with open(base, "rb") as file:
        return not is_container(file.read(8))


@command(form=None, members=None)
def show(
    session: Session,
    compiled: Annotated[str, typer.Argument(metavar="COMPILED", help="A compiled file.")],
    limit: Annotated[
        str | None, typer.Option("--limit", metavar="N|all", help="How many members to list.")
    ] = None,
    dot: Annotated[bool, typer.Option("--dot", help="Draw it, in Graphviz's language.")] = False,
) -> int:
    """List the members of a cover, or the terms of a circuit.

    Example: `kbc show car.kbc --limit 10`
    """
    base = session.load(compiled)
    if not isinstance(base, CompiledBase):
        hint = f"run `kbc compile {compiled} -o OUT.kbc` first"
        raise InputError("this base is not compiled", file=compiled, hint=hint)
    if dot:
        from kbc.report.dot import dot_lines

        text = "\n".join(dot_lines(base, parse_limit(limit or _NODES_DRAWN, "--limit")))
        session.report(form_fields(base) | {"dot": text}, text)
        return DONE
    if limit is not None:
        most = parse_limit(limit, "--limit")
    elif session.as_json:
        most = _TERMS_IN_JSON if base.member_count is None else None
    else:
        most = _MEMBERS_IN_A_TABLE

    members, rest = [], base.members()
    in_time = True
    for member in islice(rest, most):
        members.append(member)
        if not (in_time := session.budget.stage("listing").poll(len(members))):
            break
    truncated = next(rest, None) is not None
    equivalences = [f"{name_text(a)} <-> {literal_text(*b)}" for a, b in base.equivalent.items()]
    fields = form_fields(base) | {
        "members": [_member_fields(member) for member in members],
        "truncated": truncated,
        "forced": base.forced,
        "equivalences": equivalences,
    }
    session.report(fields, lambda: _print_members(base, equivalences, members, truncated))
    return OUT_OF_BUDGET if truncated and not in_time else DONE


def _member_fields(member: Member) -> dict[str, Any]:
    fields = {"component": member.component, "text": str(member), "values": member.values}
    if member.tractable_class:
        return fields | {"class": member.tractable_class}
    return fields | {"clauses": member.clauses} if member.clauses else fields


def _print_members(
    base: CompiledBase, equivalences: list[str], members: list[Member], truncated: bool
) -> None:
    summary = [("form", form_summary(base))]
    if base.forced:
        summary.append(("forced", term_text(base.forced)))
    if equivalences:
        summary.append(("equivalent", "\n".join(equivalences)))
    if base.complete and not (members or truncated):
        summary.append(("members", "none: the base is inconsistent"))
    terminal.print_table(None, summary)
    if members:
        headings = {
            "prime": ["implicant"],
            "carver": ["carver", "leaves"],
            "hyper": ["model", "shortened clauses"],
        }.get(base.form, ["term"])
        rows = [[m.component, m, m.tractable_class or "\n".join(m.clauses)] for m in members]
        terminal.say()
        terminal.print_table(["component", *headings], [row[: len(headings) + 1] for row in rows])
    if truncated:
        terminal.say("There are more: use --limit.")
