"""What an author can do in a call, and what they and their co-authors are told."""

import hashlib
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.calls import AFTER, ANA, BEFORE, BEN, CAI, CONTACT, END, Call, work
from tests.support.held_requests import HeldRequest
from tests.support.locks import WAITING, holding_lock
from tests.support.mail import PUBLIC_URL, drained, link_in, text_of
from tests.support.papers import pdf
from tests.support.rounds import Round, faults
from tests.support.servers import eventually


def subjects(server, address):
    drained(server)
    return [message["Subject"].partition(":")[0] for message in server.room.to(address)]


def test_the_public_page_has_the_terms_and_a_round_with_no_call_has_none(client, room):
    terms = {"call": "Send us <b>two</b> pages.", "papers": "required"}
    terms |= {"deadline": "2099-04-01T00:00:00Z", "missing_ballot": "disqualify"}
    call = Call(client, room, call_topics=["Voting"], instructions="Secret.", **terms)
    page = terms | {"name": "Workshop", "submissions_until": END, "open": True, "contact": CONTACT}
    page |= {"topics": ["Voting"], "reviews_per_submission": 3, "lottery_slots": 2}
    assert client.call("GET", f"/v1/calls/{call.id}", token=None).json() == page
    call.end()
    assert client.call("GET", f"/v1/calls/{call.id}", token=None).json()["open"] is False

    unknown = (Round(client, call="Soon.").id, "7c9e6679-7425-40de-944b-e07fc1f90ae7", "x")
    answers = [client.call("GET", f"/v1/calls/{id_}", token=None, expect=404) for id_ in unknown]
    assert len({answer.text for answer in answers}) == 1


def test_an_author_submits_edits_uploads_and_withdraws_and_each_is_acknowledged(mail_server, call):
    ana = call.sign_in(ANA)
    assert link_in(call.room.to(ANA)[0]) == f"{PUBLIC_URL}/submit#round={call.id}&token={ana.token}"
    assert ana.get("/me/call") == {"email": ANA, "name": None} | {
        "submissions_until": END,
        "open": True,
    }
    sent = ana.submit(authors=[{"email": ANA, "name": "Ana Silva"}], topics=["Voting"])
    assert (sent["reviewer"], sent["submitter"], sent["editable"]) == (ANA, ANA, True)
    receipt = text_of(call.room.wait_for(ANA, "Submission received"))
    for words in ("Title: On Voting", sent["id"], "about 3 submissions", CONTACT["email"]):
        assert words in receipt

    edited = ana.edit(sent, title="On Counting")
    assert ana.edit(edited) == edited == ana.submissions()[0]
    stored = ana.upload(sent, pdf(1))
    assert ana.upload(sent, pdf(1)) == stored
    served = ana.call("GET", f"/submissions/{sent['id']}/paper", expect=200).content
    assert stored["sha256"] == hashlib.sha256(served).hexdigest()
    assert stored["sha256"] in text_of(call.room.wait_for(ANA, "Paper received"))
    assert "can't be used" in ana.upload(sent, b"Not a PDF", expect=422)["detail"]
    assert call.get(f"/submissions/{sent['id']}")["paper"]["sha256"] == stored["sha256"]

    for _ in range(2):
        ana.call("DELETE", f"/me/submissions/{sent['id']}", expect=204)
    assert [(one["withdrawn"], one["editable"]) for one in ana.submissions()] == [(True, False)]
    ana.refused("PUT", f"/me/submissions/{sent['id']}", work(), code="wrong_state")
    assert call.all("/seats") == []
    assert subjects(mail_server, ANA) == [
        *("Your personal link", "Submission received", "Submission changed"),
        *("Paper received", "Submission withdrawn"),
    ]
    assert ana.submit("On Counting")["id"] != sent["id"]


def test_no_message_denies_a_pdf_that_may_be_on_its_way(client, room):
    Call(client, room, papers="required").sign_in(ANA).submit("On Voting", BEN)
    assert "you get another message" in text_of(room.wait_for(ANA, "Submission received"))
    assert "PDF" not in text_of(room.wait_for(BEN, "You were named"))


def test_sending_twice_makes_one_submission_even_at_once_and_from_two_links(mail_server, call):
    links = [call.sign_in(ANA), call.sign_in(ANA)]
    with ThreadPoolExecutor(6) as threads:
        sent = list(threads.map(lambda ana: ana.submit("On Voting", BEN), links * 3))
    assert [one["id"] for one in call.all("/submissions")] == list({one["id"] for one in sent})
    assert subjects(mail_server, ANA).count("Submission received") == 1
    assert subjects(mail_server, BEN) == ["You were named as an author"]
    other = work("on  VOTING", abstract="Another.")
    links[0].refused("POST", "/me/submissions", other, code="already_exists")


def test_a_coauthor_is_told_sees_it_and_cannot_change_it(mail_server, call):
    ana = call.sign_in(ANA)
    sent = ana.submit("On Voting", BEN)
    ana.upload(sent, pdf(1))
    ben = call.follow(BEN, "You were named")
    told = text_of(call.room.to(BEN)[0])
    for words in ("Title: On Voting", f"Sent in by: {ANA}", "object", CONTACT["email"]):
        assert words in told
    assert "falls to you" not in told
    assert ben.submissions() == [ana.submissions()[0] | {"editable": False}]
    ben.call("GET", f"/submissions/{sent['id']}/paper", expect=200)
    path = f"/me/submissions/{sent['id']}"
    ben.refused("PUT", path, work(), code="forbidden")
    ben.refused("DELETE", path, code="forbidden")
    ben.refused("PUT", f"{path}/paper", content=pdf(2), code="forbidden")

    ana.call("DELETE", path, expect=204)
    assert subjects(mail_server, BEN) == ["You were named as an author", "Submission withdrawn"]


def test_the_duty_is_the_senders_unless_they_name_a_coauthor_who_is_then_told(mail_server, call):
    ana = call.sign_in(ANA)
    sent = ana.submit("On Voting", BEN, ANA, CAI)
    assert [seat["reviewer"] for seat in call.all("/seats")] == [ANA]
    path = f"/me/submissions/{sent['id']}"
    refusal = ana.refused("PUT", path, work(reviewer=BEN), code="invalid")
    assert list(faults(refusal)) == ["body.reviewer"]

    sent = ana.edit(sent, reviewer=BEN)
    assert "falls to you" in text_of(call.room.wait_for(BEN, "Who reviews has changed"))
    assert ana.edit(sent, title="On Counting", reviewer=None)["reviewer"] == BEN
    ben = call.follow(BEN, "You were named")
    assert ana.edit(sent, authors=[{"email": CAI}], reviewer=None)["reviewer"] == ANA
    assert "Title: On Counting" in text_of(call.room.wait_for(BEN, "You were taken off"))
    assert ben.submissions() == []
    drained(mail_server)
    assert not any("organizer of" in text_of(one) for one in call.room.to(ANA) + call.room.to(BEN))
    call.with_submissions().open()
    assert call.people().keys() & {ANA, BEN, CAI} == {ANA, CAI}
    ben.call("GET", "/me/submissions", expect=401)


@pytest.mark.parametrize(
    ("body", "location"),
    [
        (work("T", BEN, CAI, "BEN@example.org"), "body.authors[2].email"),
        (work("T", "~Ben_Lee1"), "body.authors[0].email"),  # No message could reach them.
        (work("T", "ben@"), "body.authors[0].email"),
        (work(" "), "body.title"),
        (work(topics=["voting", "Cooking"]), "body.topics[1]"),
        (work(id="1"), "body.id"),
    ],
)
def test_a_bad_submission_is_refused_by_its_field_and_makes_no_person(client, room, body, location):
    call = Call(client, room, call_topics=["Voting"])
    refusal = call.sign_in(ANA).refused("POST", "/me/submissions", body, code="invalid")
    assert (list(faults(refusal)), call.people()) == ([location], {})


def test_topics_take_the_calls_spelling_and_outlast_a_change_of_its_list(client, room):
    call = Call(client, room, call_topics=["Voting"])
    ana = call.sign_in(ANA)
    sent = ana.submit(topics=["voting"])
    call.call("PATCH", "", {"call_topics": ["Games"]}, expect=200)
    assert ana.edit(sent, topics=[*sent["topics"], "games"])["topics"] == ["Voting", "Games"]


def test_author_and_chair_are_warned_of_names_for_as_long_as_those_are_there(call):
    ana = call.sign_in(ANA)
    sent = ana.submit(authors=[{"email": ANA, "name": "Ana Silva"}])
    [warning] = ana.upload(sent, pdf(1, "Ana Silva, Lisbon"))["warnings"]
    assert "names Ana Silva" in warning
    assert ana.submissions()[0]["warnings"] == [warning]
    for path in ("/call", "/preflight"):
        assert any(f"Ana Silva in submission {sent['id']}" in w for w in call.get(path)["warnings"])

    assert ana.upload(sent, pdf(1))["warnings"] == call.get("/call")["warnings"] == []
    [sent] = ana.submissions()
    sent = ana.edit(sent, abstract="By Ana Silva.", url="https://example.org/~silva")
    assert [warning.split()[1] for warning in sent["warnings"]] == ["abstract", "will"]


def test_whoever_loses_a_duty_by_an_authors_change_is_told_which(client, room):
    call = Call(client, room, max_seats_per_person=1)
    call.post(
        "/submissions", {"id": "s", "title": "Imported", "authors": work("", BEN, CAI)["authors"]}
    )
    call.sign_in(BEN)
    ana = call.sign_in(ANA)
    path = f"/submissions/{ana.submit('On Voting', BEN)['id']}"
    call.call("PUT", path, call.get(path) | {"reviewer": "outsider@example.org"}, expect=200)
    ana.edit(ana.submissions()[0], reviewer=BEN)
    assert "Title: On Voting" in text_of(room.wait_for("outsider@example.org", "Who reviews"))
    assert "Imported" in text_of(room.wait_for(BEN, "Your reviews were taken away"))


def test_authors_text_stays_text_in_messages_and_exports(call):
    forged = f"{PUBLIC_URL}/submit#round={call.id}&token=pbts_forged"
    title = f"=1+1\r\nBcc: eve@example.org\n{forged}"
    coauthor = {"email": BEN, "name": f"Click\n{forged}"}
    ana = call.sign_in(ANA)
    sent = ana.submit(title, authors=[coauthor])
    message = call.room.wait_for(BEN, "You were named")
    assert (message["To"], message["Bcc"]) == (BEN, None)
    assert "forged" not in re.search(r"https://\S+", text_of(message))[0]
    ana.edit(sent, authors=[])
    for one in (message, call.room.wait_for(BEN, "You were taken off")):
        assert not re.search(r"^(Bcc|\S*forged)", text_of(one), re.MULTILINE)

    call.with_submissions().open().close(force=True)
    assert "'=1+1" in call.call("GET", "/exports/decisions", expect=200).text


def test_all_changes_stop_at_the_deadline_or_the_opening(call, set_clock):
    ana, ben = call.sign_in(ANA), call.sign_in(BEN)
    path = f"/me/submissions/{ana.submit()['id']}"

    def all_are_refused(code):
        for author in (ana, ben):
            author.refused("POST", "/me/submissions", work("Late"), code=code)
        ana.refused("PUT", path, work("Late"), code=code)
        ana.refused("PUT", f"{path}/paper", content=pdf(1), code=code)
        ana.refused("DELETE", path, code=code)
        assert (ana.submissions()[0]["editable"], ana.get("/me/call")["open"]) == (False, False)

    call.end()
    all_are_refused("deadline_passed")
    call.call("PATCH", "", {"submissions_until": END}, expect=200)
    assert "Opening the round ends it" in call.with_submissions().get("/preflight")["warnings"][0]
    call.open()
    all_are_refused("wrong_state")


def test_waiting_for_the_service_makes_neither_a_submission_nor_its_paper_late(
    mail_server, call, set_clock
):
    def has_waited_two_seconds():
        return mail_server.sql(f"{WAITING} AND clock_timestamp() - query_start > '2 seconds'")

    set_clock(BEFORE)
    ana, ben = call.sign_in(ANA), call.sign_in(BEN)
    his = ben.submit()
    drained(mail_server)
    set_clock(
        "2099-03-01T12:00:01Z"
    )  # This is when her wait ends, so it began before the deadline.
    lock = f"SELECT FROM rounds WHERE id = '{call.id}' FOR UPDATE"
    with ThreadPoolExecutor(1) as thread:
        with holding_lock(mail_server.database_url, lock):
            sending = thread.submit(ana.submit)
            eventually(has_waited_two_seconds)
        hers = sending.result()
    ana.upload(hers, pdf(1))
    ben.upload(his, pdf(1), expect=409)
    set_clock("2099-03-01T12:02:00Z")
    ana.upload(hers, pdf(2), expect=409)


def test_an_upload_that_began_in_time_counts_unless_the_round_has_opened(call, set_clock):
    set_clock(BEFORE)
    ana = call.sign_in(ANA)
    sent = ana.submit()
    path = f"/me/submissions/{sent['id']}/paper"
    in_time, overtaken = (HeldRequest(call, "PUT", path, pdf(n), ana.token) for n in (1, 2))
    set_clock(AFTER)
    ana.upload(sent, pdf(3), expect=409)
    in_time.send_body()
    stored = in_time.answer().json()
    call.with_submissions().open()
    overtaken.send_body()
    assert overtaken.answer().json()["code"] == "wrong_state"
    assert ana.submissions()[0]["paper"]["sha256"] == stored["sha256"]
