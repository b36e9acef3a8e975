"""Prints JSON on standard output, and errors on standard error."""

import sys
from collections.abc import Mapping
from typing import Any

from kbc import Error, InputError
from kbc.cli import terminal
from kbc.fields import json_text
from kbc.report.text import safe


def print_json(fields: Mapping[str, Any]) -> None:
    print(json_text(fields), flush=True)


def print_error(error: Error) -> None:
    """Print an error as a compiler does: its place, the faulty line, a hint, and further errors."""
    if not isinstance(error, InputError):
        error = InputError(str(error))
    lines = [safe(f"{error.place or 'kbc'}: error: {error.message}")]
    if error.text and error.column:
        lines.append(terminal.excerpt(error.text, error.column))
    if error.hint:
        lines.append(safe(f"hint: {error.hint}"))
    print("\n".join(lines), file=sys.stderr)
    for other in error.others:
        print_error(other)
