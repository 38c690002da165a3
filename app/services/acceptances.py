"""The chair's own acceptances. They stand beside the mechanism's result, and never change it."""

import secrets

from app.audit import events
from app.audit.canonical import digest
from app.schemas.fields import Page
from app.schemas.mishaps import Acceptance, NewAcceptance
from app.services import results, submissions
from app.services.context import Tx
from app.services.errors import AlreadyExists, Invalid, NotFound
from app.services.paging import Window

_SELECT = "SELECT submission, reason, salt, recorded_at, event FROM acceptances WHERE round_id = $1"


async def record(tx: Tx, given: NewAcceptance) -> Acceptance:
    selected = (await results.get(tx)).selected
    found = (await submissions.find(tx, [given.submission])).get(given.submission)
    if found is None or found["withdrawn"] or given.submission in selected:
        message = "It must be a submission of the round that was neither selected nor withdrawn."
        raise Invalid.at("body.submission", message)

    if earlier := await tx.row(f"{_SELECT} AND submission = $2", given.submission):
        if earlier["reason"] != given.reason:
            raise AlreadyExists("It is accepted already, for another reason. Retract that first.")
        return Acceptance(**earlier)
    salt = secrets.token_hex(16)
    reason = digest({"reason": given.reason, "salt": salt})
    event = tx.log(events.AcceptanceRecorded(given.submission, reason))
    await tx.run(
        """
        INSERT INTO acceptances (round_id, submission, reason, salt, recorded_at, event)
        VALUES ($1, $2, $3, $4, $5, $6)
        """,
        *(given.submission, given.reason, salt, tx.now, event.index),
    )
    return Acceptance(
        submission=given.submission, reason=given.reason, salt=salt, recorded_at=tx.now
    )


async def retract(tx: Tx, submission: str) -> None:
    query = "DELETE FROM acceptances WHERE round_id = $1 AND submission = $2 RETURNING 1"
    if await tx.row(query, submission) is None:
        raise NotFound(f"Submission {submission} has no discretionary acceptance.")
    tx.log(events.AcceptanceRetracted(submission))


async def list_all(tx: Tx, window: Window) -> Page[Acceptance]:
    query = f"{_SELECT} AND event > $2 ORDER BY event LIMIT $3"
    rows = await tx.rows(query, window.after, window.fetch)
    return window.page(rows, lambda row: Acceptance(**row), lambda row: row["event"])
