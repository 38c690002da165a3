"""OpenReview's notes, its chairs' table of papers, and the inputs of its matcher."""

from typing import Any

from app.formats.cells.names import split_names
from app.formats.cells.statuses import meaning_of
from app.formats.cells.text import as_labels
from app.formats.content import FileContent
from app.formats.layouts.layout import TOPICS, Headers, Layout
from app.formats.rows.pairs import read_bid
from app.formats.rows.row import Row
from app.formats.rows.submissions import read_submission
from app.schemas.setup.bids import BidValue

_CONSTRAINT_MEANINGS: dict[int, BidValue | None] = {-1: "conflict", 1: "forced", 0: None}


def _statuses(cell: Any) -> list[str]:
    """Keep a decision, and the end of a path such as `Venue/2027/-/Withdrawn_Submission`. The ends
    of other paths are the venue's own words, and say nothing."""
    labels = as_labels(cell)
    ends = (label.rpartition("/")[2] for label in labels if "/" in label)
    telling = [end for end in ends if meaning_of(end) in ("out", "decided")]
    return telling + [label for label in labels if "/" not in label]


def _authors(cell: Any) -> Any:
    if not isinstance(cell, list):
        return split_names(cell)
    return [{"name": author} if isinstance(author, str) else author for author in cell]


def _author_ids(cell: Any) -> Any:
    if any(label.endswith("/Authors") for label in as_labels(cell)):
        raise ValueError("The authors are hidden. Get the notes again, with details=original")
    if not isinstance(cell, list):
        return cell
    return ["" if str(id_).startswith("http") else id_ for id_ in cell]  # A page at DBLP.


def _read_constraint(content: FileContent, row: Row) -> None:
    person = row.one("reviewer", content.parse_address)
    value = row.one("bid", content.numbers.read)
    if value not in _CONSTRAINT_MEANINGS:
        message = "A constraint is -1, 0 or 1. If these are scores, import them as bids."
        hint = "Send scores to `imports/bids`."
        content.add_fault(content.position, message, "bid", code="file_of_bids", hint=hint)
    elif meaning := _CONSTRAINT_MEANINGS[int(value)]:
        content.add_bid(person, row.one("submission", content.parse_id), meaning)


LAYOUTS = [
    Layout(
        name="openreview_notes",
        kind="submissions",
        read=read_submission,
        required={"id": "number", "title": "title"},
        optional={
            "abstract": "abstract",
            "authors": "authors",
            "author_emails": "authorids",
            "status": "venueid, invitation, decision",
            "withdrawn": "ddate",
            "track": "track",
            **TOPICS,
        },
        needs_one_of="forum, authorids, invitation, invitations, venueid",
        other_headers="id",
        tidy={
            "authors": _authors,
            "author_emails": _author_ids,
            "status": _statuses,
            "withdrawn": lambda time_of_deletion: "yes" if time_of_deletion else "no",
        },
    )
]

# The matcher's files have no header, so the route says which is meant.
_TRIPLE: Headers = {"submission": "paper", "reviewer": "user", "bid": "value"}
SCORES = Layout(name="openreview_scores", kind="bids", read=read_bid, required=_TRIPLE)
CONSTRAINTS = Layout(
    name="openreview_constraints", kind="conflicts", read=_read_constraint, required=_TRIPLE
)
