"""Loads a served base again when its files change, for `kbc serve --reload`.

A thread polls each file's *stamp*: its inode, size and times, or None if it is missing. The old
base is served until the new one is compiled. It stays if the new one has a mistake, is empty, or
has become inconsistent.
"""

import os
import threading
import time
from collections.abc import Callable, Iterable

from kbc import Budget, CompiledBase, Error, InputError, KnowledgeBase
from kbc.server.served import Served
from kbc.server.service import Service

_POLL_SECONDS = 0.25
Stamps = dict[str, tuple[int, ...] | None]


def stamp(path: str) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _as_it_was(path: str, moment: int) -> tuple[int, ...] | None:
    """Stamp a file, or return None if it has changed since `moment`, so that it is read again."""
    found = stamp(path)
    return None if found is None or found[-1] >= moment else found


def stamps_of(path: str, base: KnowledgeBase | CompiledBase, before: Stamps) -> Stamps:
    """Stamp all the files of a base.

    The stamps from `before` it was read are kept, so that a change during the reading is noticed.
    """
    included = base.files[1:] if isinstance(base, KnowledgeBase) else ()
    return {each: before[each] if each in before else stamp(each) for each in (path, *included)}


class Reloader(threading.Thread):
    """A thread that watches the files of a served base.

    `load` reads the file at `path`. `dependencies` lists the files that this file names, even if it
    cannot be loaded. `report` is called with each new base, or with what is wrong with it.
    """

    def __init__(
        self,
        service: Service,
        path: str,
        stamps: Stamps,
        load: Callable[[Budget], KnowledgeBase | CompiledBase],
        dependencies: Callable[[str], Iterable[str]],
        report: Callable[[CompiledBase | Error], None],
    ) -> None:
        super().__init__(name="kbc-reload", daemon=True)
        self._service, self._path, self._stamps = service, path, stamps
        self._load, self._dependencies, self._report = load, dependencies, report
        self._stopped = threading.Event()
        self._budget = Budget()

    def stop(self) -> None:
        self._stopped.set()
        self._budget.cancel()

    def run(self) -> None:
        last = self._stamps
        while not self._stopped.wait(_POLL_SECONDS):
            now = {path: stamp(path) for path in self._stamps}
            # Wait until two polls agree, since a file may still be being written.
            if now != self._stamps and now == last:
                self._stamps, self._service.is_stale = now, True
                outcome = self._reloaded()
                if not self._stopped.is_set():
                    self._report(outcome)
            last = now

    def _reloaded(self) -> CompiledBase | Error:
        started = time.time_ns()
        try:
            base = self._load(self._budget)
            self._stamps = stamps_of(self._path, base, self._stamps)
            served = Served(base, self._budget)
        except MemoryError:
            return Error("the memory ran out")
        except Error as error:
            # The fault may be in a file that is newly named, or that is not there yet.
            known = {os.path.realpath(path) for path in self._stamps}
            for path in self._dependencies(self._path):
                if os.path.realpath(path) not in known:
                    self._stamps[path] = _as_it_was(path, started)
            return error
        if not (served.base.domains or served.base.atoms):
            return InputError("the base is empty", file=self._path)
        if served.consistent is False and self._service.served.consistent is not False:
            hint = "`kbc diagnose` shows why"
            return InputError("the base is inconsistent", file=self._path, hint=hint)
        self._service.served, self._service.is_stale = served, False
        return served.base
