"""Results as JSON fields, shared by the commands' `--json` and the server.

Both must give the same fields, and released fields must never change, so they are made in one
place. Counts and amounts are written as text, since JSON readers would round them to floats.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from kbc.report.text import in_order
from kbc.report.values import Fields as Fields
from kbc.report.values import digits as digits
from kbc.report.values import domain_fields as domain_fields
from kbc.report.values import json_text as json_text
from kbc.report.values import owner_of as owner_of
from kbc.report.values import range_fields, value_text, wide_among

if TYPE_CHECKING:
    from decimal import Decimal

    from kbc import Budget, CompiledBase, Error, KnowledgeBase, Rule
    from kbc.results import (
        Backbone,
        Domain,
        Explanation,
        Optimum,
        Options,
        Range,
        Record,
        RecordComparison,
        Tally,
        WhyNot,
    )

# These are the answers to questions that a limit has ended.
UNKNOWN_OPTIONS: Fields = {"consistent": None, "options": None, "possible": None}
_NO_OPTIMUM: Fields = {"value": None, "model": None, "optimal": False, "bound": None}
UNKNOWN_OPTIMUM: Fields = {"consistent": None, **_NO_OPTIMUM, "solutions": []}


def wide_domains(base: KnowledgeBase | CompiledBase) -> dict[str, Domain]:
    """Return the variables that have too many values to show each."""
    return wide_among(base.domains)


def is_infinite(error: Error) -> bool:
    """Tell whether a count was refused because there is no end to the models."""
    return "infinitely many" in getattr(error, "message", "")


def error_fields(error: Error) -> Fields:
    """Describe an error, with any others that were found with it."""
    fields = {key: getattr(error, key, None) for key in ("file", "line", "column", "hint")}
    others = getattr(error, "others", ())
    if others:
        fields["others"] = list(map(error_fields, others))
    return {"message": getattr(error, "message", str(error)), **fields}


def names(rules: Iterable[Rule]) -> list[str]:
    return [rule.name for rule in in_order(rules)]


def rule_fields(*mentioned: Iterable[Rule]) -> Fields:
    """Map the name of each rule in these collections to its place, its text and any sentence."""
    rules = in_order({rule for some in mentioned for rule in some})
    return {
        rule.name: {"file": rule.file, "line": rule.line, "text": rule.text}
        | ({"say": rule.say} if rule.say else {})
        for rule in rules
    }


def hidden_fields(fields: Fields, hidden: frozenset[Rule] | None) -> Fields:
    """Add the rules that markers switch off. They are null if the time ran out."""
    rules = fields.get("rules", {}) | rule_fields(hidden or ())
    return fields | {"hidden": None if hidden is None else names(hidden), "rules": rules}


def explanation_fields(
    base: KnowledgeBase | CompiledBase, explanation: Explanation, is_over_repairs: bool = False
) -> Fields:
    """Describe an explanation. Over repairs it has no one set of hidden rules."""
    because = explanation.because
    fields: Fields = {"verdict": explanation.verdict}
    if because is not None:
        fields |= {"because": names(because), "rules": rule_fields(because)}
    if explanation.examples is not None:
        fields |= {"examples": explanation.examples, "relevant": explanation.relevant}
    if explanation.fixes is not None:
        fixes = explanation.fixes
        fields |= {"fixes": [names(fix) for fix in fixes], "rules": rule_fields(*fixes)}
    if explanation.forced is not None:
        fields["forced"] = sorted(explanation.forced)
    if explanation.kept is not None and explanation.dropped is not None:
        fields |= {"kept": names(explanation.kept), "dropped": names(explanation.dropped)}
    if explanation.cases:
        fields["assumed"] = sorted(explanation.assumed)
        fields["cases_complete"] = explanation.cases_complete
        fields["cases"] = [
            {"because": names(case.because), "assumed": sorted(case.assumed), "where": case.where}
            for case in explanation.cases
        ]
    if explanation.is_explained and base.markers and not is_over_repairs:
        return hidden_fields(fields, explanation.hidden)
    return fields


def backbone_fields(forced: Backbone | None) -> Fields:
    if forced is None:
        return {"true": [], "false": [], "consistent": False, "ranges": {}}
    fields = {"true": list(forced.true), "false": list(forced.false), "consistent": True}
    return fields | {"ranges": _ranges(forced.ranges)}


def _ranges(ranges: Mapping[str, Sequence[Range]]) -> Fields:
    return {name: list(map(range_fields, own)) for name, own in ranges.items()}


def names_over(
    over: str | list[str] | None,
    concrete: bool,
    budget: Budget,
    *bases: KnowledgeBase | CompiledBase,
) -> list[str] | None:
    """Read `over` and `concrete`. A feature counts if it is concrete in any of the bases."""
    named = bases[0].expand(over, timeout=budget) if isinstance(over, str) else over
    if not concrete:
        return named
    kept = dict.fromkeys(name for base in bases for name in base.concrete(timeout=budget))
    abstract = {atom for base in bases for atom in base.atoms} - kept.keys()
    return list(kept) if named is None else [name for name in named if name not in abstract]


def names_but_abnormal(
    over: list[str] | None, base: KnowledgeBase | CompiledBase
) -> list[str] | None:
    """Leave the abnormality atoms out of some names, or out of all of them."""
    abnormal = base.abnormal
    if not abnormal:
        return over
    return [name for name in (base.names if over is None else over) if name not in abnormal]


def count_fields(
    base: KnowledgeBase | CompiledBase,
    given: Any,
    over: list[str] | None,
    each: bool,
    unweighted: bool,
    budget: Budget,
) -> Fields:
    """Count, and weigh if the base has weights."""
    # The circuit for each of these questions serves the later ones too.
    is_weighted = base.has_literal_weights and not unweighted
    found = base.count_each(given, over=over, timeout=budget) if each else None
    weight = base.weighted_count(None, given, over=over, timeout=budget) if is_weighted else None
    fields: Fields = {"count": digits(base.count(given, over=over, timeout=budget))}
    if found is not None:
        fields["each"] = _amounts(found)
    if weight is not None:
        fields["weight"] = format(weight, "g")
    if weight is not None and each:
        shares = base.marginals(None, given, over=over, timeout=budget)
        fields["probability"] = shares and {atom: format(p, "g") for atom, p in shares.items()}
    return fields


def option_fields(found: Options, unlisted: Container[str] = ()) -> Fields:
    """Describe options. The lists of the `unlisted` variables are left out, and so never made."""
    lists = {name: found[name] for name in found if name not in unlisted} if unlisted else found
    fields: Fields = {"consistent": found.consistent, "options": lists}
    fields["ranges"] = _ranges(found.ranges)
    fields["recommended"] = found.recommended
    if found.others:
        fields["others"] = found.others
    if found.cheapest is not None:
        fields["lowest"] = None if found.lowest is None else digits(found.lowest)
        fields["cheapest"] = {name: _amounts(found.cheapest[name]) for name in lists}
    return fields


def why_not_fields(found: WhyNot) -> Fields:
    if found.possible:
        return {"possible": True}
    return {
        "possible": False,
        "choices": found.choices,
        "because": None if found.because is None else names(found.because),
        "undo": found.undo,
        "undo_complete": found.undo_complete,
        "over_by": None if found.over_by is None else _amounts(found.over_by),
        "rules": rule_fields(found.because or ()),
    }


def optimum_fields(found: Sequence[Optimum]) -> Fields:
    """Describe the best model, and then all that were found."""
    solutions = list(map(_solution, found))
    best = solutions[0] if found else _NO_OPTIMUM
    fields = {"consistent": bool(found), **best, "solutions": solutions}
    broken = [each.given_up for each in found]
    return fields | {"rules": rule_fields(*broken)} if any(broken) else fields


def _solution(found: Optimum) -> Fields:
    fields = {
        "value": digits(found.value),
        "model": found.model,
        "optimal": found.optimal,
        "bound": digits(found.bound),
        "values": list(map(digits, found.values)),
        "quantities": _amounts(found.quantities),
    }
    if found.items is not None:
        fields["items"] = {
            name: [{"of": item.of, "amount": digits(item.amount)} for item in own]
            for name, own in found.items.items()
        }
    return fields | {"given_up": names(found.given_up)} if found.given_up else fields


def tally_fields(tally: Tally, lists_records: bool = True) -> Fields:
    """Describe a run over records. The rules that fail most come first."""
    fields: Fields = {"counts": tally.counts, "complete": tally.complete}
    fields["failing"] = [{"rule": rule.name, "count": count} for rule, count in tally.failing]
    mentioned = {rule for rule, _ in tally.failing}
    if lists_records:
        fields["records"] = [record_fields(each, tally.details) for each in tally.records]
    if lists_records and "because" in tally.details:
        mentioned = mentioned.union(*{each.because or frozenset() for each in tally.records})
    return fields | {"rules": rule_fields(mentioned)}


def record_fields(record: Record, details: Container[str]) -> Fields:
    """Describe a record. A detail that does not apply is left out, unless it was asked for."""
    fields: Fields = {"row": record.row, "status": record.status, "outputs": record.outputs}
    if record.quantities:
        totals = record.quantities.items()
        fields["quantities"] = {name: None if n is None else digits(n) for name, n in totals}
    if record.error is not None:
        fields["error"] = record.error
    if record.missing is not None:
        fields["missing"] = record.missing
    if record.remaining is not None:
        fields["remaining"] = {name: _left(values) for name, values in record.remaining.items()}
    if "because" in details:
        fields["because"] = None if record.because is None else names(record.because)
    if "changes" in details:
        fields["changes"] = record.changes
    return fields


def _left(values: Any) -> Any:
    """Describe what an output can be: by a list, or as a domain if that would be too long."""
    if isinstance(values, tuple):
        return values
    if values.kind != "text":
        return domain_fields(values)
    excluded = [name for name in values.names if name not in values]
    return {"kind": "text", "names": [n for n in values.names if n in values], "excluded": excluded}


def record_comparison_fields(found: RecordComparison) -> Fields:
    """Describe the records that an edit affects. A change of status has null for its `output`."""
    return {
        "records": found.records,
        "records_changed": found.records_changed,
        "record_changes": [dict(vars(change)) for change in found.changes],
        "complete": found.complete,
    }


def _amounts(amounts: Mapping[Any, int | Decimal]) -> dict[Any, str]:
    return {
        key if isinstance(key, str | int) else value_text(key): digits(amount)
        for key, amount in amounts.items()
    }
