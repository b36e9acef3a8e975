"""The reply to a request that gets no answer: a status, and the usual error object."""

import json

from starlette.responses import Response

from kbc import Error, InputError
from kbc.fields import Fields, error_fields


class Refusal(InputError):
    """The server will not take a request, whatever it asks of the base."""

    def __init__(self, status: int, message: str, hint: str | None = None) -> None:
        super().__init__(message, hint=hint)
        self.status = status


def refusal(status: int, error: Error, more: Fields | None = None) -> Response:
    body = json.dumps({**(more or {}), "error": error_fields(error)})
    return Response(body, status, media_type="application/json")
