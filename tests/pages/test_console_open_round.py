"""The console while a round is open: links without a mail server, and things going wrong."""

import csv

from playwright.sync_api import expect

from tests.pages.using import (
    answer,
    click,
    downloaded_text,
    go_to,
    is_done,
    manage,
    next_step,
    row_headings,
    shows,
)
from tests.support.mail import all_sent
from tests.support.rounds import Round, email


def console_of(round_, visit):
    return visit(round_.link("console", round_.token("organizer")))


def statuses(round_):
    return {seat["reviewer"]: seat["status"] for seat in round_.all("/progress")}


def test_with_no_mail_server_the_chair_hands_out_links_and_replaces_one(opened, visit, inspect):
    page = console_of(opened, visit)
    shows(page, "No mail server is set up")
    inspect(page, "console-no-mail-server")
    click(page, "Download the links…")
    sheet = csv.DictReader(downloaded_text(page, "Download the links").splitlines())
    leaked = next(row["link"] for row in sheet if row["email"] == email(0))
    reviewer = visit(leaked)
    shows(reviewer, "Not sent yet")

    next_step(page).get_by_role("link", name="See who is missing").click()
    click(page, "Remind those who are missing")
    assert page.get_by_label("Their addresses").input_value().count("@") == 12
    click(page, "Close")
    manage(page, email(0), "Their link has leaked")
    answer(page, "Replace their links")
    shows(visit(page.get_by_label("The link").input_value()), "Not sent yet")
    reviewer.reload()
    shows(reviewer, "This link doesn't work")


def test_a_refused_message_is_sent_again_once_its_address_is_corrected(draft, visit, inspect):
    draft.post("/reviewers", {"email": "~Jo_Lund1"})
    draft.open().post("/mailings", {"kind": "invitation"})
    all_sent(draft)
    page = console_of(draft, visit)
    go_to(page, "Mail")
    shows(page, "12 of 13 sent")
    inspect(page, "console-refused-mail")
    manage(page, "~Jo_Lund1", "Correct their address or name")
    answer(page, "Save", {"Address": "jo@example.org"})
    is_done(page, "The address is changed")
    click(page, "Send them again…")
    answer(page, "Send them")
    shows(page, "13 of 13 sent")
    expect(page.get_by_text("Messages that were refused")).to_have_count(0)


def test_things_that_go_wrong_with_a_reviewer(opened, visit, inspect):
    opened.cast_all(but=[email(0), email(1), email(2)])
    page = console_of(opened, visit)
    click(page, f"Manage {email(0)}")
    inspect(page, "console-reviewer-actions")
    page.get_by_role("button", name="They have dropped out").click()
    answer(page, "Reassign their reviews")
    is_done(page, "3 reviews were given")
    assert statuses(opened)[email(0)] == "vacated"

    manage(page, email(1), "Somebody else takes over")
    answer(page, "Hand them over", {"address": "heir@example.org"})
    shows(visit(page.get_by_label("The link").input_value()), "Not sent yet")
    click(page, "Close")
    is_done(page, "has taken over")

    manage(page, email(2), "Correct their address")
    answer(page, "Save", {"Address": email(3)})
    expect(page.get_by_role("dialog").get_by_label("Address")).to_have_attribute(
        "aria-invalid", "true"
    )
    answer(page, "Save", {"Address": "right@example.org"})
    is_done(page, "address is changed")

    manage(page, "right@example.org", "Declare a conflict")
    answer(page, "Declare it")
    expect(next_step(page)).to_contain_text("1 review has no reviewer")
    inspect(page, "console-gaps")
    click(page, "Find new reviewers…")
    answer(page, "Reassign them")
    is_done(page, "1 review was given")
    assert opened.get("/progress")["gaps"] == 0
    assert {"heir@example.org", "right@example.org"} <= statuses(opened).keys()


def test_things_that_go_wrong_with_a_submission(opened, visit):
    page = console_of(opened, visit)
    go_to(page, "Submissions")
    manage(page, "Paper 1", "Withdraw it")
    answer(page, "Withdraw it")
    is_done(page, "withdrawn")
    assert opened.get("/submissions/s1")["withdrawn"]
    manage(page, "Paper 1", "Undo the withdrawal")
    answer(page, "Reinstate it")
    is_done(page, "back in the round")
    manage(page, "Paper 1", "Correct its title")
    answer(page, "Save", {"Link to the paper": "https://example.org/1"})
    is_done(page, "corrected")
    manage(page, "Paper 1", "Declare a conflict")
    answer(page, "Declare it")
    is_done(page, "declared")

    mended = opened.get("/submissions/s1")
    assert (mended["withdrawn"], mended["url"]) == (False, "https://example.org/1")
    assert len(opened.all("/assignments", submission="s1")) == 2


def test_who_is_late_gets_more_time_and_the_close_says_what_is_missing(client, set_clock, visit):
    round_ = Round(client, deadline="2099-03-01 AoE").with_submissions().open()
    round_.cast_all(but=[email(3), email(4)])
    set_clock("2099-03-10T00:00Z")
    page = console_of(round_, visit)
    expect(next_step(page)).to_contain_text("2 ballots are late")
    manage(page, email(3), "Give them more time")
    answer(page, "Extend their deadline", {"Their new deadline": "2099-02-01"})
    shows(page, "It must be after 2 Mar 2099, 17:29")
    answer(page, "Extend their deadline", {"Their new deadline": "2099-04-01"})
    is_done(page, "has more time")
    page.get_by_label("Show").select_option("late")
    expect(row_headings(page, "Reviewers")).to_have_text([email(4)])

    click(page, "Extend the deadline…")
    answer(page, "Extend the deadline", {"The new deadline": "2099-03-20"})
    expect(next_step(page)).to_contain_text("2 ballots are missing")
    click(page, "Close the round…")
    shows(page, "2 ballots are still missing")
    answer(page, "Cancel")
    assert round_.get()["state"] == "open"
