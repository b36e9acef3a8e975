"""Prints sets of exceptions, for `exceptions` and the shell.

For a device, each set is a diagnosis. Those can come with their probabilities, with the *suspects*
(each part, and the probability that it is at fault), and with advice on what to measure next.
"""

from math import nextafter
from typing import Any

from kbc.cli import terminal
from kbc.report.text import plural
from kbc.results import Listing, Measurement, Troubleshooting

_SUSPECTS_SHOWN, _MEASUREMENTS_SHOWN = 10, 5


def print_exceptions(listing: Listing[frozenset[str]]) -> None:
    for atoms in by_size(listing):
        terminal.say(_set_text(atoms))
    _print_ending(listing, "--limit")


def by_size(listing: Listing[frozenset[str]]) -> list[list[str]]:
    return sorted(map(sorted, listing.items), key=lambda atoms: (len(atoms), atoms))


def troubleshooting_fields(found: Troubleshooting, measures: bool) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "exceptions": list(map(sorted, found.exceptions)),
        "complete": found.exceptions.complete,
        "probabilities": found.probabilities,
        "suspects": found.suspects,
    }
    if measures:
        each = None if found.measurements is None else list(map(vars, found.measurements))
        fields |= {"measurements": each, "next": found.next and found.next.atom}
        fields["earlier"] = found.earlier and vars(found.earlier)
    return fields


def print_likeliest(found: Troubleshooting, option: str = "--limit") -> None:
    """List the diagnoses, and then the suspects, unless those would only repeat the list."""
    most = 1.0 if len(found.exceptions) == 1 else nextafter(1.0, 0.0)  # A sum may round up to 1.
    for atoms, probability in zip(found.exceptions, found.probabilities, strict=True):
        terminal.say(f"{_percent(min(probability, most)):>6}  {_set_text(sorted(atoms))}")
    _print_ending(found.exceptions, option)
    if len(found.exceptions) > 1 and any(len(atoms) > 1 for atoms in found.exceptions):
        _print_suspects(found)


def print_suspects(found: Troubleshooting) -> None:
    """Sum the diagnoses up in a line or two."""
    listing = found.exceptions
    if len(listing) == 1 and listing.complete:
        (atoms,) = listing
        names = _set_text(sorted(atoms))
        terminal.say(f"one diagnosis is left: {names}" if atoms else "no part need be at fault")
    elif listing:
        size = plural(len(listing), "diagnosis", "diagnoses")
        more = "more" if listing.has_more else "perhaps more"
        terminal.say(size if listing.complete else f"{size}, and {more} that are no likelier")
        _print_suspects(found)
    else:
        _print_ending(listing, "--limit")


def print_advice(found: Troubleshooting, sums_up: bool = True) -> None:
    """Say what to measure next, or why no measurement would help."""
    if sums_up:
        print_suspects(found)
    if found.measurements:
        best, *others = found.measurements
        terminal.say(f"measure {_measurement_text(best)}")
        if others:
            texts = list(map(_measurement_text, others))
            terminal.say(f"or else {terminal.some_of(texts, _MEASUREMENTS_SHOWN)}")
    elif found.earlier:
        terminal.say("no probe tells them apart during the last observation")
        number, text = found.earlier.observation, _measurement_text(found.earlier)
        terminal.say(f"repeat observation {number}, and measure {text}")
    elif found.measurements is None:
        terminal.say("the time ran out before there was any advice")
    elif found.exceptions.has_more:
        terminal.say("no probe tells those apart: try a higher --limit, or other inputs")
    elif len(found.exceptions) > 1:
        terminal.say("no probe tells them apart: try other inputs, or look at a part itself")


def _print_suspects(found: Troubleshooting) -> None:
    texts = [f"{name} {_percent(share)}" for name, share in found.suspects.items()]
    if texts:
        terminal.say(f"suspects: {terminal.some_of(texts, _SUSPECTS_SHOWN)}")


def _print_ending(listing: Listing[frozenset[str]], option: str) -> None:
    if not listing.complete:
        terminal.say(terminal.ending(listing, "sets of exceptions", option))
    elif not listing:
        terminal.say("inconsistent")


def _set_text(atoms: list[str]) -> str:
    return ", ".join(atoms) or "no exceptions"


def _measurement_text(measurement: Measurement) -> str:
    gain = f"{measurement.gain:.2f}" if measurement.gain >= 0.005 else "under 0.01"
    return f"{measurement.formula} ({gain} bits)"


def _percent(probability: float) -> str:
    """Round to a tenth of a percent, but never to impossible or certain."""
    if probability < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= probability < 1 else f"{100 * probability:.1f}%"
