"""The public results of troubleshooting: likely diagnoses, and what to measure next."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from kbc.listing import Listing


@dataclass(frozen=True)
class Measurement:
    r"""Something to measure in a device, and how much its value is expected to tell.

    Attributes:
        atom: The name of the atom to measure. If the probe is a formula or a comparison such as
            `x < 3`, this is its text.
        formula: The probe written as a formula, with any quotes that it needs.
        gain: The expected information about the diagnoses, in bits: more than 0, and at most 1.
        observation: The number, from 1, of the observation during which to measure. It is None if
            there are no observations.

    Example:
        >>> hose = kbc.parse("tap -> flow unless ab_tap\nflow -> water unless ab_hose")
        >>> hose.measure(given="tap & !water").next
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
        suspects: For each atom, the total probability of the diagnoses that have it, highest
            first. An atom that is in no diagnosis is left out.
        measurements: The measurements that tell the diagnoses apart, best first. It is None unless
            the result comes from `measure`, and also if the time ran out.
        earlier: If no measurement during the last observation tells the diagnoses apart, the best
            one during the latest observation where some measurement does.

    Example:
        >>> hose = kbc.parse("tap -> flow unless ab_tap\nflow -> water unless ab_hose")
        >>> hose.likeliest(given="tap & !water").suspects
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
            >>> tap = kbc.parse("tap -> water unless ab_tap")
            >>> print(tap.measure(given="tap & !water").next)
            None
        """
        return self.measurements[0] if self.measurements else None
