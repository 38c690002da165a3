from typing import Annotated

from fastapi import Query

from app.api.roles import AnyOrganizer, Organizer
from app.api.routing import ROUND, documented, router
from app.schemas import limits
from app.schemas.assigning.forecasts import Forecast
from app.schemas.setup.rounds import RoundSettings
from app.services.assigning import forecasts
from app.services.errors import WrongState

routes = router("Rounds", prefix="")

_SUPPOSED = Query(ge=2, le=limits.SUBMISSIONS, description="As if a draft had this many.")


@routes.get(f"{ROUND}/forecast", openapi_extra=documented(WrongState))
async def get_forecast(
    caller: Organizer, submissions: Annotated[int | None, _SUPPOSED] = None
) -> Forecast:
    """How the round is likely to come out, from its sizes and settings alone."""
    return await forecasts.of_round(caller, submissions)


@routes.post("/v1/forecasts", openapi_extra=documented(WrongState))
async def forecast_settings(
    _: AnyOrganizer, settings: RoundSettings, submissions: Annotated[int, _SUPPOSED]
) -> Forecast:
    """Forecasts a round from settings that no round has yet. Nothing is stored."""
    return await forecasts.of_settings(settings, submissions)
