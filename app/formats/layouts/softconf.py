"""The spreadsheets of Softconf's START: submissions, profiles, and the table of bids."""

from app.formats import handles
from app.formats.cells.names import split_names
from app.formats.cells.numbers import as_digits
from app.formats.cells.text import as_text
from app.formats.content import FileContent
from app.formats.layouts.layout import NAME, STATUS, TOPICS, Layout
from app.formats.rows.reviewers import read_reviewer
from app.formats.rows.row import Row
from app.formats.rows.submissions import read_submission

_BID_BY_CODE = {"1": "yes", "2": "maybe", "3": "no", "4": "conflict"}


def _read_bids(content: FileContent, row: Row) -> None:
    """Read a submission's row, which has a column for each reviewer's user name."""
    submission = row.one("submission", content.parse_id)
    for column, username in enumerate(row.headers):
        if column not in row.columns["submission"] and row.cells[column]:
            bid = content.parse_bid(row.parse_cell(column, _bid_of_code))
            content.add_bid(handles.of_username(username), submission, bid)


def _bid_of_code(cell: object) -> str:
    code = as_digits(as_text(cell))
    if code not in _BID_BY_CODE:
        raise ValueError(f"{code!r:.80} is not a bid: 1 is yes, 2 maybe, 3 no, and 4 a conflict")
    return _BID_BY_CODE[code]


LAYOUTS = [
    Layout(
        name="softconf_submissions",
        kind="submissions",
        read=read_submission,
        required={
            "id": "submission id",
            "title": "title",
            "author_emails": "all author emails, 1: email",
        },
        optional={
            "authors": "authors",
            "abstract": "abstract, summary",
            "contacts": "main contact email",
            **STATUS,
            **TOPICS,
        },
        other_headers="submission type, paper type",
        tidy={"authors": split_names},
    ),
    Layout(
        name="softconf_profiles",
        kind="reviewers",
        read=read_reviewer,
        required={"username": "username", "email": "email", "role": "roles"},
        optional=NAME | TOPICS,
        other_headers="affiliation",
        tidy={"role": lambda roles: roles or "none"},
    ),
    Layout(
        name="softconf_bids",
        kind="bids",
        read=_read_bids,
        required={"submission": "submission id/username"},
        reads_all_columns=True,
    ),
]
