"""The menus that say which of a file's columns gives which field."""

from playwright.sync_api import expect

from tests.pages.using import choose_file, click, go_to, is_done
from tests.support.servers import ADMIN_TOKEN


def test_a_column_that_was_read_can_be_left_out_and_another_added(draft, visit, inspect):
    page = visit(draft.link("console", ADMIN_TOKEN))
    go_to(page, "Submissions")
    row = f"20,Queues,b@example.org,a@example.org,https://example.org/{'a' * 300}"
    choose_file(page, "talks.csv", f"id,title,Helper,authors,url\n{row}")
    page.get_by_text("How to read the file").click()
    inspect(page, "console-import-long-link")
    expect(page.get_by_label("url", exact=True)).to_have_value("url")
    page.get_by_label("url", exact=True).select_option(label="Don't use it")
    page.get_by_label("Helper").select_option("authors")
    click(page, "Check it again")
    expect(page.get_by_text("Columns not used: url.")).to_be_visible()
    click(page, "Import")
    is_done(page, "1 new submission")

    stored = draft.get("/submissions/20")
    assert stored["url"] is None
    assert stored["authors"] == [{"email": "a@example.org"}, {"email": "b@example.org"}]
