"""check and info."""

from kbc import CompiledBase
from kbc.cli import terminal
from kbc.cli.rules import names, place, rule_fields
from kbc.cli.session import DONE, BaseArgument, Session, command


@command(consistent=None, conflict=None)
def check(session: Session, base: BaseArgument) -> int:
    """Say whether the rules can all hold together, and if not, show one conflict.

    Example: `kbc check car.kb`
    """
    loaded = session.load(base)
    if loaded.is_consistent(timeout=session.budget):
        session.report({"consistent": True, "conflict": None, "rules": {}}, "consistent")
        return DONE
    from kbc.cli.diagnosing import report_one_conflict

    return report_one_conflict(session, session.rules_of(loaded))


@command()
def info(session: Session, base: BaseArgument) -> int:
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
        from kbc.cli.compiling import form_fields, form_summary

        fields |= form_fields(loaded)
        rows.append(("form", form_summary(loaded)))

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
