"""Read a request's body, up to a limit."""

import asyncio
import errno
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from tempfile import TemporaryFile
from typing import IO, Any, Self

from fastapi import Request
from starlette.requests import ClientDisconnect

from app.schemas import limits
from app.services.errors import Invalid, TooLarge, Unavailable

_BYTES_WORTH_A_THREAD = 100_000


async def read_body(request: Request, limit: int) -> bytes:
    """Read the whole body. Refuse it as soon as it is known to be longer than the limit."""
    if hasattr(request.state, "body"):  # `old_addresses` may start a request again.
        return bytes(request.state.body)
    request.state.body = body = b"".join([chunk async for chunk in _chunks(request, limit)])
    return body


@asynccontextmanager
async def spooled_body(
    request: Request, limit: int, minutes: int | None = None
) -> AsyncIterator[IO[bytes]]:
    """Write the body to a temporary file. That has no name, so no crash can leave it behind."""
    try:
        with TemporaryFile() as file:
            await _spool(_chunks(request, limit), file, minutes)
            yield file
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise Unavailable(
                "The service's disk has no room for this. Tell its operator."
            ) from None
        raise


async def _spool(chunks: AsyncIterator[bytes], file: IO[bytes], minutes: int | None) -> None:
    try:
        async with asyncio.timeout(minutes and 60 * minutes):
            async for chunk in chunks:
                await asyncio.to_thread(file.write, chunk)
    except TimeoutError:
        raise Invalid(f"The file took over {minutes} minutes to arrive. Send it again.") from None
    file.flush()


async def _chunks(request: Request, limit: int) -> AsyncIterator[bytes]:
    too_large = TooLarge(f"At most {limit // limits.MEGABYTE:,} MiB can be sent at once.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    size = 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:
                raise too_large
            yield chunk
    except ClientDisconnect:
        raise Invalid("The connection closed before everything had been sent.") from None


class JsonRequest(Request):
    """A request whose body has been read and parsed already, for FastAPI to validate.

    The body is taken as JSON whatever its content type, since `curl -d` calls JSON a form.
    """

    raw: bytes
    parsed: Any

    @classmethod
    async def read(cls, original: Request, limit: int, parse: Callable[[bytes], Any]) -> Self:
        headers = [pair for pair in original.scope["headers"] if pair[0] != b"content-type"]
        original.scope["headers"] = [*headers, (b"content-type", b"application/json")]
        request = cls(original.scope, original.receive)
        request.raw = (await read_body(original, limit)).strip()
        if len(request.raw) > _BYTES_WORTH_A_THREAD:
            request.parsed = await asyncio.to_thread(parse, request.raw)
        elif request.raw:
            request.parsed = parse(request.raw)
        return request

    async def body(self) -> bytes:
        return self.raw

    async def json(self) -> Any:
        return self.parsed
