"""Read a row that gives a submission, or one of its authors."""

import re
from typing import Any

from app.formats.cells.bids import denies_conflict
from app.formats.cells.people import parse_address, people_in, person
from app.formats.cells.statuses import meaning_of, names_those_that_are_out
from app.formats.cells.text import SPREADSHEET_ERROR, as_text, is_yes
from app.formats.content import FileContent, SubmissionEntry
from app.formats.grids.grid import NULL
from app.formats.rows.authors import authors_of, each_once
from app.formats.rows.row import Row
from app.schemas import limits

UNNUMBERED = "\0"
"""Starts the stand-in id of a row that has none. No real id can hold it."""

_NO_REVIEWER = ("none", "null", "exempt")


def read_submission(content: FileContent, row: Row) -> None:
    has_id = "id" in row.columns
    id_ = row.one("id", content.parse_id) if has_id else f"{UNNUMBERED}{content.position}"
    entry = _entry(content, row, id_)
    if entry is None:
        return
    entry.fields = _plain_fields(row)
    if "topics" in row:
        entry.fields["topics"] = content.topics_within_limits(row.topics())
    if "authors" in row or "author_emails" in row:
        entry.fields["authors"] = authors_of(content, row)
    addresses = {author.get("email") for author in entry.fields.get("authors", ())}
    entry.names_only = content.is_export and addresses == {None}

    contacts = [one.get("email") for found in row.each("contacts", people_in) for one in found]
    conflicted = [email for found in row.each("conflicts", _conflicted) for email in found]
    for email in (*(one for one in contacts if one and one not in addresses), *conflicted):
        content.add_conflict(email, id_)

    if content.kind == "submissions":
        first = content.submissions.setdefault(id_, entry)
        if (first.fields, first.withdrawn) != (entry.fields, entry.withdrawn):
            _join_rows(content, id_, first, entry)


def _join_rows(
    content: FileContent, id_: str, first: SubmissionEntry, new: SubmissionEntry
) -> None:
    """Add a further row's authors and topics to its submission. All else must agree or be blank."""
    other = content.place(first.position)
    given = _filled(new.fields)
    authors, topics = given.pop("authors", []), given.pop("topics", [])
    held = _filled(first.fields)
    differs = any(held.get(name, value) != value for name, value in given.items())
    if differs or first.withdrawn != new.withdrawn:
        raise ValueError(f"Submission {id_} is at {other} too, with other content")
    if not content.may_join_rows:
        raise ValueError(
            f"Submission {id_} is at {other} too, with other content. If each author has a row, "
            "give their column the header Author"
        )

    before = first.fields.get("authors", [])
    if len(before) > limits.AUTHORS:
        raise ValueError(f"Submission {id_} has over {limits.AUTHORS:,} authors")
    first.fields |= given
    first.fields["authors"] = each_once(before + [one for one in authors if one not in before])
    first.names_only &= new.names_only
    if topics:
        first.fields["topics"] = content.topics_within_limits(
            first.fields.get("topics", []) + topics
        )
    for author in first.fields["authors"]:  # One row's contact may be another's author.
        content.conflicts.pop((author.get("email"), id_), None)
    content.remarks.joined[id_] = None


def _filled(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value or name == "reviewer"}


def read_author(content: FileContent, row: Row) -> None:
    """Read a row of a file that has one for each author of each submission."""
    _add_author(content, row, row.one("id", content.parse_id))


def read_topic(content: FileContent, row: Row) -> None:
    """Read a row of a file that has one for each topic of each submission."""
    id_ = row.one("id", content.parse_id)
    fields = content.submissions.setdefault(id_, SubmissionEntry(content.position, {})).fields
    fields["topics"] = content.topics_within_limits([*fields.get("topics", ()), *row.topics()])


def read_speaker(content: FileContent, row: Row) -> None:
    """Read a row of a file that has one for each person, which lists all their submissions."""
    for id_ in re.split(r"[\s,;]+", " ".join(row.labels("id"))):
        if id_:
            _add_author(content, row, content.parse_id(id_), is_unordered=True)


def _add_author(content: FileContent, row: Row, id_: str, *, is_unordered: bool = False) -> None:
    new = _entry(content, row, id_)
    if new is None or id_ in content.remarks.drafts:
        return
    name = row.full_name()
    author = row.one("email", lambda email: person(name, email))
    entry = content.submissions.setdefault(id_, new)
    entry.authors_unordered = is_unordered
    if entry.names_only or "authors" not in entry.fields:
        entry.fields["authors"], entry.names_only = [], False
    if (title := row.text("title")) and entry.fields.setdefault("title", title) != title:
        raise ValueError(f"Submission {id_} has another title at {content.place(entry.position)}")

    if row.text("is_contact").casefold() == "nonauthor":  # A contact may not review it either.
        if "email" in author:
            content.add_conflict(author["email"], id_)
    elif author and author not in entry.fields["authors"][: limits.AUTHORS]:
        entry.fields["authors"].append(author)


def _entry(content: FileContent, row: Row, id_: str) -> SubmissionEntry | None:
    """Start an entry with the row's status. A draft gets none."""
    statuses, tracks = row.labels("status"), row.labels("track")
    meanings = {meaning_of(status) for status in statuses}
    # Some chairs move a paper to a track, or a sheet, called Withdrawn.
    if any(map(names_those_that_are_out, (*tracks, content.sheet or ""))):
        meanings.add("out")
    withdrawn = any(row.each("withdrawn", _is_marked)) or "out" in meanings
    if "draft" in meanings and not withdrawn:
        content.remarks.drafts.add(id_)
        return None
    return SubmissionEntry(content.position, {}, withdrawn, statuses, tracks)


def _is_marked(cell: Any) -> bool:
    """Read yes or no, where the date on which it happened is a yes."""
    text = as_text(cell)
    return bool(re.match(r"\d+[-/.]\d+[-/.]\d+", text)) or is_yes(text)


def _plain_fields(row: Row) -> dict[str, Any]:
    fields: dict[str, Any] = {"title": row.one("title", _title)}
    if "abstract" in row:
        fields["abstract"] = "\n\n".join(filter(None, row.each("abstract", _no_address))) or None
    if "url" in row:
        fields["url"] = next(filter(None, row.each("url", _no_address)), None)
    for reviewer in row.each("reviewer", _reviewer):
        if reviewer != "":
            fields["reviewer"] = reviewer
    return fields


def _title(text: str) -> str:
    if SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError(f"{text} is a spreadsheet's error, and not a title")
    if re.search("\t.*\n.*\t", text):
        raise ValueError("The title runs over other rows. Close its quotation mark, or remove it")
    return text


def _no_address(cell: Any) -> str:
    if re.fullmatch(r"[^\s/@]+@[^\s/@]+", text := as_text(cell)):
        raise ValueError("An address is out of place here. Put quotes around the list of authors")
    return text


def _reviewer(cell: Any) -> str | None:
    """Return the reviewer's address, None for nobody, or empty text for the default."""
    if cell is NULL or as_text(cell).casefold() in _NO_REVIEWER:
        return None
    return parse_address(cell) if cell else ""


def _conflicted(cell: Any) -> list[str]:
    """Read HotCRP's object of conflicts, which gives each one's kind by address."""
    if cell and not isinstance(cell, dict):
        raise ValueError("The conflicts should be a JSON object")
    kinds = cell or {}
    return [
        parse_address(who) for who, kind in kinds.items() if kind and not denies_conflict(str(kind))
    ]
