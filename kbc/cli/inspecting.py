"""check and info."""

from kbc import CompiledBase
from kbc.cli import terminal
from kbc.cli.session import DONE, NO, BaseArgument, Session, command


@command(consistent=None, conflict=None)
def check(session: Session, base: BaseArgument) -> int:
    """Say whether the rules can all hold together.

    Example: `kbc check car.kb`
    """
    consistent = session.load(base).is_consistent(timeout=session.budget)
    fields = {"consistent": consistent, "conflict": None}
    session.report(fields, "consistent" if consistent else "inconsistent")
    return DONE if consistent else NO


@command()
def info(session: Session, base: BaseArgument) -> int:
    """Show the size, the abnormality atoms and the tractable classes of a base.

    Example: `kbc info car.kbc`
    """
    loaded = session.load(base)
    rules = loaded._read_base(session.budget) if isinstance(loaded, CompiledBase) else loaded
    classes = rules.classes(timeout=session.budget)
    fields: dict[str, object] = {
        "atom_count": len(rules.atoms),
        "rule_count": len(rules.rules),
        "abnormal": list(rules.abnormal),
        "priorities": rules.abnormal,
        "classes": classes,
        "revisions": [],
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
    session.report(fields, lambda: terminal.print_table(None, rows))
    return DONE
