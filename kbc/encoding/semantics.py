"""The semantics that `--prefer` names. Checks, help texts and dispatch all read this one table."""

from typing import NamedTuple


class Semantics(NamedTuple):
    """One way to say which models are preferred.

    Attributes:
        summary: What it prefers, in a few words for a help text.
        adds_up: Whether it compares the totals of the exceptions at each priority, not their sets.
        is_weighted: Whether each exception counts towards that total with its weight.
        drops_defaults: Whether it drops some `~>` defaults and lets no other be broken, where the
            rest minimise exceptions. It then has no use for priorities or fixed atoms.
        is_cautious: Whether the choice of defaults to drop also depends on the models that the
            facts rule out.
    """

    summary: str
    adds_up: bool = False
    is_weighted: bool = False
    drops_defaults: bool = False
    is_cautious: bool = False


SEMANTICS = {
    "subset": Semantics("no needless exception"),
    "cardinality": Semantics("the fewest", adds_up=True),
    "weight": Semantics("the lightest", adds_up=True, is_weighted=True),
    "rational": Semantics("System Z", drops_defaults=True),
    "preferential": Semantics("System P", drops_defaults=True, is_cautious=True),
}
USUAL_SEMANTICS = "subset"


def semantics_help() -> str:
    """List the names, each with its summary."""
    return ", ".join(
        f"{name} ({each.summary}{'; the default' if name == USUAL_SEMANTICS else ''})"
        for name, each in SEMANTICS.items()
    )
