"""What a proof is made of. Provers and checkers share this, and the table of formulas."""

from typing import NamedTuple

from kbc.logic.premise import Premise

SYSTEMS = ("resolution", "cardinality", "tableau", "natural")
DENIAL = Premise("denial", "")  # that the goal is false


class Step(NamedTuple):
    """A premise has its kind for a reason, and its name. Steps count from 1."""

    claim: int
    reason: str
    cites: tuple[int, ...] = ()
    name: str = ""
    depth: int = 0
