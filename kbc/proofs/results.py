"""The public results of `prove` and `verify`: a proof, and a checker's verdict on one."""

from dataclasses import dataclass

from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class Proof:
    """A checked proof, or else a countermodel. It is true if it is a proof.

    Attributes:
        system: The proof system that was asked for.
        text: The text of a proof file.
        steps: The number of its steps.
        rules: The rules that it cites.
        countermodel: If the formula does not follow, a model in which it fails.
        cnf: For a DRAT proof, the DIMACS text that it refutes.

    Example:
        >>> kbc.parse("rain -> wet").prove("wet").countermodel
        {'rain': False, 'wet': False}
    """

    system: str
    text: str | None = None
    steps: int = 0
    rules: frozenset[Rule] = frozenset()
    countermodel: Model | None = None
    cnf: str | None = None

    @property
    def proved(self) -> bool:
        """Whether the formula follows.

        Example:
            >>> kbc.parse("rain -> wet").prove("wet", given="rain").proved
            True
        """
        return self.text is not None

    def __bool__(self) -> bool:
        return self.proved


@dataclass(frozen=True)
class Verification:
    r"""The outcome of checking a proof. It is true if the proof is valid.

    Attributes:
        valid: Whether the proof shows that the formula follows.
        reason: If not, what is wrong.
        line: The line of its text at which it fails.

    Example:
        >>> base = kbc.parse("rain\nrain -> wet")
        >>> base.verify("!wet", base.prove("wet")).reason
        'this is a proof of another formula'
    """

    valid: bool
    reason: str | None = None
    line: int | None = None

    def __bool__(self) -> bool:
        return self.valid
