"""The findings of lint as one page that needs nothing else."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kbc.context.context import RuleContext
from kbc.encoding.theory import Rule
from kbc.language.kinds import FINDING_KINDS
from kbc.language.printer import value_text
from kbc.linting.results import Finding
from kbc.report.html import folded_files, rendered

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_RANGE = re.compile(r"[<>]|!=|\.\.|!\(")


def findings_page(context: RuleContext, findings: Sequence[Finding], is_complete: bool) -> str:
    """Render the findings by kind, numbered through, and then the text with its rules marked."""
    source = context.document.source
    # Doubts about names matter least, though lint finds them first.
    order = sorted(FINDING_KINDS, key=lambda kind: kind == "name")
    sections = defaultdict(list)
    membership: dict[Rule, list[int]] = defaultdict(list)
    for number, finding in enumerate(sorted(findings, key=lambda f: order.index(f.kind)), 1):
        sections[finding.kind].append((number, finding))
        for rule in {*(finding.because or ()), *filter(None, [finding.rule])}:
            membership[rule].append(number)
    return rendered(
        "findings.html",
        name=source.name,
        count=len(findings),
        is_complete=is_complete,
        sections=[(*FINDING_KINDS[kind][:3], entries) for kind, entries in sections.items()],
        membership=membership,
        ids={rule: number for number, rule in enumerate(membership)},
        files=list(folded_files(source, membership, ())),
        value_text=value_text,
        is_ranged=_is_ranged,
    )


def _is_ranged(finding: Finding) -> bool:
    """Tell whether a finding's formula says more than a few rows of values would."""
    return bool(_RANGE.search(_QUOTED.sub("", finding.where or "")))
