"""Write queued messages out, each with a new link if it needs one.

Tokens are made just before sending, and exist in the clear only in the message. They are stored
first, since a link may be opened at once, and revoked if their message is not taken.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import and_, select

from app.db.expressions import in_round, is_one_of
from app.db.tables import Mailings, Outbox
from app.mail.messages import Letter
from app.schemas.access.mail import ABOUT_A_SUBMISSION, WITH_A_LINK, MessageKind
from app.services.access import guest_links, tokens
from app.services.access.authentication import token_hash
from app.services.context import Caller, Mailer, Service
from app.services.errors import NotFound
from app.services.mailing import call_letters, letters, recipients

_QUEUED = (
    select(Outbox.id, Outbox.kind, Outbox.person, Outbox.address, Outbox.detail, Outbox.attempts)
    .add_columns(Mailings.text)
    .outerjoin(Mailings, and_(Mailings.round_id == Outbox.round_id, Mailings.id == Outbox.mailing))
    .where(in_round(Outbox))
    .order_by(Outbox.priority, Outbox.id)
)


@dataclass(frozen=True)
class Due:
    round_id: str
    id: int
    kind: MessageKind


@dataclass(frozen=True)
class _Queued:
    id: int
    kind: MessageKind
    person: int | None
    address: str | None
    detail: str | None
    attempts: int
    text: str | None


@dataclass(frozen=True)
class Written:
    round_id: str
    id: int
    kind: MessageKind
    attempts: int
    letter: Letter
    address: str | None
    """None if its person has left the round."""
    name: str | None
    token_id: int | None
    guest_link_hash: bytes | None
    is_farewell: bool
    """Whether it is a notice to somebody whom the round has forgotten."""


async def write_out(service: Service, due: Iterable[Due]) -> list[Written]:
    by_round = defaultdict(list)
    for one in due:
        by_round[one.round_id].append(one)
    written = []
    for round_id, of_the_round in by_round.items():
        with suppress(NotFound):  # The draft has just been deleted, and its messages with it.
            written += await _write_for_round(Mailer(service, round_id, "admin"), of_the_round)
    return written


async def _write_for_round(mail: Caller, due: Sequence[Due]) -> list[Written]:
    """Write one round's messages. An address is read under the same lock as its token is made, so
    if it changes afterwards, the token is revoked."""
    needs_the_lock = any(_needs_a_token(one.kind) for one in due)
    async with mail.write() if needs_the_lock else mail.write_unlogged() as tx:
        queued = await tx.all(_Queued, _QUEUED.where(is_one_of(Outbox.id, (one.id for one in due))))
        people = await recipients.load(tx, {one.person for one in queued if one.person})
        recipient_of = {
            one.id: people[one.person] if one.person else recipients.guest(one.address)
            for one in queued
        }
        about = await call_letters.load(
            tx, {one.detail for one in queued if one.detail and one.kind in ABOUT_A_SUBMISSION}
        )
        reachable = [(one, to) for one in queued if (to := recipient_of[one.id]).email]
        persons = {one.id: to.id for one, to in reachable if _needs_a_token(one.kind)}
        guests = {one.id: str(to.email) for one, to in reachable if one.kind == "guest_link"}
        issued = await tokens.issue_for_links(tx, list(persons.values()))
        for_guests = await guest_links.issue(tx, list(guests.values()))
    token_of = dict(zip(persons, issued, strict=True))
    guest_token_of = dict(zip(guests, for_guests, strict=True))

    def write(one: _Queued) -> Written:
        to, token, guest_token = (
            recipient_of[one.id],
            token_of.get(one.id),
            guest_token_of.get(one.id),
        )
        link = letters.link_for(tx, one.kind, token.token if token else guest_token or "")
        return Written(
            round_id=mail.round_id,
            id=one.id,
            kind=one.kind,
            attempts=one.attempts,
            letter=letters.write(
                one.kind, tx, to, link, one.text, one.detail, about.get(one.detail or "")
            ),
            address=to.email if one.kind in WITH_A_LINK else one.address,
            name=to.name,
            token_id=token.id if token else None,
            guest_link_hash=token_hash(guest_token) if guest_token else None,
            is_farewell=to.email is None,
        )

    return list(map(write, queued))


def _needs_a_token(kind: MessageKind) -> bool:
    return kind in WITH_A_LINK and kind != "guest_link"


async def revoke_links(service: Service, unsent: Iterable[Written]) -> None:
    by_round = defaultdict(list)
    for one in unsent:
        if one.token_id or one.guest_link_hash:
            by_round[one.round_id].append(one)
    for round_id, messages in by_round.items():
        mail = Mailer(service, round_id, "admin")
        token_ids = [one.token_id for one in messages if one.token_id]
        with suppress(NotFound):
            async with mail.write() if token_ids else mail.write_unlogged() as tx:
                await guest_links.remove(
                    tx, filter(None, (one.guest_link_hash for one in messages))
                )
                await tokens.revoke_all(tx, token_ids)
