"""The shell's prompt on a terminal, with completion and history by prompt_toolkit."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from kbc import CompiledBase, KnowledgeBase
from kbc.cli.shell.commands import USAGE
from kbc.cli.shell.workspace import Workspace
from kbc.fields import owner_of
from kbc.language.printer import name_text
from kbc.report.text import safe

# Captures the name that is being typed. It may have an unclosed quote or an unclosed bracket.
_LAST_NAME = re.compile(r'(?:[^"]|"(?>(?:\\.|[^"\\])*)")*?("(?>(?:\\.|[^"\\])*)|\w+\([\w,]*|\w*)')
_MOST_COMPLETIONS = 200  # more would only slow the menu down, and typing on narrows them


def line_reader(workspace: Workspace) -> Callable[[], str]:
    """Make the function that prompts for a line."""
    session: PromptSession[str] = PromptSession(
        "kbc> ", history=_history(), completer=NameCompleter(workspace), complete_while_typing=False
    )
    return session.prompt


class NameCompleter(Completer):
    """A completer of commands, paths, choices and the base's names."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        name, space, argument = document.text_before_cursor.lstrip().partition(" ")
        base, choices, _ = self._workspace.state
        if not space:
            yield from _matching(name, USAGE)
        elif name == "save":
            yield from PathCompleter(expanduser=True).get_completions(Document(argument), event)
        elif name == "retract":
            yield from _matching(argument, [*choices, "all"])
        elif last := _LAST_NAME.fullmatch(argument):
            names = _names(base)
            typed = last[1]
            # If no name starts with `atmost(1,di`, complete just the `di`.
            end = re.split("[(,]", typed)[-1]
            yield from list(_matching(typed, names)) or _matching(end, names)


@lru_cache(maxsize=1)
def _names(base: KnowledgeBase | CompiledBase) -> list[str]:
    """List the variables, the other atoms, and the texts that the rules name."""
    variables, domains = base.variables, base.domains
    values = {f"{x}={value}" for x in variables if x not in domains for value in variables[x]}
    plain = (a for a in base.atoms if a not in values and not owner_of(a, domains))
    texts = (text for domain in domains.values() for text in domain.names)
    return list(map(name_text, dict.fromkeys([*variables, *plain, *texts])))


def _matching(typed: str, texts: Iterable[str]) -> Iterator[Completion]:
    start = typed.lstrip('"').casefold()
    found = (text for text in texts if text.lstrip('"').casefold().startswith(start))
    for text in islice(found, _MOST_COMPLETIONS):
        yield Completion(text, -len(typed), display=safe(text))


class _ForgivingHistory(FileHistory):
    """A history file that drops the lines that it cannot store."""

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    """Open the history file, or keep the history in memory if that fails."""
    try:
        folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "kbc")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "history").touch(0o600)
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _ForgivingHistory(folder / "history")
