from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from app.api.downloads import csv_answer, download
from app.api.parameters import Paging, PathNumber
from app.api.roles import Issuer, Organizer
from app.api.routing import documented, router
from app.schemas.access.tokens import (
    IssuedToken,
    NewLinks,
    NewReviewerTokens,
    NewToken,
    RoundRole,
    Token,
    TokenChange,
)
from app.schemas.fields import Address, Moment, Page
from app.services.access import links, tokens
from app.services.errors import AuthorRole

routes = router("Tokens")


@routes.post("/tokens", status_code=201, openapi_extra=documented(AuthorRole))
async def issue_token(caller: Issuer, request: NewToken) -> IssuedToken:
    """Issues a token. A frontend gets reviewer tokens only, which last an hour at most. While
    the call is open, a reviewer's token can be had for any address, which joins the round."""
    async with caller.write() as tx:
        return await tokens.issue(tx, request)


@routes.post("/tokens/reviewers", status_code=201)
async def issue_reviewer_tokens(
    caller: Organizer, request: NewReviewerTokens | None = None
) -> Page[IssuedToken]:
    """Issues a token for everyone who holds a seat, all on one page. Earlier ones stay valid."""
    async with caller.write() as tx:
        issued = await tokens.issue_for_all_reviewers(tx, request or NewReviewerTokens())
    return Page(items=issued, next=None)


@routes.post(
    "/links",
    status_code=201,
    response_class=StreamingResponse,
    responses={201: csv_answer("email,name,link", "ana@example.org,Ana Silva,https://…/review#…")},
)
async def issue_links(
    request: Request, caller: Organizer, given: NewLinks | None = None
) -> Response:
    """New tokens for all reviewers, as a CSV of links to their page. Earlier ones stay valid."""
    given = given or NewLinks()
    async with caller.write() as tx:
        file = await links.issue(tx, given, given.base_url or str(request.base_url))
    return download([file], "links.csv", "text/csv", status=201)


@routes.get("/tokens")
async def list_tokens(
    caller: Organizer,
    paging: Paging,
    role: RoundRole | None = None,
    email: Address | None = None,
    since: Moment | None = None,
) -> Page[Token]:
    """Lists the tokens: all, or those of one role or one person, or issued since some time."""
    async with caller.read() as tx:
        return await tokens.list_all(tx, paging, role, email, since)


@routes.patch("/tokens/{token}", openapi_extra=documented(AuthorRole))
async def expire_token(caller: Organizer, token: PathNumber, change: TokenChange) -> Token:
    async with caller.write() as tx:
        return await tokens.set_expiry(tx, token, change.expires_at)


@routes.delete("/tokens/{token}", status_code=204)
async def revoke_token(caller: Organizer, token: PathNumber) -> None:
    """Revokes a token permanently. It stays in the list, marked as revoked."""
    async with caller.write() as tx:
        await tokens.revoke(tx, token)
