"""Finds the file, line and column that a finding points at."""

from kbc.encoding.theory import Rule
from kbc.language.source import Source

Place = tuple[str, int, int]  # the file, the line and the column


def place_in(source: Source, offset: int) -> Place:
    line = source.line_of(offset)
    return source.name, line, offset - source.start_of(line) + 1


class Places:
    """The places of a base's rules, in its own text or in one that it includes."""

    def __init__(self, top: Source) -> None:
        self._top = top
        self._sources = {name: Source(name, text) for name, text in top.others.items()}

    def of(self, rule: Rule | None) -> Place:
        """Return where a rule starts, or else the start of the base."""
        if rule is None:
            return self._top.name, 1, 1
        if not self._top.is_kb:  # The text of such a rule may be a translation.
            return rule.file, rule.line, 1
        line = self._sources.get(rule.file, self._top).line_text(rule.line)
        return rule.file, rule.line, len(line) - len(line.lstrip()) + 1
