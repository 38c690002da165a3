"""Use a page as a person does: by the words on its buttons, links and fields."""

import re

from playwright.sync_api import expect

MARKUP = '<img src=x onerror="alert(1)"><script>alert(2)</script>'
LONG_TITLE = (
    "Towards a General and Scalable Theory of Impartial Selection under Noisy, Correlated and "
    "Strategically Reported Peer Assessments, with Applications to Grant Panels"
)
BROKEN_VALUES = ("null", "NaN", "undefined", "false")
JARGON = ("seat", "pool", "board", "quota", "stake", "ticket", "cluster", "RBTS", "Borda")

# A toast goes away after a few seconds, so a slow test could miss it. Every page runs this first.
REMEMBER_THE_LAST_TOAST = """new MutationObserver(() => {
    const text = document.getElementById("toasts")?.textContent;
    if (text) document.documentElement.dataset.lastToast = text;
}).observe(document, { childList: true, subtree: true })"""


def click(where, name):
    where.get_by_role("button", name=name, exact=True).click()


def answer(page, button, fields=None):
    """Fill in the dialog that is open, by its labels, and click its button."""
    dialog = page.get_by_role("dialog").filter(has=page.get_by_role("button", name=button))
    for label, text in (fields or {}).items():
        dialog.get_by_label(label).fill(text)
    click(dialog, button)


def go_to(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view, exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(view)


def manage(page, what, action):
    """Choose an action on the row of this person or title."""
    click(page, f"Manage {what}")
    page.get_by_role("dialog").get_by_role("button", name=action).click()


def shows(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def is_done(page, text):
    """Wait until the console has shown a toast with this text, and has loaded the view again."""
    expect(page.locator("html")).to_have_attribute("data-last-toast", re.compile(re.escape(text)))
    expect(page.locator("main")).not_to_have_attribute("aria-busy", "true")


def next_step(page):
    return page.get_by_role("region", name="Next step")


def row_headings(page, table):
    return page.get_by_role("group", name=table, exact=True).get_by_role("rowheader")


def choose_file(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def downloaded_text(page, button):
    with page.expect_download() as download:
        click(page, button)
    return download.value.path().read_text("utf-8-sig")


def assert_never_says(page, *words):
    """Assert that none of the words is on the page, not even in a part that is folded away."""
    text = " ".join(page.locator("main *:not(:has(*))").all_text_contents())
    text += page.locator("main").inner_text()
    assert re.findall(rf"\b(?:{'|'.join(BROKEN_VALUES + words)})s?\b", text, re.IGNORECASE) == []
