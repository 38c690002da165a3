"""Add, change, list and withdraw submissions. Each one brings the seat that backs it."""

from collections.abc import Iterator, Sequence

from app.audit import events
from app.db.pool import Row, copy, refresh_statistics
from app.schemas import limits
from app.schemas.committee import Added, NewSubmission, Submission
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.services import people, seats
from app.services.context import Tx
from app.services.errors import AlreadyExists, Invalid, NotFound, TooLarge, refuse_if
from app.services.paging import Window

_HOLDER = "(SELECT person FROM seats WHERE round_id = $1 AND submission = submissions.id)"
_SELECT = f"""
    SELECT id, position, title, abstract, url, authors, author_ids, withdrawn,
           {_HOLDER} AS holder,
           {people.email_of(_HOLDER)} AS reviewer
    FROM submissions WHERE round_id = $1
"""
_UPDATE = """
    UPDATE submissions SET title = $3, abstract = $4, url = $5, authors = $6, author_ids = $7
    WHERE round_id = $1 AND id = $2
"""


async def add(tx: Tx, given: Sequence[NewSubmission], *, replace: bool = False) -> Added:
    """One that is there already is left alone if it is the same, else replaced or refused."""
    tx.require("draft")
    refuse_if(_repeats(given))
    existing = await find(tx, [item.id for item in given])
    new = [item for item in given if item.id not in existing]
    last = await tx.number("SELECT max(position) FROM submissions WHERE round_id = $1")
    if last + len(new) > limits.SUBMISSIONS:
        raise TooLarge(f"A round holds at most {limits.SUBMISSIONS:,} submissions.")

    numbers = await people.enrol(tx, _names(given))

    def holder(item: NewSubmission) -> int | None:
        reviewer = reviewer_of(item)
        return None if reviewer is None else numbers[reviewer]

    def columns(item: NewSubmission) -> tuple[object, ...]:
        authors = {
            numbers[email]: None for author in item.authors if (email := author.get("email"))
        }
        return item.title, item.abstract, item.url, item.authors, list(authors)

    def differs(item: NewSubmission, row: Row) -> bool:
        stored = row["title"], row["abstract"], row["url"], row["authors"]
        return columns(item)[:4] != stored or (
            holder(item) != row["holder"] and not row["withdrawn"]
        )

    changed = [item for item in given if item.id in existing and differs(item, existing[item.id])]
    if changed and not replace:
        faults = [Fault(message=f"Submission {item.id} exists already.") for item in changed]
        raise AlreadyExists("To change a submission, PUT it under its id.", faults)

    if new:
        await copy(
            tx.conn,
            "submissions",
            "round_id id position title abstract url authors author_ids",
            ((tx.round.id, item.id, at, *columns(item)) for at, item in enumerate(new, last + 1)),
        )
        await refresh_statistics(tx.conn, len(new), "submissions")
        tx.log(events.SubmissionsAdded([item.id for item in new]))
    if changed:
        await tx.conn.executemany(_UPDATE, [(tx.round.id, x.id, *columns(x)) for x in changed])
        tx.log(events.SubmissionsUpdated([item.id for item in changed]))

    reseated = [
        item
        for item in changed
        if holder(item) != existing[item.id]["holder"] and not existing[item.id]["withdrawn"]
    ]
    await seats.remove_backing(tx, [item.id for item in reseated])
    holders = [(holder(item), item.id) for item in (*new, *reseated)]
    await seats.add(tx, [(person, backs) for person, backs in holders if person is not None])
    return Added(
        created=len(new), updated=len(changed), unchanged=len(given) - len(new) - len(changed)
    )


async def replace_one(tx: Tx, submission: str, given: NewSubmission) -> Submission:
    if given.id != submission:
        raise Invalid.at("body.id", "It must be the id in the path.")
    await add(tx, [given], replace=True)
    return await get(tx, submission)


def reviewer_of(item: NewSubmission) -> str | None:
    if "reviewer" in item.model_fields_set:
        return item.reviewer
    return next((email for author in item.authors if (email := author.get("email"))), None)


def _names(given: Sequence[NewSubmission]) -> dict[str, str | None]:
    names: dict[str, str | None] = {}
    for item in given:
        for author in item.authors:
            if email := author.get("email"):
                names[email] = names.get(email) or author.get("name")
        if item.reviewer:
            names.setdefault(item.reviewer, None)
    return names


def _repeats(given: Sequence[NewSubmission]) -> Iterator[Fault]:
    seen = set()
    for at, item in enumerate(given):
        if item.id in seen:
            yield Fault(location=f"body[{at}].id", message=f"The id {item.id} is given twice.")
        seen.add(item.id)


async def find(tx: Tx, ids: Sequence[str]) -> dict[str, Row]:
    return {row["id"]: row for row in await tx.rows(f"{_SELECT} AND id = ANY($2::text[])", ids)}


async def known(tx: Tx, ids: Sequence[str]) -> set[str]:
    query = "SELECT id FROM submissions WHERE round_id = $1 AND id = ANY($2::text[])"
    return {row["id"] for row in await tx.rows(query, list(set(ids)))}


async def get(tx: Tx, submission: str) -> Submission:
    found = await find(tx, [submission])
    if not found:
        raise NotFound(f"The round has no submission {submission}.")
    return Submission(**found[submission])


async def list_all(tx: Tx, window: Window) -> Page[Submission]:
    query = f"{_SELECT} AND position > $2 ORDER BY position LIMIT $3"
    rows = await tx.rows(query, window.after, window.fetch)
    return window.page(rows, lambda row: Submission(**row), lambda row: row["position"])


async def withdraw(tx: Tx, submission: str) -> Submission:
    """Before the opening it no longer counts in n, and its seat goes. After it, both stay."""
    tx.require_changeable("draft", "open")
    if not (await get(tx, submission)).withdrawn:
        await withdraw_all(tx, [submission])
    return await get(tx, submission)


async def withdraw_all(tx: Tx, ids: Sequence[str]) -> None:
    await _leave_pools(tx, ids)
    await tx.run(
        "UPDATE submissions SET withdrawn = true WHERE round_id = $1 AND id = ANY($2)", ids
    )
    for submission in ids:
        tx.log(events.SubmissionWithdrawn(submission))


async def remove(tx: Tx, submission: str) -> None:
    tx.require("draft")
    await get(tx, submission)
    await _leave_pools(tx, [submission])
    await tx.run("DELETE FROM bids WHERE round_id = $1 AND submission = $2", submission)
    await tx.run("DELETE FROM submissions WHERE round_id = $1 AND id = $2", submission)
    tx.log(events.SubmissionRemoved(submission))


async def _leave_pools(tx: Tx, ids: Sequence[str]) -> None:
    if not ids:
        return
    await tx.run(
        f"UPDATE seats SET pool = {seats.pool_without('$2')} WHERE round_id = $1 AND pool && $2",
        ids,
    )
    if tx.round.state == "draft":
        await seats.remove_backing(tx, ids)
