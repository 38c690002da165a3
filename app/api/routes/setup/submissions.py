from typing import Annotated

from fastapi import Query

from app.api.parameters import Paging, PathSubmission, Search
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.batches import Added
from app.schemas.fields import Page, SubmissionId
from app.schemas.sent_back import OneOrManyOrAnyPage, listed
from app.schemas.setup.submissions import NewSubmission, Submission
from app.services.errors import AlreadyExists, Frozen, WrongState
from app.services.setup import submissions, submitting, withdrawals

routes = router("Submissions and people")

_Ids = Annotated[
    list[SubmissionId] | None,
    Query(alias="id", max_length=100, description="Only these. It may repeat."),
]


@routes.post(
    "/submissions", status_code=201, openapi_extra=documented(WrongState, AlreadyExists, bulk=True)
)
async def add_submissions(caller: Organizer, given: OneOrManyOrAnyPage[NewSubmission]) -> Added:
    async with caller.write() as tx:
        return await submitting.add(tx, listed(given))


@routes.get("/submissions")
async def list_submissions(
    caller: Organizer, paging: Paging, words: Search = None, ids: _Ids = None
) -> Page[Submission]:
    async with caller.read() as tx:
        return await submissions.list_all(tx, paging, words, ids)


@routes.post("/submissions/{id:path}/withdraw", openapi_extra=documented(WrongState, Frozen))
async def withdraw_submission(caller: Organizer, submission: PathSubmission) -> Submission:
    """Takes a submission out of every pool and ballot. In an open round its seat may deliver."""
    async with caller.write() as tx:
        return await withdrawals.withdraw(tx, submission)


@routes.get("/submissions/{id:path}")
async def get_submission(caller: Organizer, submission: PathSubmission) -> Submission:
    async with caller.read() as tx:
        return await submissions.get(tx, submission)


@routes.put("/submissions/{id:path}", openapi_extra=documented(WrongState))
async def replace_submission(
    caller: Organizer, submission: PathSubmission, given: NewSubmission
) -> Submission:
    """Replaces it. A new `reviewer` gets a new seat, whose pool is empty until a refill."""
    async with caller.write() as tx:
        return await submitting.replace_one(tx, submission, given)


@routes.delete("/submissions/{id:path}", status_code=204, openapi_extra=documented(WrongState))
async def remove_submission(caller: Organizer, submission: PathSubmission) -> None:
    async with caller.write() as tx:
        await withdrawals.remove(tx, submission)
