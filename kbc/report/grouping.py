"""Findings that differ only in a value, put together for the text and for the page.

They go together if they point at one place, and their messages are the same but for the formula
or for the instance of a schema. So do the rows of one table that are at fault in the same way.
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
    """A formula, and the findings whose situations it is made of."""

    text: str
    findings: tuple[Finding, ...]

    @property
    def example(self) -> list[str]:
        return telling_example(self.findings[0])


class Group(NamedTuple):
    """One finding or more, of one kind. Their place is that of the first."""

    findings: tuple[Finding, ...]
    message: str
    shared: list[Rule]  # All the findings follow from these.
    own: dict[Rule, str]  # Only some follow from each of these, and the text says which.
    # The union of these is that of the formulas of several findings. One finding has none.
    regions: Sequence[Region] = ()
    is_abridged: bool = False  # whether the message has only the first region


class _Wording(NamedTuple):
    """A message, cut around what may differ within a group."""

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
    """Write the values of an example, with false atoms last, unless the formula says as much.

    It does if each of its parts is about one input, since then anyone can pick such values.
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
    """Tell whether it is about one row, and has no example, which would not suit another row."""
    is_named = len(finding.rows) == 1 and finding.message.startswith(f"row {finding.rows[0]} ")
    return is_named and not telling_example(finding)


def _wording(finding: Finding) -> _Wording:
    """Cut a message around its row, formula or rule. It has no terms if it is to stay alone."""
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
        # It says "each", because two redundant rules may well not be so together.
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
    """Sort the rules into the shared ones and the others. Each term comes with its finding."""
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
    """Name some terms of a group. If it `is_short`, a part that no other term has will do."""
    here = Counter(part for term in terms for part in set(term))
    labels = []
    for term in terms:
        telling = [part for part in term if is_short and here[part] == everywhere[part]]
        whole = " & ".join([part for part in term if part not in common] or term)
        labels.append(max(telling, key=here.__getitem__, default=whole))
    return ", ".join(dict.fromkeys(labels))
