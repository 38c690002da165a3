"""What becomes of messages that the mail server refuses, or that have to wait."""

from contextlib import contextmanager

from tests.support.mail import all_sent, text_of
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


def test_a_message_that_waited_past_an_erasure_is_not_sent(mail_server, opened, room):
    with put_off(mail_server, room, opened, "invitation"):
        opened.close(force=True)
        opened.post("/erasures", {"email": email(0)})
    assert (all_sent(opened)["sent"], room.envelopes) == (0, [])


def test_an_invitation_warns_that_a_missing_ballot_disqualifies(client, room):
    round_ = Round(client, missing_ballot="disqualify").with_submissions().open()
    round_.post("/mailings", {"kind": "invitation", "to": [email(0)]})
    assert "is disqualified" in text_of(room.wait_for(email(0)))
