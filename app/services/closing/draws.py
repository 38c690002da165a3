"""Get the public random value that a round's draw calls for: from drand, or as announced."""

import math
from collections.abc import Sequence
from datetime import datetime

from app.audit import drand
from app.schemas.closing.results import Closing
from app.schemas.setup.rounds import Randomness
from app.services.closing import relays
from app.services.errors import Invalid, TooEarly
from app.wording import time_in_words


def require_ready(randomness: Randomness, request: Closing, now: datetime) -> None:
    """Refuse a close that comes before the draw, or brings the wrong kind of value."""
    wrong_source = "This round's draw takes no such value."
    hint = f"Its `randomness.source` is {randomness.source}."
    if request.beacon is not None and randomness.source != "drand":
        raise Invalid.at("body.beacon", wrong_source, hint)
    if request.value is not None and randomness.source != "announced":
        raise Invalid.at("body.value", wrong_source, hint)

    due = randomness.draw_at
    if due is not None and randomness.source == "drand":
        due = drand.time_of(drand.round_at(due))
    if due is not None and now < due:
        wait = math.ceil((due - now).total_seconds())
        raise TooEarly(
            f"The draw is on {time_in_words(due)}. Close the round then.", retry_after=wait
        )
    if request.value is None and randomness.source == "announced":
        raise Invalid.at("body.value", f"Give the public value: {randomness.description}")


async def get_beacon(
    randomness: Randomness, request: Closing, relay_urls: Sequence[str]
) -> drand.Beacon | None:
    """Return the genuine beacon for the draw, from the request or else from a relay. Return None
    if the round doesn't use drand."""
    if randomness.source != "drand" or randomness.draw_at is None:
        return None
    due = drand.round_at(randomness.draw_at)
    if request.beacon is None:
        return await relays.fetch_beacon(relay_urls, due)
    beacon = drand.Beacon(request.beacon.round, request.beacon.signature.lower())
    if beacon.round != due:
        raise Invalid.at("body.beacon.round", f"The draw calls for round {due} of quicknet.")
    if not drand.is_genuine(beacon):
        raise Invalid.at(
            "body.beacon.signature", f"That is not quicknet's signature on round {due}."
        )
    return beacon
