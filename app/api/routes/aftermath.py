from app.api.access import Auditor, Organizer
from app.api.routing import Paging, PathSubmission, notes, router
from app.schemas.fields import Page
from app.schemas.mishaps import Acceptance, Erased, Erasure, NewAcceptance
from app.services import acceptances, erasure
from app.services.errors import AlreadyExists, WrongState

routes = router("After the close")


@routes.post("/acceptances", status_code=201, openapi_extra=notes(WrongState, AlreadyExists))
async def accept_at_discretion(caller: Organizer, given: NewAcceptance) -> Acceptance:
    """Outside the mechanism and its guarantees. The result itself never changes."""
    async with caller.write() as tx:
        return await acceptances.record(tx, given)


@routes.get("/acceptances")
async def list_acceptances(caller: Auditor, window: Paging) -> Page[Acceptance]:
    async with caller.read() as tx:
        return await acceptances.list_all(tx, window)


@routes.delete("/acceptances/{id:path}", status_code=204)
async def retract_acceptance(caller: Organizer, submission: PathSubmission) -> None:
    async with caller.write() as tx:
        await acceptances.retract(tx, submission)


@routes.post("/erasures", openapi_extra=notes(WrongState))
async def erase_person(caller: Organizer, request: Erasure) -> Erased:
    """Removes their name and addresses from this round, and revokes their tokens."""
    async with caller.write() as tx:
        return await erasure.erase(tx, request)
