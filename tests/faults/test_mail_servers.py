"""Mail servers that are away, that want TLS, or that aren't there at all."""

import asyncio
import mailbox
import ssl
import subprocess

import pytest
from aiosmtpd.smtp import AuthResult

from tests.support.mail import Mailroom, all_sent, delay_of, live_links
from tests.support.rounds import Round, email
from tests.support.servers import HANG_SECONDS, Server, eventually, peerbts


def invite(server, count=12):
    round_ = Round(server.client).with_submissions(count).open()
    round_.post("/mailings", {"kind": "invitation"})
    return round_


@pytest.fixture
def tls(tmp_path):
    """A certificate for 127.0.0.1, and a server's context with it."""
    subprocess.run(
        [
            *("openssl", "req", "-x509", "-newkey=rsa:2048", "-noenc", "-subj=/CN=tests", "-batch"),
            *("-addext=subjectAltName=IP:127.0.0.1", "-keyout=mail.key", "-out=mail.crt"),
        ],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(tmp_path / "mail.crt", tmp_path / "mail.key")
    return context


class MailroomThatKills(Mailroom):
    """Kills `sender` while it waits for the answer to its fifth message."""

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        answer = await super().handle_DATA(server, session, envelope)
        if len(self.envelopes) == 5:
            self.sender.kill()
        return answer


@pytest.mark.long
def test_mail_waits_out_an_outage_and_kill_9_and_two_replicas_share_it(database, tmp_path):
    room, log = MailroomThatKills(), tmp_path / "log"
    with Server(log, database_url=database, mail_rate=20, **room.settings) as first:
        round_ = invite(first, 60)
        assert "can't be used" in delay_of(round_)
        room.sender = first.process
        with room.running():
            first.process.wait(HANG_SECONDS)
            with Server(log, "--workers", "2", database_url=database, **room.settings) as second:
                round_.client = second.client
                assert all_sent(round_)["sent"] == 60
    assert {envelope.rcpt_tos[0] for envelope in room.envelopes} == set(map(email, range(60)))
    assert len(room.envelopes) == 60 + 1  # The one whose answer it never read.


@pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")
@pytest.mark.parametrize(
    ("scheme", "has_tls", "is_trusted"),
    [("smtp", True, True), ("smtps", True, True), ("smtp", True, False), ("smtp", False, True)],
)
def test_a_password_goes_only_over_verified_tls(
    database, tmp_path, tls, monkeypatch, scheme, has_tls, is_trusted
):
    def note_password(server, session, envelope, mechanism, data):
        passwords.append(data.password)
        return AuthResult(success=True)

    room, passwords = Mailroom(), []
    room.settings["smtp_url"] = f"{scheme}://jo:p%2Fw@127.0.0.1:{room.port}"
    if is_trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "mail.crt"))
    options = {"ssl_context" if scheme == "smtps" else "tls_context": tls} if has_tls else {}
    with (
        room.running(authenticator=note_password, auth_require_tls=False, **options),
        Server(tmp_path / "log", database_url=database, **room.settings) as server,
    ):
        round_ = invite(server)
        if has_tls and is_trusted:
            assert (all_sent(round_)["sent"], passwords) == (12, [b"p/w"])
        else:
            assert ("SSL_CERT_FILE" if has_tls else "?tls=off") in delay_of(round_)
            assert (room.envelopes, passwords) == ([], [])


def test_a_stock_postfix_on_this_machine_takes_slow_mail_over_one_connection(
    database, tmp_path, tls
):
    """It offers a certificate that it made itself, and may want a whole domain name in EHLO."""
    room = Mailroom()
    with (
        room.running(tls_context=tls, require_starttls=True),
        Server(tmp_path / "log", database_url=database, mail_rate=1.9, **room.settings) as server,
    ):
        round_ = Round(server.client).with_submissions().open()
        round_.post("/mailings", {"kind": "invitation", "to": [email(0), email(1), email(2)]})
        assert all_sent(round_)["sent"] == 3
    assert [session.host_name for session in room.sessions] == ["reviews.example.org"]


class MailroomThatStops(Mailroom):
    """Asks `sender` to stop during its fifth message, and answers once it has stopped listening."""

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if len(self.envelopes) == 4:
            self.sender.process.terminate()
            log = self.sender.log
            await asyncio.to_thread(eventually, lambda: "application shutdown" in log.read_text())
        return await super().handle_DATA(server, session, envelope)


def test_a_sigterm_sends_nothing_twice_and_leaves_no_spare_link(database, tmp_path):
    room, log = MailroomThatStops(), tmp_path / "log"
    with room.running():
        with Server(log, database_url=database, **room.settings) as room.sender:
            round_ = invite(room.sender)
            room.sender.process.wait(HANG_SECONDS)
        assert len(room.envelopes) < 12
        with Server(log, database_url=database, **room.settings) as second:
            round_.client = second.client
            assert all_sent(round_)["sent"] == len(live_links(round_)) == 12
    assert sorted(one.rcpt_tos[0] for one in room.envelopes) == sorted(map(email, range(12)))


def test_with_no_mail_server_it_goes_to_a_maildir_and_the_preflight_says_so(server, draft):
    draft.call("PATCH", "", {"access": "mail"}, expect=200)
    preflight = draft.get("/preflight")
    assert "Maildir" in preflight["mail"]
    assert preflight["mail"] in preflight["warnings"]
    draft.open().post("/mailings", {"kind": "invitation"})
    all_sent(draft)
    kept = [one.get_payload() for one in mailbox.Maildir(server.log.parent / "mail")]
    assert sum(f"{server.address}/review#round={draft.id}" in str(text) for text in kept) == 12


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"smtp_url": "smtp://jo:se/cret@127.0.0.1:1"}, "PEERBTS_SMTP_URL: is no URL"),
        ({"smtp_url": "smtp://jo:cret@127.0.0.1:1?tls=off"}, "only with smtp:// and no password"),
        (
            {"smtp_url": "smtp://127.0.0.1:1", "mail_from": "a@example.org"},
            "PUBLIC_URL: must be set",
        ),
        ({"public_url": "reviews.example.org"}, "such as https://"),
    ],
)
def test_bad_mail_settings_stop_the_start_and_show_no_password(settings, cause, tmp_path):
    run = peerbts("serve", "--port", 0, data_dir=tmp_path, **settings)
    assert (run.returncode, cause in run.stderr, "cret" in run.stderr) == (1, True, False)
