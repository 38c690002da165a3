"""A closed round on all three pages, under each kind of rules."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.pages.using import (
    JARGON,
    LONG_TITLE,
    MARKUP,
    answer,
    assert_never_says,
    click,
    downloaded_text,
    go_to,
    is_done,
    row_headings,
    shows,
)
from tests.support.rounds import Round, email, submission


def unfold(page):
    for summary in page.locator("summary").all():
        summary.click()


def test_an_empty_slot_is_filled_from_the_waiting_list(client, visit, inspect):
    rules = {"rule": "impartial_borda", "lottery": "contest", "missing_ballot": "disqualify"}
    round_ = Round(client, slots=6, reviews_per_submission=5, **rules).with_submissions(20)
    round_.open().cast_all(but=[email(0), email(1), email(2)])  # The best three are disqualified.
    selected = len(round_.close(force=True)["selected"])
    ranked = sorted(round_.all("/result/submissions"), key=lambda row: row["place"])
    last = next(row for row in reversed(ranked) if not row["selected"])

    page = visit(round_.link("console", round_.token("organizer")))
    go_to(page, "Decisions")
    shows(page, re.compile(rf"{selected} accepted for 6 slots\. {6 - selected} slots? \w+ empty"))
    inspect(page, "console-empty-slots")
    page.get_by_role("button", name="Accept the next in line").first.click()
    answer(page, "Accept it")
    shows(page, f"{selected + 1} accepted for 6 slots")
    click(page, f"Accept {last['title']}")
    shows(page, "outside the rules' guarantee")
    answer(page, "Accept it", {"Your reason": MARKUP})
    shows(page, f"{selected + 2} accepted for 6 slots")
    first = round_.all("/acceptances")[0]["submission"]
    go_to(page, "Exports")
    agreements = downloaded_text(page, "Scores in the contest")
    assert len(list(csv.DictReader(agreements.splitlines()))) == 20

    go_to(page, "Decisions")
    page.get_by_role("link", name="See the full report").click()
    expect(page.get_by_role("img", name="The mean mark of each submission")).to_be_visible()
    expect(row_headings(page, "Ranked list")).to_have_text([str(row["place"]) for row in ranked])
    expect(row_headings(page, "Acceptances from the waiting list")).to_have_text([first])
    expect(page.get_by_role("group", name="Discretionary")).to_contain_text(MARKUP)
    heats = round_.all("/result/heats")
    expect(page.get_by_role("group", name="Heats").locator("li strong")).to_contain_text(
        [f"Seat {heat['winner']}:" for heat in heats]
    )
    assert_never_says(page, "threshold", "needed", "ticket", "stake", "cluster")
    inspect(page, "report-borda")

    author = visit(round_.link("review", round_.tokens[email(first[1:])]), phone=True)
    shows(author, "from the waiting list")
    winner = visit(round_.link("review", round_.tokens[email(heats[0]["submission"][1:])]))
    shows(winner, "and you won it")

    page.get_by_role("link", name="Go to the console").click()
    go_to(page, "Decisions")
    click(page, f"Take back {last['title']}")
    answer(page, "Take it back")
    is_done(page, "taken back")
    assert len(round_.all("/acceptances")) == 1


def test_level_scoring_and_what_the_floor_stopped_are_shown_to_all(client, visit, inspect):
    rules = {"rule": "impartial_borda", "lottery": "contest", "contest_scoring": "level"}
    round_ = Round(client, slots=4, reviews_per_submission=4, lottery_floor=0.5, **rules)
    round_.post("/submissions", [submission(n, title=f"Paper {n} {MARKUP}") for n in range(12)])
    seats = round_.open().seats()
    reviewer = visit(round_.link("review", seats[0]["token"]), phone=True)
    unfold(reviewer)
    shows(reviewer, "scored on the same number of papers")
    shows(reviewer, "in the lowest half can't get such a slot")
    inspect(reviewer, "review-level")
    reviewer.get_by_role("button", name="I have a conflict").first.tap()
    shows(reviewer, "Stepping back from one paper costs little")
    assert_never_says(reviewer, *JARGON)
    inspect(reviewer, "review-step-back")

    for seat in seats:
        round_.cast(seat)
    round_.close()
    heats, decisions = round_.all("/result/heats"), round_.all("/result/submissions")
    by_id = {one["id"]: one for one in decisions}
    wins = [by_id[one["submission"]] for one in heats if one["effect"] != "already_selected"]
    page = visit(round_.link("console", round_.token("organizer")))
    go_to(page, "Decisions")
    for name in ("console-floor", "report-floor"):
        if name == "report-floor":
            page.get_by_role("link", name="See the full report").click()
            shows(page, "Leaves out the lowest half")
        shows(page, "For 2 slots that reward good reviewing")
        for win in wins:
            shows(page, f"“{win['title']}”, from place {win['place']} of 12")
        stopped = page.get_by_text("past place 6, so the floor stopped")
        expect(stopped).to_have_count(int(any(win["place"] > 6 for win in wins)))
        assert_never_says(page)
        inspect(page, name)

    reviewer.reload()
    shows(reviewer, "How your reviewing went")
    unfold(reviewer)
    parts = reviewer.locator("td[data-label=Scored]").all_inner_texts()
    assert sorted(parts) == ["Only to break a tie", "Yes", "Yes", "Yes"]
    assert_never_says(reviewer, *JARGON)
    inspect(reviewer, "review-result-level")


def test_an_old_link_to_the_report_works_in_every_state(opened, visit, inspect):
    link = opened.link("report", opened.token("organizer"))
    opened.cast_all(but=[email(1)])
    expect(row_headings(visit(link), "Reviewers")).to_have_text([email(1)])

    result = opened.close(force=True)
    report = visit(link)
    assert "token" not in report.url
    assert sorted(row_headings(report, "Selected").all_inner_texts()) == result["selected"]
    bars = report.get_by_role("img", name="The points of each submission").locator("rect.quality")
    expect(bars).to_have_count(len(result["by_quality"]))
    inspect(report, "report-nomination")
    report.emulate_media(media="print")
    expect(report.get_by_role("link", name="Go to the console")).to_be_hidden()


def test_a_result_starts_with_the_decision_and_an_author_sees_only_their_part(
    draft, visit, inspect
):
    authors = [{"email": email(12)}, {"email": "co@example.org"}]
    draft.post("/submissions", submission(12, title=LONG_TITLE, authors=authors))
    for seat in draft.open().seats():
        comments = {entry["id"]: "Lemma 2 needs a proof." for entry in seat["pool"]}
        draft.cast(seat, draft.ballot_for(seat) | {"comments": comments})
    draft.call("PATCH", "/submissions/s12", {"url": "https://example.org/12"}, expect=200)
    draft.close()

    reviewer = visit(draft.link("review", draft.tokens[email(12)]), phone=True)
    headings = [re.compile("Your paper was.* accepted."), "Comments", "How your reviewing went"]
    expect(reviewer.locator("h2, h3")).to_contain_text(headings)
    expect(reviewer.get_by_role("table")).to_have_count(0)
    inspect(reviewer, "review-result")
    unfold(reviewer)
    shows(reviewer, "These touched your own papers")
    assert '"peerbts-proof"' in downloaded_text(reviewer, "Save my proof")
    inspect(reviewer, "review-result-unfolded")

    author = visit(draft.link("review", draft.tokens["co@example.org"]), phone=True)
    expect(author.get_by_role("blockquote")).to_have_count(3)
    expect(author.locator("h2")).to_have_count(1)
    assert_never_says(author, "ballot", "receipt", "score", *JARGON)


@pytest.mark.parametrize(
    ("settings", "tables", "senseless"),
    [
        ({"rule": "impartial_borda"}, ["Ranked list", "Drawn tickets"], ["threshold", "heat"]),
        ({"lottery": "contest", "ballot": "approval"}, ["Selected", "Heats"], ["ticket", "place"]),
        ({"rule": "partition", "clusters": 3}, ["Selected", "Drawn tickets"], ["heat", "place"]),
        (
            {"rule": "impartial_borda", "lottery": "contest", "lottery_slots": 0},
            ["Ranked list"],
            ["threshold", "ticket", "heat", "contest"],
        ),
    ],
    ids=["borda-with-rbts", "nomination-with-contest", "partition", "no-lottery"],
)
def test_the_pages_speak_only_of_the_rounds_own_rules(client, visit, settings, tables, senseless):
    round_ = Round(client, **settings).with_submissions().open()
    reviewer = visit(round_.link("review", round_.tokens[email(0)]))
    assert_never_says(reviewer, *senseless, *JARGON)

    round_.cast_all()
    round_.close()
    reviewer.reload()
    shows(reviewer, "How your reviewing went")
    unfold(reviewer)
    expect(row_headings(reviewer, "Your scores")).to_have_count(0 if "lottery" in settings else 3)
    assert_never_says(reviewer, *senseless, *JARGON)
    report = visit(round_.link("report", round_.token("organizer")))
    for table in tables:
        expect(report.get_by_role("group", name=table, exact=True)).to_be_visible()
    assert_never_says(report, *senseless)
    report.get_by_role("link", name="Go to the console").click()
    go_to(report, "Decisions")
    expect(row_headings(report, "Ranked list")).to_have_count(12)
    assert_never_says(report, *senseless)
