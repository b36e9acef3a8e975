"""check and info."""

from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Annotated

import typer

from kbc import CompiledBase, InputError, KnowledgeBase, Timeout
from kbc.cli import terminal
from kbc.cli.caveats import Caveats
from kbc.cli.options import BaseArgument
from kbc.cli.rules import names, place, rule_fields
from kbc.cli.session import DONE, Session, command
from kbc.results import Symmetry

_SHOWN = 12


@command(consistent=None, conflict=None)
def check(session: Session, base: BaseArgument) -> int:
    """Say whether the rules can all hold together, and if not, show one conflict.

    Example: `kbc check car.kb`
    """
    loaded = session.load(base)
    if loaded.is_consistent(timeout=session.budget):
        caveats = Caveats.of_consistency(loaded, None, session.budget)
        if loaded._has_conditionals:
            _warn_if_unranked(session, session.rules_of(loaded))

        def for_people() -> None:
            terminal.say("consistent")
            caveats.print()

        fields: dict[str, object] = {"consistent": True, "conflict": None, "rules": {}}
        session.report(caveats.added_to(fields), for_people)
        return DONE
    from kbc.cli.diagnosing import report_one_conflict

    return report_one_conflict(session, session.rules_of(loaded))


def _warn_if_unranked(session: Session, base: KnowledgeBase) -> None:
    """Conditionals always have a model, in which they are all broken. In their own field they are
    consistent only if they can be ranked."""
    from kbc.api.ranking import ranks_of

    try:
        ranks_of(base, session.budget)
    except InputError as error:
        session.warn(f"{error.place}: {error.message}, so `infer` has no answers")
    except Timeout:
        session.warn("the time ran out before it was known whether the defaults can be ranked")


@command()
def info(
    session: Session,
    base: BaseArgument,
    symmetry: Annotated[
        bool, typer.Option("--symmetry", help="Also show which atoms are interchangeable.")
    ] = False,
) -> int:
    """Show the size, the abnormality atoms, the tractable classes and the revisions of a base.

    Example: `kbc info car.kbc`
    """
    loaded = session.load(base)
    rules = session.rules_of(loaded)
    revisions = rules.revisions(timeout=session.budget)
    classes = rules.classes(timeout=session.budget)
    fields: dict[str, object] = {
        "atom_count": len(rules.atoms),
        "rule_count": len(rules.rules),
        "abnormal": list(rules.abnormal),
        "priorities": rules.abnormal,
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
    abnormal = [f"{a} (priority {p})" if p else a for a, p in rules.abnormal.items()]
    rows = [
        ("atoms", f"{len(rules.atoms):,}"),
        ("rules", f"{len(rules.rules):,}"),
        ("abnormal", terminal.some_of(abnormal)),
        ("classes", terminal.some_of(classes)),
    ]
    if isinstance(loaded, CompiledBase):
        from kbc.cli.showing import form_fields, form_summary

        fields |= form_fields(loaded)
        rows.append(("form", form_summary(loaded)))

    if symmetry:
        found = rules.symmetry(timeout=session.budget)
        fields["symmetry"] = asdict(found) | {"order": terminal.digits(found.order)}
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


def _symmetry_rows(found: Symmetry) -> list[tuple[str, str]]:
    def listed(label: str, sets: Sequence[Sequence[str]]) -> list[tuple[str, str]]:
        texts = [terminal.some_of(each, _SHOWN) for each in sets[:_SHOWN]]
        texts += [f"and {len(sets) - _SHOWN:,} more"] * (len(sets) > _SHOWN)
        return [("" if place else label, text) for place, text in enumerate(texts)]

    order = f"{found.order:,}" if found.order < 10**15 else f"about {Decimal(found.order):.2e}"
    rows = [("symmetries", order if found.order > 1 else "none")]
    rows += listed("interchangeable", found.interchangeable)
    for matrix in found.rows[:_SHOWN]:
        rows += listed("interchangeable rows", matrix)
    explained = {frozenset(each) for each in found.interchangeable}
    return rows + listed(
        "alike", [each for each in found.orbits if frozenset(each) not in explained]
    )
