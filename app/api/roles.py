"""Who may call a route. A route declares that as the type of its `caller` parameter."""

from typing import Annotated, get_args

from fastapi import Depends, Path, Request
from fastapi.security import HTTPBearer

from app.api.state import client_of, service_of, throttle_of
from app.schemas.access.tokens import Role
from app.services.access import authentication, sign_in
from app.services.context import Caller
from app.services.errors import Unauthenticated


class RoleCheck(HTTPBearer):
    """The dependency that gives a route its caller.

    FastAPI reads a body before it runs any dependency. So `Route` calls `admit` first, and a
    stranger can't make the service read one.
    """

    def __init__(self, *roles: Role) -> None:
        super().__init__(scheme_name="token")
        self.roles = roles

    async def admit(self, request: Request) -> None:
        """Check the request's token, rate and role, and keep the caller for the route."""
        holder = await _holder_of_token(request)
        throttle_of(request).count_request(holder)
        round_id = request.path_params.get("round")
        caller = authentication.authorize(holder, self.roles, round_id)
        request.state.caller = await sign_in.recognize(caller)

    async def __call__(self, request: Request) -> Caller:  # type: ignore[override]
        caller: Caller = request.state.caller
        return caller


RoundId = Annotated[str, Path(alias="round", description="The round's id.")]


class RoundRoleCheck(RoleCheck):
    """The role check of a route under a round. It also declares the round's id in the path."""

    async def __call__(self, request: Request, round_id: RoundId) -> Caller:  # type: ignore[override]
        return await super().__call__(request)


async def _holder_of_token(request: Request) -> Caller:
    """Identify the bearer token's holder, or refuse the request.

    Many failures from one address lock out only tokens that are short enough to guess. A good
    token still gets in, so one mistyped link can't shut out a campus that shares the address.
    """
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    token = token.strip() if scheme.lower() == "bearer" else ""
    throttle, client = throttle_of(request), client_of(request)
    if len(token) < authentication.GUESSABLE_LENGTH:
        throttle.refuse_if_locked_out(client)
    holder = await authentication.identify(service_of(request), token) if token else None
    if holder is None:
        throttle.count_failed_sign_in(client)
        detail = "This token is not known. Check that it was copied whole." if token else ""
        raise Unauthenticated(detail)
    return holder


Admin = Annotated[Caller, Depends(RoleCheck("admin"))]
AnyOrganizer = Annotated[Caller, Depends(RoleCheck("admin", "organizer"))]
AnyHolder = Annotated[Caller, Depends(RoleCheck(*get_args(Role)))]

# The routes under a round take these, which admit only that round's tokens and the admin's.
Organizer = Annotated[Caller, Depends(RoundRoleCheck("admin", "organizer"))]
Auditor = Annotated[Caller, Depends(RoundRoleCheck("admin", "organizer", "auditor"))]
Issuer = Annotated[Caller, Depends(RoundRoleCheck("admin", "organizer", "frontend"))]
Reviewer = Annotated[Caller, Depends(RoundRoleCheck("reviewer"))]
OrganizerOrReviewer = Annotated[Caller, Depends(RoundRoleCheck("admin", "organizer", "reviewer"))]
Member = Annotated[Caller, Depends(RoundRoleCheck(*get_args(Role)))]
