"""`kbc lint`: lists the findings of one base or several.

The bases share one limit on findings and one budget. Whatever was found before either ran out is
still printed.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Annotated, Any

import typer

from kbc import InputError, KnowledgeBase, LimitError, Rule
from kbc.api.choices import FINDING_KINDS
from kbc.cli import terminal
from kbc.cli.options import HtmlOption, InputsOption, parse_limit
from kbc.cli.output.findings import print_findings
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.fields import names, rule_fields
from kbc.formats import files
from kbc.report.text import plural
from kbc.results import Finding

_KEYS = ("kind", "subject", "file", "line", "column", "message", "situations", "where")
_DECISION_KEYS = ("example", "table", "rows", "missing_row", "approximate")


def _kinds_option(name: str, help: str) -> Any:
    return typer.Option(name, metavar="KINDS", help=help)


@command(findings=[], complete=False, rules={})
def lint(
    session: Session,
    bases: Annotated[
        list[str],
        typer.Argument(
            metavar="BASE...", help="One or more files of rules. Each is checked alone."
        ),
    ],
    inputs: InputsOption = None,
    select: Annotated[
        str | None,
        _kinds_option(
            "--select",
            "Look only for these kinds of finding, with commas between them: "
            f"{', '.join(FINDING_KINDS)}.",
        ),
    ] = None,
    ignore: Annotated[
        str | None, _kinds_option("--ignore", "Leave these kinds of finding out.")
    ] = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="Stop after this many findings.")
    ] = "200",
    html: HtmlOption = None,
    affected: Annotated[
        bool,
        typer.Option(
            "--affected",
            help="Take the arguments as changed files, and check the .kb and .uvl bases under "
            "the current folder that they affect.",
        ),
    ] = False,
) -> int:
    """Find likely mistakes in the rules.

    It finds inputs that leave no model or no answer, gaps and overlaps in decision tables, needless
    rules, and more. Exits with 1 if there is any finding.

    Example: `kbc lint lab.kb`
    """
    most = parse_limit(limit, "--limit")
    if affected:
        from kbc.formats.dependencies import affected_bases

        bases = affected_bases(bases, ".", session.budget)
    if html is not None and len(bases) > 1:
        raise InputError("--html is for one base")
    selected, ignored = (None if text is None else _words(text) for text in (select, ignore))
    findings: list[Finding] = []
    by_base: list[list[Finding]] = []
    stopped, has_inputs = None, False
    for path in bases:
        base, start = None, len(findings)
        try:
            base = session.load_classical(path)
            if html is not None:
                session.check_output(html)
            own = base.inputs if inputs is None else base.expand(inputs, timeout=session.budget)
            has_inputs |= bool(own)
            for finding in base.lint(own, selected, ignore=ignored or (), timeout=session.budget):
                if len(findings) == most:
                    raise LimitError("there are more findings: see --limit all")
                findings.append(finding)
            if base.markers and selected is None:
                _mention_idle_markers(session, base, ignored or ())
        except LimitError as error:
            stopped = str(error)
        by_base.append(findings[start:])
        if html is not None and base is not None:
            files.write_text(html, base.findings_html(findings, complete=stopped is None))

    def for_people() -> None:
        for some in by_base:
            print_findings(some)
        count = plural(len(findings), "finding")
        if len(bases) > 1 and stopped is None:
            count += f" in {len(bases)} files, each checked alone"
        terminal.say(f"{count}." if stopped is None else f"{count} so far; {stopped}.")
        if any(finding.approximate for finding in findings):
            terminal.say(
                "An approximate finding may not occur: it rests on a value that kbc cannot compute."
            )
        if bases and not has_inputs and stopped is None:
            _mention_inputs(findings, set(selected or FINDING_KINDS) - set(ignored or ()))

    fields = {
        "findings": [_fields(finding, with_rules=len(bases) > 1) for finding in findings],
        "complete": stopped is None,
        "rules": rule_fields(*map(_mentioned, findings)),
    }
    session.report(fields if stopped is None else fields | {"stopped": stopped}, for_people)
    return NO if findings else DONE if stopped is None else OUT_OF_BUDGET


def _mention_inputs(findings: Sequence[Finding], kinds: Collection[str]) -> None:
    """Point out that no inputs are declared, if some check needed them."""
    if "impossible" in kinds or any(finding.kind == "undecided" for finding in findings):
        # A table is checked over its own columns, so it needs no inputs.
        but = ", except in tables" if any(finding.table for finding in findings) else ""
        terminal.say(f"No situations were tried{but}: declare `input a, b`, or give --inputs.")


def _mention_idle_markers(session: Session, base: KnowledgeBase, ignored: Iterable[str]) -> None:
    found = base.lint(select="idle-marker", ignore=ignored, explain=False, timeout=session.budget)
    if idle := [each for each in found if each.kind == "idle-marker"]:
        said = plural(len(idle), "marker switches", "markers switch")
        session.warn(f"{base.files[0]}: {said} nothing off; see --select idle-marker")


def _words(text: str) -> list[str]:
    return [word.strip().lower() for word in text.split(",")]


def _mentioned(finding: Finding) -> list[Rule]:
    return [*(finding.because or ()), *filter(None, [finding.rule])]


def _fields(finding: Finding, with_rules: bool) -> dict[str, Any]:
    """Return a finding as JSON. Names can repeat across bases, so `with_rules` adds its rules."""
    fields = {key: getattr(finding, key) for key in _KEYS}
    fields["because"] = names(finding.because or ())
    fields |= {key: getattr(finding, key) for key in _DECISION_KEYS}
    return fields | {"rules": rule_fields(_mentioned(finding))} if with_rules else fields
