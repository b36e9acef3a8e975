"""What a shell holds: the base, the choices, what can be undone, and what has been saved."""

import os
from typing import NamedTuple

from kbc import CompiledBase, InputError, KnowledgeBase
from kbc.formats.kb import write_kb
from kbc.language.source import Source


class State(NamedTuple):
    base: KnowledgeBase | CompiledBase
    choices: tuple[str, ...] = ()


class Workspace:
    """A command changes it in one last step, so an error or Ctrl-C leaves it as it was."""

    def __init__(self, base: KnowledgeBase | CompiledBase, path: str) -> None:
        self.history = [State(base)]
        self._saved = base
        is_text = isinstance(base, KnowledgeBase) and base._theory.source.format == "kb"
        self.path = path if is_text else None
        self._on_disk: dict[str, Source] = {}
        if isinstance(base, KnowledgeBase) and is_text:
            self._on_disk[os.path.realpath(path)] = base._theory.source

    @property
    def state(self) -> State:
        return self.history[-1]

    @property
    def is_saved(self) -> bool:
        return self.state.base is self._saved

    def save(self, rules: KnowledgeBase, path: str | None) -> str:
        """A file is replaced only if it still holds what the shell read from it or wrote to it."""
        if (path := path or self.path) is None:
            raise InputError("the base is not from a .kb file", hint="write: save FILE.kb")
        known = self._on_disk.get(os.path.realpath(path))
        if known is None and os.path.isfile(path):
            raise InputError("this file exists", file=path, hint="save under another name")
        written = write_kb(rules._theory, path, known if os.path.exists(path) else None)
        self._on_disk[os.path.realpath(path)] = written
        self._saved, self.path = self.state.base, path
        return path
