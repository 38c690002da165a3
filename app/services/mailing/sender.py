"""Drain the outbox, and forget guests when their time is up. Every worker runs this, and one at
a time has the turn.

A message is marked as soon as the mail server has taken it. So a crash loses none, and sends one
twice at most.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from email.utils import parseaddr
from urllib.parse import urlsplit

from sqlalchemy import func, or_, select

from app.config import Config
from app.db import connections
from app.db.errors import DatabaseUnavailable
from app.db.expressions import NOW
from app.db.queries import bind_rows
from app.db.tables import Outbox
from app.mail.messages import envelope_for
from app.mail.pace import Pace
from app.mail.refusals import NotTaken, Outage, Undeliverable
from app.mail.smtp_url import parse_smtp_url
from app.mail.transports import Maildir, Smtp, Transport, name_to_greet_with
from app.services.access import outbox, sign_in
from app.services.context import Service
from app.services.mailing import writing
from app.services.mailing.verdicts import Judge, without_tokens
from app.services.mailing.writing import Due, Written

_IDLE_SECONDS = 0.5
_SECONDS_BETWEEN_SWEEPS = 2
_SECONDS_TO_STAY_CONNECTED = 10
_SECONDS_UNTIL_LETTERS_ARE_STALE = 10
_SECONDS_TO_FINISH_A_MESSAGE = 8

_TAKE_THE_TURN = select(
    func.pg_try_advisory_xact_lock(func.hashtext("peerbts mail")),
    func.set_config("idle_in_transaction_session_timeout", "0", True),  # A server can be slow.
)
_DUE = select(Outbox.round_id, Outbox.id, Outbox.kind).where(
    outbox.IS_WAITING, or_(Outbox.not_before.is_(None), Outbox.not_before <= NOW)
)
_IN_THEIR_ORDER = _DUE.order_by(Outbox.priority, Outbox.id)
_NEWEST_UNTRIED_FIRST = _DUE.order_by(Outbox.attempts, Outbox.priority, Outbox.id.desc())

_logger = logging.getLogger("peerbts")


@asynccontextmanager
async def sending_mail(service: Service, url: str) -> AsyncIterator[None]:
    """Send in the background. This has connections of its own, so that no request waits for one."""
    engine = connections.create_engine(url, pool_size=2)
    sender = _Sender(replace(service, engine=engine))
    task = asyncio.create_task(sender.run())
    try:
        yield
    finally:
        sender.must_stop.set()
        with suppress(TimeoutError):
            await asyncio.wait_for(task, _SECONDS_TO_FINISH_A_MESSAGE)
        await engine.dispose()


class _Sender:
    def __init__(self, service: Service) -> None:
        self.must_stop = asyncio.Event()
        self._service, self._transport = service, _transport_for(service.config)
        self._pace, self._judge = Pace(service.config.mail_rate), Judge()
        self._next_sweep = time.monotonic()

    async def run(self) -> None:
        last_busy = time.monotonic()
        while not self.must_stop.is_set():
            try:
                if await self._take_a_turn():
                    last_busy = time.monotonic()
                    continue
                if time.monotonic() - last_busy > _SECONDS_TO_STAY_CONNECTED:
                    await self._transport.hang_up()
                await self._rest(_IDLE_SECONDS)
            except DatabaseUnavailable:
                await self._rest(2 * _IDLE_SECONDS)
            except Exception:
                _logger.exception("sending mail failed")
                await self._rest(self._pace.note_outage())
        await self._transport.hang_up()

    async def _take_a_turn(self) -> bool:
        """Send a batch, and say whether there was one. The turn is kept through the pause after an
        outage, so that the other workers wait too."""
        async with connections.transaction(self._service.engine) as turn:
            if not await turn.scalar(_TAKE_THE_TURN):
                return False
            if time.monotonic() >= self._next_sweep:
                self._next_sweep = time.monotonic() + _SECONDS_BETWEEN_SWEEPS
                await sign_in.forget_guests(self._service)
            # An outage is probed from both ends, in case it is one end's messages that are refused.
            in_order = _NEWEST_UNTRIED_FIRST if self._pace.outages % 2 else _IN_THEIR_ORDER
            due = bind_rows(Due, await turn.execute(in_order.limit(self._pace.batch_size)))
            if not due:
                self._pace.note_empty_queue()
                return False
            try:
                await self._send_a_batch(due)
            except Outage as outage:
                await self._wait_out(outage)
        return True

    async def _send_a_batch(self, due: Sequence[Due]) -> None:
        await self._transport.connect()
        started, tried = time.monotonic(), 0
        unsent = deque(await writing.write_out(self._service, due))
        stale_at = time.monotonic() + _SECONDS_UNTIL_LETTERS_ARE_STALE
        try:
            while unsent and not self.must_stop.is_set() and time.monotonic() < stale_at:
                await self._send(unsent.popleft())
                tried += 1
                await self._rest(started + tried / self._pace.rate - time.monotonic())
        finally:
            await writing.revoke_links(self._service, unsent)
        self._pace.note_batch(tried, time.monotonic() - started)

    async def _send(self, message: Written) -> None:
        """Try to send the message, and record what came of it. Raises Outage."""
        try:
            if message.address is None:
                raise Undeliverable("They have left the round.")
            sender = self._service.config.sender
            await self._transport.send(
                envelope_for(message.letter, sender, message.address, message.name)
            )
        except NotTaken as refusal:
            if not refusal.may_have_arrived:
                await writing.revoke_links(self._service, [message])
            verdict = self._judge.refused(message, refusal)
        else:
            self._pace.note_taken()
            verdict = self._judge.taken(message)
        async with connections.transaction(self._service.engine) as conn:
            await outbox.record_attempts(conn, verdict.attempts)
        if verdict.outage:
            raise verdict.outage

    async def _wait_out(self, outage: Outage) -> None:
        cause, seconds = without_tokens(outage), self._pace.note_outage()
        _logger.warning("mail is waiting", extra={"fields": {"cause": cause}})
        async with connections.transaction(self._service.engine) as conn:
            await outbox.record_outage(conn, cause)
        if self._pace.outages > 1:  # It is more than a request to slow down.
            await self._transport.hang_up()
        await self._rest(seconds)

    async def _rest(self, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self.must_stop.wait()


def _transport_for(config: Config) -> Transport:
    if config.smtp_url is None:
        return Maildir(config.maildir)
    public_host = urlsplit(config.public_url or "").hostname or ""
    senders_domain = parseaddr(config.sender)[1].rpartition("@")[2]
    server = parse_smtp_url(config.smtp_url.get_secret_value())
    return Smtp(server, name_to_greet_with(public_host, senders_domain))
