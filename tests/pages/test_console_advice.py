"""The console shows the service's messages as they are, and adds its own advice by their codes."""

import re

from playwright.sync_api import expect

from tests.pages.using import answer, choose_file, click, go_to, is_done, shows
from tests.support.rounds import Round, email, submission
from tests.support.servers import ADMIN_TOKEN


def view_of(round_, visit, view):
    page = visit(round_.link("console", ADMIN_TOKEN))
    go_to(page, view)
    return page


def test_a_file_in_another_encoding_keeps_all_its_advice_and_opens_the_options(
    draft, visit, inspect
):
    data = "email,name\nivanova@example.org,Иванова".encode("cp1251")
    [fault] = draft.call("POST", "/imports/reviewers", content=data).json()["errors"]
    page = view_of(draft, visit, "People")
    file = {"name": "committee.csv", "mimeType": "text/csv", "buffer": data}
    page.locator("input[type=file]").set_input_files(file)
    alert = page.get_by_role("dialog").get_by_role("alert")
    expect(alert).to_have_text(f"At line 2: {fault['message']}")
    expect(alert).to_contain_text("If not, save it as CSV UTF-8")
    inspect(page, "console-import-encoding")

    answer(page, "Check the file", {"The text's encoding": "cp1251"})
    shows(page, "Иванова")
    click(page, "Import")
    is_done(page, "Imported")


def test_a_file_of_another_kind_leads_to_where_it_is_imported(draft, visit, inspect):
    page = view_of(draft, visit, "Conflicts")
    choose_file(page, "bids.csv", f"reviewer,submission,bid\n{email(0)},s1,yes\n")
    shows(page, "Bids and scores are imported under Bidding.")
    expect(page.get_by_label("The text's encoding")).to_be_hidden()
    inspect(page, "console-import-other-kind")
    page.get_by_role("dialog").get_by_role("link", name="Bidding").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Bidding")


def test_an_author_becomes_a_co_chair_by_ticking_the_box(draft, visit, inspect):
    page = view_of(draft, visit, "Co-chairs")
    click(page, "Invite a co-chair")
    answer(page, "Make their link", {"Their address": email(0)})
    expect(page.get_by_label("Their address")).to_have_accessible_description(
        re.compile(r"is an author in this round.* Tick the box to go ahead\.$")
    )
    inspect(page, "console-co-chair-refused")
    page.get_by_label("Allow this even if").check()
    answer(page, "Make their link")
    expect(page.get_by_label("The link")).to_be_visible()


def test_an_assignment_that_is_out_of_date_lists_what_no_longer_fits(draft, visit, inspect):
    draft.post("/assignments", {})
    draft.post("/submissions", submission(12))
    page = view_of(draft, visit, "Assignment")
    page.get_by_text("What no longer fits").click()
    faults = (
        page.get_by_role("group").filter(has_text="What no longer fits").get_by_role("listitem")
    )
    expect(faults).to_have_text([re.compile("s12 has 0 reviewers"), re.compile("differ in size")])
    inspect(page, "console-out-of-date")
    go_to(page, "Opening")
    shows(page, "What stands in the way")
    expect(page.get_by_text("The assignment is out of date.")).to_have_count(1)
    expect(page.get_by_text("s12 has 0 reviewers")).to_have_count(0)


def test_one_way_reviewing_is_proposed_from_thirty_people_and_an_update_keeps_it(
    client, visit, inspect
):
    round_ = Round(client).with_submissions(30)
    page = view_of(round_, visit, "Assignment")
    expect(page.get_by_label("Use one-way reviewing")).to_be_checked()
    inspect(page, "console-assignment-proposals")
    click(page, "Assign the reviews")
    shows(page, "matching by text had no effect")
    round_.post("/submissions", submission(30))
    page.reload()
    click(page, "Update the assignment")
    shows(page, "Reviewing stays one way")
    inspect(page, "console-assignment-update")
    answer(page, "Update it")
    is_done(page, "up to date")
    expect(page.locator(".facts div")).to_contain_text(["Matched by textYes", "One wayYes"])
    assert round_.get("/assignments/summary")["mutual_reviews"] == 0


def test_a_chooser_is_named_and_a_refused_circle_leads_on(client, visit, inspect):
    round_ = Round(client, reviews_per_submission=8).with_submissions(16)
    page = view_of(round_, visit, "Assignment")
    expect(page.get_by_label("Use one-way reviewing")).not_to_be_checked()
    page.get_by_label("Use one-way reviewing").check()
    click(page, "Assign the reviews")
    shows(page, "needs at least 17 reviewers")
    inspect(page, "console-circle-refused")
    click(page, "Assign afresh, without one-way reviewing")
    expect(page.locator(".facts div")).to_contain_text(["Matched by textYes", "One wayNo"])

    conflicts = [{"reviewer": email(0), "submission": f"s{n}"} for n in range(1, 9)]
    round_.post("/conflicts", conflicts)
    page.reload()
    shows(page, f"chosen their own papers: {email(0)}")
    expect(page.get_by_text("The assignment is out of date.")).to_have_count(1)
    inspect(page, "console-assignment-warnings")


def test_a_number_out_of_range_gets_a_plain_sentence_beside_its_field(draft, visit):
    page = view_of(draft, visit, "Settings")
    page.get_by_label("How many reviews").fill("51")
    click(page, "Save the settings")
    expect(page.get_by_label("How many reviews")).to_have_accessible_description(
        re.compile(r"This can be at most 50\.")
    )
