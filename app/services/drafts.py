"""Unfinished ballots. They never count, so they are neither logged nor made to wait for the lock.

A draft belongs to the ballot version that it was written on. Casting a ballot, or losing the seat,
moves the version on, and so retires the draft.
"""

from app.schemas.ballots import Draft
from app.services import ballots, duties
from app.services.context import Caller

_SAVE = """
    INSERT INTO drafts (round_id, seat, version, body) VALUES ($1, $2, $3, $4)
    ON CONFLICT (round_id, seat) DO UPDATE SET (version, body) = ($3, $4)
    WHERE drafts.version <= $3
"""


async def save(caller: Caller, seat: int, draft: Draft, if_match: str | None) -> Draft:
    async with caller.aside() as tx:
        duty = await duties.own(tx, seat)
        ballots.require_time(tx, duty)
        ballots.require_match(if_match, duty)
        kept = draft.within(set(duty.pool))
        await tx.run(_SAVE, seat, duty.version, kept.model_dump(mode="json"))
    return kept


async def discard(caller: Caller, seat: int) -> None:
    async with caller.aside() as tx:
        await duties.own(tx, seat)
        await tx.run("DELETE FROM drafts WHERE round_id = $1 AND seat = $2", seat)
