"""Runs code in a child process, so that a time limit can stop it at any moment.

CUDD, Espresso and CaDiCaL hold the GIL, never check a budget, and can spend minutes in one call.
The only way to stop them is to kill their process. `isolated` runs one generator in a child and
yields its items, and `Remote` keeps an object in a child for many calls. Messages are pickles sent
over pipes. A child exits when its standard input closes, so it does not outlive its parent.
"""

import os
import pickle
import queue
import selectors
import subprocess
import sys
import threading
import weakref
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
_DIED = "the worker process died, probably for lack of memory"

running: set[int] = set()  # the process ids of the children, whose memory `memory.py` counts


def isolated(task: Callable[..., Iterator[T]], *arguments: Any, budget: Budget) -> Iterator[T]:
    """Run `task(*arguments)` in a child process, and yield its items.

    Raise Timeout if the budget runs out, or LimitError if the child dies.
    """
    budget.check()
    child = _started("serve()")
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


class Remote:
    """A callable that lives in a child process, where `make()` creates it.

    The child ends when this object is collected, or when a call fails or times out. Only one thread
    may call it at a time.
    """

    def __init__(self, make: Callable[[], Callable[..., Any]]) -> None:
        # Standard input is only for noticing the parent's end, so requests get their own pipe.
        theirs, ours = os.pipe()
        try:
            self._child = _started(f"answer({theirs})", theirs)
        except BaseException:
            os.close(ours)
            raise
        finally:
            os.close(theirs)
        os.set_blocking(ours, False)
        self._requests, self._owner = ours, os.getpid()
        running.add(self._child.pid)
        self._end = weakref.finalize(self, _end, self._child, ours, self._owner)
        # This is short enough for any pipe, and lets the child get ready before the first call.
        os.write(ours, pickle.dumps(make))

    @property
    def is_usable(self) -> bool:
        """Whether the child is running, and is this process's own rather than its parent's."""
        return self._end.alive and self._owner == os.getpid()

    def call(self, *arguments: Any, budget: Budget) -> Any:
        """Return the child's reply. Raise Timeout at the budget's end, or LimitError if it dies."""
        replies = self._child.stdout
        assert replies is not None
        request = memoryview(pickle.dumps(arguments))
        try:
            while request:
                _wait_for(self._requests, selectors.EVENT_WRITE, budget)
                request = request[os.write(self._requests, request) :]
            _wait_for(replies.fileno(), selectors.EVENT_READ, budget)
            return pickle.load(replies)
        except BaseException as error:
            self._end()
            if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                raise LimitError(_DIED) from None
            raise


def _started(call: str, *descriptors: int) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.{call}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        pass_fds=descriptors,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle.
    )


def _end(child: "subprocess.Popen[bytes]", requests: int, owner: int) -> None:
    running.discard(child.pid)
    os.close(requests)
    if owner == os.getpid():
        child.kill()
    child.__exit__(None, None, None)  # This closes the pipes, and waits if the child is our own.


def _wait_for(descriptor: int, event: int, budget: Budget) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(descriptor, event)
        budget.check()
        while not selector.select(_POLL_SECONDS):
            budget.check()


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
        messages.put((_FAILED, LimitError(_DIED)))


def _replies() -> IO[bytes]:
    """Reserve standard output for replies to the parent, and return it."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the replies.
    return replies


def answer(descriptor: int) -> None:
    """Act as the child of a Remote: make the callable, and then call it for each request."""
    replies, requests = _replies(), os.fdopen(descriptor, "rb")
    exit_when_input_closes()
    function = pickle.load(requests)()
    while True:
        pickle.dump(function(*pickle.load(requests)), replies)
        replies.flush()


def serve() -> None:
    """Act as the child of `isolated`: read one job, run it, and send back its items."""
    replies = _replies()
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
