"""A mail server on loopback, and what arrives at it."""

import re
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.support.servers import HANG_SECONDS, eventually

SENDER = "reviews@example.org"
PUBLIC_URL = "https://reviews.example.org"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


class Mailroom:
    """Takes every message, unless `answers` has a list of other answers for its address. Those in
    `answers_to_recipients` are given earlier, before the server has seen the message. `refusals`
    can map the stages MAIL, RCPT and DATA to an answer for all, or to a function of the session."""

    def __init__(self):
        self.port, self.envelopes, self.answers = free_port(), [], {}
        self.answers_to_recipients, self.refusals, self.sessions = {}, {}, []
        self.hang_ups = 0  # How many messages it takes, and then hangs up on without an answer.
        self.settings = {
            "smtp_url": f"smtp://127.0.0.1:{self.port}",
            "mail_from": f"Reviews <{SENDER}>",
            "public_url": PUBLIC_URL,
        }

    @contextmanager
    def running(self, **options):
        controller = Controller(self, "127.0.0.1", self.port, ready_timeout=HANG_SECONDS, **options)
        controller.start()
        try:
            yield self
        finally:
            controller.stop()

    def _refusal(self, stage, session):
        refusal = self.refusals.get(stage)
        return refusal(session) if callable(refusal) else refusal

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        if session not in self.sessions:
            self.sessions.append(session)
            session.taken = 0
        if refusal := self._refusal("MAIL", session):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if refusal := self._refusal("RCPT", session):
            return refusal
        if answers := self.answers_to_recipients.get(address):
            return answers.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if refusal := self._refusal("DATA", session):
            return refusal
        if answers := self.answers.get(envelope.rcpt_tos[0]):
            link = re.search(r"http\S+", envelope.content.decode())
            return answers.pop(0).format(link=link and link[0])
        self.envelopes.append(envelope)
        session.taken += 1
        if self.hang_ups:
            self.hang_ups -= 1
            server.transport.abort()
        return "250 OK"

    def to(self, address, subject=""):
        """Return the messages to this address whose subject starts with the given words."""
        sent = [one.content for one in self.envelopes if one.rcpt_tos == [address]]
        messages = [message_from_bytes(content, policy=policy.default) for content in sent]
        return [message for message in messages if message["Subject"].strip().startswith(subject)]

    def wait_for(self, address, subject="", count=1):
        """Wait for that many such messages, and return the last."""
        eventually(lambda: len(self.to(address, subject)) >= count)
        return self.to(address, subject)[-1]


def text_of(message):
    return message.get_body().get_content().replace("\r\n", "\n")


def link_in(message):
    return re.search(r"^https?://\S+/(review|submit)#round=\S+$", text_of(message), re.MULTILINE)[0]


def token_in(message):
    return link_in(message).rpartition("token=")[2]


def all_sent(round_):
    """Wait until no mailing has a message waiting, and return the last mailing."""
    eventually(lambda: not any(one["waiting"] for one in round_.all("/mailings")))
    return round_.all("/mailings")[-1]


def delay_of(round_):
    return eventually(lambda: round_.all("/mailings")[0]["delay"])


def drained(server):
    """Wait until the service has no message waiting."""
    eventually(lambda: not server.sql("SELECT FROM outbox WHERE state = 'waiting'"))


def live_links(round_):
    return [one for one in round_.all("/tokens", role="reviewer") if one["revoked_at"] is None]
