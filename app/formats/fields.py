"""The fields that a column can give, whatever a system calls it."""

from typing import Literal

Field = Literal[
    # Of a submission:
    "id",
    "title",
    "abstract",
    "url",
    "authors",
    "author_emails",
    "coauthors",
    "coauthor_emails",
    "contacts",
    "conflicts",
    "status",
    "withdrawn",
    "track",
    "topics",  # Of a person too.
    # Of a person:
    "email",
    "name",
    "given_name",
    "middle_name",
    "family_name",
    "role",
    "disabled",
    "member",
    "username",
    "is_contact",
    # Of a bid, a conflict or a review:
    "reviewer",
    "seat",
    "submission",
    "bid",
    "preference",
    "conflict",
    "note",
    "action",
]

REPEATABLE: set[Field] = {
    "authors",
    "author_emails",
    "coauthors",
    "coauthor_emails",
    "contacts",
    "status",
    "withdrawn",
    "track",
    "topics",
    "role",
    "conflict",
    "note",
}
"""A file may have several columns for each of these. For any other, that would be ambiguous."""
