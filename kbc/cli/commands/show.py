"""`kbc show`: lists or draws what a compiled file holds."""

from itertools import islice
from typing import Annotated, Any

import typer

from kbc import CompiledBase, InputError
from kbc.api import choices
from kbc.cli import terminal
from kbc.cli.options import parse_limit
from kbc.cli.output.forms import form_fields, form_summary
from kbc.cli.session import DONE, OUT_OF_BUDGET, Session, command
from kbc.language.printer import literal_text, name_text, term_text
from kbc.results import Member

# The default limits. JSON lists all of a cover's members, but a circuit may have countless terms.
_MEMBERS_IN_A_TABLE, _TERMS_IN_JSON = 50, 1000


@command(form=None, members=None)
def show(
    session: Session,
    compiled: Annotated[
        str, typer.Argument(metavar="COMPILED", help="A file that `kbc compile` wrote.")
    ],
    limit: Annotated[
        str | None,
        typer.Option(
            "--limit",
            metavar="N|all",
            help="How many members or terms to list, or with --dot how many nodes to draw.",
        ),
    ] = None,
    dot: Annotated[
        bool, typer.Option("--dot", help="Print a drawing in Graphviz's DOT language instead.")
    ] = False,
) -> int:
    """Show what a base was compiled into.

    It lists the forced and the equivalent atoms. The rest of the base falls into independent
    *components*, and for each it lists the alternatives of which one must hold: the members of a
    cover, or the terms of a circuit.

    Example: `kbc show car.kbc --limit 10`
    """
    base = session.load(compiled)
    if not isinstance(base, CompiledBase):
        hint = f"run `kbc compile {compiled} -o OUT.kbc` first"
        raise InputError("this base is not compiled", file=compiled, hint=hint)
    if dot:
        text = base.to_dot(parse_limit(limit, "--limit")) if limit else base.to_dot()
        session.report(form_fields(base) | {"dot": text}, text)
        return DONE
    if limit is not None:
        most = parse_limit(limit, "--limit")
    elif session.as_json:
        most = _TERMS_IN_JSON if base.member_count is None else None
    else:
        most = _MEMBERS_IN_A_TABLE

    members = []
    rest = base.members()
    in_time = True
    for member in islice(rest, most):
        members.append(member)
        in_time = session.budget.stage("listing").poll(len(members))
        if not in_time:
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
        headings = choices.FORMS[base.form].headings
        rows = [[m.component, m, m.tractable_class or "\n".join(m.clauses)] for m in members]
        terminal.say()
        terminal.print_table(["component", *headings], [row[: len(headings) + 1] for row in rows])
    if truncated:
        terminal.say("There are more: use --limit.")
