"""Queue messages, in the transaction of what causes them. This module owns the writes to `outbox`.

A row only says who is to get what kind of message. `mailing/sender.py` has it written and sends it.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Interval,
    bindparam,
    case,
    delete,
    exists,
    func,
    literal_column,
    select,
    tuple_,
    update,
)
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from app.db.expressions import NOW, THIS_ROUND, each_of, in_round, is_one_of, update_each
from app.db.tables import Outbox, People
from app.schemas.access.mail import CAUSED_BY_ANYBODY, NOTICES, MessageKind
from app.services.context import Transaction

# A literal, since a parameter would hide it from the index.
IS_WAITING = Outbox.state == literal_column("'waiting'")

_AT_ONCE, _SOON, _BULK = 0, 1, 2
_FEW, _LATELY = 20, timedelta(minutes=10)

_GIVEN = (Outbox.person, Outbox.address, Outbox.detail)
_COMMON = (Outbox.kind, Outbox.mailing, Outbox.priority, Outbox.created_at)
_ADD = insert(Outbox).from_select(
    [Outbox.round_id, *_GIVEN, *_COMMON],
    select(
        THIS_ROUND,
        *(each_of(column, bindparam(f"each_{column.key}")) for column in _GIVEN),
        *(bindparam(f"the_{column.key}", type_=column.type) for column in _COMMON),
    ),
)
_IS_THE_MESSAGE = (Outbox.round_id == bindparam("in_round")) & (Outbox.id == bindparam("message"))
_RECORD = (
    update(Outbox)
    .where(_IS_THE_MESSAGE, Outbox.state != "sent")
    .values(
        {
            Outbox.state: bindparam("new_state"),
            Outbox.error: bindparam("answer"),
            Outbox.address: bindparam("refused_at"),
            Outbox.attempts: bindparam("tries"),
            Outbox.not_before: NOW + bindparam("wait", type_=Interval),
            Outbox.detail: case((bindparam("new_state") != "sent", Outbox.detail)),
        }
    )
)
_FORGET_IF_ERASED = delete(Outbox).where(
    _IS_THE_MESSAGE,
    exists().where(
        People.round_id == Outbox.round_id, People.id == Outbox.person, People.email.is_(None)
    ),
)


class Attempt(NamedTuple):
    in_round: str
    message: int
    new_state: Literal["waiting", "sent", "failed"]
    answer: str | None = None
    refused_at: str | None = None
    """The address, which the organizer is shown. That of a message that was sent is not kept."""
    tries: int = 0
    wait: timedelta = timedelta()


class Message(NamedTuple):
    person: int | None
    """None for a guest."""
    address: str | None = None
    """Where to send it. A message with a person's link has none, and goes to their address at the
    time of sending."""
    detail: str | None = None


async def add(
    tx: Transaction,
    kind: MessageKind,
    messages: Iterable[Message],
    mailing: int | None = None,
    *,
    is_bulk: bool = False,
) -> None:
    """Queue the messages. Those that are bulk wait for receipts, notices and links."""
    if given := list(messages):
        priority = _BULK if is_bulk else _AT_ONCE
        if kind in CAUSED_BY_ANYBODY:
            priority = await _priority_in_a_crowd(tx, kind, len(given))
        await tx.execute(
            _ADD,
            each_person=[message.person for message in given],
            each_address=[message.address for message in given],
            each_detail=[message.detail for message in given],
            the_kind=kind,
            the_mailing=mailing,
            the_priority=priority,
            the_created_at=tx.now,
        )


async def _priority_in_a_crowd(tx: Transaction, kind: MessageKind, more: int) -> int:
    """Put a few messages ahead of mailings, and any more behind all else. The more of a kind that a
    round has had lately, the further back they go, so that a flood holds up only itself."""
    lately = select(func.count()).where(
        in_round(Outbox),
        Outbox.mailing.is_(None),
        Outbox.kind == kind,
        Outbox.created_at > tx.now - _LATELY,
    )
    crowd = await tx.value(lately) + more
    return _SOON if crowd <= _FEW else _BULK + crowd


async def queue_again(tx: Transaction, which: ColumnElement[bool]) -> int:
    """Make these messages due now, as if they had never been tried, and count them."""
    as_new = {
        Outbox.state: "waiting",
        Outbox.attempts: 0,
        Outbox.not_before: None,
        Outbox.error: None,
    }
    return (await tx.execute(update(Outbox).where(in_round(Outbox), which).values(as_new))).rowcount


async def merge_people(tx: Transaction, merges: Mapping[int, int]) -> None:
    await tx.execute(update_each(Outbox, Outbox.person, merges, {Outbox.person: merges.values()}))


async def remove_all_to(tx: Transaction, people: Iterable[int]) -> None:
    """Forget these people's messages. Until the round is closed, a notice that is waiting still
    goes out, or an organizer could silence it by removing its person."""
    removal = delete(Outbox).where(in_round(Outbox), is_one_of(Outbox.person, people))
    if tx.round.state != "closed":
        removal = removal.where(~(IS_WAITING & Outbox.kind.in_(NOTICES)))
    await tx.execute(removal)


async def remove_old_to_guests(conn: AsyncConnection, age: timedelta) -> None:
    """Forget messages to guests, of any rounds. One that has failed still holds its address."""
    is_old = Outbox.created_at <= select(NOW - age).scalar_subquery()
    await conn.execute(delete(Outbox).where(Outbox.person.is_(None), is_old))


async def record_attempts(conn: AsyncConnection, attempts: Sequence[Attempt]) -> None:
    """Store what came of trying to send some messages, of any rounds."""
    await conn.execute(_RECORD, [attempt._asdict() for attempt in attempts])
    if failed := [attempt._asdict() for attempt in attempts if attempt.new_state == "failed"]:
        await conn.execute(_FORGET_IF_ERASED, failed)


async def record_outage(conn: AsyncConnection, cause: str) -> None:
    """Note the cause on the first waiting message of every mailing, for its organizer to see."""
    firsts = (
        select(Outbox.round_id, func.min(Outbox.id))
        .where(IS_WAITING, Outbox.mailing.is_not(None))
        .group_by(Outbox.round_id, Outbox.mailing)
    )
    are_first = tuple_(Outbox.round_id, Outbox.id).in_(firsts.correlate(None))
    await conn.execute(update(Outbox).where(are_first).values({Outbox.error: cause}))
