"""Recusals, handovers and extensions in an open round."""

from datetime import datetime

from app.assignment import clusters
from app.assignment.committee import Person
from app.audit import events
from app.audit.canonical import timestamp
from app.schemas.mishaps import HandedOver, Handover
from app.services import ballots, conflicts, duties, people, seats
from app.services import committee as committees
from app.services.context import Tx
from app.services.errors import Invalid, WrongState


async def recuse(tx: Tx, seat: int, submission: str) -> None:
    """It becomes a declared conflict, so that no refill brings the submission back."""
    duty = await duties.own(tx, seat)
    ballots.require_time(tx, duty)
    if duty.pool == [submission] and tx.round.settings.missing_ballot == "disqualify":
        raise WrongState("This would leave you no ballot to deliver. Ask the organizer to do it.")
    if submission in duty.pool:
        await conflicts.record(tx, [(duty.person, submission)])
        tx.log(events.ReviewRecused(seat, submission))
    elif not await conflicts.is_declared(tx, duty.person, submission):
        raise Invalid.at("body.submission", "It is not in your pool.")


async def hand_over(tx: Tx, seat_id: int, request: Handover) -> HandedOver:
    """The old holder's ballot is set aside: it isn't the new holder's to see or to answer for."""
    tx.require("open")
    await seats.get(tx, seat_id)
    ballots.require_time(tx, (await duties.load(tx, [seat_id]))[seat_id])
    person = (await people.enrol(tx, {request.email: request.name}))[request.email]
    committee = await committees.load(tx)
    seat = committee.seats[seat_id]
    dropped: list[events.Review] = []
    if seat.person != person or await _is_vacated(tx, seat_id):
        if not clusters.may_take(committee, person, seat.cluster):
            message = "They have a submission or a seat outside this seat's cluster."
            raise Invalid.at("body.email", message)
        dropped = committee.hand_over(seat, person)
        await committees.store_pools(tx, committee.held[person])
        await tx.run(
            "UPDATE seats SET person = $3, vacated = false WHERE round_id = $1 AND id = $2",
            seat_id,
            person,
        )
        domains = committee.people.get(person, Person(person, [], [])).domains
        event = tx.log(events.SeatHandedOver(seat_id, person, domains, dropped))
        await ballots.set_aside(tx, [seat_id], event)
    return HandedOver(**dict(await seats.get(tx, seat_id)), dropped=[item for _, item in dropped])


async def _is_vacated(tx: Tx, seat: int) -> bool:
    return bool(await tx.number("SELECT vacated FROM seats WHERE round_id = $1 AND id = $2", seat))


async def extend(tx: Tx, seat: int, deadline: datetime) -> None:
    tx.require_changeable("open")
    await seats.get(tx, seat)
    settings, duty = tx.round.settings, (await duties.load(tx, [seat]))[seat]
    current, freeze_at = duties.deadline_of(settings, duty.extension), settings.randomness.freeze_at
    if settings.deadline is None or current is None:
        raise WrongState("The round has no deadline to extend.")
    if deadline < current or (freeze_at is not None and deadline > freeze_at):
        message = f"It must be after {current}" + f", and not after {freeze_at}" * bool(freeze_at)
        raise Invalid.at("body.deadline", message)
    if deadline > current:
        await tx.run(
            "UPDATE seats SET deadline = $3 WHERE round_id = $1 AND id = $2", seat, deadline
        )
        tx.log(events.DeadlineExtended(seat, timestamp(deadline)))
