"""`kbc diff`."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from kbc import InputError, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.options import ConcreteOption, OverOption
from kbc.cli.output.ranges import folded, spelling
from kbc.cli.output.rules import print_rules
from kbc.cli.session import DONE, NO, Session, command
from kbc.fields import digits, names, names_over, owner_of, rule_fields, wide_domains
from kbc.language.syntax import value_atom
from kbc.report.text import plural
from kbc.results import Comparison, Difference

_RELATIONS = {
    "equivalent": "equivalent: they have the same models",
    "stricter": "stricter: the new base only loses models",
    "looser": "looser: the new base only gains models",
    "different": "different: the new base loses some models and gains others",
}
_LISTS = ("atoms_added", "atoms_removed", "now_dead", "now_forced")


@command(relation=None)
def diff(
    session: Session,
    old: Annotated[str, typer.Argument(metavar="OLD", help="The base as it was.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The base as it is now.")],
    over: OverOption = None,
    concrete: ConcreteOption = False,
    shared: Annotated[
        bool, typer.Option("--shared", help="Only the atoms and variables that both have.")
    ] = False,
) -> int:
    """Compare two bases by their models. Exits with 0 only if they are equivalent.

    Example: `kbc diff car.kb car.kbc`
    """
    if old == new == "-":
        raise InputError("the two bases cannot both come from standard input")
    before, after = session.load_classical(old), session.load_classical(new)
    compared = names_over(over, concrete, session.budget, after, before)
    if shared:
        one_sided = _one_sided(before, after)
        candidates = _names(before, after) if compared is None else compared
        compared = [atom for atom in candidates if atom not in one_sided]
        if not compared:
            raise InputError("the bases share no atom to compare", hint="atoms match by name")
    found = before.diff(after, compared, timeout=session.budget)
    changed = list(dict.fromkeys([*names(found.rules_added), *names(found.rules_removed)]))
    fields = {
        "relation": found.relation,
        "lost": _fields(found.lost),
        "gained": _fields(found.gained),
    }
    fields |= {key: getattr(found, key) for key in _LISTS} | {"rules_changed": changed}
    session.report(fields, lambda: _print(found, changed, before, after))
    return DONE if found.relation == "equivalent" else NO


def _names(*bases: KnowledgeBase) -> list[str]:
    """List the atoms, with each wide variable in place of any that it has."""
    wide = {name: None for base in bases for name in wide_domains(base)}
    atoms = (atom for base in bases for atom in base.atoms if not owner_of(atom, wide))
    return list(dict.fromkeys(atoms) | wide)


def _one_sided(old: KnowledgeBase, new: KnowledgeBase) -> set[str]:
    """Return the names that only one base has. A new value of a shared variable is not one."""
    before, after = old.variables, new.variables
    values = {
        value_atom(name, value)
        for name in before.keys() & after.keys()
        for own in (before[name], after[name])
        if isinstance(own, tuple)
        for value in own
    }
    return ({*old.atoms, *before} ^ {*new.atoms, *after}) - values


def _fields(difference: Difference) -> dict[str, Any]:
    count, because = difference.count, difference.because
    return {
        "count": None if count is None else digits(count),
        "example": difference.example,
        "because": None if because is None else names(because),
        "rules": rule_fields(because or ()),
    }


def _print(found: Comparison, changed: list[str], old: KnowledgeBase, new: KnowledgeBase) -> None:
    wide, spell = wide_domains(old) | wide_domains(new), spelling(old, new)
    is_endless = any(domain.size is None for domain in wide.values())
    uncounted = "too many models to count" if is_endless else "models, not counted in time"

    def listed(atoms: Sequence[str], base: KnowledgeBase) -> str:
        runs = folded(((atom, None) for atom in atoms), wide_domains(base), spell)
        return terminal.some_of([text for text, _ in runs])

    terminal.say(_RELATIONS[found.relation])
    for word, other, difference in (("Lost", "new", found.lost), ("Gained", "old", found.gained)):
        if difference.example is None:
            continue
        count = difference.count
        size = uncounted if count is None else f"{digits(count)} model"
        terminal.say(f"\n{word}: {size}{'s' * (count not in (None, 1))}, such as the one with just")
        terminal.say(f"  {terminal.some_of(terminal.model_parts(difference.example))}")
        if difference.because:
            terminal.say(
                f"which the {other} base excludes by {plural(len(difference.because), 'rule')}:"
            )
            print_rules(difference.because)
        elif difference.because is not None:
            terminal.say(f"which the atoms and variables of the {other} base do not allow")
    rows = [(key, getattr(found, key)) for key in _LISTS]
    shown = {
        key: "unknown" if atoms is None else listed(atoms, old if key == "atoms_removed" else new)
        for key, atoms in rows
        if atoms != ()
    }
    shown |= {"rules_changed": terminal.some_of(changed)} if changed else {}
    if shown:
        terminal.say()
        terminal.print_table(None, [(key.replace("_", " "), text) for key, text in shown.items()])
    moved = {*found.atoms_added, *found.atoms_removed}
    if found.relation != "equivalent" and moved and moved & _one_sided(old, new):
        terminal.say("\nAn atom that a base lacks is false there; --shared leaves such atoms out.")
