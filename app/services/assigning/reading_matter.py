"""Check before the opening that reviewers will have something to read."""

import re
from dataclasses import dataclass

from sqlalchemy import func, select

from app.db.expressions import in_round
from app.db.tables import Submissions
from app.schemas.problems import Fault
from app.services.context import Transaction
from app.wording import short_list

_WEB_ADDRESS = re.compile(r"https?://[^\s/?#]+\.?([/?#]|$)", re.IGNORECASE)
_BEHIND_A_SIGN_IN = re.compile(
    r"https?://([\w-]+\.)*(hotcrp\.com|softconf\.com|cmt3\.research\.microsoft\.com"
    r"|easychair\.org/conferences|drive\.google\.com/open)\b",
    re.IGNORECASE,
)

_LIVE = (
    select(Submissions.id)
    .where(in_round(Submissions), ~Submissions.withdrawn)
    .order_by(Submissions.position)
)
_WHAT_THEY_HAVE = _LIVE.add_columns(
    Submissions.url,
    Submissions.paper.is_not(None).label("has_a_paper"),
    (func.coalesce(Submissions.abstract, "") != "").label("has_an_abstract"),
)


@dataclass(frozen=True, slots=True)
class _Submission:
    id: str
    url: str | None
    has_a_paper: bool
    has_an_abstract: bool

    @property
    def has_a_link(self) -> bool:
        return bool(_WEB_ADDRESS.match(self.url or ""))


async def blockers(tx: Transaction) -> list[Fault]:
    if tx.round.settings.papers != "required":
        return []
    lacking = await tx.values(_LIVE.where(Submissions.paper.is_(None)))
    message = (
        f"This round needs a PDF of every submission, and these have none: {short_list(lacking)}. "
        "Add their papers, or withdraw them."
    )
    hint = "PUT each one's `paper`, POST a ZIP to `papers`, or set `papers` to `optional`."
    return [Fault(code="paper_missing", message=message, hint=hint)] if lacking else []


async def warnings(tx: Transaction) -> list[str]:
    """A round of abstracts alone is fine, so an abstract counts unless others have more."""
    live = await tx.all(_Submission, _WHAT_THEY_HAVE)
    without_a_paper = [one for one in live if not one.has_a_paper]
    bare = [one for one in without_a_paper if not one.has_a_link]
    others_have_papers = len(without_a_paper) < len(live)
    named = {
        "Reviewers will have nothing to read but the title of these. Add their papers": [
            one.id for one in bare if not one.has_an_abstract
        ],
        "Other submissions have a paper, but these have only an abstract": [
            one.id for one in bare if one.has_an_abstract and others_have_papers
        ],
        "These links don't start with https://, so check that they can be opened": [
            one.id for one in live if one.url and not one.has_a_link
        ],
        "These links seem to need a sign-in, which reviewers lack. Add the papers instead": [
            one.id for one in without_a_paper if _BEHIND_A_SIGN_IN.match(one.url or "")
        ],
    }
    return [f"{warning}: {short_list(ids)}." for warning, ids in named.items() if ids]
