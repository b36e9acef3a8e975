"""What the commands that edit a base share: their options, and the saving of the result.

`revise`, `repair`, `contract`, `merge`, `retract`, `tidy` and `promote` each pass `change_files` a
function from bases to a `Revision`. The target is checked before the work starts. A base's own file
is replaced only if nobody has changed it since it was read.
"""

import difflib
import os
from collections.abc import Callable
from typing import Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Refused, Timeout
from kbc.api.choices import POLICIES
from kbc.cli import alarm
from kbc.cli.output.revisions import NONE_GIVEN_UP, report_refusal, report_revision
from kbc.cli.session import DONE, NO, Session
from kbc.formats.files import check_writable
from kbc.formats.targets import check_kb_target, feature_writer
from kbc.language.source import split_lines
from kbc.results import Revision

OutputOption = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="OUT.kb", help="Write the new rules to this file."),
]
InPlaceOption = Annotated[
    bool, typer.Option("--in-place", help="Write the new rules over the base's own file.")
]
PolicyOption = Annotated[
    str,
    typer.Option(
        "--policy",
        metavar="POLICY",
        help="Which rules give way. `minimal` weakens one cheapest set that is enough. "
        "`full-meet` weakens every rule that is in a conflict, and `widtio` comments "
        "those out.",
    ),
]
KernelOption = Annotated[
    str,
    typer.Option(
        "--kernel",
        metavar="MODE",
        help="How full-meet and widtio find the rules that are in a conflict. `exact` finds "
        "them all, however long it takes. `auto` takes those that a fixed effort "
        "finds. `trace` locates conflicts by local search.",
    ),
]
AnytimeOption = Annotated[
    bool,
    typer.Option(
        "--anytime",
        help="With the policy minimal: when the time is up (10 seconds, or --timeout), use "
        "the best fix so far rather than fail.",
    ),
]


def target_of(base: str, output: str | None, in_place: bool) -> str | None:
    """Return the file that the result goes to, or None if it is only to be shown."""
    if in_place and output is not None:
        raise InputError("give either -o or --in-place")
    if in_place and base == "-":
        raise InputError("standard input cannot be rewritten in place", hint="use -o OUT.kb")
    return base if in_place else output


def is_feature_file(target: str | None) -> bool:
    """Tell whether the target's extension is that of a feature model."""
    return target is not None and feature_writer(target) is not None


def change_files(
    session: Session,
    paths: list[str],
    target: str | None,
    change: Callable[..., Revision],
    lazily: bool = False,
    as_feature_model: bool = False,
    policy: str = "",
    anytime: bool = False,
    advice: str = "",
    dropping: str = "Dropped:",
    otherwise: str = NONE_GIVEN_UP,
) -> int:
    """Load the bases, call `change` with them, and save its result or show the diff.

    `advice` is printed if the base has inputs and needed no change. `dropping` is the heading for
    the rules that are gone, and `otherwise` is printed if no rule was given up. `policy` only
    decides whether a time-out suggests --anytime.
    """
    if target is not None:
        (check_writable if as_feature_model else check_kb_target)(target)
    loaded = [session.load(path, lazily=lazily) for path in paths]
    if target is not None and not loaded[0].is_feature_model:
        check_kb_target(target)
    replacing = _replaced(paths, loaded, target, as_feature_model)
    bases = [session.rules_of(base) for base in loaded]
    if anytime:  # The search overruns the time limit to check its best fix, and ends by itself.
        alarm.disarm()
    try:
        revision = change(*loaded)
    except (Timeout, alarm.Overrun):
        if policy in POLICIES and POLICIES[policy].takes_a_fix and not anytime:
            session.warn("nothing was written; --anytime takes the best fix at the time limit")
        raise
    except Refused as refusal:
        report_refusal(session, refusal)
        return NO

    diff = None if target else _diff(bases, revision.base)
    alarm.disarm()
    is_unchanged = replacing is not None and (
        not revision.severe if as_feature_model else replacing.text == revision.base.text
    )
    if target is not None and not is_unchanged:
        revision.base.save(target, replacing=replacing)
    is_advised = advice and not revision.severe and revision.base.inputs
    report_revision(
        session, revision, target, diff, advice if is_advised else "", dropping, otherwise
    )
    return DONE


def _replaced(
    paths: list[str],
    loaded: list[KnowledgeBase | CompiledBase],
    target: str | None,
    as_feature_model: bool,
) -> KnowledgeBase | None:
    """Return the base whose own file the result is to go into, if there is one."""
    found = None
    for path, base in zip(paths, loaded, strict=True):
        if target and path != "-" and os.path.exists(target) and os.path.samefile(path, target):
            if not (isinstance(base, KnowledgeBase) and (base.is_editable or as_feature_model)):
                hint = "use -o OUT.kb"
                raise InputError("only .kb text is rewritten in place", file=path, hint=hint)
            found = base
    return found


def _diff(before: list[KnowledgeBase], after: KnowledgeBase) -> str:
    """Return a unified diff. A merge has no single old text, so all of its lines count as new."""
    old = split_lines(before[0].text) if len(before) == 1 else [""]
    name = after.files[0]
    return "\n".join(
        difflib.unified_diff(old, split_lines(after.text), name, name, n=1, lineterm="")
    )
