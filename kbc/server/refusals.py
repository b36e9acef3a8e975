"""Error replies: an HTTP status, with the same `error` object as the commands print."""

import json

from starlette.responses import Response

from kbc import Error, InputError
from kbc.fields import Fields, error_fields


class Refusal(InputError):
    """A request that the server turns down by its own limits or settings, with the HTTP status."""

    def __init__(self, status: int, message: str, hint: str | None = None) -> None:
        super().__init__(message, hint=hint)
        self.status = status


def refusal(status: int, error: Error, more: Fields | None = None) -> Response:
    """Return an error reply. `more` has any fields to put beside `error`."""
    body = json.dumps({**(more or {}), "error": error_fields(error)})
    return Response(body, status, media_type="application/json")
