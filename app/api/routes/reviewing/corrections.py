from app.api.parameters import PathAddress, PathSubmission
from app.api.roles import Organizer
from app.api.routing import documented, router
from app.schemas.setup.people import Person, PersonChange
from app.schemas.setup.submissions import Correction, Submission
from app.services.errors import (
    AlreadyExists,
    AuthorRole,
    BringsConflict,
    DeadlinePassed,
    Frozen,
    WrongState,
)
from app.services.reviewing import corrections, reinstatements

routes = router("Mishaps")


@routes.patch("/submissions/{id:path}")
async def correct_submission(
    caller: Organizer, submission: PathSubmission, given: Correction
) -> Submission:
    """Corrects a submission, in any state. After the opening, its reviewers see that it changed."""
    async with caller.write() as tx:
        return await corrections.correct_submission(tx, submission, given)


@routes.post(
    "/submissions/{id:path}/reinstate",
    openapi_extra=documented(WrongState, Frozen, AuthorRole, DeadlinePassed),
)
async def reinstate_submission(caller: Organizer, submission: PathSubmission) -> Submission:
    """Undoes a withdrawal. It returns to its pools, and counts on the ballots that cover it. Its
    own reviewer owes a ballot again. It is refused if a submission would then be disqualified for a
    ballot that can't be sent."""
    async with caller.write() as tx:
        return await reinstatements.reinstate(tx, submission)


@routes.patch("/people/{email:path}", openapi_extra=documented(AlreadyExists, BringsConflict))
async def correct_person(caller: Organizer, address: PathAddress, given: PersonChange) -> Person:
    """Corrects a name or an address, in any state. The person keeps their seats, ballots and
    conflicts. A new address revokes their tokens. Where a file or a list still has the old one, it
    is read as the new. If the new one was their alias, the old one becomes an alias."""
    async with caller.write() as tx:
        return await corrections.correct_person(tx, address, given)
