"""What becomes of messages that the mail server refuses, or that have to wait."""

from contextlib import contextmanager

import pytest

from tests.support.mail import SENDER, all_sent, delay_of, drained, live_links, text_of, token_in
from tests.support.rounds import Round, email
from tests.support.servers import eventually


def test_an_unknown_recipient_fails_and_the_others_get_their_mail(opened, room):
    room.answers_to_recipients = {email(1): ["550 No such user"]}
    opened.post("/mailings", {"kind": "invitation"})
    mailing = all_sent(opened)
    assert (mailing["sent"], mailing["failed"]) == (11, 1)
    [failure] = mailing["failures"]
    assert (failure["email"], failure["error"]) == (email(1), "550 No such user")


def test_a_server_that_hangs_up_midway_loses_no_message_and_gets_none_twice(opened, room):
    room.answers = {email(5): ["421 Shutting down"]}
    opened.post("/mailings", {"kind": "invitation"})
    mailing = all_sent(opened)
    assert (mailing["sent"], mailing["failed"], room.answers) == (12, 0, {email(5): []})
    assert [len(room.to(email(number))) for number in range(12)] == [1] * 12


def test_a_message_that_got_no_answer_is_sent_again_and_both_links_work(opened, room):
    room.hang_ups = 1
    opened.post("/mailings", {"kind": "invitation", "to": [email(0)]})
    assert all_sent(opened)["sent"] == 1
    first, second = map(token_in, room.to(email(0)))
    assert opened.all("/me/seats", token=first) == opened.all("/me/seats", token=second)


def once_each(room, count=12):
    return sorted(one.rcpt_tos[0] for one in room.envelopes) == sorted(map(email, range(count)))


@pytest.mark.parametrize(
    ("stage", "answer"),
    [
        ("DATA", "550 5.4.5 Daily user sending limit exceeded."),
        ("RCPT", f"553 5.7.1 <{SENDER}>: not yours"),
        ("MAIL", "550 No"),
        ("DATA", "554 5.7.0 Nothing here says why"),
    ],
)
def test_a_refusal_of_the_account_fails_no_message_and_leaves_no_link(opened, room, stage, answer):
    room.refusals[stage] = answer
    opened.post("/mailings", {"kind": "invitation"})
    assert answer in delay_of(opened)
    room.refusals.clear()
    mailing = all_sent(opened)
    assert (mailing["sent"], mailing["failed"], len(live_links(opened))) == (12, 0, 12)
    assert once_each(room)
    opened.close(force=True)
    opened.verify()


def test_an_outage_is_shown_to_every_round_without_anothers_address(client, opened, room):
    other = Round(client).with_submissions().open()
    room.refusals["RCPT"] = f"450 <{email(0)}>: Slow down, too many"
    opened.post("/mailings", {"kind": "invitation", "to": [email(0)]})
    other.post("/mailings", {"kind": "invitation", "to": [email(0), email(1)]})
    eventually(lambda: "<…>: Slow down, too many" in delay_of(other))


@pytest.mark.parametrize("answer", ["550 5.1.1 No", "554 5.7.1 Nothing here says why"])
def test_many_bad_recipients_in_a_row_still_fail_and_the_rest_get_their_mail(opened, room, answer):
    room.answers_to_recipients = {email(number): [answer] * 9 for number in range(6)}
    opened.post("/mailings", {"kind": "invitation"})
    mailing = all_sent(opened)
    room.answers_to_recipients.clear()
    assert (mailing["sent"], mailing["failed"], len(live_links(opened))) == (6, 6, 6)


@pytest.mark.parametrize("answer", ["421 4.7.0 Not now", "550 Ana takes no mail from this sender"])
def test_an_answer_for_one_recipient_holds_up_nobody_else(mail_server, opened, room, answer):
    pauses = mail_server.log.read_text().count("mail is waiting")
    room.answers_to_recipients = {email(0): [answer] * 1000}
    opened.post("/mailings", {"kind": "invitation"})
    eventually(lambda: opened.all("/mailings")[0]["sent"] == 11)
    assert answer in delay_of(opened)
    assert mail_server.log.read_text().count("mail is waiting") == pauses
    room.answers_to_recipients.clear()


@pytest.mark.parametrize(
    ("stage", "answer"),
    [("MAIL", "421 Enough"), ("RCPT", "421 Enough"), ("RCPT", "452 Too many in this session")],
)
def test_a_limit_on_each_connection_causes_no_pause(mail_server, opened, room, stage, answer):
    pauses = mail_server.log.read_text().count("mail is waiting")
    room.refusals[stage] = lambda session: session.taken >= 3 and answer
    opened.post("/mailings", {"kind": "invitation"})
    assert all_sent(opened)["sent"] == len(opened.all("/tokens")) == 12
    assert mail_server.log.read_text().count("mail is waiting") == pauses


def test_a_failure_is_sent_again_to_the_corrected_address(mail_server, opened, room):
    room.answers = {email(n): ["550 No such user"] for n in (1, 2, 3)}
    opened.post("/mailings", {"kind": "invitation"})
    all_sent(opened)
    opened.post("/mailings", {"kind": "invitation", "to": [email(2)]})
    all_sent(opened)
    listed = opened.all("/mailings/failures")
    assert [one["email"] for one in listed] == [email(1), email(3)]
    assert opened.all("/mailings")[0]["failures"] == listed

    opened.call("PATCH", f"/people/{email(1)}", {"email": "new@example.org"}, expect=200)
    assert opened.call("POST", "/mailings/retry", expect=202).json() == {"queued": 2}
    drained(mail_server)
    assert opened.all("/me/seats", token=token_in(room.wait_for("new@example.org")))
    assert [len(room.to(email(n))) for n in (1, 2, 3)] == [0, 1, 1]
    assert (opened.all("/mailings/failures"), opened.post("/mailings/retry")) == ([], {"queued": 0})


@contextmanager
def put_off(mail_server, room, round_, kind):
    """Have the mail server put off the message to the first author, while the clock stands still.
    The clock starts again at the end of the block, which makes the message due."""
    mail_server.set_clock("2020-01-01Z")
    try:
        room.answers = {email(0): ["451 Later"]}
        round_.post("/mailings", {"kind": kind, "to": [email(0)]})
        was_put_off = "SELECT FROM outbox WHERE round_id = $1 AND attempts = 1"
        eventually(lambda: mail_server.sql(was_put_off, round_.id))
        yield
    finally:
        mail_server.set_clock(None)


def test_a_message_that_is_put_off_for_days_is_given_up(mail_server, opened, room):
    with put_off(mail_server, room, opened, "invitation"):
        mail_server.sql("UPDATE outbox SET attempts = 1000 WHERE round_id = $1", opened.id)
        room.answers = {email(0): ["451 Still later"]}
    assert [failure["error"] for failure in all_sent(opened)["failures"]] == ["451 Still later"]


def test_a_reminder_that_waited_does_not_ask_for_a_ballot_that_is_in(mail_server, opened, room):
    with put_off(mail_server, room, opened, "reminder"):
        opened.cast(opened.seat_of(email(0)))
    assert "your ballot is in now" in text_of(room.wait_for(email(0)))


def test_an_invitation_that_waited_past_the_close_says_so(mail_server, opened, room):
    with put_off(mail_server, room, opened, "invitation"):
        opened.close(force=True)
    assert "has ended" in text_of(room.wait_for(email(0)))


def test_an_invitation_that_waited_past_a_merge_goes_to_the_owner(mail_server, client, room):
    round_ = Round(client, bidding_until="2090-01-01Z").with_submissions()
    with put_off(mail_server, room, round_, "invitation"):
        round_.post("/aliases", {"email": email(1), "alias": email(0)})
    assert round_.all("/me/bids", token=token_in(room.wait_for(email(1), "Invitation")))


def test_a_message_that_waited_past_an_erasure_is_not_sent(mail_server, opened, room):
    with put_off(mail_server, room, opened, "invitation"):
        opened.close(force=True)
        opened.post("/erasures", {"email": email(0)})
    assert (all_sent(opened)["sent"], room.envelopes) == (0, [])


def test_an_invitation_warns_that_a_missing_ballot_disqualifies(client, room):
    round_ = Round(client, missing_ballot="disqualify").with_submissions().open()
    round_.post("/mailings", {"kind": "invitation", "to": [email(0)]})
    assert "is disqualified" in text_of(room.wait_for(email(0)))
