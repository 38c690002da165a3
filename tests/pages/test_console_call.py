"""The console's side of a call for papers. test_whole_round.py has the authors come by clicks."""

from playwright.sync_api import expect

from tests.pages.using import (
    LONG_TITLE,
    MARKUP,
    answer,
    assert_never_says,
    click,
    go_to,
    is_done,
    manage,
    next_step,
    row_headings,
    shows,
)
from tests.support.mail import PUBLIC_URL, Mailroom, drained, token_in
from tests.support.pdfs import padded_pdf
from tests.support.rounds import Round, email, submission
from tests.support.servers import ADMIN_TOKEN, Server

MISTYPED, LATE = "nobody@example.org", "late@example.org"
CALL = {
    "call": "Send us your best work.",
    "submissions_until": "2099-02-01 AoE",
    "contact": {"name": "Cy Chair", "email": "chair@example.org"},
}


def submit(round_, room, n, title, *coauthors):
    round_.post("/sign-in", {"email": email(n)}, token=None)
    token = token_in(room.wait_for(email(n), "Your personal link"))
    body = {"title": title, "abstract": "A thing.", "authors": submission(n)["authors"]}
    body["authors"] += [{"name": "Co Author", "email": address} for address in coauthors]
    return round_.post("/me/submissions", body, token=token)["id"]


def test_the_chair_looks_after_a_call(database, visit, inspect, tmp_path):
    options = {"database_url": database, "rate_limit": 0, "call_disk_mib": 1}
    with (
        Mailroom().running() as room,
        Server(tmp_path / "log", **options, **room.settings) as server,
    ):
        room.answers_to_recipients[MISTYPED] = ["550 No such user"]
        round_ = Round(server.client, bidding_until="2099-03-01 AoE", **CALL)
        first = submit(round_, room, 0, LONG_TITLE, MISTYPED)
        submit(round_, room, 1, LONG_TITLE)
        submit(round_, room, 2, MARKUP)
        round_.call(
            "PUT", f"/submissions/{first}/paper", content=padded_pdf(950_000, 0), expect=200
        )
        drained(server)

        page = visit(round_.link("console", ADMIN_TOKEN))
        link = page.get_by_label("The call's link")
        expect(link).to_have_value(f"{PUBLIC_URL}/submit#round={round_.id}")
        shows(page, "3 submissions have come by the call")
        shows(page, "may be one submission twice")
        shows(page, "of the 1 MB that this round may hold")
        expect(row_headings(page, "Refused messages")).to_contain_text([MISTYPED])
        lacking = page.get_by_role("group", name="Without a paper")
        expect(lacking.get_by_role("cell", name="@")).to_have_text([email(1), email(2)])

        click(page, "Give one person more time…")
        answer(page, "Give them more time", {"Their address": LATE, "Their deadline": "2099-01-05"})
        shows(page, "It must be after")
        inspect(page, "console-call-more-time")
        answer(page, "Give them more time", {"Their deadline": "2099-02-05"})
        is_done(page, f"{LATE} has until 5 Feb 2099")
        room.wait_for(LATE, "More time to submit")
        assert_never_says(page, "seat", "pool", "token")
        inspect(page, "console-call")
        click(page, f"Take back the extra time of {LATE}")
        answer(page, "Take it back")
        is_done(page, "own deadline")
        assert round_.get("/call")["extensions"] == []

        click(page, "Change the call…")
        inspect(page, "console-call-change")
        round_.call("PATCH", "", {"call": "A co-chair's words."}, expect=200)
        answer(page, "Save", {"Topics": "Voting\nMatching", "Contact's name": "Di Chair"})
        is_done(page, "saved")
        changed = round_.get()
        assert (changed["call"], changed["call_topics"], changed["contact"]) == (
            "A co-chair's words.",
            ["Voting", "Matching"],
            CALL["contact"] | {"name": "Di Chair"},
        )

        go_to(page, "People")
        manage(page, email(0), "Give them a new link")
        answer(page, "Make a new link")
        room.wait_for(email(0), "Your personal link", count=2)
        go_to(page, "Bidding")
        shows(page, "Bidding starts when the call has ended")
        inspect(page, "console-call-bidding")
        go_to(page, "Mail")
        shows(page, "nothing for you to send")
        shows(page, "Has not been told that they were named")
        inspect(page, "console-call-mail")

        # The authors have links, some of them newer than the call's end, but no invitation to bid.
        round_.post("/submissions", [submission(n) for n in range(3, 12)])
        go_to(page, "Call")
        click(page, "End it now…")
        answer(page, "End it")
        is_done(page, "The call has ended")
        for n in (1, 2):
            round_.post("/sign-in", {"email": email(n)}, token=None)
        round_.post("/call/extensions", {"email": LATE, "until": "2099-02-05 AoE"})
        drained(server)
        page.reload()
        expect(next_step(page)).to_contain_text("Invite the reviewers to bid")
        expect(next_step(page)).to_contain_text(f"{LATE}, who can still submit until 5 Feb 2099")
        inspect(page, "console-call-ended")
        next_step(page).get_by_role("link").click()
        click(page, "Send…")
        answer(page, "Send it")
        expect(next_step(page)).to_contain_text("bids for 0 of the 12 ballots")


def test_a_call_is_added_to_a_draft_and_ends_when_the_round_opens(draft, visit, inspect):
    draft.post("/assignments", {})
    assert len(draft.tokens) == 12
    page = visit(draft.link("console", ADMIN_TOKEN))
    go_to(page, "Call")
    shows(page, "authors would get no link")
    page.get_by_label("What are you calling for?").fill(CALL["call"])
    page.get_by_label("Until when").fill("2099-02-01")
    click(page, "Open the call")
    expect(page.get_by_label("Contact's name")).to_be_focused()
    inspect(page, "console-call-start")
    page.get_by_label("Contact's name").fill("Cy Chair")
    page.get_by_label("Contact's address").fill("chair@example.org")
    click(page, "Open the call")
    shows(page, "works on this computer only")
    with page.expect_popup() as preview:
        page.get_by_role("link", name="Preview").click()
    shows(preview.value, CALL["call"])

    go_to(page, "Opening")
    click(page, "Open the round…")
    shows(page.get_by_role("dialog"), "Opening the round ends it now")
    inspect(page, "console-call-opening")
    answer(page, "Open it")
    expect(next_step(page)).to_contain_text("Send the reviewers their invitations")
    draft.post("/tokens/reviewers")
    go_to(page, "Settings")
    expect(next_step(page)).to_contain_text("12 ballots are missing")
    page.get_by_label("Contact's address").fill("other@example.org")
    click(page, "Save the settings")
    is_done(page, "saved")
    assert draft.get()["contact"] == {"name": "Cy Chair", "email": "other@example.org"}
