"""Who has delivered, and who has not. Nothing here reads what a ballot says."""

from app.db.pool import Row
from app.schemas.ballots import Progress, SeatProgress, Status
from app.schemas.fields import Page
from app.services import people
from app.services.context import Tx
from app.services.duties import deadline_of
from app.services.paging import Window

# $2 is the time, and $3 the round's deadline.
_SEATS = """
    SELECT id, person, submission, deadline, cardinality(pool) AS pool_size, status,
           status = 'missing' AND $3::timestamptz IS NOT NULL
               AND $2 > greatest($3, deadline) AS late
    FROM seats, LATERAL (
        SELECT coalesce(
            (SELECT CASE WHEN pool <@ covers THEN 'delivered' ELSE 'partial' END FROM ballots
             WHERE round_id = $1 AND seat = seats.id AND record IS NOT NULL),
            CASE WHEN vacated THEN 'vacated'
                 WHEN pool = '{}' THEN 'excused'
                 WHEN (SELECT withdrawn FROM submissions
                       WHERE round_id = $1 AND id = seats.submission) THEN 'excused'
                 ELSE 'missing' END
        ) AS status
        OFFSET 0  -- Keeps the planner from working it out again for each mention.
    ) AS judged
    WHERE round_id = $1
"""
_TOTALS = f"""
    SELECT count(*) AS seats,
           count(*) FILTER (WHERE status IN ('delivered', 'partial')) AS delivered,
           count(*) FILTER (WHERE status = 'partial') AS partial,
           count(*) FILTER (WHERE status = 'missing') AS missing,
           count(*) FILTER (WHERE status = 'excused' AND pool_size > 0) AS excused,
           count(*) FILTER (WHERE late) AS late,
           $4 * (SELECT count(*) FROM submissions WHERE round_id = $1 AND NOT withdrawn)
               - coalesce(sum(pool_size), 0) AS gaps
    FROM ({_SEATS}) AS seats
"""
_PAGE = f"""
    SELECT *, {people.email_of("seats.person")} AS reviewer
    FROM ({_SEATS} AND id > $4 AND status = coalesce($6, status) ORDER BY id LIMIT $5) AS seats
"""


async def report(tx: Tx, window: Window, status: Status | None) -> Progress:
    page = await list_seats(tx, window, status)
    settings = tx.round.settings
    [totals] = await tx.rows(_TOTALS, tx.now, settings.deadline, settings.reviews_per_submission)
    return Progress(items=page.items, next=page.next, **totals)


async def list_seats(tx: Tx, window: Window, status: Status | None = None) -> Page[SeatProgress]:
    settings = tx.round.settings

    def item(row: Row) -> SeatProgress:
        deadline = deadline_of(settings, row["deadline"])
        return SeatProgress(**dict(row) | {"seat": row["id"], "deadline": deadline})

    rows = await tx.rows(_PAGE, tx.now, settings.deadline, window.after, window.fetch, status)
    return window.page(rows, item, lambda row: row["id"])
