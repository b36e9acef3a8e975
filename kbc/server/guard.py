"""Protects the server from the pages of other sites, and its own page from injected scripts.

A browser lets any site send requests to localhost. So a request from a foreign `Origin` is refused.
On loopback a foreign `Host` is refused too, which stops DNS rebinding. Every reply gets a content
security policy, so that nothing in a name or a rule can run as a script.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from ipaddress import ip_address

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kbc import InputError
from kbc.server.refusals import refusal

_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    b"img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
VERSION_HEADER = "kbc-version"
_HEADERS = [(b"content-security-policy", _POLICY), (b"x-content-type-options", b"nosniff")]


@lru_cache(maxsize=64)
def is_loopback(name: str) -> bool:
    try:
        address = ip_address(name)
    except ValueError:
        return name == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _name_in(host: str) -> str:
    """Take the port off a Host header, and the brackets off an IPv6 address."""
    name, colon, port = host.lower().rpartition(":")
    return (name if colon and port.isdecimal() else host.lower()).strip("[]")


class Guard:
    """Middleware that checks where a request is from, and adds the headers that every reply has.

    An answer already has the version of the base that gave it, which a reload may have replaced
    since. Any other reply gets the current version here.
    """

    def __init__(
        self, app: ASGIApp, hosts: Iterable[str], origins: Iterable[str], version: Callable[[], str]
    ) -> None:
        self._app, self._version = app, version
        # A server that listens on every interface may be called as 0.0.0.0 from its own machine.
        self._hosts = {*map(_name_in, hosts), "0.0.0.0"}
        self._origins = set(origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = headers = [*message.get("headers", ()), *_HEADERS]
                if all(name != VERSION_HEADER.encode() for name, _ in headers):
                    headers.append((VERSION_HEADER.encode(), self._version().encode()))
            await send(message)

        app = (self._objection(scope) if scope["type"] == "http" else None) or self._app
        await app(scope, receive, with_headers)

    def _objection(self, scope: Scope) -> ASGIApp | None:
        """Return the reply that refuses a request, or None if the request may pass."""
        headers = dict(scope["headers"])
        host = headers.get(b"host", b"localhost").decode("latin-1")
        name, (interface, *_) = _name_in(host), scope.get("server") or ("",)
        # Another site can point a name of its own at 127.0.0.1, and so pass for this origin.
        if is_loopback(interface) and not (is_loopback(name) or name in self._hosts):
            hint = "use localhost, or start it with --allow-host"
            return refusal(400, InputError(f"this server is not '{name}'", hint=hint))
        origin = headers.get(b"origin", b"").decode("latin-1")
        if not origin or origin in self._origins or "*" in self._origins:
            return None
        # A proxy may rewrite Host. Then only the browser's Sec-Fetch-Site shows the same origin.
        if origin.partition("://")[2] == host or headers.get(b"sec-fetch-site") == b"same-origin":
            return None
        message = f"pages from {origin} may not use this server"
        return refusal(403, InputError(message, hint="start it with --allow-origin"))
