from fastapi import Request

from app.api.bodies import spooled_body
from app.api.parameters import Paging, PathAddress, PathSubmission, UploadName
from app.api.roles import Organizer, Reviewer, RoundId
from app.api.routing import ROUND, documented, file_upload, router
from app.api.state import service_of, throttle_of
from app.schemas import limits
from app.schemas.fields import Page
from app.schemas.setup.call import (
    Call,
    CallStatus,
    MoreTime,
    MyCall,
    NewMoreTime,
    NewOwnSubmission,
    OwnSubmission,
    OwnSubmissionChange,
)
from app.schemas.setup.papers import StoredPaper
from app.services.errors import AlreadyExists, DeadlinePassed, Unavailable, WrongState
from app.services.setup import authoring, call, own_submissions

routes = router("The call", prefix="")

_MINE = f"{ROUND}/me/submissions"
_TOO_LATE = (WrongState, DeadlinePassed)


@routes.get("/v1/calls/{round}", openapi_extra=documented(Unavailable))
async def get_call(request: Request, round_id: RoundId) -> Call:
    """What the call's public page says. It takes no token, and is there once the round has a
    `submissions_until`."""
    return await call.describe(service_of(request), round_id)


@routes.get(f"{ROUND}/call", openapi_extra=documented(WrongState))
async def get_call_status(caller: Organizer, warnings: bool = True) -> CallStatus:
    """How a draft's call is going, with warnings of likely duplicates and of names in papers.
    Those take time in a large round, so they can be left out."""
    async with caller.read() as tx:
        return await call.report(tx, with_warnings=warnings)


@routes.post(f"{ROUND}/call/extensions", openapi_extra=documented(WrongState))
async def give_more_time_to_submit(caller: Organizer, given: NewMoreTime) -> MoreTime:
    """Lets one person submit and edit for longer, and mails them a link. They need not be in the
    round yet. They can't bid until their time is over."""
    async with caller.write() as tx:
        return await call.give_more_time(tx, given)


@routes.delete(
    f"{ROUND}/call/extensions/{{email:path}}", status_code=204, openapi_extra=documented(WrongState)
)
async def take_back_time_to_submit(caller: Organizer, address: PathAddress) -> None:
    async with caller.write() as tx:
        await call.take_back_time(tx, address)


@routes.get(f"{ROUND}/me/call", openapi_extra=documented(WrongState))
async def get_my_call(caller: Reviewer) -> MyCall:
    """Whose link this is, and until when they may submit."""
    async with caller.read() as tx:
        return await call.describe_to_the_caller(tx)


@routes.get(_MINE)
async def list_my_submissions(caller: Reviewer, paging: Paging) -> Page[OwnSubmission]:
    """Those of which you are an author, in any state."""
    return await own_submissions.list_all(caller, paging)


@routes.post(_MINE, status_code=201, openapi_extra=documented(*_TOO_LATE, AlreadyExists))
async def submit(caller: Reviewer, given: NewOwnSubmission) -> OwnSubmission:
    """Submits, and so accepts the duty to review. Co-authors are told by mail. Sending the same
    again gives the same submission, and anything else under the same title is refused."""
    async with caller.write() as tx:
        submission = await authoring.submit(tx, given)
    return await own_submissions.get(tx.caller, submission)  # A guest has just become a person.


@routes.put(
    f"{_MINE}/{{id}}/paper",
    openapi_extra=file_upload("%PDF-1.7 …", limits.PAPER_BYTES) | documented(*_TOO_LATE),
)
async def put_my_paper(
    request: Request, caller: Reviewer, submission: PathSubmission, name: UploadName = None
) -> StoredPaper:
    """For whoever sent the submission in. Keeps a copy of the PDF without its metadata. An upload
    that began before the deadline counts, if it takes half an hour at most."""
    with throttle_of(request).uploading(caller):
        began_at = await authoring.begin_upload(caller, submission)
        async with spooled_body(request, limits.PAPER_BYTES, limits.UPLOAD_MINUTES) as upload:
            return await authoring.finish_upload(caller, submission, upload, name, began_at)


@routes.put(f"{_MINE}/{{id}}", openapi_extra=documented(*_TOO_LATE))
async def edit_my_submission(
    caller: Reviewer, submission: PathSubmission, given: OwnSubmissionChange
) -> OwnSubmission:
    """For whoever sent it in. Its paper stays."""
    async with caller.write() as tx:
        await authoring.edit(tx, submission, given)
    return await own_submissions.get(caller, submission)


@routes.delete(f"{_MINE}/{{id}}", status_code=204, openapi_extra=documented(*_TOO_LATE))
async def withdraw_my_submission(caller: Reviewer, submission: PathSubmission) -> None:
    """For whoever sent it in. It stays listed as withdrawn, and the organizer can undo that."""
    async with caller.write() as tx:
        await authoring.withdraw(tx, submission)
