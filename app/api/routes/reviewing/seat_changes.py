from app.api.parameters import PathNumber
from app.api.roles import Organizer, Reviewer
from app.api.routing import documented, router
from app.schemas.reviewing.ballots import MySeat
from app.schemas.reviewing.refills import Refilled, RefillOptions
from app.schemas.reviewing.seat_changes import Extension, HandedOver, Handover, Recusal
from app.services.errors import DeadlinePassed, Frozen, NoAssignment, WrongState
from app.services.reviewing import refills, seat_changes

routes = router("Mishaps")


@routes.post("/seats/{seat}/recusals", openapi_extra=documented(WrongState, Frozen, DeadlinePassed))
async def recuse(caller: Reviewer, seat: PathNumber, recusal: Recusal) -> MySeat:
    """Takes a submission out of your pool for good. The rest of your ballot stands."""
    async with caller.write() as tx:
        return await seat_changes.recuse(tx, seat, recusal.submission)


@routes.post("/seats/{seat}/handover", openapi_extra=documented(WrongState, Frozen, DeadlinePassed))
async def hand_over(caller: Organizer, seat: PathNumber, request: Handover) -> HandedOver:
    """Gives the seat and its pool to somebody else. Any ballot of the old holder is set aside."""
    async with caller.write() as tx:
        return await seat_changes.hand_over(tx, seat, request)


@routes.post("/seats/{seat}/extension", openapi_extra=documented(WrongState, Frozen))
async def extend_deadline(caller: Organizer, seat: PathNumber, extension: Extension) -> Extension:
    """Extends one seat's deadline. To extend it for all, change the round's `deadline`."""
    async with caller.write() as tx:
        await seat_changes.extend(tx, seat, extension.deadline)
    return extension


@routes.post(
    "/assignments/refill",
    openapi_extra=documented(WrongState, Frozen, DeadlinePassed, NoAssignment),
)
async def refill(caller: Organizer, options: RefillOptions | None = None) -> Refilled:
    """Assigns the reviews that are missing. In an open round, all other reviews and ballots stand.
    In a draft, as many reviews stay as a valid assignment allows."""
    async with caller.write() as tx:
        return await refills.fill_gaps(tx, options or RefillOptions())
