"""Limits each request's size and time, and the number that are worked on at once.

Each request that is let in gets a thread and a `Budget`, which is cancelled if the client leaves.
Further requests are refused rather than queued. The threads share the GIL with the event loop, so a
slow request pauses now and then to let quick ones through.
"""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.types import Receive

from kbc import Budget, Timeout
from kbc.server.refusals import Refusal

T = TypeVar("T")
_SECONDS_TO_SEND = 10
_GRACE_SECONDS = 1  # After its time limit, the work has this long to return what it has.
# A thread that runs Python code keeps the GIL from the event loop for 5 ms at a time. So while the
# server is busy, a slow request works in short turns, and sleeps after each.
_SLOW_SECONDS = 0.05  # A request is slow once it has run for this long.
_BUSY_SECONDS = 0.05  # The server is busy for this long after a request has arrived.
_TURN_SECONDS = 0.0002  # shorter than a quick request, which may have to wait for several turns
_PAUSE_PER_TURN = 3  # The sleep is this many times as long as the turn.
# A longer time between two progress reports was spent in native code. That releases the GIL, so it
# does not count towards a turn.
_NATIVE_SECONDS = 0.018


class Limits:
    """The limits of one app. They need no lock, since only the pauses run off the event loop."""

    def __init__(self, seconds: float, body: int, requests: int) -> None:
        self._seconds, self._body, self._requests = seconds, body, requests
        # Each request that is let in has a thread, so none waits for a slow one.
        self._threads = ThreadPoolExecutor(requests, "kbc-request")
        self._running: set[Budget] = set()
        self._buffered = 0
        self._last_arrival = 0.0

    async def read(self, receive: Receive) -> bytes:
        """Read a request's body, counting its bytes rather than trusting Content-Length."""
        self._last_arrival = time.monotonic()
        body = bytearray()
        try:
            async with asyncio.timeout(_SECONDS_TO_SEND):
                while True:
                    message = await receive()
                    if message["type"] != "http.request":
                        raise Refusal(400, "the body was cut short")
                    body += message.get("body", b"")
                    self._buffered += len(message.get("body", b""))
                    if len(body) > self._body:
                        hint = "send less, or start the server with --max-body"
                        raise Refusal(413, f"the body is over {self._body:,} bytes", hint)
                    if not message.get("more_body"):
                        return bytes(body)
                    if self._buffered > self._requests * self._body:
                        raise self._busy()
        except TimeoutError:
            raise Refusal(408, f"the body did not arrive in {_SECONDS_TO_SEND} seconds") from None
        finally:
            self._buffered -= len(body)

    def seconds(self, wanted: float | None) -> float:
        """Return the time for a request, which may ask for less than the limit but not for more."""
        return self._seconds if wanted is None else min(wanted, self._seconds)

    async def run(self, work: Callable[[Budget], T], seconds: float, receive: Receive) -> T:
        """Do the work on a thread, and stop it if the client leaves."""
        if len(self._running) >= self._requests:
            raise self._busy()
        budget = Budget(seconds, progress=self._giving_way())
        result = asyncio.get_running_loop().run_in_executor(self._threads, work, budget)
        self._running.add(budget)

        def release(_: object) -> None:
            self._running.remove(budget)
            result.exception()  # or asyncio would log the error of abandoned work

        result.add_done_callback(release)
        leaving = asyncio.ensure_future(receive())
        try:
            await asyncio.wait(
                (result, leaving), timeout=seconds + _GRACE_SECONDS, return_when="FIRST_COMPLETED"
            )
        finally:
            leaving.cancel()
            budget.cancel()
        if not result.done():
            raise Timeout
        return result.result()

    def wind_down(self, seconds: float) -> None:
        """Give the running requests, and any later ones, at most this many seconds more."""
        self._seconds = min(self._seconds, seconds)
        for budget in list(self._running):
            budget.shorten(seconds)

    def _busy(self) -> Refusal:
        message = f"the server is busy: it takes {self._requests:,} requests at a time"
        return Refusal(503, message, "try again shortly")

    def _giving_way(self) -> Callable[..., None]:
        """Return a progress callback that makes a slow request sleep while the server is busy."""
        last_report, worked = time.monotonic(), 0.0
        slow_from = last_report + _SLOW_SECONDS

        def give_way(*_: object) -> None:
            nonlocal last_report, worked
            now = time.monotonic()
            is_in_the_way = slow_from < now < self._last_arrival + _BUSY_SECONDS
            if is_in_the_way and now - last_report < _NATIVE_SECONDS:
                worked += now - last_report
            if worked > _TURN_SECONDS:
                time.sleep(_PAUSE_PER_TURN * worked)
                worked = 0.0
            last_report = time.monotonic()

        return give_way
