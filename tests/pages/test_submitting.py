"""Answering a call for papers: on a phone, over a bad connection, and at the last moment."""

import re

import pytest
from playwright.sync_api import expect

from app.schemas.limits import PAPER_BYTES
from tests.pages.authors import (
    ask_for_a_link,
    author_row,
    card_of,
    choose_pdf,
    fill_in,
    submit_a_paper,
)
from tests.pages.using import JARGON, MARKUP, answer, assert_never_says, click, shows
from tests.support.calls import ANA, BEN
from tests.support.mail import Mailroom, drained, free_port, link_in
from tests.support.papers import pdf
from tests.support.rounds import Round
from tests.support.servers import Server, new_database

CALL = {
    "name": f"Workshop {MARKUP}",
    "call": f"We want short papers on peer review.\n\nFour pages at most. {MARKUP}",
    "submissions_until": "2099-03-01 AoE",
    "bidding_until": "2099-03-08 AoE",
    "deadline": "2099-04-01 AoE",
    "contact": {"name": f"Cleo {MARKUP}", "email": "chair@example.org"},
    "papers": "required",
    "missing_ballot": "disqualify",
}
AFTER_THE_CALL = "2099-03-03T00:00:00Z"
SUBMISSIONS = re.compile(r"/me/submissions$")


@pytest.fixture(scope="module")
def room():
    with Mailroom().running() as running:
        yield running


@pytest.fixture(scope="module")
def service(postgres, room, tmp_path_factory):
    port, log = free_port(), tmp_path_factory.mktemp("call") / "log"
    settings = room.settings | {"public_url": f"http://127.0.0.1:{port}", "rate_limit": 0}
    with (
        new_database(postgres) as url,
        Server(log, f"--port={port}", database_url=url, **settings) as server,
    ):
        yield server


@pytest.fixture
def call(service):
    yield Round(service.client, **CALL)
    service.set_clock(None)


@pytest.fixture
def link_for(service, room):
    """Waits for a message to an address, and gives its link."""

    def wait_for_it(address, subject="Your personal link", count=1):
        return link_in(room.wait_for(address, subject, count))

    yield wait_for_it
    drained(service)
    room.envelopes.clear()


@pytest.fixture
def ana(call, link_for, visit):
    """The page of an author who has just followed their link."""
    call.post("/sign-in", {"email": ANA}, token=None)
    return visit(link_for(ANA))


def public_link(round_):
    return f"{round_.client.base_url}".rstrip("/") + f"/submit#round={round_.id}"


def title_field(page):
    return page.get_by_label("Title", exact=True)


def is_refused(field, words):
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description(re.compile(words))


def lose_the_next_answer(page):
    def pass_on_and_hang_up(route):
        route.fetch()
        route.abort()

    page.route(SUBMISSIONS, pass_on_and_hang_up, times=1)


def test_from_the_public_page_to_a_submission(call, link_for, visit, inspect):
    call.call("PATCH", "", {"call_topics": ["Voting", f"Scoring {MARKUP}"]}, expect=200)
    page = visit(public_link(call))
    shows(page, f"Four pages at most. {MARKUP}")
    shows(page, re.compile(r"2 Mar 2099, 17:29 .* \(the end of 1 Mar 2099, anywhere on Earth\)"))
    shows(page, "reviews about 3 other papers")
    shows(page, "the submission is disqualified")
    contact = page.get_by_role("link", name="chair@example.org")
    expect(contact).to_have_attribute("href", "mailto:chair@example.org")
    ask_for_a_link(page, ANA)
    inspect(page, "call-public")

    page = visit(link_for(ANA), phone=True)
    click(page, "Submit")
    is_refused(title_field(page), "Please fill this in")
    is_refused(page.get_by_label("PDF"), "Please choose a file")
    is_refused(page.get_by_label("I accept this duty"), "Please tick this")
    title, coauthors = f"Fair {MARKUP}", [(f"Dan {MARKUP}", ""), ("Ben Okri", "ben@example")]
    fill_in(page, title, f"We show {MARKUP}", "Ana Silva", pdf(1, "By Ana Silva"), coauthors)
    page.get_by_label("Scoring").check()
    page.get_by_label("Link").fill("javascript:alert(3)")
    page.get_by_label("Who reviews").select_option(label="Ben Okri")
    click(page, "Move up: author 3")
    click(page, "Submit")
    address = author_row(page, 2).get_by_label("E-mail address")
    is_refused(address, "address")
    inspect(page, "call-form")
    address.fill(BEN)
    click(page, "Submit")

    shows(page, "Your submission is in.")
    expect(card_of(page, title).locator(".warning")).to_contain_text("Ana Silva")
    (stored,) = call.all("/submissions")
    assert [one["name"] for one in stored["authors"]] == ["Ana Silva", "Ben Okri", f"Dan {MARKUP}"]
    assert (stored["reviewer"], stored["topics"]) == (BEN, [f"Scoring {MARKUP}"])
    assert stored["paper"]["pages"] == 1
    assert page.evaluate("localStorage.length") == 0
    assert_never_says(page, "token", *JARGON)

    ben = visit(link_for(BEN, "You were named"))
    shows(ben, f"Ana Silva ({ANA}) submitted this, and named you as an author")
    shows(ben, "object to anything here, write to Cleo")
    expect(card_of(ben, title).get_by_role("button")).to_have_text([re.compile("Open the PDF")])
    expect(card_of(ben, title).get_by_role("link")).to_have_text(["chair@example.org"])
    inspect(ben, "call-coauthor")
    with ben.expect_response(re.compile("/paper$")) as paper:
        ben.get_by_role("button", name="Open the PDF").click()
    assert paper.value.ok


def test_a_bad_pdf_leaves_the_submission_standing(call, ana, inspect, tmp_path):
    with (tmp_path / "huge.pdf").open("wb") as huge:
        huge.truncate(PAPER_BYTES + 1)
    fill_in(ana, "First", "An abstract.", "Ana Silva")
    ana.get_by_label("PDF").set_input_files(huge.name)
    click(ana, "Submit")
    is_refused(ana.get_by_label("PDF"), "at most 64 MB")
    assert call.all("/submissions") == []

    choose_pdf(ana, b"This is no PDF.")
    click(ana, "Submit")
    shows(ana, "Your submission is in. But its PDF is still missing.")
    shows(card_of(ana, "First"), "No PDF yet")
    inspect(ana, "call-no-pdf")
    click(ana, "Add the PDF")
    choose_pdf(ana, b"Nor is this.")
    answer(ana, "Upload it")
    is_refused(ana.get_by_label("PDF", exact=True), "PDF")
    inspect(ana, "call-add-pdf")
    choose_pdf(ana, pdf(1))
    answer(ana, "Upload it")
    shows(ana, "Your PDF is in.")

    click(ana, "Submit another")
    expect(ana.get_by_label("Your name")).to_have_value("Ana Silva")
    submit_a_paper(ana, "Second", "Another.", "Ana Silva", pdf(2))
    click(card_of(ana, "Second"), "Withdraw")
    answer(ana, "Withdraw it")
    shows(card_of(ana, "Second"), "Withdrawn")
    expect(card_of(ana, "Second").get_by_role("button", name="Edit")).to_have_count(0)
    inspect(ana, "call-submissions")
    withdrawn = {one["title"]: one["withdrawn"] for one in call.all("/submissions")}
    assert withdrawn == {"First": False, "Second": True}


def test_typing_outlasts_the_tab_the_link_and_a_lost_answer(call, ana, link_for):
    fill_in(ana, "First try", "An abstract.", "Ana Silva", coauthors=[("Ben Okri", BEN)])
    ana.get_by_label("Keywords").fill("voting, scoring")
    call.post("/sign-in", {"email": ANA}, token=None)
    page = ana.context.new_page()
    ana.close()
    page.goto(link_for(ANA, count=2))
    shows(page, "This is what you typed earlier")
    expect(author_row(page, 2).get_by_label("E-mail address")).to_have_value(BEN)

    choose_pdf(page, pdf(1))
    page.get_by_label("I accept this duty").check()
    lose_the_next_answer(page)
    click(page, "Submit")
    shows(page, "It is safe to send it again")
    title_field(page).fill("Second try")
    click(page, "Submit")
    shows(page, "Your submission is in.")
    (stored,) = call.all("/submissions")
    assert (stored["title"], stored["topics"]) == ("Second try", ["voting", "scoring"])
    assert stored["paper"]

    click(page, "Submit another")
    fill_in(page, "Another", "An abstract.", "Ana Silva", pdf(2))
    lose_the_next_answer(page)
    click(page, "Submit")
    shows(page, "It is safe to send it again")
    page.reload()
    shows(page, "Your submission did arrive")
    shows(card_of(page, "Another"), "The PDF is still missing")
    assert page.evaluate("localStorage.length") == 0


def test_with_no_storage_and_a_pdf_that_comes_too_late(service, ana, inspect):
    def end_the_call_first(route):
        service.set_clock(AFTER_THE_CALL)
        route.continue_()

    ana.evaluate("Object.defineProperty(window, 'localStorage', { get() { throw Error() } }) && 0")
    fill_in(ana, "Just in time", "An abstract.", "Ana Silva", pdf(1))
    shows(ana, "This browser doesn't let the page keep what you type")
    ana.route(re.compile("/paper"), end_the_call_first)
    click(ana, "Submit")
    shows(ana, "Your submission is in. But its PDF is still missing.")
    shows(card_of(ana, "Just in time"), "To have it added, write to Cleo")
    inspect(ana, "call-just-ended")


def test_somebody_who_never_submitted_comes_back_after_the_call(call, ana, inspect):
    ended = {"submissions_until": "2020-01-01Z", "papers": "optional", "release": "manual"}
    call.call("PATCH", "", ended, expect=200)
    ana.reload()
    shows(ana, "this link may soon expire")
    assert_never_says(ana, "Keep your link")
    inspect(ana, "call-never-submitted")
    for move_on in (call.with_submissions().open, lambda: call.close(force=True)):
        move_on()
        ana.reload()
        shows(ana, "You have nothing to review either.")


def test_older_typing_does_not_hide_a_newer_version(call, ana, visit, inspect):
    submit_a_paper(ana, "First", "An abstract.", "Ana Silva", pdf(1))
    click(ana, "Edit")
    title_field(ana).fill("Typed on the laptop")
    phone = visit(ana.url, phone=True)
    click(phone, "Edit")
    title_field(phone).fill("Sent from the phone")
    click(phone, "Send the changes")
    shows(phone, "Your changes are in.")

    ana.reload()
    expect(title_field(ana)).to_have_value("Typed on the laptop")
    ana.get_by_text("The newer version", exact=True).click()
    expect(card_of(ana, "Sent from the phone")).to_be_visible()
    inspect(ana, "call-stale-edit")
    click(ana, "Use the newer version")
    answer(ana, "Discard it")
    expect(title_field(ana)).to_have_value("Sent from the phone")
    ana.go_back()
    expect(ana.get_by_role("button", name="Submit another")).to_be_visible()


def test_the_call_ends_while_somebody_types(service, call, ana, visit, inspect):
    submit_a_paper(ana, "In time", "An abstract.", "Ana Silva", pdf(1))
    click(ana, "Submit another")
    fill_in(ana, "Too late", f"Hours of work {MARKUP}", "Ana Silva", pdf(2))
    service.set_clock(AFTER_THE_CALL)
    click(ana, "Submit")
    shows(ana, "Your text is still here. To ask for more time")
    expect(title_field(ana)).to_have_value("Too late")

    ana.reload()
    shows(ana, f"Hours of work {MARKUP}")
    shows(ana, "Which papers would you like to review?")
    expect(card_of(ana, "In time")).to_be_hidden()
    ana.get_by_text("Your submissions").first.click()
    expect(card_of(ana, "In time").get_by_role("button")).to_have_count(1)
    inspect(ana, "call-ended-bidding")

    stranger = visit(public_link(call) + "&token=pbts_dead")
    shows(stranger, "This link doesn't work")
    shows(stranger, "The call has ended")
    ask_for_a_link(stranger, ANA)
    inspect(stranger, "call-ended-public")

    call.post("/call/extensions", {"email": ANA, "until": "2099-03-05 AoE"})
    ana.reload()
    shows(ana, "The chair has given you more time")
    choose_pdf(ana, pdf(2))
    ana.get_by_label("I accept this duty").check()
    click(ana, "Submit")
    expect(card_of(ana, "Too late")).to_be_visible()


def test_the_link_leads_on_to_the_ballot_and_the_result(call, ana, inspect):
    call.call("PATCH", "", {"papers": "optional"}, expect=200)
    submit_a_paper(ana, "Mine", "An abstract.", "Ana Silva", pdf(1))
    call.with_submissions().open()
    ana.reload()
    shows(ana, "Not sent yet")
    ana.get_by_text("Your submissions").first.click()
    expect(card_of(ana, "Mine")).to_be_visible()
    inspect(ana, "call-ballot")
    call.cast_all()
    call.close()
    ana.reload()
    shows(ana, re.compile("Your paper was (not )?accepted"))
    shows(ana, "Your submissions")


def test_the_preview_keeps_and_sends_nothing(call, visit, inspect):
    page = visit(public_link(call) + "&preview=1")
    shows(page, "We want short papers")
    inspect(page, "call-preview")
    fill_in(page, "A trial", "An abstract.", "Cleo", pdf(1))
    expect(page.get_by_role("button", name="Submit", exact=True)).to_be_disabled()
    assert page.evaluate("localStorage.length") == 0
