"""Under `access: mail`, no organizer gets a reviewer's link or reads a ballot."""

import json

import pytest

from tests.support.mail import all_sent, drained, text_of, token_in
from tests.support.rounds import Round, email

CHAIRS_OWN = "chair@example.org"


@pytest.fixture
def invited(client, room):
    round_ = Round(client, access="mail").with_submissions().open()
    round_.post("/mailings", {"kind": "invitation"})
    all_sent(round_)
    round_.tokens = {email(n): token_in(room.wait_for(email(n))) for n in range(12)}
    return round_


def test_no_route_gives_a_token_and_earlier_ones_are_revoked(draft):
    earlier = [draft.token("reviewer", email(0)), draft.token("frontend")]
    auditor = draft.token("auditor")
    draft.call("PATCH", "", {"access": "mail"}, expect=200)
    for token in earlier:
        draft.call("GET", "", token=token, expect=401)
    draft.call("GET", "", token=auditor, expect=200)
    for path, body in [
        ("/tokens", {"role": "reviewer", "email": email(0)}),
        ("/tokens", {"role": "frontend"}),
        ("/tokens/reviewers", {}),
        ("/links", {}),
    ]:
        draft.refused("POST", path, body, code="forbidden")
    draft.open().refused("PATCH", "", {"access": "organizer"}, code="wrong_state")


def test_every_ballot_is_acknowledged_with_its_receipt(invited, room):
    seat = invited.seat_of(email(0))
    first = invited.ballot_for(seat)
    *_, last = (invited.cast(seat, ballot) for ballot in (first, first, invited.ballot_for(seat)))
    message = room.wait_for(email(0), "Receipt", count=2)
    [attachment] = message.iter_attachments()
    assert json.loads(attachment.get_content()) == last.json()["receipt"]
    assert "replaces any earlier one" in text_of(message)
    invited.close(force=True)
    invited.verify(last.json()["receipt"])


def test_a_new_address_reads_no_earlier_ballot_and_the_old_one_is_told(invited, room):
    seat = invited.seat_of(email(0))
    ballot, path = invited.ballot_for(seat), f"/seats/{seat['id']}"
    receipt = invited.cast(seat, ballot).json()["receipt"]
    invited.call("PUT", f"{path}/draft", ballot, token=seat["token"], expect=200)
    invited.call("PATCH", f"/people/{email(0)}", {"email": CHAIRS_OWN}, expect=200)

    assert CHAIRS_OWN in text_of(room.wait_for(email(0), "Your address was changed"))
    token = token_in(room.wait_for(CHAIRS_OWN, "Your personal link"))
    [seen] = invited.all("/me/seats", token=token)
    assert (seen["ballot"], seen["draft"], seen["sealed"]) == (None, None, True)
    for part in ("ballot", "receipt"):
        invited.call("GET", f"{path}/{part}", token=token, expect=404)
    assert (len(room.to(email(0), "Receipt")), room.to(CHAIRS_OWN, "Receipt")) == (1, [])
    assert invited.get("/progress")["delivered"] == 1

    guess = invited.cast(seat | {"token": token}, ballot).json()["receipt"]
    assert guess["ballot"]["version"] == 2  # A right guess is not told from a wrong one.
    invited.close(force=True)
    assert "was replaced" in invited.verify(receipt)[0]


def test_a_failed_receipt_and_warning_are_sent_again_to_the_old_address(mail_server, invited, room):
    room.answers = {email(0): ["552 5.2.2 Mailbox full"] * 2}
    receipt = invited.cast(invited.seat_of(email(0))).json()["receipt"]
    invited.call("PATCH", f"/people/{email(0)}", {"email": CHAIRS_OWN}, expect=200)
    drained(mail_server)
    assert invited.post("/mailings/retry") == {"queued": 2}
    assert CHAIRS_OWN in text_of(room.wait_for(email(0), "Your address was changed"))
    [attachment] = room.wait_for(email(0), "Receipt").iter_attachments()
    assert json.loads(attachment.get_content()) == receipt


def test_a_handover_tells_the_old_holder_and_invites_the_new(invited, room):
    seat = invited.seat_of(email(0))
    invited.cast(seat)
    invited.post(f"/seats/{seat['id']}/handover", {"email": CHAIRS_OWN})
    room.wait_for(email(0), "Your reviews were handed over")
    [seen] = invited.all("/me/seats", token=token_in(room.wait_for(CHAIRS_OWN, "Invitation")))
    assert (seen["ballot"], seen["sealed"]) == (None, False)


@pytest.mark.parametrize("pair", [(email(0), CHAIRS_OWN), (CHAIRS_OWN, email(0))])
def test_an_alias_gives_nobody_a_reviewers_link(client, room, pair):
    round_ = Round(client, access="mail").with_submissions()
    round_.post("/reviewers", {"email": CHAIRS_OWN})
    round_.post("/sign-in", {"email": CHAIRS_OWN}, token=None)
    token = token_in(room.wait_for(CHAIRS_OWN))
    round_.post("/aliases", dict(zip(("email", "alias"), pair, strict=True)))
    round_.call("GET", "", token=token, expect=401)
    assert CHAIRS_OWN in text_of(room.wait_for(email(0), "Two addresses were joined"))
