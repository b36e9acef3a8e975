"""The public result of comparing the outcomes of two bases."""

from dataclasses import dataclass

from kbc.encoding.vocabulary import Model
from kbc.language.syntax import Value


@dataclass(frozen=True)
class OutcomeChange:
    r"""Inputs for which two bases give an output different values.

    Attributes:
        output: The name of the output.
        where: A formula over the inputs. The change is the same wherever it holds.
        old: The value that the old base gives, or None if it gives none.
        new: The value that the new base gives, or None if it gives none.
        example: Values of the inputs for which `where` holds.
        no_model: `old` or `new` if that base gives no value because it has no model there, rather
            than because it leaves the output undecided.

    Example:
        >>> head = "var age in 0..120\ninput age\noutput adult\n"
        >>> old, new = (kbc.parse(f"{head}adult <-> age >= {n}") for n in (21, 18))
        >>> [(each.where, each.old, each.new) for each in old.diff(new).changes]
        [('18 <= age <= 20', False, True)]
    """

    output: str
    where: str
    old: bool | Value | None
    new: bool | Value | None
    example: Model
    no_model: str | None = None
