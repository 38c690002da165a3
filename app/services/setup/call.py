"""Describe a round's call, say who may still submit, and give one person more time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import func, select

from app.audit import events
from app.audit.canonical import optional_timestamp
from app.db.expressions import in_round
from app.db.tables import Outbox, People, Submissions
from app.schemas import limits
from app.schemas.setup.call import Call, CallStatus, MoreTime, MyCall, NewMoreTime
from app.services.access import outbox, people
from app.services.access.authentication import checked_round_id
from app.services.context import Caller, Service, Transaction
from app.services.errors import DeadlinePassed, Invalid, NotFound, WrongState
from app.services.setup import forgetting, paper_warnings, papers, submission_warnings, warnings
from app.wording import short_list, time_in_words

_LONG_WAIT = timedelta(minutes=10)
_EXTENSIONS = (
    select(People.email, People.submits_until.label("until"))
    .where(in_round(People), People.submits_until.is_not(None))
    .order_by(People.id)
)
_COUNT_SUBMITTED = select(func.count()).where(
    in_round(Submissions), Submissions.submitter.is_not(None), ~Submissions.withdrawn
)


async def describe(service: Service, round_id: str) -> Call:
    """Describe the call to anybody. A round with none gets what an unknown id gets."""
    async with Caller(service, checked_round_id(round_id), "reviewer").read() as tx:
        settings = tx.round.settings
    if not tx.round.has_a_call:
        raise NotFound("There is no such round.")
    return Call(
        **dict(settings) | {"deadline": settings.deadline or settings.randomness.freeze_at},
        topics=settings.call_topics,
        open=tx.call_is_open,
    )


async def describe_to_the_caller(tx: Transaction) -> MyCall:
    until = await _callers_end(tx)
    is_open = tx.round.state == "draft" and tx.now <= until
    if guest := tx.caller.guest:
        return MyCall(email=guest.email, name=None, submissions_until=until, open=is_open)
    query = select(People.email, People.name).where(in_round(People), People.id == tx.caller.person)
    email, name = (await tx.execute(query)).one()
    return MyCall(email=email, name=name, submissions_until=until, open=is_open)


async def report(tx: Transaction, *, with_warnings: bool) -> CallStatus:
    tx.require_state("draft")
    _general_end(tx)
    extensions = await tx.all(MoreTime, _EXTENSIONS)
    return CallStatus(
        open=tx.call_is_open,
        submitted=await tx.value(_COUNT_SUBMITTED),
        extensions=extensions,
        disk_used=await papers.disk_used(tx),
        disk_limit=disk_limit(tx),
        warnings=await _all_warnings(tx, extensions) if with_warnings else [],
    )


async def _all_warnings(tx: Transaction, extensions: Sequence[MoreTime]) -> list[str]:
    return [
        *warnings.about_the_call(tx.round.settings),
        *_warn_of_missed_bidding(tx, extensions),
        *await _warn_of_lost_links(tx),
        *await submission_warnings.warn(tx),
        *await paper_warnings.about_the_call(tx),
    ]


def _warn_of_missed_bidding(tx: Transaction, extensions: Sequence[MoreTime]) -> list[str]:
    end = tx.round.settings.bidding_until
    late = [one.email for one in extensions if end and one.until >= end]
    warning = (
        f"These can't bid, since bidding ends before their extra time does: {short_list(late)}."
    )
    return [warning] if late else []


async def _warn_of_lost_links(tx: Transaction) -> list[str]:
    """Say if the links that are asked for don't get out, since no list shows guests' failures."""
    is_stuck = outbox.IS_WAITING & (Outbox.created_at < tx.now - _LONG_WAIT)
    counts = select(
        func.count(), func.count().filter(Outbox.state == "failed"), func.count().filter(is_stuck)
    )
    of_the_day = (Outbox.kind == "guest_link") & (Outbox.created_at > tx.now - timedelta(days=1))
    asked, refused, stuck = (await tx.execute(counts.where(in_round(Outbox), of_the_day))).one()
    if stuck == 0 and refused <= max(asked / 2, 2):
        return []
    return [
        f"Of {asked:,} links that were asked for within a day, the mail server has refused "
        f"{refused:,}, and {stuck:,} have been waiting for long. Tell whoever runs this service."
    ]


def disk_limit(tx: Transaction) -> int:
    return tx.caller.service.config.call_disk_mib * limits.MEGABYTE


async def is_open_to_the_caller(tx: Transaction) -> bool:
    is_possible = tx.round.has_a_call and tx.round.state == "draft"
    return tx.call_is_open or (is_possible and tx.now <= await _callers_end(tx))


async def require_in_time(
    tx: Transaction, began_at: datetime | None = None, or_by: datetime | None = None
) -> None:
    """Refuse unless the caller could submit when their request began, or that was by the other
    time. The wait for the service never counts against them."""
    if tx.call_is_open:
        return
    until = await _callers_end(tx)
    if tx.round.state != "draft":
        raise WrongState("The call ended when reviewing opened. For any change, ask the chair.")
    if (began_at or tx.now - tx.waited) > max(until, or_by or until):
        raise DeadlinePassed(
            f"The call ended on {time_in_words(until)}. The chair can give you more time."
        )


async def warn_if_open(tx: Transaction) -> list[str]:
    """Warn of those whose time to submit the opening would cut short."""
    if not tx.round.has_a_call:
        return []
    if tx.call_is_open:
        end = time_in_words(_general_end(tx))
        return [f"The call is open until {end}. Opening the round ends it."]
    return [
        f"{one.email} may submit until {time_in_words(one.until)}. Opening the round ends that."
        for one in await tx.all(MoreTime, _EXTENSIONS.where(People.submits_until > tx.now))
    ]


async def give_more_time(tx: Transaction, given: NewMoreTime) -> MoreTime:
    tx.require_state("draft")
    if given.until <= (earliest := max(_general_end(tx), tx.now)):
        raise Invalid.at("body.until", f"This must be after {time_in_words(earliest)}.")
    person = await people.find_or_add_one(tx, given.email)
    if await _extension_of(tx, person) != given.until:
        await _set_extension(tx, person, given.until)
        await outbox.add(tx, "more_time", [outbox.Message(person)])
    return MoreTime(email=given.email, until=given.until)


async def take_back_time(tx: Transaction, address: str) -> None:
    tx.require_state("draft")
    person = await people.find_one(tx, address)
    if person is None or await _extension_of(tx, person) is None:
        raise NotFound(f"{address} has not been given more time.")
    await _set_extension(tx, person, None)
    await forgetting.forget_if_unused(tx, [person])


async def _set_extension(tx: Transaction, person: int, until: datetime | None) -> None:
    await people.set_time_to_submit(tx, person, until)
    tx.log(events.CallExtended(person, optional_timestamp(until)))


async def _extension_of(tx: Transaction, person: int) -> datetime | None:
    query = select(People.submits_until).where(in_round(People), People.id == person)
    return await tx.value(query)


def _general_end(tx: Transaction) -> datetime:
    if tx.round.settings.submissions_until is None:
        raise WrongState("This round has no call.", hint="Its `submissions_until` is null.")
    return tx.round.settings.submissions_until


def end_with(tx: Transaction, extension: datetime | None) -> datetime:
    """Return when the call ends for somebody who has this extension, or none."""
    return max(filter(None, [_general_end(tx), extension]))


async def _callers_end(tx: Transaction) -> datetime:
    person = tx.caller.person
    return end_with(tx, None if person is None else await _extension_of(tx, person))
