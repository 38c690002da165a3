"""Queue messages, in the transaction of what causes them. This module owns the writes to `outbox`.

A row only says who is to get what kind of message. `mailing/sender.py` writes it out and sends it.
"""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

from sqlalchemy import Interval, Text, bindparam, case, delete, exists, func, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from app.db.expressions import NOW, THIS_ROUND, each_of, in_round, is_one_of
from app.db.tables import Mailings, Outbox
from app.schemas.access.mail import MessageKind
from app.services.context import Transaction

_GIVEN = (Outbox.person, Outbox.address, Outbox.detail)
_COMMON = (Outbox.kind, Outbox.mailing, Outbox.is_bulk, Outbox.created_at)
_ADD = insert(Outbox).from_select(
    [Outbox.round_id, *_GIVEN, *_COMMON],
    select(
        THIS_ROUND,
        *(each_of(column, bindparam(f"each_{column.key}")) for column in _GIVEN),
        *(bindparam(f"the_{column.key}", type_=column.type) for column in _COMMON),
    ),
)
_RECORD = (
    update(Outbox)
    .where(Outbox.round_id == bindparam("in_round"), Outbox.id == bindparam("message"))
    .values(
        {
            Outbox.state: bindparam("new_state"),
            Outbox.error: bindparam("answer"),
            Outbox.address: func.coalesce(bindparam("failed_at", type_=Text), Outbox.address),
            Outbox.attempts: Outbox.attempts + bindparam("counts"),
            Outbox.not_before: NOW + bindparam("wait", type_=Interval),
            Outbox.detail: case((bindparam("new_state") == "waiting", Outbox.detail)),
        }
    )
)


class Attempt(NamedTuple):
    in_round: str
    message: int
    new_state: Literal["waiting", "sent", "failed"]
    answer: str | None = None
    failed_at: str | None = None
    """The address at which it failed, which the organizer is shown."""
    wait: timedelta = timedelta()
    counts: int = 1
    """What this adds to the attempts at the message: 0 if the mail server was away."""


class Message(NamedTuple):
    person: int
    address: str | None = None
    """Where to send it. None means the person's address at the time of sending: a message with a
    link must use that, and one that tells of a ballot must not."""
    detail: str | None = None


async def add(
    tx: Transaction, kind: MessageKind, messages: Iterable[Message], mailing: int | None = None
) -> None:
    if given := list(messages):
        await tx.execute(
            _ADD,
            each_person=[message.person for message in given],
            each_address=[message.address for message in given],
            each_detail=[message.detail for message in given],
            the_kind=kind,
            the_mailing=mailing,
            the_is_bulk=mailing is not None,
            the_created_at=tx.now,
        )


async def tell_of_grown_pools(tx: Transaction, holders: Iterable[int]) -> None:
    """Tell these reviewers that they have more to review, if the service mails their links."""
    invited = exists().where(in_round(Mailings), Mailings.kind == "invitation")
    if tx.round.settings.access == "mail" or await tx.value(select(invited)):
        await add(tx, "pool_grown", map(Message, dict.fromkeys(holders)))


async def remove_all_to(tx: Transaction, people: Iterable[int]) -> None:
    await tx.execute(delete(Outbox).where(in_round(Outbox), is_one_of(Outbox.person, people)))


async def record_attempts(conn: AsyncConnection, attempts: Sequence[Attempt]) -> None:
    """Store what came of trying to send some messages, of any rounds."""
    if attempts:
        await conn.execute(_RECORD, [attempt._asdict() for attempt in attempts])
