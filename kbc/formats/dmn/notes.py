"""Collects the warnings about one DMN file, and gives them in the order of their places.

A large file can earn the same warning for hundreds of variables. So warnings with the same message
are given once, followed by all the names.
"""

from kbc.language.source import Source

# A cell may be a whole program, and its start is enough to find it.
_MOST_SHOWN = 60


class Notes:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._notes: dict[str, tuple[int, dict[str, None]]] = {}

    def add(self, offset: int, message: str, name: str | None = None) -> None:
        """Note a warning. The names that come with one message are listed after it."""
        _, names = self._notes.setdefault(message, (offset, {}))
        if name is not None:
            names[name] = None

    def warn(self) -> None:
        for message, (offset, names) in sorted(self._notes.items(), key=lambda note: note[1][0]):
            text = f"{message}: {', '.join(names)}" if names else message
            self.source.warn(self.source.line_of(offset), text)


def shortened(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _MOST_SHOWN else line[: _MOST_SHOWN - 3] + "..."
