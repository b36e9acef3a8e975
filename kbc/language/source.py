"""A text that was read, with the means to point at places in it.

Every reader works on a `Source`, and gives places as offsets into its text. The source turns an
offset into a line and a column for errors and warnings. It also carries all that is needed to read
the text again with the same result: the included files, the sheets, and the version of the readers.
"""

import re
import warnings
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, count
from operator import add
from typing import TYPE_CHECKING

from kbc.caching import cached_property
from kbc.errors import InputError, InputWarning
from kbc.language.numbers import NO_WISHES, Wishes
from kbc.language.pasted import plain_text
from kbc.language.syntax import Sheet
from kbc.limits import MAX_NESTING

# Not str.splitlines: editors do not break lines at form feeds or U+2028.
LINE_END = re.compile(r"\r\n|\r|\n")
# The version of the readers. It goes up whenever a reader changes what it makes of some text. A
# compiled file stores it, so that its rules are always read as they were when its form was built.
# Release 0.1.0 has 1, and 0.2.0 has 2.
READING = 5


def split_lines(text: str) -> list[str]:
    """Split a text at each line end, several times as fast as `LINE_END.split` does."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def sheet_label(file: str, sheet: str) -> str:
    return f"{file}[{sheet}]" if sheet else file


@dataclass(frozen=True)
class Source:
    """A text, with its line ends unchanged. Offsets count characters from 0, and lines from 1."""

    name: str
    text: str
    first_line: int = 1
    codec: str = "utf-8"
    byte_order_mark: bytes = b""
    is_kb: bool = True  # whether it is .kb text, so that hints may speak of that syntax
    includes: Mapping[str, str] = field(default_factory=dict)  # the text of each included file
    warns: bool = True  # False for a second reading, which would repeat the warnings
    # For each file that includes others: each path as written there, mapped to a key of `includes`.
    links: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # The real path of each text that this process read from a file and has not changed.
    places: Mapping[str, str] = field(default_factory=dict)
    reading: int = READING
    # For each file that tables are read from: its sheets by name, or by "" where none was named.
    sheets: Mapping[str, Mapping[str, Sheet]] = field(default_factory=dict)
    wishes: Wishes = NO_WISHES  # requests for the encoding of its wide variables

    @staticmethod
    def deferred(name: str, write: Callable[[], str], is_kb: bool) -> "Source":
        """Return a source whose text is written only if something asks for it."""
        source = Source(name, "", is_kb=is_kb)
        del vars(source)["text"]
        vars(source)["_write"] = write
        return source

    if not TYPE_CHECKING:  # A type checker would conclude that every attribute exists.

        def __getattr__(self, name: str) -> str:
            if name != "text" or "_write" not in vars(self):
                raise AttributeError(name)
            return vars(self).setdefault("text", self._write())

    def inner(self, name: str, text: str, is_kb: bool) -> "Source":
        """Return a source for a file that this one names, with the same `reading` and `warns`."""
        return Source(name, text, is_kb=is_kb, warns=self.warns, reading=self.reading)

    @property
    def others(self) -> dict[str, str]:
        """The text of each included file and each sheet, by the name that messages give it."""
        tables = {
            sheet_label(file, name): sheet.text
            for file, sheets in self.sheets.items()
            for name, sheet in sheets.items()
        }
        return {**self.includes, **tables}

    @property
    def is_lenient(self) -> bool:
        """Whether 0.1.0 compiled this text. Its readers skipped what they did not understand."""
        return self.reading == 1

    @cached_property
    def _line_starts(self) -> list[int]:
        if "\r" in self.text:
            return [0, *(end.end() for end in LINE_END.finditer(self.text))]
        lines = self.text.split("\n")  # This is the usual case, and several times as fast.
        return list(map(add, accumulate(map(len, lines[:-1]), initial=0), count()))

    @cached_property
    def plain(self) -> str:
        """The text with typographic quotes, dashes and spaces made plain. Offsets are the same."""
        return plain_text(self.text)

    def check_nesting(self, depth: int, offset: int) -> None:
        if depth > MAX_NESTING:
            raise self.error(offset, f"this is nested more than {MAX_NESTING:,} deep")

    def line_of(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset) - 1 + self.first_line

    def start_of(self, line: int) -> int:
        return self._line_starts[line - self.first_line]

    def line_text(self, line: int) -> str:
        start = self.start_of(line)
        end = LINE_END.search(self.text, start)
        return self.text[start : end.start() if end else None]

    def error(self, offset: int, message: str, hint: str | None = None) -> InputError:
        line = self.line_of(offset)
        column = offset - self.start_of(line) + 1
        text = self.line_text(line)
        return InputError(message, file=self.name, line=line, column=column, text=text, hint=hint)

    def refuse(self, offset: int, message: str, hint: str | None = None, *, since: int = 2) -> None:
        """Raise an error for a mistake that readers older than version `since` accepted.

        A file that such a reader compiled must still open. For its text this only warns and
        returns, and the caller must go on as the old reader did.
        """
        if not self.was_misread(offset, message, since=since):
            raise self.error(offset, message, hint)

    def was_misread(self, offset: int, message: str, *, since: int) -> bool:
        """Say whether readers older than version `since` compiled this text, and if so warn.

        A reader calls this at a point where its behaviour changed in that version. On True it must
        behave in the old way, so that the rules still agree with the compiled form.
        """
        if self.reading >= since:
            return False
        place = f"{self.name}:{self.line_of(offset)}"
        advice = "an earlier kbc misread this when compiling; compile the original file again"
        warnings.warn(InputWarning(f"{place}: {message}: {advice}"), stacklevel=2)
        return True

    def warn(self, line: int, message: str) -> None:
        if self.warns:
            warnings.warn(InputWarning(f"{self.name}:{line}: {message}"), stacklevel=2)
