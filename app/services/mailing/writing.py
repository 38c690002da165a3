"""Write queued messages out, each with a new link if it needs one.

Tokens are made just before sending, and exist in the clear only in the message. They are stored
first, since a link may be opened at once, and revoked if their message is not taken.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy import and_, select

from app.audit import events
from app.db.expressions import in_round, is_one_of
from app.db.tables import Mailings, Outbox
from app.mail.messages import Letter
from app.schemas.access.mail import WITH_A_LINK, MessageKind
from app.services.access import tokens
from app.services.context import Caller, Service
from app.services.errors import NotFound
from app.services.mailing import letters, recipients

_QUEUED = (
    select(Outbox.id, Outbox.kind, Outbox.person, Outbox.address, Outbox.detail, Outbox.attempts)
    .add_columns(Mailings.text)
    .outerjoin(Mailings, and_(Mailings.round_id == Outbox.round_id, Mailings.id == Outbox.mailing))
    .where(in_round(Outbox))
    .order_by(Outbox.is_bulk, Outbox.id)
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
    person: int
    address: str | None
    detail: str | None
    attempts: int
    text: str | None


@dataclass(frozen=True)
class Written:
    round_id: str
    id: int
    attempts: int
    letter: Letter
    address: str | None
    """None if its person has left the round."""
    name: str | None
    token_id: int | None
    is_farewell: bool
    """Whether it is a notice to somebody whom the round has forgotten."""


class _Mail(Caller):
    """The service itself, as the log names it."""

    @property
    def actor(self) -> str:
        return events.MAIL


async def write_out(service: Service, due: Iterable[Due]) -> list[Written]:
    by_round = defaultdict(list)
    for one in due:
        by_round[one.round_id].append(one)
    written = []
    for round_id, of_the_round in by_round.items():
        with suppress(NotFound):  # The draft has just been deleted, and its messages with it.
            written += await _write_for_round(_Mail(service, round_id, "admin"), of_the_round)
    return written


async def _write_for_round(mail: Caller, due: Sequence[Due]) -> list[Written]:
    """Write one round's messages. An address is read under the same lock as its token is made, so
    if it changes afterwards, the token is revoked."""
    needs_tokens = any(one.kind in WITH_A_LINK for one in due)
    async with mail.write() if needs_tokens else mail.read() as tx:
        queued = await tx.all(_Queued, _QUEUED.where(is_one_of(Outbox.id, (one.id for one in due))))
        people = await recipients.load(tx, {one.person for one in queued})
        linked = [one for one in queued if one.kind in WITH_A_LINK and people[one.person].email]
        issued = await tokens.issue_for_links(tx, [one.person for one in linked])
    token_of = {one.id: token for one, token in zip(linked, issued, strict=True)}

    def write(one: _Queued) -> Written:
        to, token = people[one.person], token_of.get(one.id)
        link = letters.link_for(tx, token.token) if token else ""
        return Written(
            round_id=mail.round_id,
            id=one.id,
            attempts=one.attempts,
            letter=letters.write(one.kind, tx, to, link, one.text, one.detail),
            address=to.email if one.kind in WITH_A_LINK else one.address,
            name=to.name,
            token_id=token.id if token else None,
            is_farewell=to.email is None,
        )

    return list(map(write, queued))


async def revoke_links(service: Service, unsent: Iterable[Written]) -> None:
    by_round = defaultdict(list)
    for one in unsent:
        if one.token_id is not None:
            by_round[one.round_id].append(one.token_id)
    for round_id, token_ids in by_round.items():
        with suppress(NotFound):
            async with _Mail(service, round_id, "admin").write() as tx:
                await tokens.revoke_all(tx, token_ids)
