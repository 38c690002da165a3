"""Use the call's pages as an author does."""

from playwright.sync_api import expect

from tests.pages.using import click, shows


def ask_for_a_link(page, address):
    page.get_by_label("Your e-mail address").fill(address)
    click(page, "Mail me a link")
    shows(page, "link is on its way")


def author_row(page, number):
    return page.get_by_role("group", name=f"Author {number}")


def card_of(page, title):
    return page.get_by_role("article", name=title, exact=True)


def choose_pdf(where, content, name="paper.pdf"):
    file = {"name": name, "mimeType": "application/pdf", "buffer": content}
    where.locator("input[type=file]").set_input_files(file)


def fill_in(page, title, abstract, name, pdf_bytes=None, coauthors=()):
    """Fill in the form that is open. Each co-author is a (name, address)."""
    page.get_by_label("Title", exact=True).fill(title)
    page.get_by_label("Abstract", exact=True).fill(abstract)
    page.get_by_label("Your name").fill(name)
    for number, (their_name, address) in enumerate(coauthors, 2):
        click(page, "Add a co-author")
        author_row(page, number).get_by_label("Name").fill(their_name)
        author_row(page, number).get_by_label("E-mail address").fill(address)
    if pdf_bytes:
        choose_pdf(page, pdf_bytes)
    page.get_by_label("I accept this duty").check()


def submit_a_paper(page, title, abstract, name, pdf_bytes, coauthors=()):
    """Submit from a personal link's page, and wait until the submission and any PDF are in."""
    page.get_by_role("button", name="Submit").first.wait_for()
    if page.get_by_label("Your name").count() == 0:
        page.get_by_role("button", name="Submit").click()  # "Submit another", or the like.
    fill_in(page, title, abstract, name, pdf_bytes, coauthors)
    click(page, "Submit")
    done = page.get_by_text("Your submission is in.").first
    expect(done).to_have_text("Your submission is in.")  # A failed upload adds to this.
