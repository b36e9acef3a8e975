"""What troubleshooting finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kbc.listing import Listing


@dataclass(frozen=True)
class Measurement:
    r"""Something to look at, and what that is expected to tell.

    Attributes:
        atom: The atom's name; or a formula, for a comparison or a probe that was one.
        formula: The same as a formula, with any quotes that it needs.
        gain: The expected information about the diagnoses, in bits: more than 0, and at most 1.
        observation: The observation during which to look, from 1; or None if there are none.

    Example:
        >>> hose = kbc.parse("tap -> flow unless ab_tap\nflow -> water unless ab_hose")
        >>> hose.measure("tap & !water").next
        Measurement(atom='flow', formula='flow', gain=1.0, observation=None)
    """

    atom: str
    formula: str
    gain: float
    observation: int | None = None


@dataclass(frozen=True)
class Troubleshooting:
    r"""The likeliest diagnoses. Every probability here is relative to those that are listed.

    Attributes:
        exceptions: The diagnoses, likeliest first. Each is a set of abnormality atoms.
        probabilities: One for each diagnosis, in the same order. They add up to 1.
        suspects: For each atom in a diagnosis, the sum over those that have it; highest first.
        measurements: From `measure`, those that tell the diagnoses apart, best first. It is None
            if they were not asked for, or if the time ran out.
        earlier: If there is no such measurement during the last observation, the best one during
            the latest observation that has any.

    Example:
        >>> hose = kbc.parse("tap -> flow unless ab_tap\nflow -> water unless ab_hose")
        >>> hose.likeliest("tap & !water").suspects
        {'ab_hose': 0.5, 'ab_tap': 0.5}
    """

    exceptions: Listing[frozenset[str]] = field(default_factory=Listing)
    probabilities: tuple[float, ...] = ()
    suspects: Mapping[str, float] = field(default_factory=dict)
    measurements: tuple[Measurement, ...] | None = None
    earlier: Measurement | None = None

    @property
    def next(self) -> Measurement | None:
        """The best of the `measurements`, if there is one.

        Example:
            >>> print(kbc.parse("tap -> water unless ab_tap").measure("tap & !water").next)
            None
        """
        return self.measurements[0] if self.measurements else None
