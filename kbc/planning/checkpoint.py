"""The checkpoint file of a long count, from which a later run can resume.

The first line identifies the question, by a digest of its clauses and counted atoms, and the seed.
Each further line is a checksum and one `Step` of `pieces.py` as JSON. Lines are only ever appended,
and each is true without the others, so a line that a crash has damaged is simply skipped.
"""

import json
import os
import zlib
from collections.abc import Sequence
from contextlib import suppress

from kbc._native import Cnf
from kbc.errors import InputError
from kbc.formats.files import check_writable, write_atomically
from kbc.planning.pieces import Key, Step, digest

_SIGNATURE = b"kbc-count-checkpoint-1"
# No valid first line is longer, so a large file of another kind is refused without being read.
_LONGEST_HEADER = 200


class Checkpoint:
    """The checkpoint of a count of `cnf` over some atoms. It is created if it is not there."""

    def __init__(self, path: str, cnf: Cnf, over: Sequence[int], seed: int) -> None:
        self._path = path
        self.steps: dict[Key, Step] = {}
        sizes = [cnf.atoms, cnf.variables, cnf.definition_count, len(over)]
        question = digest([*sizes, *sorted(over), *cnf.definitions(), *cnf.constraints()])
        header = [_SIGNATURE, question.encode(), b"%d" % seed]
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise InputError("a checkpoint must be a regular file", file=path)
        check_writable(path)
        if os.path.exists(path) and os.path.getsize(path):
            self._read(header)
        else:
            write_atomically(path, b" ".join(header))

    def add(self, step: Step) -> None:
        # Python refuses to write a long integer in decimal.
        terms = [(f"{factor:x}", keys) for factor, keys in step.terms]
        text = json.dumps([step.key, step.hub, terms, step.work, round(step.seconds, 4)]).encode()
        try:
            with open(self._path, "ab", opener=_without_creating) as file:
                # The line break comes first, to end a line that a crash has cut short.
                file.write(b"\n%08x %s" % (zlib.crc32(text), text))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            message = f"cannot write the checkpoint: {error.strerror}"
            raise InputError(message, file=self._path) from None

    def _read(self, header: list[bytes]) -> None:
        try:
            with open(self._path, "rb") as file:
                self._check(file.readline(_LONGEST_HEADER).split(), header)
                steps = filter(None, map(_step_of, file))
                self.steps = {step.key: step for step in steps}
        except OSError as error:
            message = f"cannot read the checkpoint: {error.strerror}"
            raise InputError(message, file=self._path) from None

    def _check(self, found: list[bytes], header: list[bytes]) -> None:
        hint = "name another file"
        if len(found) != len(header) or found[0] != _SIGNATURE or not found[2].isdigit():
            raise InputError("this is not the checkpoint of a count", file=self._path, hint=hint)
        if found[1] != header[1]:
            message = "this checkpoint is for other rules, other facts or other counted atoms"
            raise InputError(message, file=self._path, hint=hint)
        if found[2] != header[2]:
            message = f"this checkpoint is for the seed {int(found[2])}"
            raise InputError(message, file=self._path, hint=f"give that seed, or {hint}")


def _without_creating(path: str, flags: int) -> int:
    """Open a file only if it exists, so that a deleted one does not return without its header."""
    return os.open(path, flags & ~os.O_CREAT)


def _step_of(line: bytes) -> Step | None:
    """Parse a line of the file, or return None if it is damaged."""
    checksum, _, text = line.rstrip().partition(b" ")
    with suppress(ValueError, TypeError):
        if int(checksum, 16) == zlib.crc32(text):
            key, hub, terms, work, seconds = json.loads(text)
            terms = [(int(factor, 16), keys) for factor, keys in terms]
            return Step(key, hub, terms, work, seconds)
    return None
