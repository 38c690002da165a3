"""Papers: the chair brings them in and mends the matches, and a reviewer opens them."""

import io
import re
import zipfile

from playwright.sync_api import expect

from app.simulation.papers import simulated_paper
from tests.pages.using import (
    JARGON,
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
from tests.support.rounds import Round, email, submission

BY_TITLE = "Counting Sheep in Sublinear Time"


def pdf(title="A paper", text="We show a thing."):
    return simulated_paper(title, text)


def zip_of(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def choose(where, files):
    given = [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    where.locator(".drop-zone input").set_input_files(given)


def with_papers(round_):
    return {one["id"] for one in round_.all("/submissions") if one["paper"]}


def test_the_chair_brings_zips_and_a_folder_and_mends_the_matches(client, visit, inspect, tmp_path):
    round_ = Round(client, slots=2, lottery_slots=0)
    titles = [LONG_TITLE, MARKUP, BY_TITLE, "Four", "Five", "Six", "Seven", "Withdrawn"]
    round_.post(
        "/submissions", [submission(n, id=str(n), title=t) for n, t in enumerate(titles, 1)]
    )
    round_.post("/submissions/8/withdraw")
    page = visit(round_.link("console", round_.token("organizer")))
    expect(next_step(page)).to_contain_text("and then assign the reviews")
    go_to(page, "Settings")
    page.get_by_text("More settings").click()
    page.get_by_label("Does each submission need a PDF?").select_option("required")
    click(page, "Save the settings")
    expect(next_step(page)).to_contain_text("7 submissions have no paper")
    go_to(page, "Opening")
    page.get_by_role("link", name="Add the papers").click()
    shows(page, "0 of 7 submissions have a paper")
    inspect(page, "console-papers-none")

    exported = {
        "conf-paper1.pdf": pdf(text=f"By {email(1)}"),
        "2\\Submission\\mine.pdf": pdf(),
        "conf-paper4.pdf": b"This is no PDF.",
        "conf-paper8.pdf": pdf(),
        "__MACOSX/._conf-paper1.pdf": b"",
        "final version.pdf": pdf(BY_TITLE),
        "scan.pdf": pdf("Untitled"),
    }
    choose(page, {"all.zip": zip_of(exported), "more.zip": zip_of(exported)[:-40]})
    shows(page, "4 of 7 files")
    shows(page, "Submission 8 has left the round")
    (tmp_path / "late").mkdir()
    (tmp_path / "late" / "submission2.pdf").write_bytes(pdf("Newer"))
    page.locator("[webkitdirectory]").set_input_files(tmp_path / "late")
    expect(page.get_by_role("button", name="Store 5 papers…")).to_be_disabled()
    first = ["2\\Submission", "late/submission2", "more.zip", "final version", "scan"]
    expect(row_headings(page, "Files")).to_contain_text([*first, "paper1", "paper4"])
    inspect(page, "console-papers-matches")

    page.get_by_label("Submission for 2\\Submission").select_option("")
    page.evaluate("Object.defineProperty(navigator, 'pdfViewerEnabled', { value: false })")
    with page.expect_download() as looked_at:
        click(page, "Look at scan.pdf")
    assert looked_at.value.path().read_bytes() == exported["scan.pdf"]
    menu = page.get_by_label("Submission for scan.pdf")
    expect(menu.get_by_role("option")).to_have_count(1)
    menu.focus()
    expect(menu).to_have_value("")
    menu.select_option("5")
    click(page, "Store 5 papers…")
    shows(page, "This accepts 1 guess")
    assert with_papers(round_) == set()
    page.route("**/submissions/5/paper?*", lambda route: route.abort(), times=1)
    answer(page, "Store them")
    shows(page, "3 papers are stored. 3 files could not be stored.")
    inspect(page, "console-papers-outcome")
    click(page, "Try 2 files again")
    shows(page, "4 of 7 submissions have a paper")
    expect(row_headings(page, "Refusals and warnings")).to_have_text(
        ["conf-paper4.pdf", "more.zip", "conf-paper1.pdf"]
    )
    expect(row_headings(page, "Without a paper")).to_have_text(["4", "6", "7"])
    assert with_papers(round_) == {"1", "2", "3", "5"}
    newer = round_.call("PUT", "/submissions/6/paper", content=pdf("Newer"), expect=200).json()
    assert round_.get("/submissions/2")["paper"]["sha256"] == newer["sha256"]


def test_the_chair_corrects_one_paper_and_at_the_end_removes_all(opened, visit, inspect):
    opened.call("PUT", "/submissions/s2/paper", content=pdf(), expect=200)
    opened.call("PATCH", "/submissions/s2", {"url": "arxiv.org/abs/1"}, expect=200)
    page = visit(opened.link("console", opened.token("organizer")))
    go_to(page, "Submissions")
    link = page.get_by_role("link", name="Link Paper 2")
    expect(link).to_have_attribute("href", "https://arxiv.org/abs/1")
    inspect(page, "console-submissions-with-papers")
    manage(page, "Paper 3", "Add its paper")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("is a correction")
    choose(dialog, {"notes.pdf": b"No PDF."})
    expect(dialog.get_by_role("alert")).to_contain_text("notes.pdf")
    choose(dialog, {"signed.pdf": pdf(text=f"By {email(3)}")})
    expect(dialog.get_by_role("alert")).to_contain_text("first page")
    inspect(page, "console-paper-warning")
    click(dialog, "Done")
    expect(page.get_by_role("button", name="Open Paper 3")).to_be_visible()
    manage(page, "Paper 2", "Remove its paper")
    answer(page, "Remove it")
    is_done(page, "The paper is removed")
    assert with_papers(opened) == {"s3"}

    opened.cast_all()
    opened.close()
    go_to(page, "Papers")
    click(page, "Remove all the papers…")
    answer(page, "Remove them for good")
    shows(page, "0 of 12 submissions have a paper")
    assert with_papers(opened) == set()


def test_a_reviewer_opens_a_paper_in_a_tab_or_else_gets_it_as_a_file(opened, visit, inspect):
    first, second, _ = opened.seat_of(email(0))["pool"]
    for entry in (first, second):
        opened.call("PUT", f"/submissions/{entry['id']}/paper", content=pdf(entry["title"]))
    opened.call("PATCH", f"/submissions/{first['id']}", {"url": "www.example.org"}, expect=200)
    served = opened.call("GET", f"/submissions/{first['id']}/paper", expect=200).content
    page = visit(opened.link("review", opened.tokens[email(0)]), phone=True)
    shows(page, re.compile(r"PDF, \d+ pages?, \d+ KB"))
    assert_never_says(page, *JARGON)
    open_first = f"Open the paper {first['title']}"

    held = []
    page.route("**/paper", lambda route: held.append(route), times=1)
    page.evaluate("Object.defineProperty(navigator, 'pdfViewerEnabled', { value: true })")
    with page.expect_popup() as popup:
        click(page, open_first)
    shows(popup.value, "Loading the paper… 0%")  # So the tab was there before the file.
    held[0].fulfill(body=served, content_type="text/html")
    popup.value.wait_for_url("blob:**")
    assert popup.value.evaluate("[document.contentType, opener]") == ["application/pdf", None]
    popup.value.close()

    opened.call("DELETE", f"/submissions/{second['id']}/paper", expect=204)
    click(page, f"Open the paper {second['title']}")
    shows(page, "This paper is no longer here")
    inspect(page, "review-papers")
    assert page.context.pages == [page]

    page.evaluate("() => { window.open = () => null }")  # As under a pop-up blocker.
    with page.expect_download() as one:
        click(page, open_first)
    assert one.value.suggested_filename == f"{first['title']}.pdf"
    assert one.value.path().read_bytes() == served
    with page.expect_download() as everything:
        click(page, "Download all your papers (ZIP)")
    with zipfile.ZipFile(everything.value.path()) as archive:
        assert [archive.read(name) for name in archive.namelist()] == [served]
