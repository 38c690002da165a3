from typing import Annotated

from fastapi import Header, Query

from app.api.access import Admin, Member, Organizer
from app.api.routing import Paging, notes, router
from app.schemas import limits
from app.schemas.fields import Page
from app.schemas.forecasts import Forecast
from app.schemas.rounds import Preflight, Round, RoundChange, RoundSettings
from app.services import forecasts, opening, preflight, rounds
from app.services.errors import Blocked, Frozen, WrongState

routes = router("Rounds", prefix="/v1/rounds")


@routes.post("", status_code=201)
async def create_round(
    caller: Admin,
    settings: RoundSettings,
    idempotency_key: Annotated[str | None, Header(pattern=r"^[!-~]{1,200}$")] = None,
) -> Round:
    """A repeat with the same `Idempotency-Key` answers with the round that the first one made."""
    return await rounds.create(caller, settings, idempotency_key)


@routes.get("")
async def list_rounds(caller: Admin, window: Paging) -> Page[Round]:
    return await rounds.list_all(caller, window)


@routes.get("/{round}")
async def get_round(caller: Member) -> Round:
    async with caller.read() as tx:
        return rounds.describe(tx.round)


@routes.patch("/{round}", openapi_extra=notes(WrongState, Frozen))
async def change_round(caller: Organizer, change: RoundChange) -> Round:
    async with caller.write() as tx:
        return await rounds.update(tx, change)


@routes.get("/{round}/preflight", openapi_extra=notes(WrongState))
async def get_preflight(caller: Organizer) -> Preflight:
    """What stands in the way of opening, and the slack and size to expect. Changes nothing."""
    async with caller.read() as tx:
        return await preflight.run(tx)


@routes.get("/{round}/forecast", openapi_extra=notes(WrongState))
async def get_forecast(
    caller: Organizer,
    submissions: Annotated[
        int | None,
        Query(ge=2, le=limits.SUBMISSIONS, description="In a draft: as if it had this many."),
    ] = None,
) -> Forecast:
    """How the round is likely to come out, from its sizes and settings alone."""
    return await forecasts.make(caller, submissions)


@routes.post("/{round}/open", openapi_extra=notes(Blocked, WrongState))
async def open_round(caller: Organizer) -> Round:
    """Freezes the settings and the assignment, and publishes the commitment to a secret."""
    async with caller.write() as tx:
        return await opening.open_round(tx)
