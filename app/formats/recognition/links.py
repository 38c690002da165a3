"""Tell a column of links to the papers from one of links to their authors, which reviewers must
not see."""

import re
from collections.abc import Sequence
from typing import Any

from app.matching.links import document_at

ABOUT_A_PERSON = re.compile(
    r"avatar|photo|picture|portrait|headshot|profile|(?<![a-z])(bio|biography|cv)(?![a-z])|resume"
    r"|home.?page|web.?site|blog|linked.?in|twitter|mastodon|orcid|social|shirt|pronoun",
    re.IGNORECASE,
)
_ABOUT_THE_PAPER = re.compile(
    r"paper|pdf|slides|manuscript|preprint|proposal|submission|abstract|poster|draft|document",
    re.IGNORECASE,
)
_ABOUT_OTHER_WORK = re.compile(
    r"previous|prior|past|earlier|recording|video|author|speaker|presenter|template", re.IGNORECASE
)
_JUST_A_LINK = re.compile(r"\W*(url|link)\W*", re.IGNORECASE)
_SENDER = re.compile(r"name|e?-?mail", re.IGNORECASE)


def gives_the_paper(at: int, names: Sequence[str], rows: Sequence[list[Any]]) -> bool:
    """Say whether a column of links plainly leads to the papers."""
    name = names[at]
    if _JUST_A_LINK.fullmatch(name):
        return not may_give_the_author(at, names, rows)
    is_of_others = ABOUT_A_PERSON.search(name) or _ABOUT_OTHER_WORK.search(name)
    return bool(_ABOUT_THE_PAPER.search(name)) and not (is_of_others or _has_pages(at, rows))


def may_give_the_author(at: int, names: Sequence[str], rows: Sequence[list[Any]]) -> bool:
    """Say whether a column that is called just `url` may be part of the author's profile, as
    PaperCall's is: the table has such a profile, or the column follows the sender's name."""
    comes_before_the_title = any("title" in name.casefold() for name in names[at + 1 :])
    follows_the_sender = comes_before_the_title and any(map(_SENDER.fullmatch, names[:at]))
    return follows_the_sender or any(map(ABOUT_A_PERSON.search, names)) or _has_pages(at, rows)


def _has_pages(at: int, rows: Sequence[list[Any]]) -> bool:
    """Say whether a third of the column's links lead to no document, but to a profile, say."""
    links = [str(row[at])[:500] for row in rows if at < len(row) and row[at]]
    return bool(links) and 3 * sum(document_at(one) is None for one in links) >= len(links)
