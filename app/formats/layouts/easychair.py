"""EasyChair's conference data, as CSV or one workbook; its author list; its assignment files."""

from dataclasses import replace

from app.formats.cells.names import split_names
from app.formats.layouts.layout import NAME, STATUS, TOPICS, Headers, Layout
from app.formats.rows.pairs import read_bid, read_conflict, read_review
from app.formats.rows.reviewers import read_reviewer, read_topic_of_person
from app.formats.rows.submissions import read_author, read_submission, read_topic

_ABOUT_A_PERSON = "country, affiliation, web page"
_PAIR: Headers = {"member": "member #", "submission": "submission #"}

_AUTHOR_LIST = Layout(
    name="easychair_author_list",
    kind="submissions",
    read=read_author,
    required={"id": "#", "name": "author", "email": "email"},
    optional={"title": "title"},
    other_headers=_ABOUT_A_PERSON,
    titles_in="submission.csv",
    best_sheet="All",
)
_COMMITTEE = Layout(
    name="easychair_committee",
    kind="reviewers",
    read=read_reviewer,
    required={"member": "#", "email": "email"},
    optional={**NAME, "role": "role"},
    needs_one_of="person #",
    other_headers=_ABOUT_A_PERSON,
)
_BIDS = Layout(
    name="easychair_bids",
    kind="bids",
    read=read_bid,
    required=_PAIR | {"bid": "bid"},
    other_headers="member name",
)
_CONFLICTS = replace(
    _BIDS,
    name="easychair_conflicts",
    kind="conflicts",
    read=read_conflict,
    required=_PAIR,
    other_headers="member name, title, track #, track name",
    takes_no_other_columns=True,
)
_REVIEWS = replace(_CONFLICTS, name="easychair_assignments", kind="assignments", read=read_review)
_TOPICS = Layout(
    name="easychair_topics",
    kind="submissions",
    read=read_topic,
    required={"id": "submission #", "topics": "topic"},
    tidy={"topics": lambda topic: [topic]},
    titles_in="submission.csv",
)
_MEMBERS_TOPICS = replace(
    _TOPICS,
    kind="reviewers",
    read=read_topic_of_person,
    required={"member": "member #", "topics": "topic"},
    other_headers="member name",
)

LAYOUTS = [
    _TOPICS,
    _MEMBERS_TOPICS,
    Layout(
        name="easychair_submissions",
        kind="submissions",
        read=read_submission,
        required={"id": "#", "title": "title", "authors": "authors"},
        optional={"abstract": "abstract", **STATUS, **TOPICS},
        tidy={"authors": split_names},
        addresses_in="author.csv",
    ),
    Layout(
        name="easychair_authors",
        kind="submissions",
        read=read_author,
        required={"id": "submission #", "email": "email"},
        optional=NAME,
        other_headers=_ABOUT_A_PERSON,
        titles_in="submission.csv",
    ),
    _AUTHOR_LIST,
    replace(_AUTHOR_LIST, kind="reviewers", read=read_reviewer),
    _COMMITTEE,
    _BIDS,
    replace(_BIDS, kind="conflicts"),
    _CONFLICTS,
    _REVIEWS,
]

_NUMBER = r"\d+([.,]\d+)?(e\+\d+)?"
_WORDS = r"[^@]*[^\W\d][^@]*"
_NUMBERS: Headers = {"member": _NUMBER, "submission": _NUMBER}

WITHOUT_HEADERS: list[tuple[Layout, Headers]] = [
    (_COMMITTEE, {"member": _NUMBER, "name": "[^@]*", "email": ".+@.+", "role": "[^@]*"}),
    (_BIDS, _NUMBERS | {"bid": "yes|maybe|no|conflict"}),
    (replace(_BIDS, kind="conflicts"), _NUMBERS | {"bid": "yes|maybe|no|conflict"}),
    (_TOPICS, {"id": _NUMBER, "topics": _WORDS}),
    (_MEMBERS_TOPICS, {"member": _NUMBER, "topics": _WORDS}),
    (_CONFLICTS, _NUMBERS),
    (_REVIEWS, _NUMBERS),
]
"""The assignment's download has no headers. These are its columns in order, and what each holds."""
