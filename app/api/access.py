"""Who may call a route, declared as the type of its `caller` parameter."""

from typing import Annotated, get_args

from fastapi import Depends, Path, Request
from fastapi.security import HTTPBearer

from app.schemas.tokens import Role
from app.services import auth
from app.services.context import Caller, Service
from app.services.errors import Unauthenticated


def service_of(request: Request) -> Service:
    service: Service = request.state.service
    return service


class Access(HTTPBearer):
    """`Route` calls `admit` before it reads the body, so a stranger can't make it read one."""

    def __init__(self, *roles: Role) -> None:
        super().__init__(scheme_name="token")
        self.roles = roles

    async def admit(self, request: Request) -> None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            raise Unauthenticated
        holder = await auth.identify(service_of(request), token.strip())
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
