"""The errors and warnings that kbc raises.

Those in `kbc.__all__` are public. `EffortSpent` and `TooManyAmounts` only tell one part of kbc to
try another method, and `Faults` lets a reader report several mistakes at once.
"""

from collections.abc import Collection
from typing import Any, Self

# Later mistakes are more and more likely to be effects of the first.
_MOST_FAULTS = 5


class Error(Exception):
    """The base class of every error that kbc raises on purpose.

    Example:
        >>> try:
        ...     kbc.parse("rain ->")
        ... except kbc.Error as error:
        ...     print(type(error).__name__)
        InputError
    """


class InputError(Error, ValueError):
    """A file, formula or argument is wrong. Whatever is known of the place is filled in.

    Attributes:
        message: What is wrong.
        file: The name of the file, or one such as `<query>` for other text.
        line: The line, from 1.
        column: The column, from 1.
        text: The whole of that line.
        hint: What might mend it.
        others: Further mistakes in the same input, which were found along with this first one.

    Example:
        >>> try:
        ...     kbc.parse("rain").query("rian")
        ... except kbc.InputError as error:
        ...     print(error.message, error.hint, sep="; ")
        unknown atom 'rian'; did you mean rain?
    """

    others: tuple["InputError", ...] = ()

    def __init__(
        self,
        message: str,
        *,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        text: str | None = None,
        hint: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.text = text
        self.hint = hint

    @property
    def place(self) -> str:
        """The place as `file:line:column`, or as much of that as is known.

        Example:
            >>> kbc.InputError("no such part", file="car.kb", line=3).place
            'car.kb:3'
        """
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)

    def __str__(self) -> str:
        located = f"{self.place}: {self.message}" if self.place else self.message
        own = f"{located} ({self.hint})" if self.hint else located
        return "\n".join([own, *map(str, self.others)])


class LimitError(Error):
    """Time or memory ran out before there was an answer.

    Example:
        >>> try:
        ...     kbc.generate("queens", 12).count(timeout=0)
        ... except kbc.LimitError as error:
        ...     print(error)
        the time limit ran out
    """


class Timeout(LimitError):
    """The budget ran out, or was cancelled.

    Attributes:
        settled: From `infer_all`, a `Backbone` of the values that were known by then. It may lack
            some, and its ranges may be too wide. None from any other call, or if none was known.

    Example:
        >>> kbc.generate("queens", 12).count(timeout=0)
        Traceback (most recent call last):
        kbc.errors.Timeout: the time limit ran out
    """

    settled: Any = None

    def __init__(self, message: str = "the time limit ran out") -> None:
        super().__init__(message)


class EffortSpent(LimitError):
    """A search has done the counted work that it was allowed. kbc catches this, and goes on."""


class TooManyAmounts(LimitError):
    """A sum has too many totals to list on a circuit. kbc catches this, and encodes the sum."""


class Refused(Error):
    """No weakening can make a revision consistent.

    Attributes:
        rules: The hard rules that are in the way.

    Example:
        >>> kbc.parse("[hard] rain").revise("!rain")
        Traceback (most recent call last):
        kbc.errors.Refused: the formula contradicts the hard rules
    """

    def __init__(self, message: str, rules: frozenset[Any] = frozenset()) -> None:
        super().__init__(message)
        self.rules = rules


class InputWarning(UserWarning):
    """The input is odd but its meaning is clear, or a conversion cannot carry something.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=kbc.InputWarning):
        ...     kbc.parse("[hard] rain").export()
        Traceback (most recent call last):
        kbc.errors.InputWarning: DIMACS cannot carry which rules are hard
    """


class Faults:
    """Gathers the first few errors in an input. Leaving the block raises them as one."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []
        # Whether something that others depend on was lost, so that later stages would mislead.
        self.lost_a_declaration = False

    def add(self, error: InputError) -> None:
        """Note the error, or raise it to leave the block if that makes enough."""
        if len(self.errors) + 1 >= _MOST_FAULTS:
            raise error
        self.errors.append(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        if not self.errors or not isinstance(raised, Error | None):
            return
        errors = self.errors + ([raised, *raised.others] if isinstance(raised, InputError) else [])
        files = list(dict.fromkeys(error.file for error in errors))
        errors.sort(key=lambda error: (files.index(error.file), error.line or 0))
        for error in errors:
            error.others = ()
        errors[0].others = tuple(errors[1:_MOST_FAULTS])
        raise errors[0] from None


# The native code raises these two, so that the hot path needs no wrapper in Python.


def not_a_literal(value: object, atoms: int) -> InputError:
    """Make the error for a value that is given as a literal."""
    return InputError(
        f"{value!r} is not a literal of this base",
        hint=f"literals are the integers 1 to {atoms} and their negatives; see literal()",
    )


def not_a_clause(value: object, atoms: int) -> InputError:
    """Make the error for a value that is given as a clause."""
    return InputError(f"{value!r} is not a clause", hint=f"give a list such as [1, -{atoms}]")


def check_choice(what: str, value: str | None, choices: Collection[str]) -> None:
    """Refuse a value that is neither None nor one of the choices."""
    if value is not None and not (isinstance(value, str) and value in choices):
        raise InputError(f"unknown {what} '{value}'", hint="choose " + ", ".join(choices))
