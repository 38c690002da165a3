"""The console finds text in either Unicode form, also where it compares the text itself."""

from playwright.sync_api import expect

from tests.pages.using import answer, click, go_to, is_done
from tests.support.rounds import email, submission


def test_a_title_or_an_id_is_found_in_the_other_form(draft, visit):
    draft.post("/submissions", submission(12, id="the\u0300se", title="Cafe\u0301"))
    draft.post("/assignments", {})
    page = visit(draft.link("console", draft.token("organizer")))

    go_to(page, "Assignment")
    page.get_by_role("searchbox").fill("th\xe8se")
    expect(page.get_by_role("group", name="Reviews").get_by_role("row")).to_have_count(1 + 3)

    go_to(page, "Conflicts")
    click(page, "Declare a conflict")
    page.get_by_label("With which").fill("Caf\xe9")
    expect(page.locator("datalist option")).to_have_count(1)
    answer(page, "Declare it", {"Who has": email(2)})
    is_done(page, "declared")
    assert draft.all("/conflicts") == [{"reviewer": email(2), "submission": "the\u0300se"}]
