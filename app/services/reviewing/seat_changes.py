"""Change one seat of an open round: a recusal, a handover or an extension."""

from datetime import datetime

from app.assignment import clusters
from app.audit import events
from app.audit.canonical import timestamp
from app.schemas.reviewing.ballots import MySeat
from app.schemas.reviewing.seat_changes import HandedOver, Handover
from app.services.access import notices, outbox, people
from app.services.assigning import steering
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import Invalid, NotFound, WrongState
from app.services.reviewing import deadlines, my_seats, seat_ballots
from app.services.reviewing.seat_ballots import SeatBallot
from app.services.setup import circles, conflicts, seats
from app.wording import time_in_words


async def recuse(tx: Transaction, seat_id: int, submission: str) -> MySeat:
    """Take a submission out of the caller's pool. It becomes a declared conflict, so that no
    refill brings it back."""
    seat = await seat_ballots.load_own(tx, seat_id)
    deadlines.require_in_time(tx, seat.extension)
    if seat.pool == [submission] and tx.round.settings.missing_ballot == "disqualify":
        raise WrongState("This would leave you no ballot to deliver. Ask the organizer to do it.")
    if submission in seat.pool:
        await conflicts.store(tx, [(seat.person, submission)])
        await seats.count_recusal(tx, seat_id)
        tx.log(events.ReviewRecused(seat_id, submission))
    elif not await conflicts.is_declared(tx, seat.person, submission):  # Else it is a repeat.
        raise Invalid.at("body.submission", "That paper is not yours to review.")
    [described] = await my_seats.describe(tx, [seat_id])
    return described


async def hand_over(tx: Transaction, seat_id: int, request: Handover) -> HandedOver:
    """Give the seat to somebody else. The old holder's ballot is set aside, since it isn't the
    new holder's to see or to answer for."""
    tx.require_state("open")
    seat = await _load(tx, seat_id)
    deadlines.require_in_time(tx, seat.extension)
    await people.forget_as_former(tx, [request.email])  # It may be its real owner who is meant.
    person = await people.find_or_add_one(tx, request.email, request.name)
    dropped: list[str] = []
    warnings: list[str] = []
    if seat.person != person or seat.vacated:  # Otherwise this is a repeat.
        dropped, warnings = await _give_seat(tx, seat_id, person)
        await people.rename(tx, {person: request.name} if request.name else {})
        await _tell_both(tx, seat.person, person)
    return HandedOver(**dict(await seats.get(tx, seat_id)), dropped=dropped, warnings=warnings)


async def _tell_both(tx: Transaction, old_holder: int, new_holder: int) -> None:
    warned = await notices.to_be_warned(tx, {old_holder} - {new_holder})
    await outbox.add(tx, "handed_over", (outbox.Message(*one) for one in warned.items()))
    await notices.tell_of_work(tx, "invitation", [new_holder])


async def _give_seat(tx: Transaction, seat_id: int, person: int) -> tuple[list[str], list[str]]:
    """Make the handover. Return what the new holder may not review, and any warnings."""
    committee = await load_committee(tx)
    seat = committee.seats[seat_id]
    if not clusters.may_take_seat(committee, person, seat.cluster):
        message = "They have a submission or a ballot outside this ballot's cluster."
        raise Invalid.at("body.email", message)
    await circles.pass_on_places(tx, {seat.person: person})
    dropped = committee.hand_over(seat, person)
    await seats.store_pools(tx, committee.seats_by_person[person])
    await seats.set_holder(tx, seat_id, person)
    domains = committee.people[person].domains if person in committee.people else []
    event = tx.log(events.SeatHandedOver(seat_id, person, domains, dropped))
    await seat_ballots.set_aside(tx, [seat_id], cause=event)
    is_one_way = await circles.load(tx) is not None
    warnings = steering.warn_of_returned_reviews(committee, person) if is_one_way else []
    return [submission for _, submission in dropped], warnings


async def extend(tx: Transaction, seat_id: int, deadline: datetime) -> None:
    """Give one seat a later deadline."""
    tx.require_changeable("open")
    seat, settings = await _load(tx, seat_id), tx.round.settings
    current = deadlines.deadline_of(settings, seat.extension)
    if settings.deadline is None or current is None:
        raise WrongState("The round has no deadline to extend.")
    freeze_at = settings.randomness.freeze_at
    if deadline < current or (freeze_at is not None and deadline > freeze_at):
        latest = f", and not after {time_in_words(freeze_at)}" if freeze_at else ""
        raise Invalid.at("body.deadline", f"It must be after {time_in_words(current)}{latest}.")
    if deadline > current:
        await seats.set_deadline(tx, seat_id, deadline)
        tx.log(events.DeadlineExtended(seat_id, timestamp(deadline)))


async def _load(tx: Transaction, seat_id: int) -> SeatBallot:
    found = await seat_ballots.load(tx, [seat_id])
    if not found:
        raise NotFound(f"The round has no seat {seat_id}.")
    return found[seat_id]
