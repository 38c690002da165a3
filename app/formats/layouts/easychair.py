"""EasyChair's conference data: submission.csv, author.csv, committee.csv and bidding.csv."""

import re

from app.formats.layouts.own import authors_in
from app.formats.numbers import as_digits
from app.formats.reading import Layout, Reading, Row, full_name, is_yes

HANDLE = "EasyChair member "


def _submission(reading: Reading, row: Row) -> None:
    """It has the authors' names alone. author.csv brings their addresses."""
    addressed = "@" in row["authors"]  # Somebody's own list, which happens to have a column "#".
    names = [
        {"name": name.strip()} for name in re.split(r",| and ", row["authors"]) if name.strip()
    ]
    entry = reading.add_submission(
        row["#"],
        withdrawn=is_yes(row.get("deleted", "")),
        title=row["title"],
        authors=authors_in(reading, row["authors"]) if addressed else names,
        **({"abstract": row["abstract"] or None} if "abstract" in row else {}),
    )
    entry.names_only = not addressed


def _author(reading: Reading, row: Row) -> None:
    reading.add_author(row["submission_#"], reading.author(full_name(row), row["email"]))


def _member(reading: Reading, row: Row) -> None:
    reading.add_reviewer(row["email"], full_name(row))
    email = reading.reviewers[-1]["email"]
    if reading.handles.setdefault(_handle(row["#"]), email) != email:
        raise ValueError(f"Two members have the number {row['#']}")


def _bid(reading: Reading, row: Row) -> None:
    if reading.layout.kind == "bids" or reading.bid_value(row["bid"]) == "conflict":
        reading.add_bid(_handle(row["member_#"]), row["submission_#"], row["bid"])


def _handle(text: str) -> str:
    number = as_digits(text)
    if not re.fullmatch(r"[0-9]{1,12}", number):
        raise ValueError(f"{number!r:.80} is not a member's number")
    return HANDLE + number


_NAMES = {"first_name": "given_name", "last_name": "family_name"}
_PERSON = ("given_name", "family_name", "country", "affiliation", "web_page")
_BIDDING = ("member_#", "submission_#", "bid")

LAYOUTS = [
    Layout(
        "easychair_submissions",
        "submissions",
        ("#", "title", "authors"),
        _submission,
        ("abstract", "deleted"),
    ),
    Layout("easychair_authors", "submissions", ("submission_#", "email"), _author, _PERSON, _NAMES),
    Layout(
        "easychair_committee", "reviewers", ("#", "person_#", "email"), _member, _PERSON, _NAMES
    ),
    Layout("easychair_bids", "bids", _BIDDING, _bid, ("member_name",)),
    Layout("easychair_bids", "conflicts", _BIDDING, _bid, ("member_name",)),
]
