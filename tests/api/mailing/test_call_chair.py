"""What the chair does with a call, and where it meets imports, corrections and the later stages."""

import pytest

from tests.audit import second_verifier
from tests.support.calls import AFTER, ANA, BEN, CAI, CONTACT, END, Author, Call, work
from tests.support.mail import drained, link_in, text_of
from tests.support.papers import pdf, zip_of
from tests.support.rounds import Round, email, submission

LATER = "2099-03-02T12:00:00Z"


@pytest.mark.parametrize("access", ["mail", "organizer"])
def test_the_link_from_the_call_leads_to_bidding_reviewing_and_the_result(client, room, access):
    call = Call(client, room, access=access, bidding_until=LATER)
    authors = {email(n): call.sign_in(email(n)) for n in range(7)}
    ids = [author.submit(f"Work of {address}")["id"] for address, author in authors.items()]
    first = authors[email(0)]
    first.refused("GET", "/me/bids", code="wrong_state")
    call.refused("POST", "/mailings", {"kind": "invitation"}, code="wrong_state")

    call.end()
    assert [one["id"] for one in first.all("/me/bids")] == ids[1:]
    call.post("/mailings", {"kind": "invitation"})
    assert "/review#" in link_in(room.wait_for(email(0), "Invitation to bid"))
    call.tokens = {address: author.token for address, author in authors.items()}
    receipts = call.open().cast_all()
    call.close()
    assert [one["id"] for one in first.get("/me/result")["submissions"]] == ids[:1]
    call.verify(*receipts.values())
    assert second_verifier.verify(call.bundle())["boards"]
    assert call.bundle()["version"] == 2


def test_one_person_gets_more_time_and_bids_only_after_it(mail_server, client, room, set_clock):
    call = Call(client, room, bidding_until="2099-04-01Z").with_submissions()
    ana, ben = call.sign_in(ANA), call.sign_in(BEN)
    hers, _ = ana.submit(), ben.submit()
    set_clock(AFTER)
    call.refused("POST", "/call/extensions", {"email": ANA, "until": END}, code="invalid")
    for address in (ANA, ANA, CAI):
        call.post("/call/extensions", {"email": address, "until": LATER})
    assert call.get("/call")["extensions"] == [{"email": one, "until": LATER} for one in (ANA, CAI)]
    assert f"{ANA} may submit until" in call.get("/preflight")["warnings"][0]

    ana.upload(ana.edit(hers, title="On Counting"), pdf(1))
    call.room.wait_for(CAI, "More time to submit")
    call.sign_in(CAI).submit()
    ben.refused("POST", "/me/submissions", work("Late"), code="deadline_passed")
    ben.get("/me/bids")
    ana.refused("GET", "/me/bids", code="wrong_state")
    drained(mail_server)
    [told] = room.to(ANA, "More time")
    assert "2099-03-02 12:00 UTC" in text_of(told)

    assert (
        call.post("/mailings/preview", {"kind": "invitation", "to": [ANA, BEN]})["recipients"] == 1
    )
    assert not any("can't bid" in warning for warning in call.get("/call")["warnings"])
    call.call("PATCH", "", {"bidding_until": LATER}, expect=200)
    assert call.get("/call")["warnings"][0].endswith(f"extra time does: {ANA}, {CAI}.")

    call.call("DELETE", f"/call/extensions/{ANA}", expect=204)
    call.refused("DELETE", f"/call/extensions/{ANA}", code="not_found")
    ana.refused("DELETE", f"/me/submissions/{hers['id']}", code="deadline_passed")
    call.open().call("PATCH", "", {"contact": {"email": BEN}}, expect=200)
    call.close(force=True)
    call.verify()
    assert second_verifier.verify(call.bundle())["boards"]
    assert (call.bundle()["version"], call.bundle("public")["version"]) == (3, 3)


def test_time_that_is_taken_back_leaves_no_person(call):
    call.post("/call/extensions", {"email": CAI, "until": LATER})
    call.call("DELETE", f"/call/extensions/{CAI}", expect=204)
    assert call.people() == {}


def test_the_chair_is_shown_the_count_duplicates_and_coauthors_who_were_not_reached(
    mail_server, call
):
    call.room.answers_to_recipients[CAI] = ["550 5.1.1 No such user"]
    first = call.sign_in(ANA).submit("A Theory of Voting in Small Groups", CAI)
    second = call.sign_in(BEN).submit("A theory of voting in small groups")
    status = call.with_submissions(2).get("/call")
    assert (status["open"], status["submitted"]) == (True, 2)
    assert [
        f"{first['id']} and {second['id']} (“A Theory" in one for one in status["warnings"]
    ] == [True]
    assert call.get("/call", params={"warnings": False}) == status | {"warnings": []}
    assert [one["submitter"] for one in call.all("/submissions")] == [ANA, BEN, None, None]
    drained(mail_server)
    call.sign_in(CAI)  # That doesn't tell them that they were named.
    drained(mail_server)
    assert [(one["email"], one["kind"]) for one in call.all("/mailings/failures")] == [
        (CAI, "named")
    ]


def test_the_chair_is_warned_if_most_links_are_refused_and_no_other_mail_waits(mail_server, call):
    call.sign_in(ANA)
    call.room.refusals["RCPT"] = "550 5.7.1 Rejected by policy"
    for n in range(8):
        call.ask(email(n))
    drained(mail_server)  # Taken for an outage, they would all wait.
    [warning] = call.get("/call")["warnings"]
    assert "Of 9 links" in warning
    assert "refused 8" in warning


def test_settings_that_would_spoil_a_call_are_warned_of(client):
    times = {"submissions_until": LATER, "bidding_until": END, "deadline": END}
    assert len(Round(client, **times).created["warnings"]) == 3
    assert Round(client, submissions_until=END, contact=CONTACT).created["warnings"] == []
    Round(client).refused("GET", "/call", code="wrong_state")


def test_the_chair_can_do_to_these_what_they_can_to_any(call):
    ana = call.sign_in(ANA)
    path = f"/submissions/{(id_ := ana.submit()['id'])}"
    call.call("PUT", path, call.get(path) | {"reviewer": None}, expect=200)
    call.call("PATCH", path, call.get(path) | {"title": "Corrected"}, expect=200)
    assert call.post("/papers", content=zip_of({f"{id_}.pdf": pdf(1)}))["missing"] == []
    call.post(f"{path}/withdraw")
    call.post(f"{path}/reinstate")
    edited = ana.edit(ana.submissions()[0], abstract="Better.")
    assert (edited["title"], edited["reviewer"], edited["paper"]["pages"]) == ("Corrected", None, 1)

    call.call("PUT", path, submission(0, id=id_), expect=200)
    ana.call("PUT", f"/me/submissions/{id_}", work(), expect=401)
    call.call("DELETE", path, expect=204)
    assert call.people() == {}


def test_an_import_overwrites_one_only_by_its_id_and_says_so(call):
    ana = call.sign_in(ANA)
    sent = ana.submit("A Theory of Voting in Small Groups")
    sheet = f"Talk,Email,Abstract\n{sent['title']},{ANA},Old."
    like_it = call.upload(
        "submissions", sheet, map=["title:Talk", "authors:Email", "abstract:Abstract"]
    )
    assert "may be one submission twice" in like_it["warnings"][0]
    assert [(one["abstract"], one["editable"]) for one in ana.submissions()] == [
        (sent["abstract"], True),
        ("Old.", False),
    ]

    file = f"id,title,authors\n{sent['id']},Renamed,{ANA}"
    for dry_run, warned in ((True, True), (False, True), (False, False)):
        warnings = call.upload("submissions", file, dry_run=dry_run)["warnings"]
        assert any("overwrites" in one and sent["id"] in one for one in warnings) == warned
    assert ana.submissions()[0]["editable"]
    assert "Title: Renamed" in text_of(call.room.wait_for(ANA, "Submission changed by the chair"))


def test_a_frontend_submits_for_whom_it_signs_in_until_the_call_ends(call):
    frontend = call.token("frontend")
    request = {"role": "reviewer", "email": ANA}
    ana = Author(call, call.post("/tokens", request, token=frontend)["token"])
    ana.upload(ana.submit("On Voting", BEN), pdf(1))
    call.room.wait_for(BEN, "You were named")
    call.end()
    call.refused("POST", "/tokens", request | {"email": CAI}, token=frontend, code="invalid")


def test_joined_addresses_keep_the_submission_and_the_extra_time(call):
    old, unused = call.sign_in(ANA), call.sign_in(ANA)
    sent = old.submit()
    call.post("/call/extensions", {"email": ANA, "until": LATER})
    call.post("/aliases", {"email": BEN, "alias": ANA})
    assert call.get("/call")["extensions"] == [{"email": BEN, "until": LATER}]
    unused.call("GET", "/me/submissions", expect=401)
    call.ask(ANA)
    assert call.follow(BEN, "Your personal link").edit(sent, submitter=BEN, title="T")["editable"]


def test_whoever_has_a_corrected_address_does_not_become_its_former_person(call):
    call.sign_in(BEN).submit("On Voting", ANA)
    call.call("PATCH", f"/people/{ANA}", {"email": CAI}, expect=200)
    stranger = call.sign_in(ANA)
    assert stranger.submissions() == []
    stranger.submit("Mine")
    assert [one["title"] for one in stranger.submissions()] == ["Mine"]
    assert call.people().keys() == {ANA, BEN, CAI}


def test_naming_a_corrected_address_tells_its_person_and_shows_nothing_of_them(call):
    call.with_submissions(1).call("PATCH", f"/people/{email(0)}", {"email": CAI}, expect=200)
    ana = call.sign_in(ANA)
    assert CAI not in str(ana.submit("On Voting", email(0), reviewer=email(0)))
    call.room.wait_for(CAI, "You were named")
    call.post("/erasures", {"email": CAI})
    assert email(0) not in str(ana.submissions())


def test_revoking_a_leaked_link_stops_the_unused_ones_too(call):
    used, unused = call.sign_in(ANA), call.sign_in(ANA)
    used.submit()
    call.call("DELETE", f"/tokens/{call.all('/tokens')[0]['id']}", expect=204)
    for link in (used, unused):
        link.call("GET", "/me/submissions", expect=401)


def test_erasing_a_submitter_leaves_their_coauthor_and_nothing_of_them(mail_server, call):
    ana, unused = call.sign_in(ANA), call.sign_in(ANA)
    ana.submit("On Voting", BEN)
    ben = call.follow(BEN, "You were named")
    call.post("/erasures", {"email": ANA})
    for link in (ana, unused):
        link.call("GET", "/me/submissions", expect=401)
    [left] = ben.submissions()
    assert (left["reviewer"], left["editable"], ANA in str(left)) == (BEN, False, False)
    assert mail_server.sql("SELECT FROM guest_links WHERE round_id = $1", call.id) == []


def test_deleting_the_draft_takes_its_guests_along(mail_server, call):
    guest = call.sign_in(CAI)
    call.sign_in(ANA).submit()
    call.call("DELETE", "", expect=204)
    guest.call("GET", "/me/submissions", expect=401)
    for table in ("guest_links", "link_requests", "outbox"):
        assert mail_server.sql(f"SELECT FROM {table} WHERE round_id = $1", call.id) == []
