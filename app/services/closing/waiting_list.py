"""Say how far the chair's acceptances have come down a round's waiting list."""

import msgspec
from sqlalchemy import select

from app.audit.waiting_list import Queue, WaitingList, queue_after
from app.db.expressions import in_round
from app.db.tables import Acceptances
from app.mechanism.rules import RULES
from app.services import records
from app.services.context import Transaction

_ACCEPTED = select(Acceptances.submission).where(in_round(Acceptances))


async def load_queue(tx: Transaction) -> Queue:
    """Load the queue. It is empty unless the round has closed under a rule with places."""
    if tx.round.state != "closed" or not RULES[tx.round.terms.rule].has_places:
        return queue_after([], set())
    waiting = msgspec.json.decode(await records.single_row(tx, "waiting_list"), type=WaitingList)
    return queue_after(waiting, set(await tx.values(_ACCEPTED)))
