from typing import Annotated

from fastapi import Body

from app.api.parameters import Paging
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.assigning.assignments import (
    AssignedReview,
    AssignmentOptions,
    AssignmentSummary,
    NewReview,
)
from app.schemas.assigning.clusters import Placement
from app.schemas.batches import ManyOrPage, ManyPairsOrPage, items_of
from app.schemas.fields import Address, Page, SubmissionId
from app.services.assigning import (
    assignments,
    clusters,
)
from app.services.errors import (
    NoAssignment,
    WrongState,
)

routes = router("Assignment")


@routes.post("/assignments", status_code=201, openapi_extra=documented(WrongState, NoAssignment))
async def generate_assignment(
    caller: Organizer, options: AssignmentOptions | None = None
) -> AssignmentSummary:
    """Replaces the assignment with a new one: balanced and free of conflicts, with the highest
    total bid, and otherwise random. With `one_way`, each call draws a new circle."""
    async with caller.write() as tx:
        return await assignments.generate(tx, options or AssignmentOptions())


@routes.put("/assignments", openapi_extra=documented(WrongState, bulk=True))
async def upload_assignment(
    caller: Organizer, reviews: Annotated[ManyPairsOrPage[NewReview], Body()]
) -> AssignmentSummary:
    """Stores your own assignment, if it is valid. What `GET` gives may be sent back as it is."""
    async with caller.write() as tx:
        return await assignments.upload(tx, items_of(reviews))


@routes.get("/assignments")
async def list_assignment(
    caller: Organizer,
    paging: Paging,
    reviewer: Address | None = None,
    submission: SubmissionId | None = None,
) -> Page[AssignedReview]:
    """All the reviews, or those by one person or of one submission."""
    async with caller.read() as tx:
        return await assignments.list_all(tx, paging, reviewer, submission)


@routes.get("/assignments/summary", openapi_extra=documented(WrongState))
async def summarize_assignment(caller: Organizer) -> AssignmentSummary:
    """Summarizes a draft's assignment. If it is out of date, `warnings` and `faults` say how: POST
    to `assignments/refill` to update it, or to `assignments` to assign afresh."""
    async with caller.read() as tx:
        return await assignments.summary_of_stored(tx)


@routes.put("/clusters", status_code=204, openapi_extra=documented(WrongState, bulk=True))
async def upload_clusters(
    caller: Organizer, placements: Annotated[ManyOrPage[Placement], Body()]
) -> None:
    """Sets your own clusters under a partition rule, for an upload or for `keep_clusters`."""
    async with caller.write() as tx:
        await clusters.upload(tx, items_of(placements))


@routes.get("/clusters")
async def list_clusters(caller: Organizer, paging: Paging) -> Page[Placement]:
    async with caller.read() as tx:
        return await clusters.list_all(tx, paging)
