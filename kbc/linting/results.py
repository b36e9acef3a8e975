"""The public result of `lint`."""

from dataclasses import dataclass

from kbc.encoding.theory import Rule
from kbc.encoding.vocabulary import Model


@dataclass(frozen=True)
class Finding:
    r"""One thing that is probably wrong with a base.

    Attributes:
        kind: `inconsistent`, `impossible`, `undecided`, `gap`, `overlap`, `masked`, `dead`,
            `false-optional`, `never-applies`, `redundant`, `hidden`, `idle-marker`, `name` or
            `unpriced`.
        message: What is wrong, in a sentence.
        file: The name of the file to look at.
        line: The line there, from 1.
        column: The column, from 1.
        subject: The name of the atom, value, feature, marker, rule, output or table that it
            is about.
        rule: The subject, if that is a rule.
        because: A minimal set of rules that it follows from. None if none was asked for, and for
            `name` and `unpriced`.
        situations: For `impossible`, values of inputs. Given any one, `because` is a conflict.
            Where numbers make them more than 500, these are examples.
        where: A formula for the situations that the finding is about, if it is about any. It can
            be given as a fact. For a decision table, it is over the table's columns.
        example: For an output or a table, values of the inputs that show it.
        table: The name of the decision table that it is about, or whose row its `rule` is.
        rows: The rows of that table which are at fault, counted from 1 among its rules.
        missing_row: For a `gap`, the cell of each condition in a row that would fill it.
        approximate: Whether it rests on a value that kbc cannot compute, and so may not occur.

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
    example: Model | None = None
    table: str | None = None
    rows: tuple[int, ...] = ()
    missing_row: tuple[str, ...] = ()
    approximate: bool = False

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.kind}: {self.message}"
