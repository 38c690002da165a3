from typing import Annotated

from fastapi import Header, Query, Response

from app.api.parameters import Paging, PathNumber, Search
from app.api.roles import Organizer, Reviewer
from app.api.routing import documented, router
from app.audit.bundle import Receipt
from app.audit.canonical import canonical
from app.schemas.fields import Page
from app.schemas.reviewing.ballots import Ballot, Draft, MySeat
from app.schemas.reviewing.progress import Progress, SeatFilter, SeatStatus
from app.schemas.reviewing.receipts import Acknowledgement
from app.services.errors import (
    DeadlinePassed,
    Frozen,
    NotFound,
    Stale,
    WrongState,
)
from app.services.reviewing import (
    ballots,
    my_seats,
    progress,
    receipts,
    seat_ballots,
    unsent_ballots,
)

routes = router("Reviewing")

IfMatch = Annotated[str | None, Header(description="The seat's `etag`, as you last read it.")]


@routes.put(
    "/seats/{seat}/ballot",
    response_model=Acknowledgement,
    openapi_extra=documented(WrongState, Frozen, DeadlinePassed, Stale),
)
async def cast_ballot(
    caller: Reviewer, seat: PathNumber, ballot: Ballot, if_match: IfMatch = None
) -> Response:
    """Replaces the seat's earlier ballot. Sending the same one again gives the same receipt."""
    return _acknowledge(await ballots.cast(ballots.SentBallot(caller, seat, ballot, if_match)))


@routes.get("/me/seats", openapi_extra=documented(WrongState))
async def list_my_seats(caller: Reviewer, paging: Paging) -> Page[MySeat]:
    async with caller.read() as tx:
        return await my_seats.list_all(tx, paging)


@routes.get("/seats/{seat}/ballot")
async def get_ballot(caller: Reviewer, seat: PathNumber, response: Response) -> Ballot:
    async with caller.read() as tx:
        own = await seat_ballots.load_own(tx, seat)
    if (ballot := own.what_counts()) is None:
        raise NotFound("No ballot has been sent yet.")
    response.headers["ETag"] = own.etag
    return ballot


@routes.get("/seats/{seat}/receipt", response_model=Acknowledgement)
async def get_receipt(caller: Reviewer, seat: PathNumber) -> Response:
    """Gives the latest ballot's receipt again. Only a copy that you kept can catch a rewrite."""
    async with caller.read() as tx:
        own = await seat_ballots.load_own(tx, seat)
        return _acknowledge(await receipts.for_stored_ballot(tx, own))


@routes.put(
    "/seats/{seat}/draft", openapi_extra=documented(WrongState, Frozen, DeadlinePassed, Stale)
)
async def save_draft(
    caller: Reviewer, seat: PathNumber, unsent: Draft, if_match: IfMatch = None
) -> Draft:
    """Saves an unsent ballot, which never counts. Only its writer sees it, in `me/seats`."""
    return await unsent_ballots.save(caller, seat, unsent, if_match)


@routes.delete("/seats/{seat}/draft", status_code=204)
async def discard_draft(caller: Reviewer, seat: PathNumber) -> None:
    await unsent_ballots.discard(caller, seat)


@routes.get("/progress")
async def get_progress(
    caller: Organizer,
    paging: Paging,
    status: SeatStatus | None = None,
    only: Annotated[SeatFilter | None, Query(description="`awaited` is all that owe.")] = None,
    words: Search = None,
) -> Progress:
    """Lists who has delivered. The totals are the whole round's, whichever seats you ask for."""
    async with caller.read() as tx:
        return await progress.report(tx, paging, progress.narrowed(tx, status, only, words))


def _acknowledge(receipt: Receipt) -> Response:
    etag = {"ETag": f'"{receipt.ballot.version}"'}
    return Response(canonical({"receipt": receipt}), media_type="application/json", headers=etag)
