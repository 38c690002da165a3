"""Tell what a submission's link gives away, and when two links lead to one document."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote

from app.matching.mentions import label_names
from app.matching.names import Identity

_PARTS = re.compile(r"(?:[a-z]+://)?(?:www\.)?([^/?#]*)([^?#]*)(.*)", re.IGNORECASE | re.DOTALL)
_PERSONAL_SITE = re.compile(
    r"""(?:^|\.)(?:
      (?:linkedin|xing|twitter|x|facebook|fb|instagram|tiktok|threads|gravatar|twimg|licdn)\.com
    | (?:orcid|dblp)\.org | dblp\.uni-trier\.de | scholar\.google(?:\.\w+){1,2} | academia\.edu
    | bsky\.(?:app|social) | threads\.net | mastodon\.\w+ | (?:about|t)\.me | linktr\.ee | lnkd\.in
    | keybase\.io | researchmap\.jp | avatars\d*\.githubusercontent\.com
    )$""",
    re.VERBOSE,
)
_SITE_OF_ACCOUNTS = re.compile(
    r"(?:github|gitlab|medium|speakerdeck|sessionize|kaggle)\.com|huggingface\.co|dev\.to"
    r"|(?:bitbucket|codeberg)\.org|slideshare\.net"
)
_PERSONAL_PATH = re.compile(
    r"""/[~@]\w
    | /(?:people|persons?|staff|faculty|profiles?|homepages?|about-?me|cv)(?:/|\.\w+$|$)
    | /(?:users?|authors?|speakers?|members?)/[^/.]+(?:/[^/.]*)?$
    """,
    re.VERBOSE | re.IGNORECASE,
)
_IMAGE = re.compile(r"\.(?:jpe?g|png|gif|webp|avif|heic)$", re.IGNORECASE)
_IMAGE_OF_THE_WORK = re.compile(r"poster|fig|slide|diagram|chart|plot|screen|abstract", re.I)
_HOST_ENDING = re.compile(r"(?:\.(?:ac|co|com|edu|gov|org))?\.[^.]+$")
_SITE_OF_PAPERS = re.compile(
    r"(?:^|\.)(?:(?:doi|arxiv|easychair)\.org|openreview\.net|hotcrp\.com|(?:drive|docs)\.google\.com)$"
)
_WAY_TO_SHOW = re.compile(r"/(?:view|edit|preview)$")
_ARXIV_PAPER = re.compile(r"/(?:abs|pdf|html)(/.+?)(?:v\d+)?(?:\.pdf)?$")
_IDLE_PARAMETER = re.compile(r"(?:utm_\w+|usp|dl|si|fbclid|slide|heading|page|download)=")


class _Link(NamedTuple):
    host: str
    path: str
    rest: str
    """The query and the fragment."""


def names_an_author(url: str, authors: Iterable[Identity], title: str = "") -> bool:
    """Say whether the link is to somebody's own page, or holds an author's name."""
    link = _split(url)
    if _is_personal(link):
        return True
    if _SITE_OF_PAPERS.search(link.host) and not link.path.lower().endswith(".pdf"):
        return False  # Their links hold only ids and the site's own words.
    label = f"{_HOST_ENDING.sub('', link.host)} {link.path} {link.rest}"
    return any(label_names(label, author, title) for author in authors)


def document_at(url: str) -> str | None:
    """Return what all links to one document have in common. A front page or a profile, which may
    stand for several works, gives None, as does text that is no link."""
    host, path, rest = link = _split(url)
    path = _WAY_TO_SHOW.sub("", path.rstrip("/"))
    if host == "arxiv.org" and (paper := _ARXIV_PAPER.match(path)):
        path = paper[1]
    elif host == "openreview.net" and path == "/pdf":
        path = "/forum"
    parameters = [one for one in re.split("[?&#]", rest) if one and not _IDLE_PARAMETER.match(one)]
    is_a_file = path.lower().endswith(".pdf")
    if "." not in host or not (path or parameters) or (_is_personal(link) and not is_a_file):
        return None
    return " ".join([host.removeprefix("dx."), path, *sorted(parameters)])


def _split(url: str) -> _Link:
    """Split anything, since a link is stored as it was typed. It may have been escaped twice."""
    parts = _PARTS.match(url.strip())
    assert parts is not None
    host, path, rest = (unquote(unquote(part)) for part in parts.groups())
    host = host.lower()
    if "xn--" in host:
        with suppress(UnicodeError):
            host = host.encode().decode("idna")
    return _Link(host, path, rest)


def _is_personal(link: _Link) -> bool:
    """Say whether the link is to a profile, a home page or a portrait, whoever's it is."""
    is_one_step = link.path.rstrip("/").count("/") == 1
    return bool(
        _PERSONAL_SITE.search(link.host)
        or (is_one_step and _SITE_OF_ACCOUNTS.fullmatch(link.host))
        or _PERSONAL_PATH.search(link.path)
        or (_IMAGE.search(link.path) and not _IMAGE_OF_THE_WORK.search(link.path))
    )
