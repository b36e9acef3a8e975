"""Runs the app under uvicorn for `kbc serve`, until a signal ends it.

The socket is opened apart from running, so that a port that is taken is reported before the base is
compiled, and so that the port chosen for `--port 0` can be announced.
"""

import signal
import socket
from collections.abc import Callable
from types import FrameType

import uvicorn
from fastapi import FastAPI

from kbc import InputError

# After a signal, running requests get the first to finish, and connections the second to close.
_SECONDS_TO_FINISH, _SECONDS_TO_CLOSE = 2, 5


def listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda each: each[0])  # IPv4 first
        # asyncio sets TCP_NODELAY, which sends small replies at once, only if given the protocol.
        listener = socket.socket(family, kind, protocol)
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
            listener.listen()
        except OSError:
            listener.close()
            raise
    except (OSError, UnicodeError) as error:
        message = f"cannot listen on {host}, port {port}: {getattr(error, 'strerror', error)}"
        raise InputError(message, hint="see --host and --port; port 0 takes a free one") from None
    return listener


def url_of(listener: socket.socket) -> str:
    """Return the address at which this machine can reach the server."""
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def run(app: FastAPI, listener: socket.socket, announce: Callable[[], None]) -> None:
    """Serve until SIGTERM, and then return; or until Ctrl-C, and raise KeyboardInterrupt."""

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            app.state.service.limits.wind_down(_SECONDS_TO_FINISH)
            super().handle_exit(sig, frame)

    settings = uvicorn.Config(
        app,
        log_level="error",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
    )
    server = Server(settings)
    # uvicorn raises the signal again when it has finished, which by default would kill the process.
    before = signal.signal(signal.SIGTERM, lambda *_: setattr(server, "should_exit", True))
    try:
        announce()
        server.run([listener])
    finally:
        signal.signal(signal.SIGTERM, before)
