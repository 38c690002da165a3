"""PeerBTS's own files, which people type in a spreadsheet or take from the API."""

from dataclasses import replace
from functools import partial

from app.formats.layouts.layout import (
    EMAIL,
    MARKS_OF_CONFLICT,
    NAME,
    STATUS,
    TOPICS,
    Headers,
    Layout,
)
from app.formats.rows.pairs import read_bid, read_conflict, read_review
from app.formats.rows.reviewers import read_reviewer
from app.formats.rows.submissions import read_submission

_own = partial(Layout, name="peerbts", is_export=False)

_ID = "id, submission id, paper id"
_AUTHORS = (
    "authors, author, author names, authors names, author name, author 1 name, primary authors"
)
_AUTHOR_EMAILS = (
    "author emails, authors emails, author email, authors email, author email addresses, "
    "all author emails, emails, author 1 email, email 1, primary authors email"
)
_COAUTHORS = (
    "coauthors, coauthor, coauthor 1, coauthor names, coauthors names, coauthor name, "
    "coauthor 1 name, coauthor emails, coauthors emails, coauthor email, coauthors email, "
    "coauthor 1 email, coauthor email addresses, coauthors email addresses"
)
_PAIR: Headers = {"reviewer": "reviewer, reviewer email", "submission": "submission, submission id"}

SUBMISSIONS = _own(
    kind="submissions",
    read=read_submission,
    required={
        "id": _ID,
        "title": "title",
        "authors": _AUTHORS,
    },
    optional={
        "author_emails": _AUTHOR_EMAILS,
        "coauthors": _COAUTHORS,
        "coauthor_emails": "",  # For `map`. Our own headers say which have the addresses.
        "contacts": "contacts, contact email",
        "reviewer": "reviewer",
        "abstract": "abstract",
        "url": "url",
        **STATUS,
        **TOPICS,
    },
)
REVIEWERS = _own(
    kind="reviewers",
    read=read_reviewer,
    required={"email": EMAIL},
    optional={
        "name": "name, full name",
        **NAME,
        "role": "role, roles",
        "disabled": "disabled",
        **TOPICS,
    },
    is_fallback=True,
)
_CONFLICTS = _own(
    kind="conflicts",
    read=read_conflict,
    required=_PAIR,
    optional={"conflict": MARKS_OF_CONFLICT["conflict"]},
)
_BIDS = _own(
    kind="bids",
    read=read_bid,
    required=_PAIR | {"bid": "bid, score, affinity"},
    optional=MARKS_OF_CONFLICT,
)
_REVIEWS = _own(kind="assignments", read=read_review, required=_PAIR, other_headers="title")

BY_KIND = {one.kind: one for one in (SUBMISSIONS, REVIEWERS, _CONFLICTS, _BIDS, _REVIEWS)}
_BY_ADDRESSES = replace(
    SUBMISSIONS, required={"id": _ID, "title": "title", "author_emails": _AUTHOR_EMAILS}
)
OF_SUBMISSIONS = [SUBMISSIONS, _BY_ADDRESSES]
LAYOUTS = [
    *BY_KIND.values(),
    _BY_ADDRESSES,
    replace(_BIDS, required=_PAIR | {"preference": "preference"}),
    replace(_REVIEWS, required={"seat": "seat", "submission": _PAIR["submission"]}, optional=_PAIR),
]
