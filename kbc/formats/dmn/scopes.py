"""The local names of a context or a knowledge model, and the ways to read a text as a name.

A FEEL name may hold spaces, dots and operators, so `a.b` can be one name or a member of `a`, and
`a-b` can be a name or a difference. A declared name is tried first. An undeclared text counts as a
name only if it can be nothing else.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from kbc.formats.dmn.decisions import Decision
from kbc.formats.dmn.fingerprints import Mentions
from kbc.formats.dmn.variables import Variable
from kbc.limits import MAX_DMN_DEPTH

_WORDS = re.compile(r"[^\W\d][\w'’ ]*\??")
_KEYWORD = re.compile(
    r"\b(and|or|in|if|then|else|not|between|for|some|every|instance of)\b|\A(true|false|null)\Z"
)


class Local(NamedTuple):
    variable: Variable
    digest: str  # of the logic that computes it


@dataclass(eq=False)
class Scope:
    """The local names that some logic can see, and the decision that it belongs to.

    Without a `decision`, kbc cannot tell with which values the logic is run. Every name that is
    not defined within it is then a free variable, whose name starts with the `prefix`.
    """

    decision: Decision | None
    prefix: str = ""
    outer: Scope | None = None
    is_invoked: bool = False  # whether this is inside a call of a knowledge model
    locals: dict[str, Local] = field(default_factory=dict)
    mentions: Mentions = field(default_factory=Mentions)

    def inner(self) -> Scope:
        return Scope(self.decision, self.prefix, self, self.is_invoked)

    def add(self, name: str, variable: Variable, digest: str) -> None:
        self.locals[name] = Local(variable, digest)
        self.mentions.add(name)

    def find(self, name: str) -> Local | None:
        return next((each.locals[name] for each in self.chain() if name in each.locals), None)

    def mentioned(self, text: str) -> dict[str, Local]:
        """Return the local names that occur in a text. An inner name hides an outer one."""
        return {
            name: each.locals[name]
            for each in reversed(list(self.chain()))
            for name in each.mentions.within(text)
        }

    def chain(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.outer


def is_plain_name(text: str) -> bool:
    """Tell whether a text that nothing declares can only be a name. `a-b` may be a difference."""
    return bool(_WORDS.fullmatch(text)) and not _KEYWORD.search(text)


def splits(text: str) -> list[tuple[str, list[str]]]:
    """Return each way to read a text as a name and a path into it, with the longest name first."""
    parts = text.replace("`", "").split(".")  # Camunda puts a name with spaces in backticks.
    if len(parts) > MAX_DMN_DEPTH:
        return []
    return [
        (".".join(parts[:end]).strip(), [part.strip() for part in parts[end:]])
        for end in range(len(parts), 0, -1)
    ]
