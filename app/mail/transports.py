"""Hand messages over: to the operator's mail server or, with none, to a Maildir."""

import asyncio
import mailbox
import re
import ssl
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import aiosmtplib

from app.mail.messages import Envelope, ascii_domain
from app.mail.refusals import (
    NO_ADDRESS,
    Deferred,
    NotTaken,
    Outage,
    Undeliverable,
    about_the_account,
    refusal_of,
)
from app.mail.smtp_url import SmtpServer

_SECONDS_TO_CONNECT = 30
_SECONDS_TO_SAY_GOODBYE = 2
# These two are from RFC 5321, section 4.5.3.2. To give up sooner on a message that the server is
# still checking would deliver it twice.
_SECONDS_FOR_A_COMMAND = 5 * 60
_SECONDS_FOR_A_MESSAGE = 10 * 60

_CLOSING_THE_CONNECTION = 421
_ABOUT_THE_CONNECTION = re.compile(r"\b(this|per|one|single|same) (session|connection)", re.I)
_BROKEN = (aiosmtplib.SMTPException, OSError)


class Transport(Protocol):
    async def connect(self) -> None:
        """Get ready to send, if need be. Raises Outage."""

    async def send(self, envelope: Envelope) -> None:
        """Raises NotTaken."""

    async def hang_up(self) -> None: ...


class Maildir:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    async def connect(self) -> None:
        """There is no connection."""

    async def send(self, envelope: Envelope) -> None:
        await asyncio.to_thread(self._add, envelope)

    async def hang_up(self) -> None:
        """There is no connection."""

    def _add(self, envelope: Envelope) -> None:
        try:
            self._folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            mailbox.Maildir(self._folder).add(envelope.content.replace(b"\r\n", b"\n"))
        except OSError as error:
            raise Outage(f"The Maildir can't be written: {error.strerror}.") from None


class Smtp:
    """A connection that lasts for many messages, and is made again if the server closes it."""

    def __init__(self, server: SmtpServer, own_name: str) -> None:
        self._server, self._is_fresh = server, True
        self._client = aiosmtplib.SMTP(
            hostname=server.host,
            port=server.port,
            username=server.user,
            password=server.password,
            use_tls=server.tls == "from_the_start",
            start_tls=server.tls == "starttls",
            local_hostname=own_name,
            timeout=_SECONDS_TO_CONNECT,
        )

    async def connect(self) -> None:
        """Connect and sign in. With a password, STARTTLS is required, and comes first."""
        if self._client.is_connected:
            return
        self._client.close()
        try:
            await self._client.connect(tls_context=await asyncio.to_thread(self._tls_context))
            if self._server.tls == "starttls_if_offered":
                await self._start_tls_if_it_works()
            await self._greet()
        except _BROKEN as error:
            self._client.close()
            raise Outage(f"The mail server can't be used: {_explained(error)}") from None
        self._is_fresh = True

    async def send(self, envelope: Envelope) -> None:
        await self.connect()
        was_fresh, self._is_fresh = self._is_fresh, False
        try:
            await self._hand_over(envelope)
        except (Deferred, Outage) as refusal:
            if was_fresh or self._client.is_connected or refusal.may_have_arrived:
                raise
            # Servers close a connection that has been idle, or has carried its share of messages.
            await self.send(envelope)

    async def hang_up(self) -> None:
        try:
            with suppress(*_BROKEN):
                await self._client.quit(timeout=_SECONDS_TO_SAY_GOODBYE)
        finally:
            self._client.close()

    def _tls_context(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        if self._server.tls == "starttls_if_offered":
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        return context

    async def _start_tls_if_it_works(self) -> None:
        """A Postfix whose certificate is missing still offers STARTTLS, and then refuses it."""
        await self._greet()
        if self._client.supports_extension("starttls"):
            with suppress(aiosmtplib.SMTPResponseException):
                await self._client.starttls()

    async def _greet(self) -> None:
        if not self._client.is_ehlo_or_helo_needed:
            return
        try:
            await self._client.ehlo()
        except aiosmtplib.SMTPHeloError:
            if not self._client.is_connected:
                raise
            await self._client.helo()

    async def _hand_over(self, envelope: Envelope) -> None:
        client, is_ascii, has_begun_the_message = self._client, envelope.recipient.isascii(), False
        if not is_ascii and not client.supports_extension("smtputf8"):
            raise Undeliverable("The mail server takes only addresses in ASCII.")
        try:
            options = [] if is_ascii else ["SMTPUTF8"]
            await client.mail(envelope.sender, options=options, timeout=_SECONDS_FOR_A_COMMAND)
            await client.rcpt(envelope.recipient, encoding="utf-8", timeout=_SECONDS_FOR_A_COMMAND)
            has_begun_the_message = True
            await client.data(envelope.content, timeout=_SECONDS_FOR_A_MESSAGE)
        except aiosmtplib.SMTPResponseException as answer:
            await self._start_afresh(answer)
            raise _refusal(answer, envelope) from None
        except _BROKEN as error:
            client.close()
            reason = f"The mail server hung up, or didn't answer: {error}"
            raise Deferred(
                reason, is_unexplained=True, may_have_arrived=has_begun_the_message
            ) from None
        except ValueError:  # aiosmtplib has checks of its own for an address.
            client.close()
            raise Undeliverable(NO_ADDRESS) from None

    async def _start_afresh(self, answer: aiosmtplib.SMTPResponseException) -> None:
        """Have the server forget the refused message, or else end the connection."""
        is_in_step = answer.code >= 400 and answer.code != _CLOSING_THE_CONNECTION
        if is_in_step and not _ABOUT_THE_CONNECTION.search(answer.message):
            with suppress(*_BROKEN):
                await self._client.rset()
                return
        self._client.close()


def _refusal(answer: aiosmtplib.SMTPResponseException, envelope: Envelope) -> NotTaken:
    # Only by the option SMTPUTF8 does the sender's command depend on the recipient.
    if isinstance(answer, aiosmtplib.SMTPSenderRefused) and envelope.recipient.isascii():
        return Outage(about_the_account(f"{answer.code} {answer.message}"))
    return refusal_of(answer.code, answer.message, envelope.sender, envelope.recipient)


def _explained(error: Exception) -> str:
    """Say why no connection could be made, and what the operator can do."""
    cause, remedy = str(error), "check the server, and the scheme and port in PEERBTS_SMTP_URL"
    if isinstance(error, aiosmtplib.SMTPResponseException):
        cause = f"{error.code} {error.message}"
    if isinstance(error.__cause__ or error, ssl.SSLCertVerificationError):
        remedy = (
            "give PEERBTS_SMTP_URL the host that the certificate is for or, if the server made its "
            "own, set SSL_CERT_FILE to a file that holds it"
        )
    elif isinstance(error, aiosmtplib.SMTPAuthenticationError):
        remedy = "check the user and the password in PEERBTS_SMTP_URL"
    elif "STARTTLS" in cause:
        remedy = "add ?tls=off to PEERBTS_SMTP_URL, if this is a private relay with no password"
    return f"{cause.rstrip('.')}. The operator should {remedy}."


def name_to_greet_with(*hosts: str) -> str:
    """Return the first host that is a whole domain name, or else an address. A strict server
    refuses an EHLO with anything less, such as the bare name that most machines have."""
    for host in hosts:
        with suppress(ValueError):
            if re.fullmatch(r"([a-z0-9-]+\.)+[a-z][a-z0-9-]*", name := ascii_domain(host).lower()):
                return name
    return "[127.0.0.1]"
