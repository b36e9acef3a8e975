"""The limits on a request: its size, its time, and how many others are being worked on."""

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
_GRACE_SECONDS = 1  # This is for work to hand in what it has, once its time is over.
# Python code keeps the GIL from the event loop for 5 ms at a time. So while other requests are
# coming in, one that has proved slow pauses after each turn, for three times as long. A turn
# is shorter than a quick request, which may have to wait for several.
_SLOW_SECONDS, _BUSY_SECONDS, _TURN_SECONDS, _PAUSE_PER_TURN = 0.05, 0.05, 0.0002, 3
# Native code reports less often than this. It has let go of the GIL, and need not pause.
_NATIVE_SECONDS = 0.018


class Limits:
    """All but the pauses runs on the event loop, so nothing here needs a lock."""

    def __init__(self, seconds: float, body: int, requests: int) -> None:
        self._seconds, self._body, self._requests = seconds, body, requests
        # Each request that is let in has a thread, so none waits for a slow one.
        self._threads = ThreadPoolExecutor(requests, "kbc-request")
        self._running: set[Budget] = set()
        self._buffered = 0
        self._last_arrival = 0.0

    async def read(self, receive: Receive) -> bytes:
        """Read a body, which need not have said how long it is."""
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
            result.exception()  # Nobody else takes it if the work has overrun.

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
        """Leave the work that is under way, and any that still comes, no more than this."""
        self._seconds = min(self._seconds, seconds)
        for budget in list(self._running):
            budget.shorten(seconds)

    def _busy(self) -> Refusal:
        message = f"the server is busy: it takes {self._requests:,} requests at a time"
        return Refusal(503, message, "try again shortly")

    def _giving_way(self) -> Callable[..., None]:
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
