"""The console before the opening: getting in, settings, files, tables and blockers."""

import re

from playwright.sync_api import expect

from tests.pages.using import (
    LONG_TITLE,
    answer,
    assert_never_says,
    choose_file,
    click,
    go_to,
    is_done,
    manage,
    next_step,
    row_headings,
    shows,
)
from tests.support.rounds import Round, email, submission
from tests.support.servers import ADMIN_TOKEN


def console_of(round_, visit, **options):
    return visit(round_.link("console", ADMIN_TOKEN), **options)


def reward_after_saving(page, round_):
    form = page.locator("main form").element_handle()
    click(page, "Save the settings")
    form.wait_for_element_state("hidden")  # The view has been made again.
    saved = round_.get()
    return saved["contest_scoring"], saved["lottery_floor"]


def test_a_co_chair_is_invited_and_revoked_and_no_token_stays_in_the_address(draft, visit, inspect):
    admin = visit(f"{draft.client.base_url}/console#token={ADMIN_TOKEN}")
    assert admin.url.endswith("/console")
    inspect(admin, "console-rounds")
    admin.locator(f"a[href*='{draft.id}']").click()
    go_to(admin, "Co-chairs")
    click(admin, "Invite a co-chair")
    answer(admin, "Make their link", {"Their address": email(0)})
    expect(admin.get_by_label("Their address")).to_have_accessible_description(re.compile("author"))
    answer(admin, "Make their link", {"Their address": "chair@example.org"})
    link = admin.get_by_label("The link").input_value()
    inspect(admin, "console-link")
    click(admin, "Close")

    chair = visit(link)
    chair.reload()
    expect(next_step(chair)).to_contain_text("12 submissions")
    assert "token" not in chair.url
    expect(chair.get_by_role("link", name="All rounds")).to_have_count(0)
    click(admin, "Revoke chair@example.org")
    answer(admin, "Revoke it")
    is_done(admin, "no longer works")
    chair.reload()
    shows(chair, "It may have been revoked")
    inspect(chair, "console-sign-in-refused")
    click(admin, "Sign out")
    expect(admin.get_by_label("Your token")).to_be_visible()


def test_a_new_round_compares_the_rules_and_shows_refusals_beside_their_fields(
    client, visit, inspect
):
    page = visit(f"{client.base_url}/console#view=new&token={ADMIN_TOKEN}")
    click(page, "Create the round")
    expect(page.get_by_label("What is the round called?")).to_be_focused()
    page.get_by_label("What is the round called?").fill("Paper's rules")
    page.get_by_label("How many talks").fill("12")
    expect(page.get_by_label("Use level scoring")).to_be_checked()
    inspect(page, "console-new-round-proposals")
    page.get_by_label("The PeerBTS paper's rules").check()
    expect(page.get_by_label("A floor")).to_be_hidden()
    click(page, "Compare the rules for my round")
    expect(row_headings(page, "The rules side by side")).to_have_count(8)
    expect(page.get_by_role("row", name="your choice")).to_contain_text("PeerNomination")
    inspect(page, "console-compare")
    click(page, "Close")

    page.get_by_text("More settings").click()
    rewards = page.get_by_label("Slots that reward good reviewing")
    rewards.fill("12")
    page.get_by_text("More settings").click()
    click(page, "Create the round")
    expect(rewards).to_have_accessible_description(re.compile("less than the number of talks"))
    inspect(page, "console-new-round-refused")
    rewards.fill("")
    page.get_by_label("By when").fill("2099-03-01")
    page.get_by_label("Time zone").filter(visible=True).select_option("local")
    click(page, "Create the round")
    expect(next_step(page)).to_be_visible()

    made = Round(client, re.search("round=([^&]+)", page.url)[1])
    expected = {"rule": "peer_nomination", "lottery": "rbts", "lottery_slots": 1}
    expected |= {"contest_scoring": "pairs", "lottery_floor": 0}
    assert made.created.items() >= (expected | {"access": "organizer"}).items()
    assert made.created["deadline"].startswith("2099-03-01T18:29:59")

    go_to(page, "Settings")
    made.call("PATCH", "", {"slots": 11}, expect=200)  # A co-chair's change is not undone.
    page.get_by_label("How many reviews").fill("6")
    click(page, "Save the settings")
    is_done(page, "saved")
    assert made.get() == made.created | {"slots": 11, "reviews_per_submission": 6}
    for rules, reward in (("Recommended", ("level", 0.25)), ("paper's rules", ("pairs", 0))):
        page.get_by_role("radio", name=rules).check()
        assert reward_after_saving(page, made) == reward
    click(page, "Delete the round…")
    answer(page, "Delete it for good")
    is_done(page, "deleted")
    made.call("GET", "", expect=404)


def test_a_draft_keeps_its_scoring_and_floor_until_they_are_changed(client, visit, inspect):
    rules = {"rule": "impartial_borda", "lottery": "contest", "lottery_floor": 0.33}
    round_ = Round(client, **rules).with_submissions()
    page = console_of(round_, visit)
    go_to(page, "Settings")
    page.get_by_label("How many talks").fill("6")
    assert reward_after_saving(page, round_) == ("pairs", 0.33)
    page.get_by_label("Use level scoring").check()
    click(page, "Compare the rules for my round")
    expect(page.get_by_role("row", name="your choice")).to_contain_text("level scoring and a floor")
    inspect(page, "console-compare-level")
    click(page, "Close")
    assert reward_after_saving(page, round_) == ("level", 0.33)

    round_.post("/reviewers", {"email": "extra@example.org"})
    go_to(page, "Opening")
    shows(page, "Leaves out the lowest 33%")
    expect(page.locator(".notice", has_text="Level scoring needs 3")).to_be_visible()
    inspect(page, "console-level-blocked")
    page.get_by_role("link", name="Change the settings").click()
    page.get_by_label("Another combination").check()
    page.get_by_label("The reward for good reviewing").select_option("rbts")
    assert reward_after_saving(page, round_) == ("pairs", 0.33)


def test_a_files_faults_are_listed_and_a_dropped_file_is_read(draft, visit, inspect):
    page = console_of(draft, visit)
    go_to(page, "Conflicts")
    choose_file(page, "bad.csv", f"reviewer,submission\n{email(0)},s99\nnobody@example.org,s1\n")
    expect(page.get_by_role("group", name="Faults")).to_contain_text("no submission s99")
    inspect(page, "console-import-faults")
    click(page, "Cancel")

    carry = (
        "text => { const it = new DataTransfer; it.items.add(new File([text], 'a')); return it }"
    )
    dragged = page.evaluate_handle(carry, f"reviewer,submission\n{email(0)},s1\n")
    page.locator(".drop-zone").dispatch_event("drop", {"dataTransfer": dragged})
    shows(page, "1 new conflict")
    assert draft.all("/conflicts") == []
    click(page, "Import")
    is_done(page, "Imported")
    click(page, "Declare a conflict")
    answer(page, "Declare it", {"Who has": email(2), "With which": "s77"})
    expect(page.get_by_label("With which")).to_have_accessible_description(re.compile("no subm"))
    page.get_by_label("With which").fill("Paper 7")
    expect(page.locator("option[value=s7]")).to_have_count(1)
    answer(page, "Declare it")
    is_done(page, "declared")
    click(page, f"Remove {email(0)} with s1")
    is_done(page, "removed")
    assert draft.all("/conflicts") == [{"reviewer": email(2), "submission": "s7"}]


def test_long_tables_are_paged_searched_and_edited(client, visit, inspect):
    round_ = Round(client).with_submissions(130)
    page = console_of(round_, visit)
    go_to(page, "Submissions")
    expect(row_headings(page, "Submissions")).to_have_count(50)
    click(page, "Next")
    expect(row_headings(page, "Submissions").first).to_have_text("s50")
    page.get_by_role("searchbox").fill("paper 129")
    expect(row_headings(page, "Submissions")).to_have_text(["s129"])

    click(page, "Manage Paper 129")
    inspect(page, "console-submission-actions")
    page.get_by_role("button", name="Edit it").click()
    answer(page, "Save", {"Authors": "Ana Silva <ana@example>"})
    expect(page.get_by_label("Authors", exact=True)).to_have_accessible_description(
        re.compile("not an e-mail address")
    )
    inspect(page, "console-submission-refused")
    authors = "Ben Okafor\nAna Silva <ana@example.org>\ncy@example.org"
    answer(page, "Save", {"Title": f"Paper 129: {LONG_TITLE}", "Authors": authors})
    is_done(page, "saved")
    expect(row_headings(page, "Submissions")).to_have_text(["s129"])
    saved = round_.get("/submissions/s129")
    assert (saved["reviewer"], len(saved["authors"])) == ("ana@example.org", 3)

    page.get_by_role("searchbox").fill("no such words")
    shows(page, "Nothing matches")
    go_to(page, "People")
    click(page, "Add an extra reviewer")
    answer(page, "Add them", {"Address": "extra@example.org"})
    is_done(page, "added")
    page.get_by_role("searchbox").fill("extra")
    expect(row_headings(page, "People")).to_have_count(1)
    inspect(page, "console-people")
    manage(page, "extra@example.org", "Remove as an extra reviewer")
    answer(page, "Remove them")
    is_done(page, "no longer")
    assert len(round_.all("/seats")) == 130


def test_each_blocker_leads_to_its_remedy(client, visit, inspect):
    round_ = Round(client, deadline="2001-01-01 AoE").with_submissions()
    round_.post("/assignments", {})
    round_.post("/submissions", submission(12))
    page = console_of(round_, visit)
    expect(next_step(page)).to_contain_text("has changed since")
    go_to(page, "Opening")
    shows(page, "What stands in the way")
    shows(page, "your choice")
    assert_never_says(page, "POST", "seat", "pool")
    assert "`" not in page.locator("main").inner_text()
    inspect(page, "console-blockers")
    page.get_by_role("link", name="Move the deadline").click()
    page.get_by_label("By when").fill("2099-01-01")
    click(page, "Save the settings")
    is_done(page, "saved")
    next_step(page).get_by_role("link").click()
    click(page, "Update the assignment")
    answer(page, "Update it")
    is_done(page, "up to date")
    go_to(page, "Opening")
    shows(page, "The round is ready")


def test_bidding_from_both_sides(client, visit, inspect):
    round_ = Round(client)
    topical = [submission(n, topics=[f"Topic {n % 3}"], abstract="A thing.") for n in range(12)]
    round_.post("/submissions", topical)
    chair = console_of(round_, visit)
    go_to(chair, "Bidding")
    chair.get_by_label("Until when").fill("2020-01-01")
    click(chair, "Start the bidding")
    shows(chair, "That time has passed.")
    chair.get_by_label("Until when").fill("2099-01-01")
    click(chair, "Start the bidding")
    expect(next_step(chair)).to_contain_text("Invite the reviewers to bid")

    page = visit(round_.link("review", round_.tokens[email(0)]), phone=True)
    for title, bid in (("Paper 3", "Yes"), ("Paper 4", "Conflict")):
        page.get_by_role("radiogroup", name=title).get_by_label(bid).check()
    page.get_by_text("Your topics").click()
    page.get_by_label("Topic 2").check()
    expect(page.get_by_text("Saved.", exact=True)).to_have_count(3)
    page.get_by_role("searchbox").fill("paper 3")
    expect(page.get_by_role("radiogroup")).to_have_count(1)
    expect(page.get_by_label("Yes")).to_be_checked()
    inspect(page, "review-bidding")
    assert round_.all("/conflicts") == [{"reviewer": email(0), "submission": "s4"}]
    assert round_.all("/seats")[0]["topics"] == ["Topic 0", "Topic 2"]

    chair.reload()
    expect(next_step(chair)).to_contain_text("bids for 1 of the 12 ballots")
    inspect(chair, "console-bidding")
    next_step(chair).get_by_role("link").click()
    click(chair, "Assign the reviews")
    shows(chair, "Reviews that match a topic")
    assert "s3" in [one["submission"] for one in round_.all("/assignments", reviewer=email(0))]


def test_a_slow_answer_shows_progress_and_a_lost_one_is_explained(draft, visit, inspect):
    page, held = console_of(draft, visit), []
    page.route("**/assignments", lambda route: held.append(route))
    click(page, "Assign the reviews")
    expect(page.get_by_role("progressbar", name="Finding the best assignment")).to_be_visible()
    inspect(page, "console-working")
    held[0].abort()
    shows(page, "The service can't be reached")
