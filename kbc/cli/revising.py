"""revise, repair, merge and promote."""

import difflib
import os
from collections.abc import Callable
from typing import Annotated, Any

import typer

import kbc
from kbc import InputError, KnowledgeBase, Refused
from kbc.cli import alarm, terminal
from kbc.cli.options import BaseArgument, SeedOption
from kbc.cli.rules import names, print_rules, rule_fields
from kbc.cli.session import DONE, NO, Session, command
from kbc.formats.kb import check_kb_target, write_kb
from kbc.language.source import LINE_END
from kbc.results import Revision

Output = Annotated[
    str | None, typer.Option("--output", "-o", metavar="OUT.kb", help="Write the result here.")
]
InPlace = Annotated[bool, typer.Option("--in-place", help="Rewrite the base's own file.")]
Policy = Annotated[
    str, typer.Option("--policy", metavar="POLICY", help="full-meet, minimal or widtio.")
]
KernelMode = Annotated[str, typer.Option("--kernel", metavar="MODE", help="auto, exact or trace.")]
_NOTHING: dict[str, Any] = {"severe": None, "marker": None, "weakened": [], "dropped": []}


@command(**_NOTHING, exact=False, written=None)
def revise(
    session: Session,
    base: BaseArgument,
    formula: Annotated[str, typer.Argument(metavar="FORMULA", help="The new rule.")],
    name: Annotated[str | None, typer.Option("--name", help="A name for the new rule.")] = None,
    trust_base: Annotated[
        bool,
        typer.Option(
            "--trust-base", help="Assume that it is consistent; ground only related rules."
        ),
    ] = False,
    policy: Policy = "full-meet",
    kernel: KernelMode = "auto",
    output: Output = None,
    in_place: InPlace = False,
    seed: SeedOption = 0,
) -> int:
    """Add a rule, and weaken those that contradict it. Without an output it shows the diff.

    Example: `kbc revise birds.kb '!flies' --name seen --in-place`
    """
    options: dict[str, Any] = {"policy": policy, "kernel": kernel, "seed": seed}
    return _change(
        session,
        [base],
        _target(base, output, in_place),
        lambda rules: rules.revise(formula, name=name, timeout=session.budget, **options),
        lazily=trust_base,
    )


@command(**_NOTHING, exact=False, written=None)
def repair(
    session: Session,
    base: BaseArgument,
    policy: Policy = "minimal",
    kernel: KernelMode = "auto",
    output: Output = None,
    in_place: InPlace = False,
    seed: SeedOption = 0,
) -> int:
    """Weaken rules until the base is consistent. Without an output it shows the diff.

    Example: `kbc repair policy.kb -o repaired.kb`
    """
    return _change(
        session,
        [base],
        _target(base, output, in_place),
        lambda rules: rules.repair(policy=policy, kernel=kernel, seed=seed, timeout=session.budget),
    )


@command(**_NOTHING, exact=False, written=None)
def merge(
    session: Session,
    bases: Annotated[list[str], typer.Argument(metavar="BASE...", help="The files to merge.")],
    ranked: Annotated[bool, typer.Option("--ranked", help="Let earlier files win.")] = False,
    policy: Policy = "minimal",
    kernel: KernelMode = "auto",
    output: Output = None,
    seed: SeedOption = 0,
) -> int:
    """Put several bases into one consistent base. Without an output it shows the result.

    Example: `kbc merge policy.kb office.kb --ranked -o all.kb`
    """
    options: dict[str, Any] = {"ranked": ranked, "policy": policy, "kernel": kernel, "seed": seed}
    return _change(
        session, bases, output, lambda *each: kbc.merge(each, timeout=session.budget, **options)
    )


@command(written=None)
def promote(
    session: Session,
    base: BaseArgument,
    marker: Annotated[str, typer.Argument(metavar="MARKER", help="Such as ab_R1.")],
    atom: Annotated[str, typer.Option("--as", metavar="ATOM", help="The atom to put there.")],
    output: Output = None,
    in_place: InPlace = False,
) -> int:
    """Turn a revision marker into an ordinary abnormality atom.

    Example: `kbc promote birds.kb ab_R1 --as ab_penguin --in-place`
    """
    return _change(
        session,
        [base],
        _target(base, output, in_place),
        lambda rules: Revision(rules.promote(marker, atom, timeout=session.budget)),
    )


def _target(base: str, output: str | None, in_place: bool) -> str | None:
    if in_place and output is not None:
        raise InputError("give either -o or --in-place")
    if in_place and base == "-":
        raise InputError("standard input cannot be rewritten in place", hint="use -o OUT.kb")
    return base if in_place else output


def _change(
    session: Session,
    paths: list[str],
    target: str | None,
    change: Callable[..., Revision],
    lazily: bool = False,
) -> int:
    if target is not None:
        check_kb_target(target)
    loaded = [session.load(path, lazily=lazily) for path in paths]
    replacing = None
    for path, base in zip(paths, loaded, strict=True):
        if target and path != "-" and os.path.exists(target) and os.path.samefile(path, target):
            if not isinstance(base, KnowledgeBase) or base._theory.source.format != "kb":
                raise InputError(
                    "only .kb text is rewritten in place", file=path, hint="use -o OUT.kb"
                )
            replacing = base._theory.source
    bases = [session.rules_of(base) for base in loaded]
    try:
        revision = change(*bases)
    except Refused as refusal:
        report_refusal(session, refusal)
        return NO

    result = revision.base._theory
    diff = None if target else _diff(bases, revision.base)
    alarm.disarm()
    if target is not None and not (replacing and replacing.text == result.source.text):
        write_kb(result, target, replacing)
    if not revision.exact:
        session.warn("the kernel is approximate; the result is consistent (see --kernel exact)")
    given_up = revision.weakened | revision.dropped
    fields = {
        "severe": revision.severe,
        "marker": revision.marker,
        "weakened": names(revision.weakened),
        "dropped": names(revision.dropped),
        "exact": revision.exact,
        "conflicts": [names(conflict) for conflict in revision.conflicts],
        "rules": rule_fields(given_up, *revision.conflicts),
        "written": target,
        "diff": diff,
    }
    session.report(fields, lambda: _print_revision(revision, target, diff))
    return DONE


def _diff(before: list[KnowledgeBase], after: KnowledgeBase) -> str:
    """Several bases have no one text to compare with, so all of the result is new."""
    old = LINE_END.split(before[0].text) if len(before) == 1 else [""]
    name = after._theory.source.name
    return "\n".join(
        difflib.unified_diff(old, LINE_END.split(after.text), name, name, n=1, lineterm="")
    )


def report_refusal(session: Session, refusal: Refused) -> None:
    def for_people() -> None:
        terminal.say(f"refused: {refusal}")
        print_rules(refusal.rules)

    fields = _NOTHING | {"exact": True, "written": None, "refused": str(refusal)}
    fields |= {"hard_conflict": names(refusal.rules), "rules": rule_fields(refusal.rules)}
    session.report(fields, for_people)


def _print_revision(revision: Revision, target: str | None, diff: str | None) -> None:
    for number, conflict in enumerate(revision.conflicts, 1):
        terminal.say(f"Conflict {number}:")
        print_rules(conflict)
    if revision.weakened:
        terminal.say(f"Weakened with {revision.marker}:")
    elif revision.dropped:
        terminal.say("Dropped:")
    else:
        terminal.say("No rule has to be given up.")
    print_rules(revision.weakened | revision.dropped)
    if target is not None:
        terminal.say(f"The result is in {target}.")
    elif diff:
        terminal.say(f"\n{diff}\n\nNothing was written: name an output to keep this.")
