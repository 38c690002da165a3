"""Give every request an id, safe headers, a log line and metrics, and answer a crash with a 500."""

import logging
import re
import secrets
import time
from http import HTTPMethod

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api import metrics
from app.api.logs import logger
from app.api.problems import Failure, render

_REQUEST_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")
_PROBES = ("/healthz", "/readyz", "/metrics")
_SAFE_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
]


class Monitoring:
    """The ASGI middleware that wraps every request."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        status, failure, start = 0, None, time.perf_counter()

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                extra = [*_SAFE_HEADERS, (b"x-request-id", request_id.encode())]
                message["headers"] = [*message["headers"], *extra]
            await send(message)

        with metrics.IN_FLIGHT.track_inprogress():
            try:
                await self.app(scope, receive, send_with_headers)
            except Exception as error:
                failure = error
                if status == 0:  # If the answer has begun, it is cut off, and the client can tell.
                    await render(Failure())(scope, receive, send_with_headers)
        _record(scope, request_id, status, time.perf_counter() - start, failure)


def _record(
    scope: Scope, request_id: str, status: int, seconds: float, failure: Exception | None
) -> None:
    """Log and count the request. It is named by its route's template, since the path or query as
    sent may hold somebody's address."""
    route = getattr(scope.get("route"), "path_format", "other")
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
    metrics.REQUESTS.labels(method, route, status).inc()
    metrics.SECONDS.labels(method, route).observe(seconds)

    fields = {"request_id": request_id, "method": method, "route": route, "status": status}
    fields["ms"] = round(1000 * seconds, 1)
    if caller := scope.get("state", {}).get("caller"):
        fields |= {"round": caller.round_id or None, "actor": caller.actor}
    level = logging.DEBUG if route in _PROBES else logging.INFO
    if failure or status >= 500:
        level = logging.ERROR
    logger.log(level, "request", extra={"fields": fields}, exc_info=failure)
