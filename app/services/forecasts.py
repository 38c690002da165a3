"""What to expect of a round. It is worked out from sizes and settings: no ballot, no secret."""

import asyncio

from app.mechanism.model import SCALE
from app.schemas import limits
from app.schemas.forecasts import Forecast, Prospect
from app.services import advice, preflight
from app.services.context import Caller
from app.services.errors import WrongState
from app.simulation.forecast import CAREFUL, NOISY, Sizes, forecast

_SIZES = """
    SELECT (SELECT count(*) FROM submissions WHERE round_id = $1 AND NOT withdrawn),
           count(*), count(submission)
    FROM seats WHERE round_id = $1
"""


async def make(caller: Caller, submissions: int | None) -> Forecast:
    """`submissions` asks about a draft as if it had that many, each with a seat."""
    async with caller.read() as tx:
        tx.require(*(("draft",) if submissions else ("draft", "open")))
        [counted] = await tx.rows(_SIZES)
    settings, m = tx.round.settings, tx.round.settings.reviews_per_submission
    n, seats, backing = [submissions] * 3 if submissions else counted
    sizes = Sizes(n, seats, backing, settings.clusters)
    if sizes.submissions <= settings.slots or sizes.seats * limits.POOL < sizes.submissions * m:
        raise WrongState(
            f"A forecast needs more than {settings.slots} submissions, and seats enough for them. "
            "In a draft, `?submissions=N` forecasts for the number that you expect."
        )

    def work() -> Forecast:
        if tx.round.opening is not None:
            mechanism = tx.round.terms.mechanism()
        else:
            mechanism, _ = preflight.plan(settings, sizes.submissions, sizes.seats)
        careful, noisy = (
            Prospect(**vars(forecast(mechanism, sizes, noise))) for noise in (CAREFUL, NOISY)
        )
        return Forecast(
            submissions=sizes.submissions,
            seats=sizes.seats,
            slack=mechanism.slack / SCALE,
            careful=careful,
            noisy=noisy,
            warnings=advice.on_forecast(settings, sizes.backing / sizes.seats, careful, noisy),
        )

    return await asyncio.to_thread(work)
