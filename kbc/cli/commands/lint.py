"""`kbc lint`."""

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
    bases: Annotated[list[str], typer.Argument(metavar="BASE...", help="Each is checked alone.")],
    inputs: InputsOption = None,
    select: Annotated[
        str | None,
        _kinds_option(
            "--select",
            f"Only these: {', '.join(FINDING_KINDS)}.",
        ),
    ] = None,
    ignore: Annotated[str | None, _kinds_option("--ignore", "All but these.")] = None,
    limit: Annotated[
        str, typer.Option("--limit", metavar="N|all", help="Stop after so many findings.")
    ] = "200",
    html: HtmlOption = None,
    affected: Annotated[
        bool,
        typer.Option(
            "--affected", help="Check the bases under this folder that are, or use, these files."
        ),
    ] = False,
) -> int:
    """Find inputs with no model or no answer, faults in tables, and needless rules.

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
    """Say that there are no inputs, if that has kept something from being found or decided."""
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
    """Describe a finding. Where several bases may share names, it has its own rules too."""
    fields = {key: getattr(finding, key) for key in _KEYS}
    fields["because"] = names(finding.because or ())
    fields |= {key: getattr(finding, key) for key in _DECISION_KEYS}
    return fields | {"rules": rule_fields(_mentioned(finding))} if with_rules else fields
