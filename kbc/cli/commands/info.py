"""`kbc info`: describes a base's size, defaults, revisions, form and symmetries."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal
from typing import Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Timeout
from kbc.cli import terminal
from kbc.cli.options import BaseArgument
from kbc.cli.output.forms import form_fields, form_summary
from kbc.cli.output.rules import place
from kbc.cli.session import DONE, Session, command
from kbc.fields import digits, domain_fields, names, rule_fields, wide_domains
from kbc.language.printer import name_text, rating_text
from kbc.listing import EXTRA_SECONDS
from kbc.results import Symmetry

_SHOWN = 12  # sets, and atoms in a set, so that the symmetries fit a screen
_ROUNDED_FROM = 10**15  # A longer number is easier to read by its exponent. The JSON is exact.


@command()
def info(
    session: Session,
    base: BaseArgument,
    symmetry: Annotated[
        bool,
        typer.Option("--symmetry", help="Also show which atoms are interchangeable. Needs igraph."),
    ] = False,
) -> int:
    """Describe a base: its size, its defaults and its revisions.

    It also lists the tractable classes, such as Horn, that the rules are in, and the form of a
    compiled file.

    Example: `kbc info car.kbc`
    """
    loaded = session.load(base)
    rules = session.rules_of(loaded)
    revisions = rules.revisions(timeout=session.budget)
    classes = rules.classes(timeout=session.budget)
    fields: dict[str, object] = {
        "atom_count": len(rules.atoms),
        "rule_count": rules.rule_count,
        "abnormal": list(rules.abnormal),
        "priorities": rules.abnormal,
        "probabilities": {atom: float(p) for atom, p in rules.probabilities.items()},
        "classes": classes,
        "revisions": [
            {
                "marker": marker.name,
                "rules": names(marker.rules),
                "in_force": marker.in_force,
                "hidden": names(marker.hidden),
            }
            for marker in revisions
        ],
        "rules": rule_fields(*(marker.rules for marker in revisions)),
        "form": None,
    }
    rows = [
        ("atoms", f"{len(rules.atoms):,}"),
        ("rules", f"{rules.rule_count:,}"),
        ("abnormal", terminal.some_of(_rated(rules))),
        ("classes", terminal.some_of(classes)),
    ]
    if rules.domains:
        fields["domains"] = {name: domain_fields(d) for name, d in rules.domains.items()}
    wide = [f"{name_text(name)} in {domain}" for name, domain in wide_domains(rules).items()]
    if wide:
        rows.insert(1, ("ranges", terminal.some_of(wide)))
    if rules.quantities:
        fields["quantities"] = rules.quantities
        rows.append(("quantities", terminal.some_of(rules.quantities)))
    ranks = _ranks(session, rules) if rules.abnormal else {}
    if ranks != {}:
        fields["ranks"] = ranks
        rows += _rank_rows(ranks)
    if isinstance(loaded, CompiledBase):
        fields |= form_fields(loaded)
        rows.append(("form", form_summary(loaded)))

    if symmetry:
        found = rules.symmetry(timeout=session.budget)
        orders = {"order": found.order, "order_with_negations": found.order_with_negations}
        fields["symmetry"] = asdict(found) | {k: digits(n) for k, n in orders.items()}
        rows += _symmetry_rows(found)

    def for_people() -> None:
        terminal.print_table(None, rows)
        history = [
            (marker.name, rule.name, place(rule), "hidden" if rule in marker.hidden else "in force")
            for marker in revisions
            for rule in marker.rules
        ]
        if history:
            terminal.say()
            terminal.print_table(["revision", "weakened", "at", "now"], history)

    session.report(fields, for_people)
    return DONE


def _rated(rules: KnowledgeBase) -> list[str]:
    """List the abnormality atoms, each with any priority and probability."""
    texts, probabilities = [], rules.probabilities
    for atom, priority in rules.abnormal.items():
        stated = {"priority": priority, "probability": probabilities.get(atom)}
        ratings = ", ".join(f"{word} {rating_text(n)}" for word, n in stated.items() if n)
        texts.append(f"{atom} ({ratings})" if ratings else atom)
    return texts


def _ranks(session: Session, rules: KnowledgeBase) -> dict[str, int | None] | None:
    """Rank the defaults, or return None if they have no ranks, or finding those takes long."""
    with suppress(InputError, Timeout), warnings.catch_warnings(action="ignore"):
        return rules.ranks(timeout=session.budget.share(0.5).at_most(EXTRA_SECONDS))
    return None


def _rank_rows(ranks: dict[str, int | None] | None) -> list[tuple[str, str]]:
    if ranks is None:
        return [("specificity", "no ranks were found; `infer --specificity` says why")]
    levels = sorted(set(ranks.values()), key=lambda rank: (rank is None, rank))
    listed = (terminal.some_of([name for name in ranks if ranks[name] == rank]) for rank in levels)
    return list(zip(("strict" if r is None else f"rank {r}" for r in levels), listed, strict=True))


def _symmetry_rows(found: Symmetry) -> list[tuple[str, str]]:
    def listed(label: str, sets: Sequence[Sequence[str]]) -> list[tuple[str, str]]:
        texts = [terminal.some_of(each, _SHOWN) for each in sets[:_SHOWN]]
        if len(sets) > _SHOWN:
            texts.append(f"and {len(sets) - _SHOWN:,} more")
        return [("" if row else label, text) for row, text in enumerate(texts)]

    def rounded(order: int) -> str:
        return f"{order:,}" if order < _ROUNDED_FROM else f"about {Decimal(order):.2e}"

    order = rounded(found.order) if found.order > 1 else "none"
    if found.negating:
        order += f"; with negations, {rounded(found.order_with_negations)}"
    rows = [("symmetries", order)]
    rows += listed("interchangeable", found.interchangeable)
    for matrix in found.rows[:_SHOWN]:
        rows += listed("interchangeable rows", matrix)
    explained = {frozenset(each) for each in found.interchangeable}
    alike = [each for each in found.orbits if frozenset(each) not in explained]
    return rows + listed("alike", alike) + listed("alike with negations", found.negating)
