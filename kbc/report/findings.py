"""The findings of lint as one page that needs nothing else."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kbc.encoding.theory import Rule
from kbc.language.printer import value_text
from kbc.language.source import Source
from kbc.linting.results import Finding
from kbc.report.html import folded_files, rendered

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_RANGE = re.compile(r"[<>]|!=|\.\.|!\(")
# Each kind has a heading, and a sentence on what it means.
_KINDS = {
    "inconsistent": ("Inconsistent", "These rules cannot all hold."),
    "impossible": (
        "Impossible situations",
        "Each row of values is expected, and the rules that go with it leave it no model.",
    ),
    "hidden": ("Rules that are switched off", "The rules that go with each keep its marker true."),
    "idle-marker": (
        "Idle markers",
        "These switch nothing off, so the rules would do without them.",
    ),
    "dead": ("Dead atoms", "No model makes these true."),
    "false-optional": ("False options", "These features come with their parents."),
    "never-applies": ("Rules that never apply", "No model makes the premise true."),
    "redundant": (
        "Redundant rules",
        "Remove one at a time, as two may each follow from the other.",
    ),
    "name": ("Doubtful names", "These are valid, but probably not what was meant."),
}


def findings_page(source: Source, findings: Sequence[Finding], is_complete: bool) -> str:
    """Render the findings by kind, numbered through, and then the text with its rules marked."""
    order = list(_KINDS)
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
        sections=[(kind, *_KINDS[kind], entries) for kind, entries in sections.items()],
        membership=membership,
        ids={rule: number for number, rule in enumerate(membership)},
        files=list(folded_files(source, membership, ())),
        value_text=value_text,
        is_ranged=_is_ranged,
    )


def _is_ranged(finding: Finding) -> bool:
    """Tell whether a finding's formula says more than a few rows of values would."""
    return bool(_RANGE.search(_QUOTED.sub("", finding.where or "")))
