from typing import Annotated

from fastapi import Header, Request, Response

from app.api.access import Organizer, Reviewer
from app.api.routing import Paging, PathNumber, notes, router
from app.audit.bundle import Receipt
from app.audit.canonical import canonical
from app.schemas.ballots import Acknowledgement, Ballot, Draft, MySeat, Progress, Status
from app.schemas.fields import Page
from app.services import ballots, drafts, duties, progress
from app.services.ballot_box import BallotBox
from app.services.errors import DeadlinePassed, Frozen, NotFound, Stale, WrongState

routes = router("Reviewing")

IfMatch = Annotated[str | None, Header(description="The seat's `etag`, as you last read it.")]


@routes.put(
    "/seats/{seat}/ballot",
    response_model=Acknowledgement,
    openapi_extra=notes(WrongState, Frozen, DeadlinePassed, Stale),
)
async def cast_ballot(
    request: Request,
    caller: Reviewer,
    seat: PathNumber,
    ballot: Ballot,
    if_match: IfMatch = None,
) -> Response:
    """Replaces the seat's earlier ballot. Sending the same one again gives the same receipt."""
    box: BallotBox = request.state.ballot_box
    return _acknowledge(await box.cast(ballots.Casting(caller, seat, ballot, if_match)))


@routes.get("/me/seats", openapi_extra=notes(WrongState))
async def list_my_seats(caller: Reviewer, window: Paging) -> Page[MySeat]:
    async with caller.read() as tx:
        return await duties.list_mine(tx, window)


@routes.get("/seats/{seat}/ballot")
async def get_ballot(caller: Reviewer, seat: PathNumber, response: Response) -> Ballot:
    async with caller.read() as tx:
        duty = await duties.own(tx, seat)
    if (ballot := duty.ballot()) is None:
        raise NotFound("This seat has no ballot.")
    response.headers["ETag"] = duty.etag
    return ballot


@routes.get("/seats/{seat}/receipt", response_model=Acknowledgement)
async def get_receipt(caller: Reviewer, seat: PathNumber) -> Response:
    """The latest ballot's receipt again. Only a copy that you kept can catch a rewrite."""
    async with caller.read() as tx:
        return _acknowledge(await ballots.receipt(tx, await duties.own(tx, seat)))


@routes.put("/seats/{seat}/draft", openapi_extra=notes(WrongState, Frozen, DeadlinePassed, Stale))
async def save_draft(
    caller: Reviewer, seat: PathNumber, draft: Draft, if_match: IfMatch = None
) -> Draft:
    """It never counts, and only its writer sees it: in `me/seats`, until their next ballot."""
    return await drafts.save(caller, seat, draft, if_match)


@routes.delete("/seats/{seat}/draft", status_code=204)
async def discard_draft(caller: Reviewer, seat: PathNumber) -> None:
    await drafts.discard(caller, seat)


@routes.get("/progress")
async def get_progress(caller: Organizer, window: Paging, status: Status | None = None) -> Progress:
    async with caller.read() as tx:
        return await progress.report(tx, window, status)


def _acknowledge(receipt: Receipt) -> Response:
    etag = {"ETag": f'"{receipt.ballot.version}"'}
    return Response(canonical({"receipt": receipt}), media_type="application/json", headers=etag)
