"""The kinds of finding that lint reports.

The table is here, and not in the package `linting`, because the parser checks the names in `[allow
...]` against it. It also sets the order of lint's search, and the headings of its report.
"""

from typing import NamedTuple


class FindingKind(NamedTuple):
    """A kind of finding. The heading and the meaning stand above all the findings of the kind."""

    name: str
    heading: str
    meaning: str
    # An optional kind is reported only if it is selected, so that a file which passed lint in an
    # earlier release still does.
    is_optional: bool = False


# These are in the order in which lint looks for them.
_TABLE = (
    FindingKind("name", "Doubtful names", "These are valid, but probably not what was meant."),
    FindingKind(
        "unpriced",
        "Missing prices",
        "A price list has the alternatives to these, and no row for them. So they add nothing.",
        is_optional=True,
    ),
    FindingKind("inconsistent", "Inconsistent", "These rules cannot all hold."),
    FindingKind(
        "hidden", "Rules that are switched off", "The rules that go with each keep its marker true."
    ),
    FindingKind(
        "idle-marker",
        "Idle markers",
        "These switch nothing off, so the rules would do without them.",
        is_optional=True,
    ),
    FindingKind(
        "overlap", "Overlapping rows", "Two rows match one case, which the hit policy forbids."
    ),
    FindingKind(
        "impossible",
        "Impossible situations",
        "Each row of values is expected, and the rules that go with it leave it no model.",
    ),
    FindingKind(
        "masked", "Masked rows", "Other rows take precedence in every case that these match."
    ),
    FindingKind("gap", "Gaps in tables", "No row matches these cases, and there is no default."),
    FindingKind(
        "undecided", "Undecided outputs", "These inputs leave an output more than one value."
    ),
    FindingKind("dead", "Dead atoms", "No model makes these true."),
    FindingKind("false-optional", "False options", "These features come with their parents."),
    FindingKind("never-applies", "Rules that never apply", "No model makes the premise true."),
    FindingKind(
        "redundant",
        "Redundant rules",
        "Remove one at a time, as two may each follow from the other.",
    ),
)
FINDING_KINDS = {kind.name: kind for kind in _TABLE}


def usual_kinds() -> set[str]:
    """Return the kinds that lint looks for when none is selected."""
    return {kind.name for kind in _TABLE if not kind.is_optional}


def kinds_after(name: str) -> set[str]:
    """Return the kinds that lint looks for after this one, and so has to leave time for."""
    names = list(FINDING_KINDS)
    return set(names[names.index(name) + 1 :])
