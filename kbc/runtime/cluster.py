"""Makes a dask.distributed cluster an executor for the tasks of `pool.py`.

Tasks and results travel as pickles, so the scheduler and every worker must have this very build of
kbc; that is checked on connecting. Pickles also mean that both sides must be trusted: whoever runs
the cluster can run code here, and the reverse.
"""

import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from kbc.budget import Budget
from kbc.errors import Error, InputError, LimitError
from kbc.runtime.pool import MAX_JOBS, Workers

# Connecting may take long enough for a slow network, but a wrong address should fail soon. The
# minimum gives it a chance even when the budget is all but spent.
_MIN_CONNECT_SECONDS, _CONNECT_SECONDS = 0.1, 10.0


def _fingerprint() -> str:
    """Digest kbc's Python code, since builds between two releases share their version."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


FINGERPRINT = _fingerprint()


@contextmanager
def connected(address: str, jobs: int | None, budget: Budget) -> Iterator[Workers]:
    """Connect to a cluster and yield its workers, by default with a job for each of its threads."""
    try:
        from distributed import Client
    except ImportError:
        hint = "install it with `pip install distributed`"
        raise InputError("a cluster needs dask.distributed", hint=hint) from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the cluster's address is empty")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        seconds = max(_MIN_CONNECT_SECONDS, min(_CONNECT_SECONDS, budget.remaining))
        client = Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        hint = "give the address that `dask scheduler` prints"
        raise InputError(f"cannot reach the cluster at '{address}': {error}", hint=hint) from None
    try:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(f"the cluster at '{address}' has no workers", hint="run `dask worker`")
        _check_installations(client, address)
        yield Workers(min(threads, MAX_JOBS) if jobs is None else jobs, _Executor(client))
    finally:
        client.close()


def _check_installations(client: Any, address: str) -> None:
    """Refuse a cluster in which some process lacks this build of kbc.

    Such a process could not unpickle a task, which would then never finish. The check sends only a
    function of the standard library, so it also runs where kbc is missing.
    """
    for name in ("kbc:__version__", f"{__name__}:FINGERPRINT"):
        ours = resolve_name(name)
        found = client.run(resolve_name, name, on_error="return")
        try:
            found["the scheduler"] = client.run_on_scheduler(resolve_name, name)
        except Exception as error:  # Importing another kbc can fail in any way.
            found["the scheduler"] = error
        for process, theirs in found.items():
            if theirs == ours:
                continue
            if name.endswith("FINGERPRINT"):
                fault = "has another build of kbc"
            elif isinstance(theirs, BaseException):
                fault = f"cannot import kbc ({theirs})"
            else:
                fault = f"has kbc {theirs}, and this is {ours}"
            hint = "install this kbc for the scheduler and every worker"
            raise InputError(f"in the cluster at '{address}', {process} {fault}", hint=hint)


class _Executor(Executor):
    """An executor over a dask client.

    Dask's own executor would leave a cancelled task running, and would search a task's arguments
    for keys of other tasks.
    """

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        call = _Call(function, arguments)
        remote = self._client.submit(call, key=call.key)
        local = Future[Any]()

        def pass_on(_: object) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(remote.result())
                except BaseException as error:
                    is_ours = isinstance(error, Error | MemoryError)
                    local.set_exception(
                        error if is_ours else LimitError(f"the cluster failed: {error!r}")
                    )

        remote.add_done_callback(pass_on)
        local.add_done_callback(lambda _: local.cancelled() and remote.cancel())
        return local


class _Call:
    """A function with its arguments, wrapped so that dask does not look into them."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.key = f"kbc-{os.urandom(16).hex()}"
        self._function, self._arguments = function, arguments

    def __call__(self) -> Any:
        """Run the function on a worker, and stop it once nobody is waiting for it."""
        from distributed import get_worker

        *arguments, sent = self._arguments
        tasks = get_worker().state.tasks

        def watch(*_: object) -> None:
            if self.key not in tasks or tasks[self.key].state == "cancelled":
                budget.cancel()

        budget = Budget(sent.remaining, progress=watch)
        return self._function(*arguments, budget)
