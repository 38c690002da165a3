from app.api.access import Auditor, Organizer, Reviewer
from app.api.routing import Paging, notes, router
from app.schemas.fields import Page
from app.schemas.results import Accuracy, Closing, Decision, MyResult, Result, ScoredReview
from app.services import accuracy, closing, feedback, results
from app.services.errors import BallotsMissing, NoBeacon, TooEarly, WrongState

routes = router("Result")


@routes.post("/close", openapi_extra=notes(WrongState, BallotsMissing, TooEarly, NoBeacon))
async def close_round(caller: Organizer, request: Closing | None = None) -> Result:
    """Decides the round and reveals the secret. Every later call gives the same result."""
    return await closing.close(caller, request or Closing())


@routes.get("/result", openapi_extra=notes(WrongState))
async def get_result(caller: Auditor) -> Result:
    async with caller.read() as tx:
        return await results.get(tx)


@routes.get("/result/submissions", openapi_extra=notes(WrongState))
async def list_decisions(caller: Auditor, window: Paging) -> Page[Decision]:
    async with caller.read() as tx:
        return await results.list_decisions(tx, window)


@routes.get("/result/reviews", openapi_extra=notes(WrongState))
async def list_scored_reviews(caller: Auditor, window: Paging) -> Page[ScoredReview]:
    """Board by board, each in its scoring order."""
    async with caller.read() as tx:
        return await results.list_reviews(tx, window)


@routes.get("/result/accuracy", openapi_extra=notes(WrongState))
async def get_accuracy(caller: Organizer, window: Paging) -> Accuracy:
    """How near the predictions came to the approval rates, overall and by reviewer."""
    async with caller.read() as tx:
        return await accuracy.report(tx, window)


@routes.get("/me/result", openapi_extra=notes(WrongState))
async def get_my_result(caller: Reviewer) -> MyResult:
    """How your scores came about, and the decisions and comments on your own submissions."""
    async with caller.read() as tx:
        return await feedback.mine(tx)
