"""Merges findings of `lint` that differ only in a value, so that one mistake is reported once.

One faulty rule can give a finding for each of many values. Findings form a group if they point at
one place, and their messages differ only in the formula or in the instance of a schema. So do the
rows of one table that are at fault in the same way. The group's message has the union of the
formulas, which joining.py shortens. The terminal and the page show groups, but the JSON does not.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from kbc.encoding.theory import Rule
from kbc.language.printer import name_text, quoted, value_text
from kbc.linting.results import Finding
from kbc.report.joining import Term, joined, terms_of, words_in
from kbc.report.text import in_order

_LONGEST_FORMULA = 160  # Several regions that take more characters than this get a line each.


class Region(NamedTuple):
    """A conjunction of conditions, and the findings whose situations it covers."""

    text: str
    findings: tuple[Finding, ...]

    @property
    def example(self) -> list[str]:
        return telling_example(self.findings[0])


class Group(NamedTuple):
    """Findings of one kind that are reported as one, at the place of the first."""

    findings: tuple[Finding, ...]
    message: str
    shared: list[Rule]  # the rules behind every one of the findings
    own: dict[Rule, str]  # the rules behind only some, each with a text that says which
    # Together these cover the formulas of all the findings. A group of one has no regions.
    regions: Sequence[Region] = ()
    is_abridged: bool = False  # whether the message has only the first region


class _Wording(NamedTuple):
    """A message in three parts. Within a group, only the `terms` in the middle differ."""

    before: str
    terms: list[Term]
    after: str


def grouped(findings: Iterable[Finding]) -> list[Group]:
    """Group the findings of one base. Each group stands where its first finding did."""
    alike: dict[object, list[tuple[Finding, _Wording]]] = defaultdict(list)
    for number, each in enumerate(findings):
        wording = _wording(each)
        place = (each.file, each.table, None if _is_of_a_row(each) else (each.line, each.column))
        key = (
            each.kind,
            _variable_of(each),
            place,
            each.approximate,
            each.where is None,
            wording.before,
            wording.after,
        )
        alike[key if wording.terms else number].append((each, wording))
    return [_group(*zip(*members, strict=True)) for members in alike.values()]


def telling_example(finding: Finding) -> list[str]:
    """Return a finding's example as texts, with false atoms last, or none if it adds nothing.

    It adds nothing if each condition of the formula is about one input, since a reader can then
    pick values that fit.
    """
    example = finding.example or {}
    inputs = set(map(name_text, example))
    parts = [part for term in terms_of(finding.where or "true") for part in term]
    if all(len(words_in(part) & inputs) == 1 for part in parts):
        return []
    return [
        f"{name_text(name)} = {quoted(value)}"  # A bare word would mean that input.
        if isinstance(value, str) and value in example
        else value_text(name, value)
        for name, value in sorted(example.items(), key=lambda each: each[1] is False)
    ]


def _variable_of(finding: Finding) -> str | None:
    """Return the variable that a dead value or range belongs to."""
    name, is_a_value, _ = (finding.subject or "").partition("=")
    is_a_range = finding.where not in (name, name_text(name))
    return name if finding.kind == "dead" and (is_a_value or is_a_range) else None


def _is_of_a_row(finding: Finding) -> bool:
    """Tell whether a finding is about one row, and has no example that ties it to that row."""
    is_named = len(finding.rows) == 1 and finding.message.startswith(f"row {finding.rows[0]} ")
    return is_named and not telling_example(finding)


def _wording(finding: Finding) -> _Wording:
    """Split a message around its row, formula or rule. Without terms, it joins no group."""
    message = finding.message
    if _is_of_a_row(finding):
        row = f"row {finding.rows[0]}"
        return _Wording("", [(row,)], message.removeprefix(row))
    if finding.where is not None:
        terms = terms_of(finding.where)
        for text in (finding.where, ", or ".join(map(" & ".join, terms))):
            if message.endswith(f" {text}"):
                return _Wording(message.removesuffix(text), terms, "")
            if message.startswith(f"{text} "):
                return _Wording("", terms, message.removeprefix(text))
    elif finding.rule is not None and finding.table is None:
        name = finding.rule.name
        said = f"rule {name}" if name.startswith("#") else name
        before, found, after = f" {message}".partition(f" {said} ")
        if found:
            return _Wording(f"{before} "[1:], [(name,)], f" {after}")
    return _Wording(message, [], "")


def _group(findings: tuple[Finding, ...], wordings: tuple[_Wording, ...]) -> Group:
    first, (before, _, after) = findings[0], wordings[0]
    if len(findings) == 1:
        return Group(findings, first.message, in_order(first.because or ()), {})
    terms = [term for wording in wordings for term in wording.terms]
    owners = [each for each, own in zip(findings, wordings, strict=True) for _ in own.terms]
    shared, own = _reasons(terms, owners)
    if _is_of_a_row(first):
        rows = _runs_text(sorted(each.rows[0] for each in findings))
        return Group(findings, f"each of rows {rows}{after}", shared, own)
    if first.where is None:
        # It says "each", because two rules may each be redundant, but not both at once.
        names = ", ".join(term[0] for term in terms)
        return Group(findings, f"{before}each of {names}{after}", shared, own)
    regions = [
        Region(each.text, tuple(findings[n] for n in each.formulas))
        for each in joined(wording.terms for wording in wordings)
    ]
    formula = (" | " if after else ", or ").join(region.text for region in regions)
    is_long = len(formula) > _LONGEST_FORMULA or any(region.example for region in regions)
    is_abridged = is_long and len(regions) > 1 and not after
    if is_abridged:
        formula = f"{regions[0].text}, or {len(regions) - 1:,} more"
    return Group(findings, before + formula + after, shared, own, regions, is_abridged)


def _runs_text(numbers: Sequence[int]) -> str:
    """Write rising numbers, as in "2, 3, 7 to 9"."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda e: e[1] - e[0])]
    return ", ".join(f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)


def _reasons(
    terms: Sequence[Term], findings: Sequence[Finding]
) -> tuple[list[Rule], dict[Rule, str]]:
    """Split the rules into those behind every term and the others, which get labels.

    `findings` has, for each term, the finding that it came from.
    """
    users: dict[Rule, list[Term]] = defaultdict(list)
    for term, finding in zip(terms, findings, strict=True):
        for rule in in_order(finding.because or ()):
            users[rule].append(term)
    everywhere = Counter(part for term in terms for part in set(term))
    common = {part for part, count in everywhere.items() if count == len(terms)}
    shared = in_order(rule for rule, some in users.items() if len(some) == len(terms))
    return shared, {
        rule: _label(some, everywhere, common, findings[0].kind == "impossible")
        for rule, some in users.items()
        if len(some) < len(terms)
    }


def _label(
    terms: Sequence[Term], everywhere: Counter[str], common: Collection[str], is_short: bool
) -> str:
    """Return a text that tells some terms of a group from the rest.

    The `common` parts are left out. If `is_short`, one part stands for a term, provided that it
    occurs only in these terms. `everywhere` counts each part over the whole group.
    """
    here = Counter(part for term in terms for part in set(term))
    labels = []
    for term in terms:
        telling = [part for part in term if is_short and here[part] == everywhere[part]]
        whole = " & ".join([part for part in term if part not in common] or term)
        labels.append(max(telling, key=here.__getitem__, default=whole))
    return ", ".join(dict.fromkeys(labels))
