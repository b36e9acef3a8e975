"""The output of `options` and `optimize`, which the shell shares."""

from collections.abc import Sequence

from kbc.cli import terminal
from kbc.cli.output.rules import print_rules
from kbc.fields import digits
from kbc.language.printer import name_text
from kbc.results import Optimum, Options, WhyNot

_WIDEST_NAME = 40  # One long name does not push all the values off the screen.


def print_options(found: Options) -> None:
    def shown(name: str, value: bool | int | str) -> str:
        text = name_text(value) if isinstance(value, str) else str(value).lower()
        return f"{text} ({digits(found.cheapest[name][value])})" if found.cheapest else text

    width = min(max(map(len, found), default=0), _WIDEST_NAME)
    for name, values in found.items():
        terminal.say(f"{name_text(name):{width}}  {', '.join(shown(name, v) for v in values)}")
    if found.lowest is not None:
        terminal.say(f"The lowest total is {digits(found.lowest)}; in brackets, that with each.")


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


def print_optimum(found: Optimum, labels: Sequence[str]) -> None:
    """Print a model under its values, which have these labels if the user named them."""
    amounts = dict(zip(labels, found.values, strict=False)) | dict(found.quantities)
    if not labels and (found.given_up or "objective" not in amounts):
        amounts = {"weight given up": found.value} | amounts
    terminal.say(", ".join(f"{label} = {digits(each)}" for label, each in amounts.items()))
    terminal.say(f"  {terminal.model_text(found.model)}")
    if found.given_up:
        terminal.say("It breaks:")
        print_rules(found.given_up)
    if not found.optimal:
        terminal.say(f"The time ran out. Better may exist, but none beyond {digits(found.bound)}.")
