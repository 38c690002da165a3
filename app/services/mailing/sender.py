"""Drain the outbox. Every worker runs this, and one at a time has the turn.

A message is marked only after the mail server has taken it. So a crash loses none, though it may
send a few twice. Tokens are made just before sending, and exist in the clear only in the message.
"""

import asyncio
import logging
import re
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import groupby

from sqlalchemy import and_, func, literal_column, or_, select

from app.audit import events
from app.config import Config
from app.db import connections
from app.db.errors import DatabaseUnavailable
from app.db.expressions import NOW
from app.db.queries import bind_rows
from app.db.tables import Mailings, Outbox
from app.mail import transports
from app.mail.messages import Letter, Undeliverable, envelope_for
from app.mail.smtp_url import parse_smtp_url
from app.mail.transports import Deferred, Outage, Send
from app.schemas.access.mail import MessageKind
from app.services.access import outbox, tokens
from app.services.access.outbox import Attempt
from app.services.context import Caller, Service
from app.services.errors import NotFound
from app.services.mailing import letters, recipients

_LARGEST_BATCH = 100
_IDLE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 30
_LONGEST_DEFERRAL_SECONDS = 15 * 60
_MOST_DEFERRALS = 300  # About three days' worth.

_TAKE_THE_TURN = select(func.pg_try_advisory_xact_lock(func.hashtext("peerbts mail")))
_DUE = (
    select(Outbox.round_id, Outbox.id, Outbox.kind, Outbox.person, Outbox.address, Outbox.detail)
    .add_columns(Outbox.attempts, Mailings.text)
    .outerjoin(Mailings, and_(Mailings.round_id == Outbox.round_id, Mailings.id == Outbox.mailing))
    .where(Outbox.state == literal_column("'waiting'"))  # As in the index, which a parameter hides.
    .where(or_(Outbox.not_before.is_(None), Outbox.not_before <= NOW))
    .order_by(Outbox.is_bulk, Outbox.id)
)

_logger = logging.getLogger("peerbts")


@dataclass(frozen=True)
class _Queued:
    round_id: str
    id: int
    kind: MessageKind
    person: int
    address: str | None
    detail: str | None
    attempts: int
    text: str | None


@dataclass(frozen=True)
class _Written:
    queued: _Queued
    letter: Letter | None
    """None if its person has left the round."""
    address: str | None = None
    name: str | None = None


class _Mail(Caller):
    """The service itself, as the log names it."""

    @property
    def actor(self) -> str:
        return events.MAIL


@asynccontextmanager
async def sending_mail(service: Service, url: str) -> AsyncIterator[None]:
    """Send in the background. This has connections of its own, so that no request waits for one."""
    engine = connections.create_engine(url, pool_size=2)
    task = asyncio.create_task(_send_for_ever(replace(service, engine=engine)))
    try:
        yield
    finally:
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
        await engine.dispose()


async def _send_for_ever(service: Service) -> None:
    task, pause = asyncio.current_task(), 0.0
    # A library may swallow the cancellation, as `asyncio.wait_for` can in Python 3.11.
    while task and not task.cancelling():
        await asyncio.sleep(pause)
        longer_pause = min(2 * max(pause, _IDLE_SECONDS), _LONGEST_PAUSE_SECONDS)
        try:
            pause = 0 if await _send_a_batch(service) else _IDLE_SECONDS
        except DatabaseUnavailable:
            pause = 2 * _IDLE_SECONDS
        except Outage as outage:
            _logger.warning("mail is waiting", extra={"fields": {"cause": _scrubbed(outage)}})
            pause = longer_pause
        except Exception:
            _logger.exception("sending mail failed")
            pause = longer_pause


async def _send_a_batch(service: Service) -> bool:
    """Send about a second's worth, and say whether there was any."""
    size = min(max(int(service.config.mail_rate), 1), _LARGEST_BATCH)
    attempts: list[Attempt] = []
    async with connections.transaction(service.engine) as turn:
        if not await turn.scalar(_TAKE_THE_TURN):
            return False
        due = bind_rows(_Queued, await turn.execute(_DUE.limit(size)))
        if not due:
            return False
        started = time.monotonic()
        try:
            async with _connect(service.config) as send:
                for written in await _write_out(service, due):
                    attempts.append(await _attempt(service.config, send, written))
                    its_end = started + len(attempts) / service.config.mail_rate
                    await asyncio.sleep(its_end - time.monotonic())
        except Outage as outage:
            tried = {attempt.message for attempt in attempts}
            attempts += [
                Attempt(one.round_id, one.id, "waiting", _scrubbed(outage), counts=0)
                for one in due
                if one.id not in tried
            ]
            raise
        finally:
            async with connections.transaction(service.engine) as conn:
                await outbox.record_attempts(conn, attempts)
    return True


def _connect(config: Config) -> AbstractAsyncContextManager[Send]:
    if config.smtp_url is None:
        return transports.maildir(config.maildir)
    return transports.smtp(parse_smtp_url(config.smtp_url.get_secret_value()))


async def _write_out(service: Service, due: Sequence[_Queued]) -> list[_Written]:
    written = []
    for round_id, of_a_round in groupby(sorted(due, key=_round_of), key=_round_of):
        with suppress(NotFound):  # The draft has just been deleted, and its messages with it.
            written += await _write_for_round(_Mail(service, round_id, "admin"), list(of_a_round))
    return written


def _round_of(queued: _Queued) -> str:
    return queued.round_id


async def _write_for_round(mail: Caller, due: Sequence[_Queued]) -> list[_Written]:
    """Write one round's messages. An address is read under the same lock as its token is made, so
    if it changes afterwards, the token is revoked."""
    with_a_link = [one for one in due if one.kind in letters.WITH_A_LINK]
    async with mail.write() if with_a_link else mail.read() as tx:
        found = await recipients.load(tx, {one.person for one in due})
        linked = [one for one in with_a_link if one.person in found and found[one.person].email]
        made = await tokens.issue_for_links(tx, [one.person for one in linked]) if linked else []

    links = {one.id: letters.link_for(tx, token) for one, token in zip(linked, made, strict=True)}

    def written(one: _Queued) -> _Written:
        to = found.get(one.person)
        if to is None or to.email is None:
            return _Written(one, letter=None)
        letter = letters.write(one.kind, tx, to, links.get(one.id, ""), one.text, one.detail)
        return _Written(one, letter, to.email if one.id in links else one.address, to.name)

    return list(map(written, due))


async def _attempt(config: Config, send: Send, written: _Written) -> Attempt:
    queued = written.queued
    attempt = Attempt(queued.round_id, queued.id, "sent")
    try:
        if written.letter is None or written.address is None:
            raise Undeliverable("They have left the round, or go by another address now.")
        sender = config.mail_from or "PeerBTS <peerbts@localhost>"
        await send(envelope_for(written.letter, sender, written.address, written.name))
    except Deferred as error:
        if queued.attempts < _MOST_DEFERRALS:
            wait = timedelta(seconds=min(2 ** (queued.attempts + 1), _LONGEST_DEFERRAL_SECONDS))
            return attempt._replace(new_state="waiting", answer=_scrubbed(error), wait=wait)
        return attempt._replace(
            new_state="failed", answer=_scrubbed(error), failed_at=written.address
        )
    except (Undeliverable, ValueError) as error:
        return attempt._replace(
            new_state="failed", answer=_scrubbed(error), failed_at=written.address
        )
    return attempt


def _scrubbed(error: Exception) -> str:
    """Return a server's answer without any token. A spam filter may quote the link that it saw."""
    text = re.sub(r"=\r?\n|[\x00\ud800-\udfff]", "", str(error))
    return re.sub(r"pbts_\S*|[\w-]{30,}", "…", text)[:500]
