"""Add and remove volunteers: reviewers whose seat backs no submission."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select

from app.audit import events
from app.db.expressions import in_round, is_one_of
from app.db.tables import Seats
from app.schemas.batches import Added
from app.schemas.setup.people import Volunteer
from app.services.access import people
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.setup import forgetting, seating, seats
from app.services.setup.seats import NewSeat


class _VolunteerSeat(NamedTuple):
    id: int
    person: int
    topics: list[str]


async def add(tx: Transaction, given: Sequence[Volunteer]) -> Added:
    """Give each person one volunteer's seat. Seats for their own submissions come on top. A name
    or topics that are given replace those that the round has."""
    tx.require_state("draft")
    person_ids = await people.find_or_add(tx, dict.fromkeys(item["email"] for item in given))
    names = {person_ids[item["email"]]: name for item in given if (name := item.get("name"))}
    renamed = await people.rename(tx, names)

    seated = await who_volunteers(tx, person_ids.values())
    wanted = dict.fromkeys(person_ids[item["email"]] for item in given)
    new = [person for person in wanted if person not in seated]
    await seats.add(tx, [NewSeat(person, backs=None) for person in new])
    topics = {person_ids[item["email"]]: item["topics"] for item in given if "topics" in item}
    changed = dict.fromkeys([*renamed, *await set_topics(tx, topics)])
    updated = [person for person in changed if person in seated]
    if new or updated:
        tx.log(events.ReviewersAdded(new + updated))
    if new:
        await seating.update(tx)
    unchanged = len(given) - len(new) - len(updated)
    return Added(created=len(new), updated=len(updated), unchanged=unchanged)


async def who_volunteers(tx: Transaction, among: Iterable[int]) -> set[int]:
    query = select(Seats.person).where(
        in_round(Seats), Seats.submission.is_(None), is_one_of(Seats.person, among)
    )
    return set(await tx.values(query))


async def set_topics(tx: Transaction, topics: Mapping[int, list[str]]) -> list[int]:
    """Give each person's volunteer seat these topics, and return those for whom they are new."""
    query = select(Seats.id, Seats.person, seats.TOPICS).where(
        in_round(Seats), Seats.submission.is_(None), is_one_of(Seats.person, topics)
    )
    found = await tx.all(_VolunteerSeat, query) if topics else []
    changed = [seat for seat in found if seat.topics != topics[seat.person]]
    await seats.set_topics(tx, {seat.id: topics[seat.person] for seat in changed})
    return [seat.person for seat in changed]


async def remove(tx: Transaction, seat: int) -> None:
    tx.require_state("draft")
    person = await seats.remove_volunteer(tx, seat)
    if person is None:
        raise NotFound(
            "There is no such extra reviewer. They may have been removed already.",
            hint="To free a submission of its seat, set its `reviewer` to null.",
        )
    tx.log(events.ReviewerRemoved(person))
    await seating.update(tx)
    await forgetting.forget_if_unused(tx, [person])
