"""The labels of what a base asserts, by which a proof cites it."""

from typing import NamedTuple

PREMISE_KINDS = ("rule", "given", "variable", "marker", "denial")


class Premise(NamedTuple):
    """The label of a formula that a proof may assume. `kind` is one of PREMISE_KINDS."""

    kind: str
    name: str
