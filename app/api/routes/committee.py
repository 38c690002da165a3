from typing import Annotated

from fastapi import Query

from app.api.access import Organizer
from app.api.routing import Paging, PathNumber, PathSubmission, notes, router
from app.schemas.batches import OneOrMany, as_list
from app.schemas.committee import (
    Added,
    Alias,
    Conflict,
    NewAlias,
    NewConflict,
    NewSubmission,
    Seat,
    Submission,
    Volunteer,
)
from app.schemas.fields import Address, Page, SubmissionId
from app.services import aliases, conflicts, seats, submissions
from app.services.errors import AlreadyExists, Frozen, WrongState

routes = router("Submissions and people")


@routes.post(
    "/submissions", status_code=201, openapi_extra=notes(WrongState, AlreadyExists, bulk=True)
)
async def add_submissions(caller: Organizer, given: OneOrMany[NewSubmission]) -> Added:
    async with caller.write() as tx:
        return await submissions.add(tx, as_list(given))


@routes.get("/submissions")
async def list_submissions(caller: Organizer, window: Paging) -> Page[Submission]:
    async with caller.read() as tx:
        return await submissions.list_all(tx, window)


@routes.post("/submissions/{id:path}/withdraw", openapi_extra=notes(WrongState, Frozen))
async def withdraw_submission(caller: Organizer, submission: PathSubmission) -> Submission:
    """It leaves every pool and ballot. In an open round its seat may still deliver."""
    async with caller.write() as tx:
        return await submissions.withdraw(tx, submission)


@routes.get("/submissions/{id:path}")
async def get_submission(caller: Organizer, submission: PathSubmission) -> Submission:
    async with caller.read() as tx:
        return await submissions.get(tx, submission)


@routes.put("/submissions/{id:path}", openapi_extra=notes(WrongState))
async def replace_submission(
    caller: Organizer, submission: PathSubmission, given: NewSubmission
) -> Submission:
    """A new `reviewer` gets a new seat, whose pool is empty until the assignment is refilled."""
    async with caller.write() as tx:
        return await submissions.replace_one(tx, submission, given)


@routes.delete("/submissions/{id:path}", status_code=204, openapi_extra=notes(WrongState))
async def remove_submission(caller: Organizer, submission: PathSubmission) -> None:
    async with caller.write() as tx:
        await submissions.remove(tx, submission)


@routes.post("/reviewers", status_code=201, openapi_extra=notes(WrongState, bulk=True))
async def add_volunteers(caller: Organizer, given: OneOrMany[Volunteer]) -> Added:
    """Each gets a seat that backs no submission."""
    async with caller.write() as tx:
        return await seats.add_volunteers(tx, as_list(given))


@routes.get("/seats")
async def list_seats(caller: Organizer, window: Paging) -> Page[Seat]:
    async with caller.read() as tx:
        return await seats.list_all(tx, window)


@routes.delete("/seats/{seat}", status_code=204, openapi_extra=notes(WrongState))
async def remove_volunteer(caller: Organizer, seat: PathNumber) -> None:
    async with caller.write() as tx:
        await seats.remove_volunteer(tx, seat)


@routes.post("/conflicts", status_code=201, openapi_extra=notes(WrongState, Frozen, bulk=True))
async def add_conflicts(caller: Organizer, given: OneOrMany[NewConflict]) -> Added:
    """If the person has that review, it stops counting, and leaves a gap that can be refilled."""
    async with caller.write() as tx:
        return await conflicts.add(tx, as_list(given))


@routes.get("/conflicts")
async def list_conflicts(caller: Organizer, window: Paging) -> Page[Conflict]:
    """The declared ones. Those of authorship and co-authorship follow from the submissions."""
    async with caller.read() as tx:
        return await conflicts.list_all(tx, window)


@routes.delete("/conflicts", status_code=204, openapi_extra=notes(WrongState))
async def remove_conflict(
    caller: Organizer,
    reviewer: Annotated[Address, Query()],
    submission: Annotated[SubmissionId, Query()],
) -> None:
    async with caller.write() as tx:
        await conflicts.remove(tx, reviewer, submission)


@routes.post("/aliases", status_code=201, openapi_extra=notes(WrongState, bulk=True))
async def add_aliases(caller: Organizer, given: OneOrMany[NewAlias]) -> Added:
    """Two addresses of one person. If both are in the round already, they become one, for good."""
    async with caller.write() as tx:
        return await aliases.add(tx, as_list(given))


@routes.get("/aliases")
async def list_aliases(caller: Organizer, window: Paging) -> Page[Alias]:
    async with caller.read() as tx:
        return await aliases.list_all(tx, window)
