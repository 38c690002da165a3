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
        content.add_conflict(*_pair(content, row))
        return
    if "preference" in row.columns:
        bid = row.one("preference", content.parse_preference)
    else:
        bid = row.one("bid", content.parse_bid)
    if content.kind == "bids" or bid == "conflict":
        content.add_bid(*_pair(content, row), bid)


def read_conflict(content: FileContent, row: Row) -> None:
    """Read a conflict. Being listed is enough, unless its kind says that there is none."""
    if not denies_conflict(row.text("conflict")):
        content.add_conflict(*_pair(content, row))


def read_review(content: FileContent, row: Row) -> None:
    """Read a review. One that gives a seat and a reviewer goes by the reviewer."""
    if "seat" in row:
        seat = row.one("seat", lambda text: whole_number(text, "a seat's number"))
        if not row.text("reviewer"):
            content.add_review(seat, row.one("submission", content.parse_id))
            return
    content.add_review(*_pair(content, row))


def _pair(content: FileContent, row: Row) -> tuple[str, str]:
    if "member" in row.columns:
        person: str | None = row.one("member", handles.of_member)
    elif "reviewer" in row.columns:
        person = row.one("reviewer", content.parse_address)
    else:
        person = content.options.reviewer
    if person is None:
        raise Malformed(
            "This file doesn't say whose it is. Give that reviewer's address.",
            code="reviewer_unknown",
            hint="Add `?reviewer=` and their address.",
        )
    return person, row.one("submission", content.parse_id)


def _marks_a_conflict(content: FileContent, row: Row) -> bool:
    if "conflict" in row.columns:
        marks = row.each("conflict", as_text)
        if any(mark and not denies_conflict(mark) for mark in marks):
            return True
    noted = conflict_in_note(row.text("note")) if "note" in row.columns else None
    if noted == "mentioned":
        content.remarks.unclear_notes.append(content.position)
    return noted == "declared"
