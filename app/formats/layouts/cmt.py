"""Microsoft CMT's export of papers."""

import re
from itertools import zip_longest

from app.formats.reading import Layout, Reading, Row

_AFFILIATION = re.compile(r"\([^()]*\)")


def _paper(reading: Reading, row: Row) -> None:
    names, emails = _items(row.get("author_names", "")), _items(row["author_emails"])
    if names and emails and len(names) != len(emails):
        raise ValueError(
            f"It has {len(names)} author names and {len(emails)} addresses. Leave an empty place "
            "between semicolons for an author with no address"
        )
    authors = [reading.author(*author) for author in zip_longest(names, emails, fillvalue="")]
    reading.add_submission(
        row["paper_id"],
        withdrawn=row.get("status", "").casefold().startswith(("withdrawn", "desk reject")),
        title=row["paper_title"],
        authors=[author for author in authors if author],
        **({"abstract": row["abstract"] or None} if "abstract" in row else {}),
    )
    contact = row.get("primary_contact_author_email")
    if contact and all(author.get("email") != reading.person(contact) for author in authors):
        reading.add_conflict(reading.person(contact), row["paper_id"])


def _items(cell: str) -> list[str]:
    """Without affiliations, which may hold semicolons, and the star on the primary contact."""
    for _ in range(2):
        cell = _AFFILIATION.sub("", cell)
    return [item.strip(" *") for item in cell.split(";")] if cell else []


LAYOUTS = [
    Layout(
        "cmt_papers",
        "submissions",
        ("paper_id", "paper_title", "author_emails"),
        _paper,
        ("abstract", "author_names", "primary_contact_author_email", "status"),
    )
]
