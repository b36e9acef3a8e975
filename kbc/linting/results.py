"""What lint reports."""

from dataclasses import dataclass

from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class Finding:
    r"""One thing that is probably wrong with a base.

    Attributes:
        kind: `inconsistent`, `impossible`, `dead`, `false-optional`, `never-applies`, `redundant`,
            `hidden`, `idle-marker` or `name`.
        message: What is wrong, in a sentence.
        file: The name of the file to look at.
        line: The line there, from 1.
        column: The column, from 1.
        subject: The name of the atom, feature, marker or rule that it is about, if there is one.
        rule: The subject, if that is a rule.
        because: A minimal set of rules that it follows from. None if none was asked for, and for
            a `name`.
        situations: For `impossible`, values of inputs. Given any one, `because` is a conflict.
            Where numbers make them more than 500, these are examples.
        where: For `impossible` and `dead`, a formula that holds in just the situations that the
            finding is about. It can be given as a fact.

    Example:
        >>> base = kbc.parse("input guest, night\nlock: night -> !open\ndoor: guest -> open")
        >>> next(base.lint()).situations
        ({'guest': True, 'night': True},)
    """

    kind: str
    message: str
    file: str
    line: int
    column: int
    subject: str | None = None
    rule: Rule | None = None
    because: frozenset[Rule] | None = None
    situations: tuple[Model, ...] = ()
    where: str | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.kind}: {self.message}"
