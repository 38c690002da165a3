from typing import Annotated

from fastapi import Body

from app.api.access import Organizer
from app.api.routing import Paging, notes, router
from app.schemas.assignments import (
    AssignedReview,
    AssignmentOptions,
    AssignmentSummary,
    NewReview,
    Placement,
)
from app.schemas.batches import Many, ManyPairs, OneOrMany, as_list
from app.schemas.bids import Bid, NewBid
from app.schemas.committee import Added
from app.schemas.fields import Page
from app.services import assignments, bids, clusters
from app.services.errors import NoAssignment, WrongState

routes = router("Assignment")


@routes.post("/bids", status_code=201, openapi_extra=notes(WrongState, bulk=True))
async def add_bids(caller: Organizer, given: OneOrMany[NewBid]) -> Added:
    """A later bid on the same pair replaces the earlier one."""
    async with caller.write() as tx:
        return await bids.add(tx, as_list(given))


@routes.get("/bids")
async def list_bids(caller: Organizer, window: Paging) -> Page[Bid]:
    async with caller.read() as tx:
        return await bids.list_all(tx, window)


@routes.post("/assignments", status_code=201, openapi_extra=notes(WrongState, NoAssignment))
async def generate_assignment(
    caller: Organizer, options: AssignmentOptions | None = None
) -> AssignmentSummary:
    """Balanced and free of conflicts, with the highest total bid, and otherwise random. It replaces
    any earlier assignment."""
    async with caller.write() as tx:
        return await assignments.generate(tx, options or AssignmentOptions())


@routes.put("/assignments", openapi_extra=notes(WrongState, bulk=True))
async def upload_assignment(
    caller: Organizer, reviews: Annotated[ManyPairs[NewReview], Body()]
) -> AssignmentSummary:
    """Your own assignment, held to the same rules."""
    async with caller.write() as tx:
        return await assignments.upload(tx, reviews)


@routes.get("/assignments")
async def list_assignment(caller: Organizer, window: Paging) -> Page[AssignedReview]:
    async with caller.read() as tx:
        return await assignments.list_all(tx, window)


@routes.put("/clusters", status_code=204, openapi_extra=notes(WrongState, bulk=True))
async def upload_clusters(
    caller: Organizer, placements: Annotated[Many[Placement], Body()]
) -> None:
    """For the partition rules: your own clusters, for an upload or for `keep_clusters`."""
    async with caller.write() as tx:
        await clusters.upload(tx, placements)


@routes.get("/clusters")
async def list_clusters(caller: Organizer, window: Paging) -> Page[Placement]:
    async with caller.read() as tx:
        return await clusters.list_all(tx, window)
