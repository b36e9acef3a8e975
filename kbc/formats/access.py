"""Decides which other files a base may read: the `includes=` argument of `load` and `parse`.

A text can name any path in an `include` or a table, and an error message could then quote that
file. This matters if the text comes from a stranger. So every such file is found and read through
an `Access`, which can forbid that, confine it to one folder, or keep the contents out of errors.
"""

import os
import warnings
from dataclasses import dataclass, field

from kbc.errors import InputError, InputWarning
from kbc.formats.files import read_regular_file
from kbc.formats.foreign import refuse_conflict_markers
from kbc.formats.text import check_declared_encoding, decode
from kbc.language.syntax import Sheet

_SAY_WHICH = "pass includes=False, the folder that they may not leave, or True"


@dataclass
class Access:
    """The policy on which files a base may include.

    If `folder` is set, it is a real path, and only files under it may be read. `is_wary` means that
    the text may be a stranger's and the caller has set no policy. Files are then read with a
    warning, and `discreet` removes their contents from errors.
    """

    is_allowed: bool = True
    folder: str | None = None
    is_wary: bool = False
    has_read: bool = field(default=False, init=False)

    def permits(self, place: str) -> bool:
        """Tell whether the file at the real path `place` may be read."""
        if self.folder is None:
            return self.is_allowed
        return os.path.commonpath([self.folder, place]) == self.folder

    def locate(self, includer: str, path: str, has_file: bool) -> tuple[str, str]:
        """Return a name to show for an included file, and its real path.

        `has_file` says whether the includer was itself read from a file. If not, the path is first
        tried under `folder`. Raise InputError if the file may not be read.
        """
        if not self.is_allowed:
            raise InputError(
                "`include` is not allowed here", hint="nor are tables; put the rules in this text"
            )
        path = path.replace("\\", "/")
        try:
            joined = os.path.join(os.path.dirname(includer), path)
            if self.folder and not has_file and self._holds(os.path.join(self.folder, path)):
                joined = os.path.join(self.folder, path)
            place = os.path.realpath(joined)
        except ValueError:
            raise InputError("this cannot be the name of a file") from None
        if not self.permits(place):
            message = f"{path} is outside the folder that includes may not leave"
            raise InputError(message, hint="name a file inside it")
        return _shortest_name(joined), place

    def read(self, name: str, place: str) -> str:
        """Read the text of a file that `locate` has found."""
        self._note_reading(name)
        data = read_regular_file(place, name)
        source = decode(data, name)
        check_declared_encoding(data, source)
        refuse_conflict_markers(source)
        return source.text

    def read_sheet(self, name: str, place: str, sheet: str) -> Sheet:
        """Read a table from a file that `locate` has found."""
        from kbc.formats.sheets import read_sheet

        self._note_reading(name)
        try:
            return read_sheet(read_regular_file(place, name), name, sheet)
        except InputError as error:
            if self.is_wary and error.line is None:  # The message may name the file's sheets.
                raise InputError("this table cannot be read", file=name) from None
            raise

    def _note_reading(self, name: str) -> None:
        if self.is_wary and not self.has_read:
            message = f"the text includes the local file {name}; {_SAY_WHICH}"
            warnings.warn(InputWarning(message), stacklevel=2)
        self.has_read = True

    def discreet(self, error: InputError, top: str) -> InputError:
        """Strip the error of anything that it could have taken from a file other than `top`."""
        if not (self.is_wary and self.has_read):
            return error
        first, *others = (_without_content(each, top) for each in (error, *error.others))
        first.others = tuple(others)
        return first

    def _holds(self, path: str) -> bool:
        return self.permits(os.path.realpath(path)) and os.path.exists(path)


def _shortest_name(path: str) -> str:
    """Shorten a path without changing the file that it names.

    Behind a symbolic link, `..` does not cancel the folder before it.
    """
    folder = os.path.realpath(os.path.dirname(path))
    name = os.path.normpath(path)
    if os.path.realpath(os.path.dirname(name)) == folder:
        return name
    name = os.path.join(folder, os.path.basename(path))
    return name if os.path.isabs(path) else os.path.relpath(name)


def _without_content(error: InputError, top: str) -> InputError:
    hint = f"to see more, say which files may be included: {_SAY_WHICH}"
    if error.file != top:
        message = "this included file has a mistake"
        return InputError(message, file=error.file, line=error.line, hint=hint)
    return InputError(
        error.message, file=top, line=error.line, column=error.column, text=error.text, hint=hint
    )
