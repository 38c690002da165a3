"""What every route does before its own work: check the token, and then read a bounded body.

`Route` reads FastAPI's analysis of a route's parameters (`dependant` and `body_field`), which is
not documented. No other module does, and pyproject.toml bounds FastAPI's version for this reason.
"""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope

from app.api.bodies import JsonRequest
from app.api.roles import RoleCheck
from app.formats.json_text import parse_json
from app.schemas import limits
from app.services.access import old_addresses
from app.services.errors import Invalid, Refusal

ROUND = "/v1/rounds/{round}"

BODY_LIMIT = "x-max-body-bytes"
REFUSALS = "x-refusals"


def router(tag: str, prefix: str = ROUND) -> APIRouter:
    """Make a router whose routes go under the tag's heading in the API reference."""
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=Route,
        generate_unique_id_function=lambda route: route.name,
    )


def documented(*refusals: type[Refusal], bulk: bool = False) -> dict[str, Any]:
    """Make a route's `openapi_extra`: its special refusals, and whether it takes a large body."""
    extra: dict[str, Any] = {REFUSALS: [refusal.code for refusal in refusals]}
    if bulk:
        extra[BODY_LIMIT] = limits.BULK_BODY_BYTES
    return extra


def file_content(example: str, *media_types: str) -> dict[str, Any]:
    """Describe a file. Generators of clients know bytes only as an octet stream."""
    media = {"schema": {"type": "string", "format": "binary"}, "example": example}
    return {"content": dict.fromkeys(["application/octet-stream", *media_types], media)}


def file_upload(example: str, limit: int) -> dict[str, Any]:
    """Make the `openapi_extra` of a route whose body is a file."""
    body = {"required": True, "description": "The file itself. The content type is not read."}
    return {"requestBody": body | file_content(example), BODY_LIMIT: limit}


class Route(APIRoute):
    @property
    def role_check(self) -> RoleCheck | None:
        """The dependency of the route's `caller` parameter, or None if anyone may call it."""
        for dependency in self.dependant.dependencies:
            if isinstance(dependency.call, RoleCheck):
                return dependency.call
        return None

    @property
    def body_limit(self) -> int:
        return int((self.openapi_extra or {}).get(BODY_LIMIT, limits.BODY_BYTES))

    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        """An escaped slash belongs to an id, so `a%2Fpaper` is a submission, and not a's paper."""
        if self.path.endswith("}/paper") and not scope["raw_path"].endswith(b"/paper"):
            return Match.NONE, {}
        return super().matches(scope)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, role_check = super().get_route_handler(), self.role_check

        async def read_and_handle(request: Request) -> Response:
            self._refuse_stray_query(request)
            if self.body_field is not None:
                request = await JsonRequest.read(request, self.body_limit, self._parse)
            return await handle(request)

        async def check_and_handle(request: Request) -> Response:
            if role_check is None:
                return await read_and_handle(request)
            await role_check.admit(request)
            caller = request.state.caller
            return await old_addresses.honouring(caller, lambda: read_and_handle(request))

        return check_and_handle

    def _refuse_stray_query(self, request: Request) -> None:
        """Refuse a write whose options were put in the query, where they would be ignored."""
        is_write = request.method != "GET"
        if is_write and request.scope["query_string"] and not self.dependant.query_params:
            raise Invalid("This route takes no query parameters. Options go in the JSON body.")

    def _parse(self, raw: bytes) -> Any:
        """Parse a body. An array is validated too, since here a long one is in a thread."""
        parsed = parse_json(raw)
        if isinstance(parsed, list) and self.body_field is not None:
            parsed, faults = self.body_field.validate(parsed, loc=("body",))
            if faults:
                raise RequestValidationError(faults)
        return parsed
