"""Mail a link to somebody who asks for one, and turn a guest's link into a token."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from sqlalchemy import exists, func, select

from app.db import connections
from app.db.expressions import in_round
from app.db.queries import RoundQueries
from app.db.tables import Outbox, People, Seats, Submissions
from app.schemas.access.mail import LinkRequested
from app.services.access import guest_links, link_requests, outbox, people, tokens
from app.services.access.authentication import checked_round_id
from app.services.access.link_requests import LinkRequest
from app.services.context import Caller, Service, Transaction
from app.services.errors import Invalid, RateLimited, Refusal, Unauthenticated

_MOST_LINKS, _WITHIN = 3, timedelta(hours=1)
_NOBODY = -1

_Answer = LinkRequested | Refusal


async def request_link(service: Service, round_id: str, request: LinkRequest) -> LinkRequested:
    """Queue the message if the address may have one. The answer never shows who is in the round.
    Requests go in batches, so a flood of them takes just one connection."""
    anybody = Caller(service, checked_round_id(round_id), "reviewer")
    return await service.batcher.submit(("links", round_id), request, partial(_serve_all, anybody))


async def _serve_all(anybody: Caller, requests: list[LinkRequest]) -> list[_Answer]:
    async with anybody.write_unlogged() as tx:
        # The workers take turns, so that no request slips past a count.
        await tx.execute(select(func.pg_advisory_xact_lock(func.hashtext(tx.round.id), 0)))
        if tx.call_is_open:
            return await _mail_to_anybody(tx, requests)
        for request in requests:
            await _mail_to_a_participant(tx, request.address)
    return [LinkRequested()] * len(requests)


async def _mail_to_anybody(tx: Transaction, requests: Sequence[LinkRequest]) -> list[_Answer]:
    verdicts = await link_requests.count_in(tx, requests)
    judged = [(one.address, verdict) for one, verdict in zip(requests, verdicts, strict=True)]
    granted = [address for address, verdict in judged if verdict is True and "@" in address]
    known = await people.find_current(tx, granted)
    messages = (
        outbox.Message(known[address]) if address in known else outbox.Message(None, address)
        for address in granted
    )
    await outbox.add(tx, "guest_link", messages)
    return [
        one if isinstance(one, RateLimited) else _answer_for(address) for address, one in judged
    ]


def _answer_for(address: str) -> _Answer:
    if "@" not in address:
        return Invalid.at("body.email", "This must be an e-mail address.")
    return LinkRequested(detail="A link is on its way, unless that address has had many today.")


async def _mail_to_a_participant(tx: Transaction, address: str) -> None:
    person = await people.find_one(tx, address) or _NOBODY
    has_a_part = (
        exists().where(in_round(Seats), Seats.person == person)
        | exists().where(in_round(Submissions), Submissions.author_ids.contains([person]))
        | exists().where(in_round(People), People.id == person, People.submits_until > tx.now)
    )
    recent = select(func.count()).where(
        in_round(Outbox),
        Outbox.person == person,
        Outbox.kind == "link",
        Outbox.created_at > tx.now - _WITHIN,
    )
    if await tx.value(select(has_a_part & (recent.scalar_subquery() < _MOST_LINKS))):
        await outbox.add(tx, "link", [outbox.Message(person)])


async def recognize(caller: Caller) -> Caller:
    """Return the caller as a person, if they came as a guest and the round knows their address."""
    if caller.guest is None:
        return caller
    async with connections.quick_query(caller.service.engine) as conn:
        is_known = await people.find_one(RoundQueries(conn, caller.round_id), caller.guest.email)
    if not is_known:
        return caller
    async with caller.write() as tx:
        if await people.find_one(tx, caller.guest.email):
            await admit(tx)
    return tx.caller


async def admit(tx: Transaction) -> int:
    """Return the caller's number. A guest first becomes a person, and their link a token."""
    if guest := tx.caller.guest:
        person = await people.find_or_admit(tx, guest.email)
        # An address that has become an alias gets no links: they go to the person's own.
        is_their_own = await people.own_addresses(tx, [person]) == {person: guest.email}
        if not is_their_own or not await guest_links.still_works(tx, guest):
            raise Unauthenticated("This link no longer works. Ask for a new one.")
        token_id = await tokens.adopt_link(tx, person, guest.link_hash)
        tx.caller = replace(tx.caller, token_id=token_id, person=person, guest=None)
    assert tx.caller.person is not None, "only a reviewer is admitted"
    return tx.caller.person


async def forget_guests(service: Service) -> None:
    """Delete what is left of the requests for links that came to nothing, in all rounds."""
    async with connections.transaction(service.engine) as conn:
        await guest_links.remove_expired(conn)
        await link_requests.remove_old(conn)
        await outbox.remove_old_to_guests(conn, guest_links.LIFETIME)
