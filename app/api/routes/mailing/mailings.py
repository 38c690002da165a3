from fastapi import Request

from app.api.parameters import Paging
from app.api.roles import Organizer, RoundId
from app.api.routing import documented, router
from app.api.state import client_of, service_of, throttle_of
from app.schemas.access.mail import LinkRequested, SignIn
from app.schemas.fields import Page
from app.schemas.mailing.mailings import (
    FailedMessage,
    Mailing,
    NewMailing,
    Preview,
    PreviewRequest,
    Retried,
)
from app.services.access import sign_in
from app.services.access.link_requests import LinkRequest
from app.services.errors import Frozen, RateLimited, Unavailable, WrongState
from app.services.mailing import failures, mailings

routes = router("Mail")


@routes.post("/mailings", status_code=202, openapi_extra=documented(WrongState, Frozen))
async def send_mailing(caller: Organizer, request: NewMailing) -> Mailing:
    """Queues one message for each person, with a new personal link. Each call sends again."""
    async with caller.write() as tx:
        return await mailings.send(tx, request)


@routes.get("/mailings")
async def list_mailings(caller: Organizer, paging: Paging) -> Page[Mailing]:
    async with caller.read() as tx:
        return await mailings.list_all(tx, paging)


@routes.post("/mailings/preview")
async def preview_message(caller: Organizer, request: PreviewRequest) -> Preview:
    """Shows any kind of message, in any state, and sends nothing."""
    async with caller.read() as tx:
        return await mailings.preview(tx, request)


@routes.get("/mailings/failures")
async def list_failed_messages(caller: Organizer, paging: Paging) -> Page[FailedMessage]:
    """The messages that the mail server refused for good, receipts and notices too. One leaves the
    list once a later message has reached its person."""
    async with caller.read() as tx:
        return await failures.list_all(tx, paging)


@routes.post("/mailings/retry", status_code=202)
async def retry_failed_messages(caller: Organizer) -> Retried:
    """Queues the listed failures again, in any state, and every receipt and notice that failed. A
    message with a link goes to its person's address as it is now, and the others to the address
    that they were for."""
    async with caller.write() as tx:
        return await failures.retry(tx)


@routes.post("/sign-in", status_code=202, openapi_extra=documented(RateLimited, Unavailable))
async def ask_for_a_link(request: Request, round_id: RoundId, given: SignIn) -> LinkRequested:
    """Mails a new link to a participant, at most three times an hour. While the call is open, any
    address gets one. It takes no token, and answers alike whether or not the address is in the
    round."""
    client = client_of(request)
    throttle_of(request).count_link_request(client)
    return await sign_in.request_link(
        service_of(request), round_id, LinkRequest(given.email, client)
    )
