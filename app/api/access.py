"""Who may call a route, declared as the type of its `caller` parameter."""

from typing import Annotated, get_args

from fastapi import Depends, Path, Request
from fastapi.security import HTTPBearer

from app.api.throttle import Throttle
from app.schemas.tokens import Role
from app.services import auth
from app.services.context import Caller, Service
from app.services.errors import Unauthenticated


def service_of(request: Request) -> Service:
    service: Service = request.state.service
    return service


def throttle_of(request: Request) -> Throttle:
    throttle: Throttle = request.state.throttle
    return throttle


def client_of(request: Request) -> str:
    return request.client.host if request.client else ""


async def _sign_in(request: Request) -> Caller:
    """Failures lock out only what could be guessed. A good token still gets in, so one reviewer's
    mistyped link can't shut out a frontend or a campus that shares their address."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    token = token.strip() if scheme.lower() == "bearer" else ""
    throttle, client = throttle_of(request), client_of(request)
    if len(token) < auth.GUESSABLE_LENGTH:
        throttle.check_sign_ins(client)
    holder = await auth.identify(service_of(request), token) if token else None
    if holder is None:
        throttle.count_failed_sign_in(client)
        raise Unauthenticated(
            "This token is not known. Check that it was copied whole." * bool(token)
        )
    return holder


class Access(HTTPBearer):
    """`Route` calls `admit` before it reads the body, so a stranger can't make it read one."""

    def __init__(self, *roles: Role) -> None:
        super().__init__(scheme_name="token")
        self.roles = roles

    async def admit(self, request: Request) -> None:
        holder = await _sign_in(request)
        throttle_of(request).count_request(holder)
        request.state.caller = auth.admit(holder, self.roles, request.path_params.get("round"))

    async def __call__(self, request: Request) -> Caller:  # type: ignore[override]
        caller: Caller = request.state.caller
        return caller


RoundId = Annotated[str, Path(alias="round", description="The round's id.")]


class RoundAccess(Access):
    async def __call__(self, request: Request, round_id: RoundId) -> Caller:  # type: ignore[override]
        return await super().__call__(request)


Admin = Annotated[Caller, Depends(Access("admin"))]
Organizer = Annotated[Caller, Depends(RoundAccess("admin", "organizer"))]
Auditor = Annotated[Caller, Depends(RoundAccess("admin", "organizer", "auditor"))]
Issuer = Annotated[Caller, Depends(RoundAccess("admin", "organizer", "frontend"))]
Reviewer = Annotated[Caller, Depends(RoundAccess("reviewer"))]
Member = Annotated[Caller, Depends(RoundAccess(*get_args(Role)))]
