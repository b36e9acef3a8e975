"""`kbc diff`: compares two bases by their meaning.

There are three comparisons: by the values of the outputs, by the models, and on given records. The
library chooses between the first two, and `Comparison.changes` is None if it compared models. Most
of this module prints the result.
"""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from kbc import InputError, KnowledgeBase, Timeout
from kbc.cli import terminal
from kbc.cli.options import ConcreteOption, InputsOption, OverOption
from kbc.cli.output.ranges import folded, spelling
from kbc.cli.output.records import print_affected
from kbc.cli.output.rules import print_rules
from kbc.cli.session import DONE, NO, OUT_OF_BUDGET, Session, command
from kbc.fields import (
    digits,
    names,
    names_over,
    owner_of,
    record_comparison_fields,
    rule_fields,
    wide_domains,
)
from kbc.language.printer import constant_text, name_text, rating_text, term_text
from kbc.language.syntax import Value, value_atom
from kbc.report.text import plural
from kbc.results import AmountChange, Comparison, Difference, OutcomeChange, RecordComparison

_RELATIONS = {
    "equivalent": "equivalent: they have the same models",
    "stricter": "stricter: the new base only loses models",
    "looser": "looser: the new base only gains models",
    "different": "different: the new base loses some models and gains others",
}
_LISTS = ("atoms_added", "atoms_removed", "now_dead", "now_forced")
_LINES_SHOWN = 40  # for each output or quantity. More would bury the next; the JSON has them all.


@command(relation=None)
def diff(
    session: Session,
    old: Annotated[str, typer.Argument(metavar="OLD", help="The base as it was.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The base as it is now.")],
    over: OverOption = None,
    concrete: ConcreteOption = False,
    shared: Annotated[
        bool,
        typer.Option("--shared", help="Compare only the atoms and variables that both bases have."),
    ] = False,
    inputs: InputsOption = None,
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="Also exit with 1 if amounts such as prices, probabilities, or the conclusions "
            "of `kbc infer` differ.",
        ),
    ] = False,
    records: Annotated[
        str | None,
        typer.Option(
            "--records",
            metavar="FILE",
            help="Run both bases over the records in this file instead, and count those whose "
            "results change.",
        ),
    ] = None,
) -> int:
    """Compare two bases by their meaning, not their text.

    If both have outputs, it lists the inputs for which an output changes. Otherwise it says which
    models were lost and gained, as it also does with --over, --shared or --concrete. Exits with 0
    only if the bases are equivalent.

    Example: `kbc diff car.kb car.kbc`
    """
    if old == new == "-":
        raise InputError("the two bases cannot both come from standard input")
    if records is not None:
        if over is not None or inputs is not None or concrete or shared or strict:
            message = "--records goes with none of --over, --concrete, --shared, --inputs, --strict"
            raise InputError(message)
        return _by_records(session, old, new, records)
    before, after = session.load_classical(old), session.load_classical(new)
    compared = names_over(over, concrete, session.budget, after, before)
    if shared:
        one_sided = _one_sided(before, after)
        candidates = _names(before, after) if compared is None else compared
        compared = [atom for atom in candidates if atom not in one_sided]
        if not compared:
            raise InputError("the bases share no atom to compare", hint="atoms match by name")
    named = None if inputs is None else after.expand(inputs, timeout=session.budget)
    found = before.diff(after, compared, inputs=named, timeout=session.budget)
    changed = list(dict.fromkeys([*names(found.rules_added), *names(found.rules_removed)]))

    def for_people() -> None:
        if found.changes is None:
            _print_models(found)
            _print_differences(found, before, after)
            _print_conclusions(found)
        else:
            _print_outcomes(found, found.changes)
        _print_amounts(found)
        _print_probabilities(found)
        _print_lists(found, changed, before, after)
        if compared is None and bool(before.outputs) != bool(after.outputs):
            which = "old" if before.outputs else "new"
            terminal.say(f"\nOnly the {which} base has outputs, so the models were compared.")

    session.report(_all_fields(found) | {"rules_changed": changed}, for_people)
    return _status(found, strict)


def _by_records(session: Session, old: str, new: str, records: str) -> int:
    """Compare on these records alone. The search over all cases may be far slower."""
    if records == "-" and "-" in (old, new):
        raise InputError("a base and the records cannot both come from standard input")
    session.unknown = record_comparison_fields(RecordComparison(0, 0, complete=False))
    found = session.load(old).diff_records(session.load(new), records, timeout=session.budget)
    fields = record_comparison_fields(found)
    if not found.complete:
        fields["stopped"] = str(Timeout())
    session.report(fields, lambda: print_affected(found))
    return NO if found.records_changed else DONE if found.complete else OUT_OF_BUDGET


def _status(found: Comparison, is_strict: bool) -> int:
    differs = [None if found.relation is None else found.relation != "equivalent"]
    if is_strict:
        differs += _numbers_differ(found).values()
        differs += [found.conclusions_differ] if found.changes is None else []
    return NO if any(differs) else OUT_OF_BUDGET if None in differs else DONE


def _names(*bases: KnowledgeBase) -> list[str]:
    """List the atoms of the bases, with each wide variable in place of the atoms for its values."""
    wide = {name: None for base in bases for name in wide_domains(base)}
    atoms = (atom for base in bases for atom in base.atoms if not owner_of(atom, wide))
    return list(dict.fromkeys(atoms) | wide)


def _one_sided(old: KnowledgeBase, new: KnowledgeBase) -> set[str]:
    """Return the names that only one base has, apart from the values of a shared variable."""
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


def _all_fields(found: Comparison) -> dict[str, Any]:
    amounts, changes, case = found.amounts_changed, found.changes, found.disagreement
    fields = {
        "relation": found.relation,
        "lost": _fields(found.lost),
        "gained": _fields(found.gained),
        **{key: getattr(found, key) for key in _LISTS},
        "amounts_changed": None if amounts is None else list(map(_amount_fields, amounts)),
        "probabilities_changed": [
            {"atom": atom, "old": was and float(was), "new": now and float(now)}
            for atom, (was, now) in found.probabilities_changed.items()
        ],
        "conclusions_differ": found.conclusions_differ,
        "disagreement": None if case is None else vars(case),
        "changes": None if changes is None else list(map(vars, changes)),
        "uncompared": found.uncompared,
        "complete": found.complete,
    }
    return fields if found.complete else fields | {"stopped": found.stopped}


def _amount_fields(change: AmountChange) -> dict[str, Any]:
    amounts = {"old": change.old, "new": change.new}
    return vars(change) | {key: None if n is None else digits(n) for key, n in amounts.items()}


def _print_models(found: Comparison) -> None:
    """Print the relation, and qualify "equivalent" if amounts or conclusions may differ."""
    others = _numbers_differ(found) | {"conclusions": found.conclusions_differ}
    caveat = _caveat(others) if found.relation == "equivalent" else ""
    terminal.say(_RELATIONS[str(found.relation)] + caveat)


def _numbers_differ(found: Comparison) -> dict[str, bool | None]:
    """Say whether amounts and probabilities differ. None means that it is not known."""
    amounts = None if found.amounts_changed is None else bool(found.amounts_changed)
    return {"amounts": amounts, "probabilities": bool(found.probabilities_changed)}


def _caveat(differs: dict[str, bool | None]) -> str:
    words = [f"{'perhaps ' * (d is None)}other {k}" for k, d in differs.items() if d is not False]
    return f", but {' and '.join(words)}" if words else ""


def _print_differences(found: Comparison, old: KnowledgeBase, new: KnowledgeBase) -> None:
    wide = wide_domains(old) | wide_domains(new)
    is_endless = any(domain.size is None for domain in wide.values())
    uncounted = "too many models to count" if is_endless else "models, not counted in time"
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


def _print_conclusions(found: Comparison) -> None:
    """Print a conclusion that differs, but only if the models are the same."""
    case = found.disagreement
    if found.relation != "equivalent":
        return
    if found.stopped:
        terminal.say(f"\nThe conclusions were not compared: {found.stopped}.")
    elif case:
        given = f"Given {term_text(case.facts)}" if case.facts else "With no facts"
        verb = "has no model" if case.conclusion == "false" else f"infers {case.conclusion}"
        terminal.say(f"\n{given}, only the {case.drawn_by} base {verb}.")


def _print_outcomes(found: Comparison, changes: Sequence[OutcomeChange]) -> None:
    outputs: dict[str, list[str]] = {}
    for each in changes:
        was, now = (
            _outcome(each.old, each.no_model == "old"),
            _outcome(each.new, each.no_model == "new"),
        )
        where = "always" if each.where == "true" else each.where
        outputs.setdefault(each.output, []).append(f"{where}: {was} -> {now}")
    if found.relation == "equivalent":
        terminal.say("equivalent: they give the same outcomes" + _caveat(_numbers_differ(found)))
    elif changes:
        terminal.say(f"different: {plural(len(outputs), 'output changes', 'outputs change')}")
    else:
        terminal.say("unknown: no change of outcome was found, but there may be one")
    for output, lines in outputs.items():
        _print_block(name_text(output), lines)
    if found.uncompared:
        listed = terminal.some_of(list(map(name_text, found.uncompared)))
        terminal.say(f"\nChanged, and could not be compared: {listed}")
    if found.stopped:
        terminal.say(f"\nThe search is incomplete: {found.stopped}.")


def _outcome(value: bool | Value | None, has_no_model: bool) -> str:
    if value is None:
        return "impossible" if has_no_model else "undecided"
    if isinstance(value, bool):
        return str(value).lower()
    # Quote a real value that is spelt like one of the two words above.
    return f'"{value}"' if value in ("impossible", "undecided") else constant_text(value)


def _print_amounts(found: Comparison) -> None:
    if found.amounts_changed is None:
        terminal.say("\nThe amounts were not compared: the time ran out.")
    quantities: dict[str, list[str]] = {}
    for each in found.amounts_changed or ():
        was, now = ("none" if n is None else digits(n) for n in (each.old, each.new))
        name = "always" if each.name == "true" else each.name
        quantities.setdefault(each.quantity, []).append(f"{name}: {was} -> {now}")
    for quantity, lines in quantities.items():
        _print_block(f"quantity {name_text(quantity)}", lines)


def _print_probabilities(found: Comparison) -> None:
    lines = []
    for atom, pair in found.probabilities_changed.items():
        was, now = ("none" if p is None else rating_text(p) for p in pair)
        lines.append(f"{name_text(atom)}: {was} -> {now}")
    if lines:
        _print_block("probabilities", lines)


def _print_block(heading: str, lines: Sequence[str]) -> None:
    terminal.say(f"\n{heading}")
    for line in lines[:_LINES_SHOWN]:
        terminal.say(f"  {line}")
    if len(lines) > _LINES_SHOWN:
        terminal.say(f"  and {len(lines) - _LINES_SHOWN:,} more: see --json")


def _print_lists(
    found: Comparison, changed: list[str], old: KnowledgeBase, new: KnowledgeBase
) -> None:
    spell, are_models = spelling(old, new), found.changes is None

    def listed(atoms: Sequence[str], base: KnowledgeBase) -> str:
        runs = folded(((atom, None) for atom in atoms), wide_domains(base), spell)
        return terminal.some_of([text for text, _ in runs])

    rows = [(key, getattr(found, key)) for key in _LISTS]
    shown = {
        key: "unknown" if atoms is None else listed(atoms, old if key == "atoms_removed" else new)
        for key, atoms in rows
        if atoms or (atoms is None and are_models)
    }
    shown |= {"rules_changed": terminal.some_of(changed)} if changed else {}
    if shown:
        terminal.say()
        terminal.print_table(None, [(key.replace("_", " "), text) for key, text in shown.items()])
    moved = {*found.atoms_added, *found.atoms_removed}
    if are_models and found.relation != "equivalent" and moved and moved & _one_sided(old, new):
        terminal.say("\nAn atom that a base lacks is false there; --shared leaves such atoms out.")
