"""The steps of a proof. Provers and checkers share these, and the table of formulas."""

from typing import NamedTuple

from kbc.logic.premise import Premise

SYSTEMS = ("resolution", "cardinality", "tableau", "natural")
DENIAL = Premise("denial", "")  # that the goal is false


class Step(NamedTuple):
    """One line of a proof: a formula, the rule that justifies it, and the steps that it cites.

    Steps count from 1. A step that states a premise has the premise's kind as `reason`, and its
    name as `name`.
    """

    claim: int
    reason: str
    cites: tuple[int, ...] = ()
    name: str = ""
    depth: int = 0
