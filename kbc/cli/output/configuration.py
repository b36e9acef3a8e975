"""Prints the results of `options`, `options --why-not` and `optimize`, also for the shell."""

from collections.abc import Mapping, Sequence
from itertools import starmap

from kbc import CompiledBase, KnowledgeBase
from kbc.cli import terminal
from kbc.cli.output.ranges import ranges_text
from kbc.cli.output.rules import print_rules
from kbc.cli.session import Session
from kbc.fields import digits, option_fields, wide_domains
from kbc.language.printer import constant_text, name_text, value_text
from kbc.language.syntax import Value
from kbc.results import Domain, Optimum, Options, WhyNot

_WIDEST_NAME = 40  # One long name does not push all the values off the screen.


def report_options(session: Session, base: KnowledgeBase | CompiledBase, found: Options) -> None:
    """Print the options of consistent choices. Long lists of values are built only for JSON."""
    fields = option_fields(found) if session.as_json else {}
    session.report(fields, lambda: _print_options(found, wide_domains(base)))


def _print_options(found: Options, wide: Mapping[str, Domain]) -> None:
    def shown(name: str, value: bool | Value) -> str:
        text = str(value).lower() if isinstance(value, bool) else constant_text(value)
        return f"{text} ({digits(found.cheapest[name][value])})" if found.cheapest else text

    ranges = found.ranges if wide else {}
    names = found.names
    width = min(max(map(len, names), default=0), _WIDEST_NAME)
    for name in names:
        if name in wide and name in ranges:
            parts = [ranges_text(ranges[name], wide[name])]
        else:
            parts = [shown(name, value) for value in found[name]]
        if name in found.others:
            parts.append(_other_text(wide[name], found[name]))
        terminal.say(f"{name_text(name):{width}}  {', '.join(parts)}")
    if found.lowest is not None:
        terminal.say(f"The lowest total is {digits(found.lowest)}; in brackets, that with each.")
    if found.recommended is None:
        terminal.say("What the defaults recommend is not known.")
    elif found.recommended:
        terminal.say(f"Recommended: {', '.join(starmap(value_text, found.recommended.items()))}")


def _other_text(domain: Domain, listed: Sequence[object]) -> str:
    """Describe the texts that a variable can still have besides those that are listed."""
    excluded = [name_text(name) for name in domain.names if name not in listed]
    text = "or other text" if listed else "any text"
    return f"{text} except {terminal.some_of(excluded)}" if excluded else text


def print_why_not(found: WhyNot, heading: str = "not possible") -> None:
    if found.possible:
        terminal.say("possible")
        return
    terminal.say(heading if found.choices else f"{heading}, whatever is chosen")
    if found.choices:
        terminal.say("with these choices:")
    for choice in found.choices:
        terminal.say(f"  {choice}")
    for quantity, excess in (found.over_by or {}).items():
        terminal.say(f"{name_text(quantity)} is over its budget by {digits(excess)}")
    if found.because is None:
        terminal.say("The rules behind it are not known.")
    elif found.because:
        terminal.say("because of:")
        print_rules(found.because)
    if found.undo:
        terminal.say("take back:" if len(found.undo) == 1 else "take back one of these lines:")
    for way in found.undo:
        terminal.say(f"  {'; '.join(way)}")
    if not found.undo_complete:
        terminal.say("There may be more ways.")


def print_no_models(given: Sequence[str] | None) -> None:
    """Say that there is no model, without blaming the rules for what --given may have caused."""
    if given:
        terminal.say("No model agrees with --given. `kbc options` with the same --given says why.")
    else:
        terminal.say("There are no models.")


def print_optimum(found: Optimum, labels: Sequence[str], has_objective: bool = True) -> None:
    """Print the totals of a model, and then the model. `labels` are the objectives as typed."""
    amounts = dict(zip(labels, found.values, strict=False)) | dict(found.quantities)
    if has_objective and not labels and (found.given_up or "objective" not in amounts):
        amounts = {"weight given up": found.value} | amounts
    if amounts:
        terminal.say(", ".join(f"{label} = {digits(each)}" for label, each in amounts.items()))
    terminal.say(f"  {terminal.model_text(found.model)}")
    for quantity, items in (found.items or {}).items():
        terminal.say(f"{name_text(quantity)}:")
        width = max((len(digits(item.amount)) for item in items), default=0)
        for item in items:
            what = " & ".join(value_text(name, found.model[name]) for name in item.of)
            terminal.say(f"  {digits(item.amount):>{width}}  {what or 'in any case'}")
    if found.given_up:
        terminal.say("It breaks:")
        print_rules(found.given_up)
    if not found.optimal:
        terminal.say(f"The time ran out. Better may exist, but none beyond {digits(found.bound)}.")
