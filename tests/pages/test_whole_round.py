"""From a call and a web form's sheet to released decisions, by clicks alone, with real mail."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

from app.simulation.papers import simulated_paper
from tests.pages.authors import ask_for_a_link, submit_a_paper
from tests.pages.using import (
    LONG_TITLE,
    MARKUP,
    answer,
    choose_file,
    click,
    downloaded_text,
    go_to,
    is_done,
    next_step,
    row_headings,
    shows,
)
from tests.support.mail import Mailroom, free_port, link_in, text_of
from tests.support.rounds import check, email
from tests.support.servers import ADMIN_TOKEN, Server

TALKS, BY_THE_CALL = 9, 3
TITLES = [LONG_TITLE, f"Talk 1 {MARKUP}", *(f"Talk {n}" for n in range(2, TALKS))]
TITLES[BY_THE_CALL] += f" {MARKUP}"
ABSTRACT = "We show a thing. " * 30
COAUTHOR = "coauthor@example.org"
RUDE = "This is nonsense."


def sheet_of_a_web_form(path):
    with path.open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["Timestamp", "Email Address", "What is it called?", "Short description"])
        for n, title in enumerate(TITLES[BY_THE_CALL:], BY_THE_CALL):
            sheet.writerow([f"1/{n + 1}/2027 9:30:00", email(n), title, ABSTRACT])
    return path.read_text()


@pytest.fixture
def service(database, tmp_path):
    with Mailroom().running() as room:
        port = free_port()
        settings = room.settings | {"public_url": f"http://127.0.0.1:{port}", "rate_limit": 0}
        with Server(
            tmp_path / "log", f"--port={port}", database_url=database, **settings
        ) as server:
            yield server, room


def create_the_round(chair, inspect):
    inspect(chair, "console-welcome")
    chair.get_by_role("link", name="New round").click()
    chair.get_by_label("What is the round called?").fill(f"Workshop {MARKUP}")
    expect(chair.get_by_label("Open a call")).to_be_checked()
    chair.get_by_label("What are you calling for?").fill(f"Send us your best work. {MARKUP}")
    chair.get_by_label("Until when can authors submit?").fill("2099-02-01")
    chair.get_by_label("Contact's name").fill("Cy Chair")
    chair.get_by_label("Contact's address").fill("chair@example.org")
    chair.get_by_label("How many talks").fill("4")
    chair.get_by_label("How many reviews").fill("3")
    chair.get_by_label("By when").fill("2099-03-01")
    inspect(chair, "console-new-round")
    click(chair, "Create the round")
    expect(next_step(chair)).to_contain_text("Share the call's link")
    inspect(chair, "console-call-new")
    return chair.get_by_label("The call's link").input_value()


def answer_the_call(visit, room, public_link, n):
    """Submit a paper as author `n`, and return the link that they were mailed."""
    page = visit(public_link, phone=n % 2)
    shows(page, "Send us your best work.")
    ask_for_a_link(page, email(n))
    link = link_in(room.wait_for(email(n), "Your personal link"))
    page.goto(link)
    coauthors = [("Co Author", COAUTHOR)] if n == 0 else []
    paper = simulated_paper(TITLES[n], ABSTRACT)
    submit_a_paper(page, TITLES[n], ABSTRACT, f"Author Number{n}", paper, coauthors)
    room.wait_for(email(n), "Paper received")
    page.context.close()
    return link


def end_the_call(chair):
    go_to(chair, "Call")
    shows(chair, f"{BY_THE_CALL} submissions have come by the call")
    click(chair, "End it now…")
    answer(chair, "End it")
    is_done(chair, "The call has ended")
    expect(next_step(chair)).to_contain_text(f"{TALKS - BY_THE_CALL} submissions have no paper")


def import_the_sheet(chair, inspect, sheet):
    go_to(chair, "Submissions")
    choose_file(chair, "Responses.csv", sheet)
    expect(chair.get_by_label("Email Address")).to_have_value("authors")
    click(chair, "Check the file")
    shows(chair, "One column has to be “Title”")
    inspect(chair, "console-import-columns")
    chair.get_by_label("What is it called?").select_option(label="Title")
    click(chair, "Check the file")
    expect(chair.get_by_role("group", name="What was read")).to_contain_text(MARKUP)
    inspect(chair, "console-import-dry-run")
    chair.get_by_text("How to read the file").click()
    chair.get_by_label("Timestamp").select_option("topics")
    expect(chair.get_by_role("button", name="Import", exact=True)).to_be_hidden()
    chair.get_by_label("Timestamp").select_option("")
    click(chair, "Check it again")
    click(chair, "Import")
    is_done(chair, f"{TALKS - BY_THE_CALL} new submissions")
    expect(chair.get_by_text("Came by the call")).to_have_count(BY_THE_CALL)
    inspect(chair, "console-submissions")


def assign_open_and_invite(chair, inspect):
    go_to(chair, "Assignment")
    click(chair, "Assign the reviews")
    shows(chair, "Papers on each")
    inspect(chair, "console-assignment")
    next_step(chair).get_by_role("link", name="Check and open").click()
    expect(chair.get_by_role("row", name="your choice")).to_contain_text("Impartial Borda")
    inspect(chair, "console-opening")
    click(chair, "Open the round…")
    inspect(chair, "console-opening-question")
    answer(chair, "Open it")
    expect(next_step(chair)).to_contain_text("Send the reviewers their invitations")
    chair.get_by_label("A paragraph of your own").fill("Thank you for taking part.")
    expect(chair.locator(".letter")).to_contain_text("Thank you for taking part.")
    click(chair, "Send…")
    answer(chair, "Send it")
    shows(chair, f"{TALKS} of {TALKS} sent")
    inspect(chair, "console-mail")


def review(page, comment):
    """Rank the talks in the order of their numbers."""
    page.get_by_role("textbox").first.fill(comment)
    click(page, "Next: rank")
    titles = sorted(page.locator(".title").all_inner_texts(), key=TITLES.index)
    for title in reversed(titles):
        for _ in range(page.locator(".title").all_inner_texts().index(title)):
            click(page, f"Move up {title}")
    click(page, "Next: predict")
    for box, percent in zip(page.get_by_role("spinbutton").all(), ("60", "30", "10"), strict=True):
        box.fill(percent)
    click(page, "Send my ballot")
    shows(page, "Your receipt is on its way by mail")
    page.context.close()


@pytest.mark.long
def test_a_whole_round(service, visit, inspect, tmp_path):
    server, room = service
    chair = visit(server.address)
    chair.get_by_label("Your token").fill(ADMIN_TOKEN)
    click(chair, "Sign in")
    shows(chair, "Welcome to PeerBTS")
    public_link = create_the_round(chair, inspect)
    links = {n: answer_the_call(visit, room, public_link, n) for n in range(BY_THE_CALL)}
    room.wait_for(COAUTHOR, "You were named as an author")
    import_the_sheet(chair, inspect, sheet_of_a_web_form(tmp_path / "sheet.csv"))
    end_the_call(chair)
    assign_open_and_invite(chair, inspect)

    def link_of(n, subject):
        """Those who answered the call keep to the first link that they had."""
        message = room.wait_for(email(n), subject)
        return links.get(n) or link_in(message)

    for n in range(1, TALKS):
        assert "Thank you for taking part." in text_of(room.wait_for(email(n), "Invitation"))
        review(visit(link_of(n, "Invitation"), phone=n % 2), RUDE if n == 1 else f"Fine. {MARKUP}")
    go_to(chair, "Progress")
    expect(row_headings(chair, "Reviewers")).to_have_text([email(0)])
    click(chair, "Remind those who are missing")
    is_done(chair, "on its way to 1 person")
    inspect(chair, "console-progress")
    review(visit(link_in(room.wait_for(email(0), "Reminder"))), "Late, but fine.")

    chair.reload()
    expect(next_step(chair)).to_contain_text("Every ballot is in")
    click(chair, "Close the round…")
    answer(chair, "Close it and decide")
    shows(chair, re.compile(r"\d accepted for 4 slots"))
    inspect(chair, "console-decisions")
    author = visit(link_of(0, "Invitation"), phone=True)
    shows(author, "the results aren't out yet")

    go_to(chair, "Comments")
    rude = chair.get_by_role("row", name=RUDE)
    insulted = TITLES.index(rude.get_by_role("rowheader").inner_text().partition(": ")[2])
    rude.get_by_role("button", name="Withhold").click()
    is_done(chair, "The comment is withheld")
    inspect(chair, "console-comments")
    go_to(chair, "Decisions")
    click(chair, "Release the results…")
    answer(chair, "Release them")
    next_step(chair).get_by_role("link", name="Go to exports").click()
    exported = list(csv.DictReader(downloaded_text(chair, "As a spreadsheet").splitlines()))
    decisions = {row["title"]: row["decision"] for row in exported}
    inspect(chair, "console-exports")

    for n in {0, insulted, TALKS - 1}:
        author = visit(link_of(n, "Decisions"), phone=True)
        verdict = "was accepted" if decisions[TITLES[n]] == "accept" else "was not accepted"
        expect(author.locator("h2").first).to_have_text(f"Your paper {verdict}.")
        expect(author.get_by_text("The chair withheld 1 comment")).to_have_count(int(n == insulted))
        expect(author.get_by_text(RUDE)).to_have_count(0)
        expect(author.locator("main img, main script")).to_have_count(0)

    [attached] = room.wait_for(email(0), "Receipt").iter_attachments()
    bundle = json.loads(downloaded_text(chair, "Auditor's bundle"))
    accepted = {row["id"] for row in exported if row["decision"] == "accept"}
    assert accepted == set(bundle["result"]["selected"])
    assert check(bundle, json.loads(attached.get_content())).fates[0].endswith("counted as sent.")
    settings = server.client.call("GET", f"/v1/rounds/{bundle['round']}").json()
    proposed = {"rule": "impartial_borda", "lottery": "contest", "release": "manual"}
    proposed |= {"contest_scoring": "level", "lottery_floor": 0.25}
    assert settings.items() >= (proposed | {"access": "mail", "lottery_slots": 1}).items()
    assert settings["deadline"].startswith("2099-03-02T11:59:59")
