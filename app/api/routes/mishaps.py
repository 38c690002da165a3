from app.api.access import Organizer, Reviewer
from app.api.routing import PathNumber, notes, router
from app.schemas.ballots import MySeat
from app.schemas.mishaps import Extension, HandedOver, Handover, Recusal, Refilled, RefillOptions
from app.services import duties, mishaps, refills
from app.services.errors import DeadlinePassed, Frozen, NoAssignment, WrongState

routes = router("Mishaps")


@routes.post("/seats/{seat}/recusals", openapi_extra=notes(WrongState, Frozen, DeadlinePassed))
async def recuse(caller: Reviewer, seat: PathNumber, recusal: Recusal) -> MySeat:
    """Takes a submission out of your pool for good. The rest of your ballot stands."""
    async with caller.write() as tx:
        await mishaps.recuse(tx, seat, recusal.submission)
        [view] = await duties.views(tx, [seat])
    return view


@routes.post("/seats/{seat}/handover", openapi_extra=notes(WrongState, Frozen, DeadlinePassed))
async def hand_over(caller: Organizer, seat: PathNumber, request: Handover) -> HandedOver:
    """Gives the seat and its pool to somebody else. Any ballot of the old holder is set aside."""
    async with caller.write() as tx:
        return await mishaps.hand_over(tx, seat, request)


@routes.post("/seats/{seat}/extension", openapi_extra=notes(WrongState, Frozen))
async def extend_deadline(caller: Organizer, seat: PathNumber, extension: Extension) -> Extension:
    """For one seat. To extend it for all, change the round's `deadline`."""
    async with caller.write() as tx:
        await mishaps.extend(tx, seat, extension.deadline)
    return extension


@routes.post(
    "/assignments/refill", openapi_extra=notes(WrongState, Frozen, DeadlinePassed, NoAssignment)
)
async def refill(caller: Organizer, options: RefillOptions | None = None) -> Refilled:
    """In an open round only the gaps are filled, and all other reviews and ballots stand. In a
    draft, as many reviews stay as a valid assignment allows."""
    async with caller.write() as tx:
        return await refills.run(tx, options or RefillOptions())
