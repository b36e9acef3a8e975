"""Runs a generator in a child process, so that it can be stopped at any moment.

CUDD and Espresso hold the GIL, poll nothing, and can spend minutes in one call.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, TypeVar

from kbc._native import exit_when_input_closes
from kbc.budget import Budget
from kbc.errors import LimitError

T = TypeVar("T")
# A shorter wait would notice the end of the budget sooner, but wake the parent more often.
_POLL_SECONDS = 0.05
_ITEM, _DONE, _FAILED = range(3)

running: set[int] = set()  # process ids


def isolated(task: Callable[..., Iterator[T]], *arguments: Any, budget: Budget) -> Iterator[T]:
    """Run `task(*arguments)` in a child process, and yield its items.

    Raise Timeout if the budget runs out, or LimitError if the child dies.
    """
    budget.check()
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle.
    )
    assert child.stdin is not None
    assert child.stdout is not None
    messages: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
    courier = threading.Thread(
        target=_carry, args=((task, arguments), child.stdin, child.stdout, messages), daemon=True
    )
    try:
        running.add(child.pid)
        start_thread(courier)
        while True:
            budget.check()
            try:
                kind, value = messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == _DONE:
                return
            if kind == _FAILED:
                raise value
            yield value
    finally:
        running.discard(child.pid)
        child.kill()
        child.wait()
        if courier.ident:
            courier.join()
        child.stdout.close()
        with suppress(OSError):
            child.stdin.close()


def start_thread(thread: threading.Thread) -> None:
    """Start a thread, and raise LimitError if the system refuses."""
    try:
        thread.start()
    except RuntimeError:
        raise LimitError("a thread could not be started, probably for lack of memory") from None


def _carry(
    job: object, to_child: IO[bytes], from_child: IO[bytes], messages: queue.SimpleQueue[Any]
) -> None:
    """Send the job to the child, and queue its replies until the pipe closes."""
    try:
        pickle.dump(job, to_child)
        to_child.flush()
        while True:
            messages.put(pickle.load(from_child))
    except (OSError, EOFError, pickle.UnpicklingError, MemoryError):
        messages.put((_FAILED, LimitError("the worker process died, probably for lack of memory")))


def serve() -> None:
    """Act as the child: read one job from standard input, run it, and send back its items."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the replies.
    # dd imports networkx if it can, for a feature that kbc does not use, at 0.3 s a time.
    sys.modules["networkx"] = None  # type: ignore[assignment]
    sys.setrecursionlimit(1_000_000)  # dd.autoref recurses once per level.
    sys.set_int_max_str_digits(0)  # igraph converts its counts from text.
    task, arguments = pickle.load(sys.stdin.buffer)
    exit_when_input_closes()

    def send(kind: int, value: object) -> None:
        pickle.dump((kind, value), replies)
        replies.flush()

    try:
        for item in task(*arguments):
            send(_ITEM, item)
        send(_DONE, None)
    except MemoryError:
        send(_FAILED, LimitError("the worker process ran out of memory"))
    except Exception as error:
        send(_FAILED, error)
