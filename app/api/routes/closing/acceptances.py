from app.api.parameters import Paging, PathSubmission
from app.api.roles import Auditor, Organizer
from app.api.routing import documented, router
from app.schemas.closing.acceptances import Acceptance, NewAcceptance
from app.schemas.fields import Page
from app.services.closing import acceptances
from app.services.errors import AlreadyExists, WrongState

routes = router("After the close")


@routes.post("/acceptances", status_code=201, openapi_extra=documented(WrongState, AlreadyExists))
async def accept_at_discretion(caller: Organizer, given: NewAcceptance) -> Acceptance:
    """Accepts a submission that was not selected. The result itself never changes. Unless it is
    next in line under `impartial_borda`, this is outside the mechanism and its guarantees."""
    async with caller.write() as tx:
        return await acceptances.add(tx, given)


@routes.get("/acceptances")
async def list_acceptances(caller: Auditor, paging: Paging) -> Page[Acceptance]:
    async with caller.read() as tx:
        return await acceptances.list_all(tx, paging)


@routes.delete("/acceptances/{id:path}", status_code=204)
async def retract_acceptance(caller: Organizer, submission: PathSubmission) -> None:
    async with caller.write() as tx:
        await acceptances.retract(tx, submission)
