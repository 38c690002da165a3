"""Invitations, reminders and decisions, through a mail server on loopback."""

from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import pytest

from app.schemas.access.mail import MessageKind
from tests.support.locks import locked_table
from tests.support.mail import PUBLIC_URL, SENDER, all_sent, link_in, text_of, token_in
from tests.support.rounds import Round, email, submission


def send(round_, kind, **fields):
    round_.call("POST", "/mailings", {"kind": kind} | fields, expect=202)
    return all_sent(round_)


def test_each_reviewer_gets_one_invitation_with_a_link_that_works(mail_server, client, room):
    round_ = Round(client, deadline="2090-03-01 AoE").with_submissions()
    round_.post("/submissions", submission(12, authors=[{"email": email(0)}]))
    round_.refused("POST", "/mailings", {"kind": "invitation"}, code="wrong_state")
    round_.open()
    mailing = send(round_, "invitation", text="Thank you.")
    assert (mailing["sent"], mailing["failed"], len(room.envelopes)) == (12, 0, 12)

    [message] = room.to(email(0))
    for part in (
        "6 submissions",
        "2090-03-01",
        "Thank you.",
        *map(round_.opened.get, ("commitment", "key")),
    ):
        assert part in text_of(message)
    assert link_in(message).startswith(f"{PUBLIC_URL}/review#round={round_.id}&token=")
    assert len(round_.all("/me/seats", token=token_in(message))) == 2
    assert {envelope.mail_from for envelope in room.envelopes} == {SENDER}
    assert (
        "pbts_"
        not in str(mail_server.sql("SELECT outbox::text FROM outbox")) + mail_server.log.read_text()
    )
    round_.close(force=True)
    assert round_.bundle()["version"] == 1


@pytest.mark.parametrize(
    "path", ["/review%23round=1&token=a-b", "/review%2523round%253D1%26token=a-b"]
)
def test_a_link_whose_hash_a_scanner_has_escaped_leads_to_its_page(client, path):
    answer = client.call("GET", path, token=None, expect=307)
    assert answer.headers["location"] == "review#round=1&token=a-b"


def test_reminders_and_notices_go_to_those_who_owe_and_decisions_to_all(client, room):
    round_ = Round(client, release="manual").with_submissions()
    coauthors = [{"email": email(1)}, {"email": "co@example.org"}]
    round_.call("PUT", "/submissions/s1", submission(1, authors=coauthors), expect=200)
    round_.open().cast_all(but=[email(3)])
    assert send(round_, "reminder")["sent"] == len(room.to(email(3), "Reminder")) == 1
    assert send(round_, "invitation", to=[email(5)])["sent"] == 1

    added = round_.post("/assignments/refill", {"vacate": [4]})["added"]
    for review in added:
        assert token_in(room.wait_for(review["reviewer"], "More to review"))
    assert send(round_, "reminder")["sent"] == len({review["reviewer"] for review in added})

    selected = round_.close(force=True)["selected"]
    round_.refused("POST", "/mailings", {"kind": "decision"}, code="wrong_state")
    round_.post("/release")
    assert send(round_, "decision")["sent"] == 13
    outcome = "Accepted" if "s1" in selected else "Not accepted"
    assert f"\n{outcome}: Paper 1\n" in text_of(room.wait_for("co@example.org"))


def test_while_bidding_reviewers_are_asked_to_bid(client, room):
    round_ = Round(client, bidding_until="2090-01-01T10:00Z").with_submissions()
    send(round_, "invitation")
    token = token_in(room.wait_for(email(0), "Invitation to bid"))
    round_.call("PUT", "/me/bids", [{"submission": "s1", "bid": "yes"}], token=token, expect=200)
    assert send(round_, "reminder")["sent"] == 11


def test_a_refusal_is_shown_by_address_without_the_link_and_a_deferral_is_retried(client, room):
    round_ = Round(client).with_submissions()
    round_.post("/reviewers", [{"email": "~Jo_Lund1"}, {"email": "zoë@bücher.example"}])
    room.answers = {email(1): ["554 Spam: {link}"], email(2): ["451 Later"]}
    mailing = send(round_.open(), "invitation")

    assert (mailing["sent"], mailing["failed"]) == (12, 2)
    assert mailing["failures"] == round_.all("/mailings/failures")
    refused, profile = mailing["failures"]
    assert (refused["email"], refused["error"][:8], profile["email"]) == (
        email(1),
        "554 Spam",
        "~Jo_Lund1",
    )
    assert "pbts_" not in refused["error"]
    assert len(room.to(email(2))) == len(room.to("zoë@xn--bcher-kva.example")) == 1

    round_.close(force=True)
    round_.post("/erasures", {"email": email(1)})
    assert round_.all("/mailings/failures") == [profile]


def test_users_text_stays_text(client, room):
    evil = "X\r\nBcc: evil@example.org\r\n=?utf-8?q?=0D=0ABcc:_evil@example.org?= {link} é"
    round_ = Round(client, name=evil).with_submissions()
    round_.call(
        "PATCH", f"/people/{email(0)}", {"name": f'"{evil}", <evil@example.org>'}, expect=200
    )
    send(
        round_.open(), "invitation", text=f"{evil}\n.\nMAIL FROM:<a@example.org>\n" + "long " * 500
    )

    [message] = room.to(email(0))
    assert (message["Bcc"], message["Reply-To"], message.get_content_type()) == (
        None,
        None,
        "text/plain",
    )
    assert [address.addr_spec for address in message["To"].addresses] == [email(0)]
    assert "{link} é\n.\nMAIL FROM" in text_of(message)
    assert text_of(message).count("token=") == 1
    assert len(room.envelopes) == 12


@pytest.mark.parametrize("kind", get_args(MessageKind))
def test_every_kind_can_be_previewed_and_nothing_is_sent(opened, room, kind):
    before = opened.checkpoint()
    preview = opened.post("/mailings/preview", {"kind": kind, "text": "My words."})
    assert preview["subject"].endswith(": Workshop")
    assert "My words." in preview["body"]
    assert preview["recipients"] == (12 if kind in ("invitation", "reminder") else None)
    assert (opened.checkpoint(), opened.all("/mailings"), room.envelopes) == (before, [], [])


def test_a_lost_link_is_sent_again_a_few_times_and_strangers_learn_nothing(
    mail_server, opened, room
):
    def ask(address):
        headers = {"Host": "evil.example", "X-Forwarded-Host": "evil.example"}
        answer = opened.call("POST", "/sign-in", {"email": address}, token=None, headers=headers)
        return answer.status_code, answer.text

    answers = {ask(address) for address in [email(0).upper(), "stranger@example.org"] * 5}
    assert [status for status, _ in answers] == [202]
    message = room.wait_for(email(0), "Your personal link", count=3)
    assert link_in(message).startswith(PUBLIC_URL)
    assert len(mail_server.sql("SELECT FROM outbox WHERE round_id = $1", opened.id)) == 3


def test_two_requests_for_the_last_link_at_once_get_one_between_them(mail_server, opened, room):
    def ask():
        opened.call("POST", "/sign-in", {"email": email(0)}, token=None, expect=202)

    ask()
    ask()
    with (
        ThreadPoolExecutor() as threads,
        locked_table(mail_server.database_url, "outbox") as wait_until_blocked,
    ):
        asked = [threads.submit(ask) for _ in range(2)]
        wait_until_blocked(2)
    assert [future.exception() for future in asked] == [None, None]
    assert len(mail_server.sql("SELECT FROM outbox WHERE round_id = $1", opened.id)) == 3
