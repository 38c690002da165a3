"""Read a row about one person and one submission: a bid, a conflict or a review."""

from app.formats import handles
from app.formats.cells.bids import conflict_in_note, denies_conflict
from app.formats.cells.numbers import whole_number
from app.formats.cells.text import as_text
from app.formats.content import FileContent
from app.formats.errors import Malformed
from app.formats.rows.row import Row


def read_bid(content: FileContent, row: Row) -> None:
    """Read a bid. From a file that was sent as conflicts, only those are kept."""
    if _marks_a_conflict(content, row):
        _add_conflicts(content, row)
        return
    if "preference" in row.columns:
        bid = row.one("preference", content.parse_preference)
    else:
        bid = row.one("bid", content.parse_bid)
    if content.kind == "bids" or bid == "conflict":
        for pair in _pairs(content, row):
            content.add_bid(*pair, bid)


def read_conflict(content: FileContent, row: Row) -> None:
    """Read a conflict. Being listed is enough, unless its kind says that there is none."""
    if not denies_conflict(row.text("conflict")):
        _add_conflicts(content, row)


def read_review(content: FileContent, row: Row) -> None:
    """Read a review. One that gives a seat and a reviewer goes by the reviewer."""
    if "seat" in row:
        seat = row.one("seat", lambda text: whole_number(text, "a seat's number"))
        if not row.text("reviewer"):
            content.add_review(seat, row.one("submission", content.parse_id))
            return
    for pair in _pairs(content, row):
        content.add_review(*pair)


def _add_conflicts(content: FileContent, row: Row) -> None:
    for pair in _pairs(content, row):
        content.add_conflict(*pair)


def _pairs(content: FileContent, row: Row) -> list[tuple[str, str]]:
    """Pair the row's person with its submission. A group of addresses gives a pair for each."""
    if "member" in row.columns:
        people = [row.one("member", handles.of_member)]
    elif "reviewer" in row.columns:
        people = row.one("reviewer", content.parse_addresses)
    elif content.options.reviewer:
        people = [content.options.reviewer]
    else:
        raise Malformed(
            "This file doesn't say whose it is. Give that reviewer's address.",
            code="reviewer_unknown",
            hint="Add `?reviewer=` and their address.",
        )
    submission = row.one("submission", content.parse_id)
    return [(person, submission) for person in people]


def _marks_a_conflict(content: FileContent, row: Row) -> bool:
    if "conflict" in row.columns:
        marks = row.each("conflict", as_text)
        if any(mark and not denies_conflict(mark) for mark in marks):
            return True
    noted = conflict_in_note(row.text("note")) if "note" in row.columns else None
    if noted == "mentioned":
        content.remarks.unclear_notes.append(content.position)
    return noted == "declared"
