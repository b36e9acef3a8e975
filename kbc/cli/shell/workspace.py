"""The shell's state: the base and the choices, their history for `undo`, and what is saved."""

import os
from typing import NamedTuple

from kbc import CompiledBase, InputError, KnowledgeBase

# After a change the shell shows its effects unasked, such as the count. Each may take this long.
SECONDS_FOR_EFFECTS = 3.0


class State(NamedTuple):
    """A base, the choices that are assumed on it, and the formulas of each observation."""

    base: KnowledgeBase | CompiledBase
    choices: tuple[str, ...] = ()
    observations: tuple[tuple[str, ...], ...] = ()


class Workspace:
    """The shell's state. A command changes it in one last step, so an error leaves it as it was."""

    def __init__(self, base: KnowledgeBase | CompiledBase, path: str) -> None:
        self.history = [State(base, (), tuple((each,) for each in base.observations))]
        self._saved = base
        self.path: str | None = None
        # The base that was last read from each file or saved to it, by real path.
        self._on_disk: dict[str, KnowledgeBase] = {}
        if isinstance(base, KnowledgeBase) and base.is_editable:
            self.path = path
            self._on_disk[os.path.realpath(path)] = base

    @property
    def state(self) -> State:
        return self.history[-1]

    @property
    def is_saved(self) -> bool:
        return self.state.base is self._saved

    def save(self, rules: KnowledgeBase, path: str | None) -> str:
        """Write the rules, and return the path.

        An existing file is replaced only if it still holds what the shell last read or wrote there.
        """
        path = path or self.path
        if path is None:
            raise InputError("the base is not from a .kb file", hint="write: save FILE.kb")
        known = self._on_disk.get(os.path.realpath(path))
        if known is None and os.path.isfile(path):
            raise InputError("this file exists", file=path, hint="save under another name")
        rules.save(path, replacing=known if os.path.exists(path) else None)
        self._on_disk[os.path.realpath(path)] = rules
        self._saved = self.state.base
        self.path = path
        return path
