"""Renders the findings of `lint` as one self-contained HTML page.

The findings come first, by kind and numbered. The decision tables and the text of the rules follow,
and each row or rule links back to the findings that mention it.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from kbc.context.context import RuleContext
from kbc.encoding.theory import Rule
from kbc.language.kinds import FINDING_KINDS
from kbc.language.printer import value_text
from kbc.linting.results import Finding
from kbc.report.grouping import Group, grouped, telling_example
from kbc.report.html import folded_files, rendered
from kbc.report.tables import Tables

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_RANGE = re.compile(r"[<>]|!=|\.\.|!\(")


def findings_page(context: RuleContext, findings: Sequence[Finding], is_complete: bool) -> str:
    """Return the page's HTML. `is_complete` says whether the search for findings finished."""
    source = context.document.source
    # Doubts about names matter least, though lint finds them first.
    order = sorted(FINDING_KINDS, key=lambda kind: kind == "name")
    groups = grouped(sorted(findings, key=lambda finding: order.index(finding.kind)))
    numbered = [(n, each) for n, group in enumerate(groups, 1) for each in group.findings]
    tables = Tables(context.theory, numbered)
    sections: dict[str, list[tuple[int, Group]]] = defaultdict(list)
    membership: dict[Rule, list[int]] = defaultdict(list)
    for number, group in enumerate(groups, 1):
        sections[group.findings[0].kind].append((number, group))
        for rule in dict.fromkeys([*group.shared, *group.own, *_subjects(group)]):
            if rule not in tables.rows:
                membership[rule].append(number)
    # A sheet or a DMN file is shown as tables. Its raw text is added only if a finding mentions one
    # of its rules that is in no table.
    replaced = {view.table.source.name for view in tables.views.values()}
    replaced -= {rule.file for rule in membership}
    return rendered(
        "findings.html",
        name=source.name,
        count=len(findings),
        is_complete=is_complete,
        has_approximate=any(finding.approximate for finding in findings),
        sections=[
            (FINDING_KINDS[kind], sum(len(group.findings) for _, group in entries), entries)
            for kind, entries in sections.items()
        ],
        tables=tables,
        membership=membership,
        ids={rule: number for number, rule in enumerate(membership)},
        files=list(folded_files(source, membership, (), without=replaced)),
        value_text=value_text,
        is_ranged=_is_ranged,
        example_of=telling_example,
    )


def _subjects(group: Group) -> list[Rule]:
    return [finding.rule for finding in group.findings if finding.rule]


def _is_ranged(findings: Sequence[Finding]) -> bool:
    """Tell whether some finding's formula has a range, or excludes some values."""
    return any(_RANGE.search(_QUOTED.sub("", each.where or "")) for each in findings)
