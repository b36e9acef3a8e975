"""The output of `options` and `optimize`, which the shell shares. In JSON, amounts are text."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from kbc.cli import terminal
from kbc.cli.output.rules import names, print_rules, rule_fields
from kbc.language.printer import name_text
from kbc.results import Optimum, Options, WhyNot

_WIDEST_NAME = 40  # One long name does not push all the values off the screen.


def option_fields(found: Options) -> dict[str, Any]:
    fields: dict[str, Any] = {"consistent": found.consistent, "options": found}
    if found.cheapest is not None:
        fields["lowest"] = None if found.lowest is None else terminal.digits(found.lowest)
        fields["cheapest"] = {name: _amounts(own) for name, own in found.cheapest.items()}
    return fields


def print_options(found: Options) -> None:
    def shown(name: str, value: bool | int | str) -> str:
        text = name_text(value) if isinstance(value, str) else str(value).lower()
        return (
            f"{text} ({terminal.digits(found.cheapest[name][value])})" if found.cheapest else text
        )

    width = min(max(map(len, found), default=0), _WIDEST_NAME)
    for name, values in found.items():
        terminal.say(f"{name_text(name):{width}}  {', '.join(shown(name, v) for v in values)}")
    if found.lowest is not None:
        terminal.say(
            f"The lowest total is {terminal.digits(found.lowest)}; in brackets, that with each."
        )


def why_not_fields(found: WhyNot) -> dict[str, Any]:
    if found.possible:
        return {"possible": True}
    return {
        "possible": False,
        "choices": found.choices,
        "because": None if found.because is None else names(found.because),
        "undo": found.undo,
        "undo_complete": found.undo_complete,
        "rules": rule_fields(found.because or ()),
    }


def print_why_not(found: WhyNot, heading: str = "not possible") -> None:
    if found.possible:
        terminal.say("possible")
        return
    terminal.say(heading if found.choices else f"{heading}, whatever is chosen")
    if found.choices:
        terminal.say("with these choices:")
    for choice in found.choices:
        terminal.say(f"  {choice}")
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


def optimum_fields(found: Sequence[Optimum]) -> dict[str, Any]:
    """Describe the best model, and then all that were found."""
    solutions = list(map(_solution, found))
    best = (
        solutions[0] if found else {"value": None, "model": None, "optimal": False, "bound": None}
    )
    fields = {"consistent": bool(found), **best, "solutions": solutions}
    broken = [each.given_up for each in found]
    return fields | {"rules": rule_fields(*broken)} if any(broken) else fields


def print_optimum(found: Optimum, labels: Sequence[str]) -> None:
    """Print a model under its values, which have these labels if the user named them."""
    amounts = dict(zip(labels, found.values, strict=False)) | dict(found.quantities)
    if not labels and (found.given_up or "objective" not in amounts):
        amounts = {"weight given up": found.value} | amounts
    terminal.say(", ".join(f"{label} = {terminal.digits(each)}" for label, each in amounts.items()))
    terminal.say(f"  {terminal.model_text(found.model)}")
    if found.given_up:
        terminal.say("It breaks:")
        print_rules(found.given_up)
    if not found.optimal:
        terminal.say(
            f"The time ran out. Better may exist, but none beyond {terminal.digits(found.bound)}."
        )


def _solution(found: Optimum) -> dict[str, Any]:
    fields = {
        "value": terminal.digits(found.value),
        "model": found.model,
        "optimal": found.optimal,
        "bound": terminal.digits(found.bound),
        "values": list(map(terminal.digits, found.values)),
        "quantities": _amounts(found.quantities),
    }
    return fields | {"given_up": names(found.given_up)} if found.given_up else fields


def _amounts(amounts: Mapping[Any, int | Decimal]) -> dict[Any, str]:
    return {key: terminal.digits(amount) for key, amount in amounts.items()}
