"""Group commit for ballots.

A round's log takes one writer at a time, and a commit waits for the disk. So the ballots that
arrive during one commit all go into the next, and a rush makes each ballot cheaper. No ballot is
acknowledged before its transaction has committed.
"""

import asyncio

from app.audit.bundle import Receipt
from app.services.ballots import Casting, cast_all
from app.services.errors import Refusal

_LARGEST_BATCH = 200

_Waiting = list[tuple[Casting, asyncio.Future[Receipt]]]


class BallotBox:
    def __init__(self) -> None:
        self._waiting: dict[str, _Waiting] = {}
        self._clerks: set[asyncio.Task[None]] = set()

    async def cast(self, casting: Casting) -> Receipt:
        round_id = casting.caller.round_id
        if round_id not in self._waiting:
            self._waiting[round_id] = []
            clerk = asyncio.create_task(self._empty(round_id))
            self._clerks.add(clerk)
            clerk.add_done_callback(self._clerks.discard)
        answer: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        self._waiting[round_id].append((casting, answer))
        return await asyncio.shield(answer)

    async def _empty(self, round_id: str) -> None:
        waiting = self._waiting[round_id]
        while waiting:
            await _commit(waiting)
        del self._waiting[round_id]


async def _commit(waiting: _Waiting) -> None:
    batch: _Waiting = []
    try:
        async with waiting[0][0].caller.write() as tx:
            batch = _take(waiting)
            outcomes = await cast_all(tx, [casting for casting, _ in batch])
    except Exception as error:
        for _, answer in batch or _take(waiting):
            answer.set_exception(error)
        return
    for (_, answer), outcome in zip(batch, outcomes, strict=True):
        if isinstance(outcome, Refusal):
            answer.set_exception(outcome)
        else:
            answer.set_result(outcome)


def _take(waiting: _Waiting) -> _Waiting:
    batch = waiting[:_LARGEST_BATCH]
    del waiting[:_LARGEST_BATCH]
    return batch
