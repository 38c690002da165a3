"""Send a message to many participants, and follow how that goes.

This module owns the writes to `mailings`.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, get_args

from sqlalchemy import Select, func, insert, select, true, union

from app.db.expressions import THIS_ROUND, in_round, is_one_of
from app.db.tables import Mailings, Outbox, People, Seats, Submissions
from app.schemas.access.mail import MailingKind, MessageKind
from app.schemas.fields import Page
from app.schemas.mailing.mailings import FailedMessage, Mailing, NewMailing, Preview, PreviewRequest
from app.schemas.problems import Fault
from app.services.access import outbox, people
from app.services.context import Transaction
from app.services.errors import WrongState, refuse_if_any
from app.services.mailing import call_letters, failures, letters, recipients
from app.services.paging import PageRequest, fetch_page
from app.services.reviewing.seat_status import HAS_BID, OWES_A_BALLOT
from app.services.setup.submissions import WAS_IN_AT_THE_OPENING

_FAILURES_SHOWN = 100

_OF_THIS_MAILING = select(func.count()).where(in_round(Outbox), Outbox.mailing == Mailings.id)
_WAITING = _OF_THIS_MAILING.where(Outbox.state == "waiting")
_SELECT = select(
    Mailings.id,
    Mailings.kind,
    Mailings.text,
    Mailings.created_at,
    _OF_THIS_MAILING.where(Outbox.state == "sent").label("sent"),
    _OF_THIS_MAILING.where(Outbox.state == "failed").label("failed"),
    _WAITING.label("waiting"),
    _WAITING.with_only_columns(func.max(Outbox.error)).label("delay"),
).where(in_round(Mailings))
_FAILURES = (
    failures.SELECT.add_columns(Outbox.id)
    .where(Outbox.mailing == Mailings.id)
    .order_by(Outbox.id)
    .limit(_FAILURES_SHOWN)
    .lateral()
)
_FIRST_FAILURES = (
    select(Mailings.id.label("mailing"), _FAILURES.c.email, _FAILURES.c.kind, _FAILURES.c.error)
    .join(_FAILURES, true())
    .where(in_round(Mailings))
    .order_by(_FAILURES.c.id)
)


async def send(tx: Transaction, request: NewMailing) -> Mailing:
    """Queue one message for each person, however many seats they hold."""
    audience = await _audience(tx, request.kind, request.to)
    id_ = await tx.highest(Mailings, Mailings.id) + 1
    row = {
        Mailings.round_id: THIS_ROUND,
        Mailings.id: id_,
        Mailings.kind: request.kind,
        Mailings.text: request.text,
        Mailings.created_at: tx.now,
    }
    await tx.execute(insert(Mailings).values(row))
    await outbox.add(tx, request.kind, map(outbox.Message, audience), mailing=id_, is_bulk=True)
    return (await list_all(tx, PageRequest(limit=1, after=id_ - 1))).items[0]


async def preview(tx: Transaction, request: PreviewRequest) -> Preview:
    count = None
    if request.kind in get_args(MailingKind):
        with suppress(WrongState):
            count = len(await _audience(tx, request.kind, request.to))
    link = letters.link_for(tx, request.kind, token="…")
    letter = letters.write(
        request.kind, tx, recipients.made_up(tx), link, request.text, None, call_letters.MADE_UP
    )
    return Preview(subject=letter.subject, body=letter.body, recipients=count)


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Mailing]:
    def mailing(**columns: Any) -> Mailing:
        return Mailing(**columns, failures=[])

    def failure(mailing: int, **columns: Any) -> tuple[int, FailedMessage]:
        return mailing, FailedMessage(**columns)

    page = await fetch_page(tx, mailing, _SELECT, Mailings.id, paging)
    if with_failures := {item.id: item for item in page.items if item.failed}:
        query = _FIRST_FAILURES.where(is_one_of(Mailings.id, with_failures))
        for id_, failed in await tx.all(failure, query):
            with_failures[id_].failures.append(failed)
    return page


async def _audience(tx: Transaction, kind: MessageKind, only: Sequence[str] | None) -> list[int]:
    """Return whom this kind of mailing goes to now, or refuse it if this is not its time."""
    everyone = select(People.id).where(
        in_round(People), People.email.is_not(None), People.id.in_(union(*_concerned(tx, kind)))
    )
    audience = await tx.values(everyone.order_by(People.id))
    if only is None:
        return audience
    named = await people.find(tx, only)
    refuse_if_any(
        Fault(location=f"body.to[{at}]", message=f"Nobody in the round has the address {address}.")
        for at, address in enumerate(only)
        if address not in named
    )
    return sorted(set(audience).intersection(named.values()))


def _concerned(tx: Transaction, kind: MessageKind) -> list[Select[Any]]:
    holders = select(Seats.person).where(in_round(Seats))
    if kind == "decision":
        tx.require_released()
        authors = select(func.unnest(Submissions.author_ids))
        return [holders, authors.where(in_round(Submissions), WAS_IN_AT_THE_OPENING)]
    if tx.call_is_open:
        raise WrongState("The call is still open. Reviewers have nothing to do until it has ended.")
    if tx.round.state == "draft":
        until = tx.round.settings.bidding_until
        if until is None or tx.now > until:
            raise WrongState(
                "Reviewers have nothing to do yet. Open the round, or start the bidding.",
                hint="POST to `open`, or set `bidding_until`.",
            )
        can_still_submit = select(People.id).where(in_round(People), People.submits_until > tx.now)
        holders = holders.where(Seats.person.not_in(can_still_submit))  # They can't bid yet.
        return [holders if kind == "invitation" else holders.where(~HAS_BID)]
    tx.require_changeable("open")
    return [holders.where(~Seats.vacated if kind == "invitation" else OWES_A_BALLOT)]
