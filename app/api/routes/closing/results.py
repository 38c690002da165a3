from app.api.parameters import Paging
from app.api.roles import Auditor, Organizer, Reviewer
from app.api.routing import documented, router
from app.schemas.closing.contest import Heat, SeatAgreement
from app.schemas.closing.feedback import MyResult
from app.schemas.closing.results import Accuracy, Closing, Decision, Result, ScoredReview
from app.schemas.fields import Page
from app.services.closing import accuracy, close, contest, feedback, results, scores
from app.services.errors import BallotsMissing, NoBeacon, TooEarly, WrongState

routes = router("Result")


@routes.post("/close", openapi_extra=documented(WrongState, BallotsMissing, TooEarly, NoBeacon))
async def close_round(caller: Organizer, request: Closing | None = None) -> Result:
    """Decides the round and reveals the secret. Every later call gives the same result."""
    return await close.close_round(caller, request or Closing())


@routes.get("/result", openapi_extra=documented(WrongState))
async def get_result(caller: Auditor) -> Result:
    async with caller.read() as tx:
        return await results.get(tx)


@routes.get("/result/submissions", openapi_extra=documented(WrongState))
async def list_decisions(caller: Auditor, paging: Paging) -> Page[Decision]:
    async with caller.read() as tx:
        return await results.list_decisions(tx, paging)


@routes.get("/result/reviews", openapi_extra=documented(WrongState))
async def list_scored_reviews(caller: Auditor, paging: Paging) -> Page[ScoredReview]:
    """Lists the reviews with their scores, by submission and then in the order of scoring."""
    async with caller.read() as tx:
        return await scores.list_reviews(tx, paging)


@routes.get("/result/heats", openapi_extra=documented(WrongState))
async def list_heats(caller: Auditor, paging: Paging) -> Page[Heat]:
    """Lists a contest's heats, one for each lottery slot. Other rounds have none."""
    async with caller.read() as tx:
        return await contest.list_heats(tx, paging)


@routes.get("/result/agreements", openapi_extra=documented(WrongState))
async def list_agreements(caller: Organizer, paging: Paging) -> Page[SeatAgreement]:
    """Lists every seat's score in a contest, in a heat or not. Other rounds have none."""
    async with caller.read() as tx:
        return await contest.list_agreements(tx, paging)


@routes.get("/result/accuracy", openapi_extra=documented(WrongState))
async def get_accuracy(caller: Organizer, paging: Paging) -> Accuracy:
    """How near the predictions came to the approval rates, overall and by reviewer."""
    async with caller.read() as tx:
        return await accuracy.report(tx, paging)


@routes.get("/me/result", openapi_extra=documented(WrongState))
async def get_my_result(caller: Reviewer) -> MyResult:
    """How your scores came about, and the decisions and comments on your own submissions."""
    async with caller.read() as tx:
        return await feedback.for_caller(tx)
