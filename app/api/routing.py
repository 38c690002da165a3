"""What every route does before its own work: check the token, then read a bounded body."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import StreamingResponse
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.responses import ContentStream

from app.api.access import Access
from app.formats.json_text import parse_json
from app.schemas import limits
from app.schemas.fields import SubmissionId
from app.services.errors import Invalid, Refusal, TooLarge
from app.services.paging import CURSOR, Window

ROUND = "/v1/rounds/{round}"

_LONG_BODY = 100_000
_SLOW_BODY_SECONDS = 0.5

BODY_LIMIT = "x-max-body-bytes"
REFUSALS = "x-refusals"


def notes(*refusals: type[Refusal], bulk: bool = False) -> dict[str, Any]:
    """For `openapi_extra`: the refusals that are special to a route, and whether it takes bulk."""
    extra: dict[str, Any] = {REFUSALS: [refusal.code for refusal in refusals]}
    return extra | {BODY_LIMIT: limits.BULK_BODY_BYTES} if bulk else extra


class Route(APIRoute):
    @property
    def access(self) -> Access | None:
        calls = (dependency.call for dependency in self.dependant.dependencies)
        return next((call for call in calls if isinstance(call, Access)), None)

    @property
    def body_limit(self) -> int:
        return int((self.openapi_extra or {}).get(BODY_LIMIT, limits.BODY_BYTES))

    @property
    def _takes_query(self) -> bool:
        return bool(self.dependant.query_params)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, access = super().get_route_handler(), self.access

        async def guarded(request: Request) -> Response:
            if access is not None:
                await access.admit(request)
            if request.scope["query_string"] and request.method != "GET" and not self._takes_query:
                raise Invalid("This route takes no query parameters. Options go in the JSON body.")
            if self.body_field is not None:
                start = time.monotonic()
                request = await _ParsedRequest.read(request, self.body_limit, self._parse)
                if access is not None and time.monotonic() - start > _SLOW_BODY_SECONDS:
                    await access.admit(request)  # Or a body held back would outlive a revocation.
            return await handle(request)

        return guarded

    def _parse(self, raw: bytes) -> Any:
        """An array is validated here too, where a long one runs in a thread."""
        parsed = parse_json(raw)
        if isinstance(parsed, list) and self.body_field is not None:
            parsed, faults = self.body_field.validate(parsed, loc=("body",))
            if faults:
                raise RequestValidationError(faults)
        return parsed


def router(tag: str, prefix: str = ROUND) -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=Route,
        generate_unique_id_function=lambda route: route.name,
    )


def csv_answer(*example: str) -> dict[str, Any]:
    """For `responses`."""
    return {
        "content": {"text/csv": {"schema": {"type": "string"}, "example": "\r\n".join(example)}}
    }


def download(chunks: ContentStream, name: str, media_type: str, status: int = 200) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="peerbts-{name}"'}
    return StreamingResponse(chunks, status, headers, media_type)


async def read_body(request: Request, limit: int) -> bytes:
    refusal = TooLarge(f"This route takes a body of {limit // limits.MEGABYTE} MiB at most.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    chunks, size = [], 0
    try:
        async for chunk in request.stream():
            chunks.append(chunk)
            if (size := size + len(chunk)) > limit:
                raise refusal
    except ClientDisconnect:
        raise Invalid("The connection closed before the whole body had come.") from None
    return b"".join(chunks)


class _ParsedRequest(Request):
    """A body is JSON whatever its content type: `curl -d` calls it a form, and means no harm."""

    raw: bytes
    parsed: Any

    @classmethod
    async def read(
        cls, original: Request, limit: int, parse: Callable[[bytes], Any]
    ) -> "_ParsedRequest":
        headers = [pair for pair in original.scope["headers"] if pair[0] != b"content-type"]
        original.scope["headers"] = [*headers, (b"content-type", b"application/json")]
        request = cls(original.scope, original.receive)
        request.raw = (await read_body(original, limit)).strip()
        if len(request.raw) > _LONG_BODY:
            request.parsed = await asyncio.to_thread(parse, request.raw)
        elif request.raw:
            request.parsed = parse(request.raw)
        return request

    async def body(self) -> bytes:
        return self.raw

    async def json(self) -> Any:
        return self.parsed


async def _window(
    limit: Annotated[int, Query(ge=1, le=limits.PAGE)] = 100,
    after: Annotated[
        str | None, Query(pattern=CURSOR, description="The last page's `next`.")
    ] = None,
) -> Window:
    return Window.parse(limit, after)


Paging = Annotated[Window, Depends(_window)]
PathNumber = Annotated[int, Path(ge=0, le=2**31 - 1)]
PathSubmission = Annotated[SubmissionId, Path(alias="id")]
