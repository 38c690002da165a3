"""Record the chair's own acceptances. They stand beside the result, and never change it.

This module owns the writes to `acceptances`.
"""

import secrets

from sqlalchemy import delete, insert, select

from app.audit import events
from app.audit.canonical import digest
from app.audit.waiting_list import Queue
from app.db.expressions import THIS_ROUND, in_round
from app.db.tables import Acceptances
from app.schemas.closing.acceptances import Acceptance, NewAcceptance
from app.schemas.fields import Page
from app.schemas.sent_back import altered_read_only
from app.services.closing import results
from app.services.context import Transaction
from app.services.errors import AlreadyExists, Invalid, NotFound, refuse_if_any
from app.services.paging import PageRequest, fetch_page
from app.services.setup import submissions

_SELECT = select(
    Acceptances.submission, Acceptances.reason, Acceptances.salt, Acceptances.recorded_at
).where(in_round(Acceptances))


async def add(tx: Transaction, given: NewAcceptance) -> Acceptance:
    """Accept a submission that was not selected. The log gets only the reason's salted digest."""
    selected = (await results.get(tx)).selected
    found = (await submissions.find(tx, [given.submission])).get(given.submission)
    if found is None or found.withdrawn or given.submission in selected:
        message = "Only a submission that was neither selected nor withdrawn can be accepted."
        raise Invalid.at("body.submission", message)

    earlier = await tx.first(Acceptance, _SELECT.where(Acceptances.submission == given.submission))
    if earlier is not None:
        if earlier.reason != given.reason:
            raise AlreadyExists("It is accepted already, for another reason. Retract that first.")
        earlier = _marked(earlier, await results.load_queue(tx))
        refuse_if_any(altered_read_only(given, earlier))
        return earlier

    salt = secrets.token_hex(16)
    reason_digest = digest({"reason": given.reason, "salt": salt})
    event = tx.log(events.AcceptanceRecorded(given.submission, reason_digest))
    row = {
        Acceptances.round_id: THIS_ROUND,
        Acceptances.submission: given.submission,
        Acceptances.reason: given.reason,
        Acceptances.salt: salt,
        Acceptances.recorded_at: tx.now,
        Acceptances.event: event.index,
    }
    await tx.execute(insert(Acceptances).values(row))
    added = Acceptance(
        submission=given.submission, reason=given.reason, salt=salt, recorded_at=tx.now
    )
    added = _marked(added, await results.load_queue(tx))
    refuse_if_any(altered_read_only(given, added))
    return added


async def retract(tx: Transaction, submission: str) -> None:
    removal = delete(Acceptances).where(in_round(Acceptances), Acceptances.submission == submission)
    if (await tx.execute(removal)).rowcount == 0:
        raise NotFound(f"Submission {submission} was not accepted by a chair.")
    tx.log(events.AcceptanceRetracted(submission))


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Acceptance]:
    page = await fetch_page(tx, Acceptance, _SELECT, Acceptances.event, paging)
    queue = await results.load_queue(tx)
    return Page(items=[_marked(item, queue) for item in page.items], next=page.next)


def _marked(acceptance: Acceptance, queue: Queue) -> Acceptance:
    """Mark the acceptance if it follows the waiting list. By default it is discretionary."""
    if acceptance.submission in queue.taken_in_order:
        acceptance.from_waiting_list = True
        acceptance.note = "Accepted from the waiting list, in the order of the places."
    return acceptance
