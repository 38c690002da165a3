"""What cleaning a file comes to: facts about the clean copy, or the reason for a refusal."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cleaned:
    """Facts about a clean copy."""

    size: int
    pages: int
    sha256: str
    first_page: str
    """The start of the first page's text. A scan has none."""


class BadPdf(Exception):
    """The file can't be used. The message follows the file's name, and says what to do."""


EMPTY = "It is empty. Check that the file opens, and send it again."
CUT_SHORT = "It is cut short, as by a download that broke off. Get the whole file, and send that."
DAMAGED = "It is damaged. Make the PDF again from its source, and send that."
NEEDS_PASSWORD = "It needs a password. Save a copy without one, and send that."
NO_PAGES = "It has no pages. Make the PDF again from its source, and send that."
PORTFOLIO = "It is a portfolio of several files. Save the paper as one plain PDF, and send that."
TOO_DEMANDING = (
    "It is damaged, or takes too much time or memory to read. Print it to a new PDF, and send that."
)
