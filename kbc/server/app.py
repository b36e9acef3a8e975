"""Builds the FastAPI app: its routes, the page's files, the middleware and the OpenAPI schema.

The questions bypass FastAPI's own parsing and validation, for speed and to limit the size of a
body. FastAPI still describes them in the schema.
"""

import json
import math
import os
from collections.abc import Awaitable, Callable, Iterable
from importlib.resources import files
from typing import Any
from urllib.parse import urlsplit

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware

import kbc
from kbc import Budget, CompiledBase, Error, InputError, KnowledgeBase
from kbc.arguments import flag, one_or_more, shown, whole_number
from kbc.server import replies
from kbc.server.guard import VERSION_HEADER, Guard
from kbc.server.limits import Limits
from kbc.server.questions import ROUTES, Route
from kbc.server.refusals import refusal
from kbc.server.served import Served
from kbc.server.service import DIGEST_HEADER, Service

_Endpoint = Callable[..., Awaitable[Response]]
_MEDIA = {"index.html": "text/html", "page.css": "text/css"}  # The other files are scripts.
_REFUSALS = {
    400: "The body is not JSON, a formula is wrong, or the host is foreign.",
    403: "The origin is foreign, or explanations are off.",
    408: "The body was slow to arrive.",
    413: "The body is too large.",
    422: "A field is unknown, missing or of the wrong type.",
    503: "Time or memory ran out, or the server is busy.",
}


def create_app(
    base: KnowledgeBase | CompiledBase | str | os.PathLike[str],
    *,
    request_timeout: float = 2.0,
    max_body: int = 1_000_000,
    max_requests: int = 64,
    explanations: bool = True,
    allow_origins: Iterable[str] = (),
    allow_hosts: Iterable[str] = (),
    timeout: float | Budget | None = None,
) -> FastAPI:
    """Make the ASGI app of `kbc serve`, to mount in another or to run with several workers.

    Args:
        base: A base, or the path of one. It is compiled now, unless it is already.
        request_timeout: The seconds of work that a request may take.
        max_body: The size of the largest body that a request may have, in bytes.
        max_requests: How many requests are worked on at once. Further ones are refused.
        explanations: Whether replies may name and show rules.
        allow_origins: The sites whose pages may call it, such as `https://shop.example`, or `*`.
        allow_hosts: The names besides `localhost` that it answers to on loopback, as for a proxy.
        timeout: Seconds, or a `Budget`, for loading and compiling.

    Example:
        >>> kbc.server.create_app(kbc.parse("rain -> wet")).title
        'kbc'
    """
    if not (isinstance(request_timeout, int | float) and 0 < request_timeout < math.inf):
        raise InputError(f"the time for a request is seconds above 0, not {shown(request_timeout)}")
    body = whole_number("the limit on a body", max_body, 1)
    limits = Limits(request_timeout, body, whole_number("the limit on requests", max_requests, 1))
    origins = list(map(_origin, one_or_more(allow_origins)))
    explains = flag("explanations", explanations)
    budget = Budget.of(timeout)
    if not isinstance(base, KnowledgeBase | CompiledBase):
        base = kbc.load(base, timeout=budget)
    service = Service(Served(base, budget), limits, explains)

    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title="kbc", version=kbc.__version__, docs_url=None, redoc_url=None)
    app.state.service = service
    for route in ROUTES:
        _add_question(app, route, service)
    _add_descriptions(app, service)
    for asset in files("kbc").joinpath("page").iterdir():
        path = "/" if asset.name == "index.html" else f"/{asset.name}"
        endpoint = _constant(asset.read_bytes(), _MEDIA.get(asset.name, "text/javascript"))
        app.add_route(path, endpoint, ["GET"], include_in_schema=False)
    app.add_exception_handler(HTTPException, _no_such_route)
    if origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["Authorization"],  # kbc has no login, but a proxy may have one.
            expose_headers=[DIGEST_HEADER, VERSION_HEADER, "Retry-After"],
        )
    app.add_middleware(
        Guard,
        hosts=one_or_more(allow_hosts),
        origins=origins,
        version=lambda: service.served.version,
    )
    return app


def _origin(text: str) -> str:
    """Normalise an origin to the spelling that browsers send, since no other would match."""
    if text == "*":
        return text
    scheme, place, *rest = urlsplit(str(text).lower().removesuffix("/"))
    if not (scheme and place) or any(rest):
        raise InputError(f"{shown(text)} is not an origin", hint="write https://shop.example, or *")
    default_port = {"http": ":80", "https": ":443"}.get(scheme, "")
    return f"{scheme}://{place.removesuffix(default_port)}"


def _add_question(app: FastAPI, route: Route, service: Service) -> None:
    async def endpoint(request: Request) -> Response:
        return await service.reply(route, request)

    # A FastAPI route would read a body of any size, and its overhead is more than a query takes. So
    # a plain Starlette route answers. The FastAPI route after it is only there for the schema.
    app.add_route(route.path, endpoint, ["POST"], include_in_schema=False)
    responses: dict[int | str, dict[str, Any]] = {200: {"model": route.reply}}
    for status, meaning in _REFUSALS.items():
        responses[status] = {"model": replies.Refusal, "description": meaning}
    content = {"application/json": {"schema": route.request.model_json_schema()}}
    is_required = not {"formula", "records"}.isdisjoint(route.request.model_fields)
    body = {"required": is_required, "content": content}
    app.post(
        route.path,
        operation_id=route.answer.__name__,
        summary=route.answer.__doc__,
        responses=responses,
        openapi_extra={"requestBody": body},
    )(endpoint)


def _add_descriptions(app: FastAPI, service: Service) -> None:
    @app.get("/base", operation_id="base", responses={200: {"model": replies.Base}})
    async def base(brief: str = "false") -> Response:
        """List the atoms, variables and quantities, and any feature tree.

        With `brief=true`, a variable of many values is only in `domains`.
        """
        served = service.served
        body = served.brief if brief == "true" else served.description
        return Response(body, 200, {DIGEST_HEADER: served.digest}, "application/json")

    @app.get("/health", operation_id="health", responses={200: {"model": replies.Health}})
    async def health() -> Response:
        """Say that the server is up, and whether its base is older than the file."""
        fields = {"status": "ok", "stale": service.is_stale}
        return Response(json.dumps(fields), media_type="application/json")

    # Monitors ask with HEAD, which FastAPI's routes do not take by themselves.
    app.head("/base", include_in_schema=False)(base)
    app.head("/health", include_in_schema=False)(health)


def _constant(content: bytes, media_type: str) -> _Endpoint:
    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=media_type)

    return endpoint


async def _no_such_route(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    message = f"there is no {request.method} {request.scope['path']}; see /openapi.json"
    response = refusal(error.status_code, Error(message))
    response.headers.update(error.headers or {})
    return response
