"""Runs tasks in parallel on a concurrent.futures executor, under one budget.

Native code releases the GIL, so the default executor is threads: they start at once and copy
nothing. A task and its result can also be pickled, for an executor that runs elsewhere. Each task
gets a budget of its own, which is cancelled when the caller's runs out or the caller stops waiting.
"""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from kbc.arguments import shown, whole_number
from kbc.budget import Budget
from kbc.errors import InputError, LimitError, Timeout
from kbc.runtime.isolation import start_thread

# Each job may be a thread, so a mistyped number is refused before it can exhaust the system.
MAX_JOBS = 1024
# A shorter wait would notice the end of the budget sooner, but take the GIL more often.
_POLL_SECONDS = 0.02
# After the deadline, the tasks have this long to hand in what they have. A longer wait would save
# more results from slow workers, but overrun the time limit further.
_GRACE_SECONDS = 2.0


class Task(NamedTuple):
    """A call of `function(*arguments, budget)` to be made. The key comes back with the result."""

    key: Any
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class _Threads(futures.Executor):
    """An executor that starts a daemon thread for each task.

    The interpreter waits at exit for the threads of a ThreadPoolExecutor. So with one of those, a
    program that had called kbc from a daemon thread could not exit until the tasks were done.
    """

    def __init__(self) -> None:
        self._threads: list[threading.Thread] = []

    def submit(
        self, function: Callable[..., Any], /, *arguments: Any, **_: Any
    ) -> futures.Future[Any]:
        future = futures.Future[Any]()

        def work() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(function(*arguments))
                except BaseException as error:
                    future.set_exception(error)

        thread = threading.Thread(target=work, name="kbc", daemon=True)
        start_thread(thread)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for thread in self._threads:
            thread.join()


@dataclass(frozen=True)
class Workers:
    """How many tasks may run at once, and on which executor. The default is threads."""

    jobs: int = 1
    executor: futures.Executor | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", whole_number("jobs", self.jobs, 1, MAX_JOBS))
        if not (self.executor is None or hasattr(self.executor, "submit")):
            raise InputError(f"expected a concurrent.futures.Executor, not {shown(self.executor)}")

    @property
    def is_serial(self) -> bool:
        return self.jobs == 1 and self.executor is None

    @contextmanager
    def running(
        self, tasks: Iterable[Task | None], budget: Budget
    ) -> Iterator[Iterator[tuple[Any, Any]]]:
        """Run the tasks, and give the block an iterator of (key, result) pairs as they come.

        A task is drawn only when a worker is free; None in its place means "not now". A task that
        times out has no result. Leaving the block stops those that still run.
        """
        executor = self.executor or _Threads()
        started: dict[futures.Future[Any], tuple[Any, Budget]] = {}
        try:
            yield self._results(executor, iter(tasks), started, budget)
        except futures.BrokenExecutor as error:
            raise LimitError(f"the workers failed: {error}") from None
        finally:
            for future, (_, own) in started.items():
                own.cancel()
                future.cancel()
            if self.executor is None:
                executor.shutdown()

    def _results(
        self,
        executor: futures.Executor,
        tasks: Iterator[Task | None],
        started: dict[futures.Future[Any], tuple[Any, Budget]],
        budget: Budget,
    ) -> Iterator[tuple[Any, Any]]:
        has_more = True
        done = 0
        last_chance = float("inf")
        while (has_more or started) and time.monotonic() < last_chance:
            if not budget.poll(done):
                has_more = False
                last_chance = min(last_chance, time.monotonic() + _GRACE_SECONDS)
                for _, own in started.values():
                    own.cancel()
            while has_more and len(started) < self.jobs:
                try:
                    task = next(tasks)
                except (StopIteration, Timeout):
                    has_more = False
                    break
                if task is None:
                    break
                own = budget.detached()
                future = executor.submit(task.function, *task.arguments, own)
                started[future] = task.key, own
            for future in futures.wait(started, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                key, _ = started.pop(future)
                done += 1
                if future.cancelled():
                    raise LimitError("a task was cancelled: the workers have gone")
                if not isinstance(future.exception(), Timeout):
                    yield key, future.result()


SERIAL = Workers()
