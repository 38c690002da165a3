"""Whoever was mailed a link is told when the organizer takes their part away, or gives it back."""

import pytest

from tests.support.mail import all_sent, drained, text_of, token_in
from tests.support.rounds import Round, email, submission
from tests.support.servers import eventually

ANA, CHAIRS_OWN = email(0), "chair@example.org"
CHAIR_AS_AUTHOR = [{"email": CHAIRS_OWN}]


def invite_ana(round_, room):
    round_.post("/mailings", {"kind": "invitation", "to": [ANA]})
    all_sent(round_)
    room.envelopes.clear()
    return round_


@pytest.fixture
def bidding(client, room):
    """A draft under access by mail, in which only Ana has been mailed a link."""
    round_ = Round(client, access="mail", bidding_until="2090-01-01Z").with_submissions()
    return invite_ana(round_, room)


def subjects(server, room):
    drained(server)
    recipients = dict.fromkeys(envelope.rcpt_tos[0] for envelope in room.envelopes)
    return {to: [one["Subject"].partition(":")[0] for one in room.to(to)] for to in recipients}


AUTHORSHIP, REVIEWS = "You were taken off a submission", "Your reviews were taken away"
WAYS_TO_LOSE_A_SEAT = [
    ("PUT", "/submissions/s0", submission(0, authors=CHAIR_AS_AUTHOR), AUTHORSHIP),
    ("PUT", "/submissions/s0", submission(0, reviewer=CHAIRS_OWN), REVIEWS),
    ("PUT", "/submissions/s0", submission(0, reviewer=None), REVIEWS),
    ("PUT", "/submissions/s0", submission(0, authors=[*CHAIR_AS_AUTHOR, {"email": ANA}]), REVIEWS),
    ("POST", "/submissions/s0/withdraw", None, REVIEWS),
    ("DELETE", "/submissions/s0", None, AUTHORSHIP),
    ("POST", "/erasures", {"email": ANA}, "You were removed"),
]


@pytest.mark.parametrize(("method", "path", "body", "subject"), WAYS_TO_LOSE_A_SEAT)
def test_each_way_to_lose_a_seat_brings_one_notice(
    mail_server, bidding, room, method, path, body, subject
):
    bidding.call("PUT", "/submissions/s1", submission(1, reviewer="b@example.org"), expect=200)
    assert bidding.call(method, path, body).is_success
    assert subjects(mail_server, room) == {ANA: [subject]}
    assert ("\nPaper 0\n" in text_of(room.wait_for(ANA))) == (path != "/erasures")
    rows = mail_server.sql("SELECT outbox::text FROM outbox WHERE round_id = $1", bidding.id)
    assert ANA not in str(rows)


def test_an_import_and_a_removed_volunteer_bring_notices_too(mail_server, bidding, room):
    bidding.post("/reviewers", {"email": ANA})
    bidding.upload("submissions", f"id,title,authors\ns0,Paper 0,{CHAIRS_OWN}\n", dry_run=True)
    assert subjects(mail_server, room) == {}
    bidding.upload("submissions", f"id,title,authors\ns0,Paper 0,{CHAIRS_OWN}\n")
    bidding.call("DELETE", "/seats/13", expect=204)
    assert subjects(mail_server, room) == {ANA: [AUTHORSHIP, REVIEWS]}


def test_a_small_loss_does_not_hide_a_large_one(mail_server, bidding, room):
    both = [{"email": email(1)}, {"email": ANA}]
    bidding.call("PUT", "/submissions/s1", submission(1, authors=both), expect=200)
    rows = f"s0,Paper 0,{ANA},{CHAIRS_OWN}\ns1,Paper 1,{email(1)},"
    bidding.upload("submissions", f"id,title,authors,reviewer\n{rows}")
    assert subjects(mail_server, room) == {ANA: [AUTHORSHIP, REVIEWS]}


def test_a_notice_to_somebody_who_has_left_outlasts_an_unexplained_refusal(bidding, room):
    room.answers = {ANA: ["554 No"]}
    bidding.call("PUT", "/submissions/s0", submission(0, authors=CHAIR_AS_AUTHOR), expect=200)
    room.wait_for(ANA, AUTHORSHIP)


def test_switching_access_off_and_on_hides_nothing(mail_server, bidding, room):
    bidding.call("PATCH", "", {"access": "organizer"}, expect=200)
    assert subjects(mail_server, room) == {ANA: ["The organizer now hands out the links"]}
    bidding.call("PATCH", f"/people/{ANA}", {"email": CHAIRS_OWN}, expect=200)
    bidding.call("PATCH", f"/people/{email(1)}", {"email": "b@example.org"}, expect=200)
    bidding.call("PATCH", "", {"access": "mail"}, expect=200)
    assert subjects(mail_server, room) == {
        ANA: ["The organizer now hands out the links", "Your address was changed"],
        CHAIRS_OWN: ["Your personal link"],
    }
    assert bidding.all("/me/bids", token=token_in(room.wait_for(CHAIRS_OWN)))


@pytest.mark.parametrize(
    ("path", "body"),
    [("/aliases", {"email": email(1), "alias": CHAIRS_OWN}), ("/erasures", {"email": CHAIRS_OWN})],
)
def test_a_waiting_notice_outlasts_its_person(mail_server, bidding, room, path, body):
    room.refusals["RCPT"] = "451 Greylisted"
    bidding.call("PATCH", f"/people/{ANA}", {"email": CHAIRS_OWN}, expect=200)
    was_tried = "SELECT FROM outbox WHERE round_id = $1 AND attempts > 0"
    eventually(lambda: mail_server.sql(was_tried, bidding.id))
    bidding.post(path, body)
    room.refusals.clear()
    assert CHAIRS_OWN in text_of(room.wait_for(ANA, "Your address was changed"))


def test_a_notice_that_fails_leaves_nothing_of_an_erased_person(mail_server, bidding, room):
    room.answers = {ANA: ["550 No such user"]}
    bidding.post("/erasures", {"email": ANA})
    drained(mail_server)
    assert not room.answers[ANA]
    assert not mail_server.sql("SELECT FROM outbox WHERE round_id = $1", bidding.id)


def test_once_invitations_were_mailed_handovers_and_dropouts_are_too(mail_server, opened, room):
    opened.post("/seats/2/handover", {"email": "early@example.org"})
    assert subjects(mail_server, room) == {}
    invite_ana(opened, room).post("/seats/1/handover", {"email": CHAIRS_OWN})
    assert subjects(mail_server, room) == {
        ANA: ["Your reviews were handed over"],
        CHAIRS_OWN: ["Invitation to review"],
    }
    opened.post("/assignments/refill", {"vacate": [1]})
    room.wait_for(CHAIRS_OWN, REVIEWS)


def test_a_reinstatement_tells_its_reviewer_if_they_owe_a_ballot(mail_server, opened, room):
    invite_ana(opened, room)
    for id_ in ("s0", "s1"):
        opened.post(f"/submissions/{id_}/withdraw")
        opened.cast(opened.seat_of(email(1)))
        opened.post(f"/submissions/{id_}/reinstate")
    drained(mail_server)
    [message] = room.to(ANA, "A withdrawal was undone")
    assert "waiting for 1 ballot" in text_of(message)
    assert opened.all("/me/seats", token=token_in(message))
    assert room.to(email(1), "A withdrawal was undone") == []


def test_a_drafts_reviewer_hears_that_their_seat_is_back(mail_server, bidding, room):
    for action in ("withdraw", "reinstate"):
        bidding.post(f"/submissions/s0/{action}")
        bidding.post(f"/submissions/s1/{action}")
    assert subjects(mail_server, room) == {ANA: [REVIEWS, "A withdrawal was undone"]}
