"""A text with all that it takes to read it, now or again."""

import gc
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from kbc.arguments import whole_number
from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.access import Access
from kbc.formats.loaded import Loaded
from kbc.formats.registry import KB, Format, choose_format
from kbc.language.source import Source

# What a message calls the kind of file that each option is for.
_TAKEN_BY = {"atoms": "circuit", "colours": "graph"}


@dataclass(frozen=True)
class Document:
    """This is what a pickle or a compiled file keeps of a base's rules."""

    source: Source
    format: Format = KB
    options: Mapping[str, int] = field(default_factory=dict)

    @staticmethod
    def of(source: Source, wanted: str | None, **options: int | None) -> "Document":
        """Find the format of a text, and check that it takes the options that are given."""
        format = choose_format(source.name, source.plain, wanted)
        given = {
            name: whole_number(f"the number of {name}", value)
            for name, value in options.items()
            if value is not None
        }
        for name in given:
            if name not in format.options:
                message = f"the number of {name} can only be given for a {_TAKEN_BY[name]}"
                raise InputError(message, file=source.name)
        return Document(replace(source, is_kb=format.is_kb), format, given)

    def read(self, budget: Budget, access: Access | None = None) -> Loaded:
        """Run the format's reader. Without `access`, the source must hold what it includes."""
        format = self.format
        arguments: dict[str, object] = {name: self.options.get(name) for name in format.options}
        if format.includes:
            arguments["access"] = access
        with collector_paused():
            loaded: Loaded = format.load_reader()(self.source, budget, **arguments)
            return loaded


@contextmanager
def collector_paused() -> Iterator[None]:
    """Stop collecting garbage, since readers make millions of objects and no cycles.

    The collector belongs to the whole process, so it is left alone if there is another thread.
    """
    collecting = gc.isenabled() and threading.active_count() == 1
    if collecting:
        gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
