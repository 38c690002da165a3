from app.api.parameters import Paging
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.batches import Added
from app.schemas.fields import Page
from app.schemas.sent_back import OneOrManyOrAnyPage, listed
from app.schemas.setup.bids import Bid, NewBid
from app.services.errors import WrongState
from app.services.setup import bids

routes = router("Assignment")


@routes.post("/bids", status_code=201, openapi_extra=documented(WrongState, bulk=True))
async def add_bids(caller: Organizer, given: OneOrManyOrAnyPage[NewBid]) -> Added:
    """Adds bids. A later bid on the same pair replaces the earlier one."""
    async with caller.write() as tx:
        return await bids.add(tx, listed(given))


@routes.get("/bids")
async def list_bids(caller: Organizer, paging: Paging) -> Page[Bid]:
    async with caller.read() as tx:
        return await bids.list_all(tx, paging)
