from typing import Annotated

from fastapi import Query

from app.api.parameters import Paging, Search
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.batches import Added
from app.schemas.fields import (
    Address,
    Page,
    SubmissionId,
)
from app.schemas.sent_back import OneOrManyOrAnyPage, is_page, listed
from app.schemas.setup.conflicts import Conflict, NewConflict
from app.services.errors import (
    Frozen,
    WrongState,
)
from app.services.setup import conflicts

routes = router("Submissions and people")


@routes.post("/conflicts", status_code=201, openapi_extra=documented(WrongState, Frozen, bulk=True))
async def add_conflicts(caller: Organizer, given: OneOrManyOrAnyPage[NewConflict]) -> Added:
    """Declares conflicts. A review that one bars stops counting, and leaves a gap to refill.

    If a reviewer has declared it too, they can no longer take it back, unless it comes in a page
    as `GET` gave it."""
    async with caller.write() as tx:
        return await conflicts.add(tx, listed(given), adopt=not is_page(given))


@routes.get("/conflicts")
async def list_conflicts(caller: Organizer, paging: Paging, words: Search = None) -> Page[Conflict]:
    """Lists the declared conflicts. Those of authors and co-authors follow from the submissions."""
    async with caller.read() as tx:
        return await conflicts.list_all(tx, paging, words)


@routes.delete("/conflicts", status_code=204, openapi_extra=documented(WrongState))
async def remove_conflict(
    caller: Organizer,
    reviewer: Annotated[Address, Query()],
    submission: Annotated[SubmissionId, Query()],
) -> None:
    async with caller.write() as tx:
        await conflicts.remove(tx, reviewer, submission)
