"""Takes a request from its body to its reply, and turns errors into HTTP statuses.

A short query is first tried on the event loop. Everything else runs on a thread, through `Limits`.
"""

from starlette.requests import Request
from starlette.responses import Response

from kbc import Budget, Error, InputError, LimitError, Verdict
from kbc.fields import Fields, json_text
from kbc.server import requests
from kbc.server.guard import VERSION_HEADER
from kbc.server.limits import Limits
from kbc.server.questions import Answerer, Route
from kbc.server.refusals import Refusal, refusal
from kbc.server.served import Served

# A short query on a complete form takes microseconds, far less than handing it to a thread. So it
# is tried on the event loop first, for a moment.
_SHORT_BYTES, _MOMENT_SECONDS = 2000, 0.002
DIGEST_HEADER = "kbc-base"


class Service:
    """The state of one app: the base that it serves, and its limits.

    A reload may replace `served` at any time. A request keeps the base that it started with.
    """

    def __init__(self, served: Served, limits: Limits, explains: bool) -> None:
        self.served, self.limits, self._explains = served, limits, explains
        self.is_stale = False

    async def reply(self, route: Route, request: Request) -> Response:
        try:
            return await self._answer(route, request)
        except Refusal as error:
            response = refusal(error.status, error)
            if error.status == 503:
                response.headers["retry-after"] = "1"
            return response
        except InputError as error:
            return refusal(422 if isinstance(error, requests.Malformed) else 400, error)
        except (LimitError, MemoryError) as error:
            reason = str(error) if isinstance(error, LimitError) else "the memory ran out"
            return refusal(503, Error(reason), route.unknown | {"stopped": reason})

    async def _answer(self, route: Route, request: Request) -> Response:
        body = await self.limits.read(request.receive)
        asked, served = requests.read(route.request, body), self.served
        seconds = self.limits.seconds(asked.timeout)

        def answer(budget: Budget) -> Fields:
            answerer = Answerer(served.base, budget, self._explains, served.wide, served.width)
            return route.answer(answerer, asked)

        def as_response(fields: Fields) -> Response:
            headers = {DIGEST_HEADER: served.digest, VERSION_HEADER: served.version}
            return Response(json_text(fields), 200, headers, "application/json")

        is_plain = type(asked) is requests.Query and asked.formulas is None and not asked.why
        if is_plain and len(body) <= _SHORT_BYTES and served.base.complete:
            fields = answer(Budget(min(seconds, _MOMENT_SECONDS)))
            if fields["verdict"] is not Verdict.UNKNOWN:
                return as_response(fields)
        return await self.limits.run(lambda b: as_response(answer(b)), seconds, request.receive)
