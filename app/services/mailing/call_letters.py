"""The words of the messages that a call sends.

Anybody can cause these, and choose a submission's words. So those come after the personal link,
never in the subject, and always behind a label of ours on the same line.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from app.db.expressions import is_one_of
from app.db.tables import Submissions
from app.mail.messages import one_line
from app.schemas.access.mail import ABOUT_A_SUBMISSION, MessageKind
from app.schemas.setup.papers import Paper
from app.schemas.setup.submissions import Author
from app.services.context import Transaction
from app.services.mailing.recipients import Recipient
from app.services.setup import call, own_submissions
from app.services.setup.own_submissions import SELECT_IN_FULL, InFull
from app.wording import counted, short_list, time_in_words

SUBJECTS: dict[MessageKind, str] = {
    "guest_link": "Your personal link",
    "more_time": "More time to submit",
    "submitted": "Submission received",
    "edited": "Submission changed",
    "paper_received": "Paper received",
    "withdrawn": "Submission withdrawn",
    "overwritten": "Submission changed by the chair",
    "named": "You were named as an author",
    "duty_moved": "Who reviews has changed",
}
_NEWS: dict[MessageKind, str] = {
    "guest_link": "Somebody, probably you, asked for a link to {round}.",
    "more_time": "The chair of {round} has given you more time to submit.",
    "submitted": "We have your submission to {round}. Thank you.",
    "edited": "We have saved your change to a submission to {round}.",
    "paper_received": "We have a new PDF for your submission to {round}.",
    "withdrawn": "This submission to {round} has been withdrawn, by the author who sent it in.",
    "overwritten": "The chair of {round} has overwritten your submission. Please check it.",
    "named": "You were named as an author of a submission to {round}. You can see it on your page.",
    "duty_moved": "The sender of a submission to {round} has changed who reviews on its behalf.",
}


@dataclass(frozen=True)
class Submitted:
    """What a message says of a submission."""

    id: str
    title: str
    authors: list[Author]
    author_ids: list[int]
    submitter: str | None
    reviewer: str | None
    holder: int | None
    paper: Paper | None = None
    withdrawn: bool = False


_ANA = Author(name="Ana Silva", email="ana@example.org")
MADE_UP = Submitted(
    "kxm482", "The title of their submission", [_ANA], [0], _ANA["email"], _ANA["email"], holder=0
)


async def load(tx: Transaction, ids: Collection[str]) -> dict[str, Submitted]:
    if not ids:
        return {}
    found = await tx.all(InFull, SELECT_IN_FULL.where(is_one_of(Submissions.id, ids)))
    reviewers = await own_submissions.reviewers_as_listed(tx, found)
    return {
        one.id: Submitted(
            id=one.id,
            title=one.title,
            authors=one.authors,
            author_ids=one.author_ids,
            submitter=one.submitter_address,
            reviewer=reviewers[one.id],
            holder=one.holder,
            paper=Paper(**one.paper) if one.paper else None,
            withdrawn=one.withdrawn,
        )
        for one in found
    }


def news(kind: MessageKind, tx: Transaction, to: Recipient) -> Iterator[str]:
    """Yield the paragraphs that come before the link."""
    yield _NEWS[kind].format(round=f'"{one_line(tx.round.settings.name)}"')
    is_for_a_sender = kind not in ("named", "duty_moved", "withdrawn")
    if is_for_a_sender and tx.round.has_a_call and tx.round.state == "draft":
        if tx.now <= (until := call.end_with(tx, to.submits_until)):
            yield f"You can submit, make changes and withdraw until {time_in_words(until)}."
        else:
            yield f"The call ended on {time_in_words(until)}."


def details(
    kind: MessageKind, tx: Transaction, to: Recipient, submission: Submitted | None
) -> Iterator[str]:
    """Yield the paragraphs that come after the link."""
    if kind == "guest_link":
        yield (
            "The link stops working after two days, unless by then you have used it to submit, or "
            "to see a submission of yours. If you didn't ask for it, you need do nothing."
        )
    if kind not in ABOUT_A_SUBMISSION:
        return
    # A message is worded when it is sent, and much can happen before that.
    if submission is None:
        yield "The chair has since deleted that submission."
        return
    if to.id not in submission.author_ids:
        yield f"Title: {one_line(submission.title)}"
        yield "You are not an author of it now, and don't review on its behalf."
        return
    yield "\n".join(_facts(kind, tx, submission))
    if submission.holder == to.id and kind in ("submitted", "named", "duty_moved"):
        yield " ".join(_duty(tx))
    if kind == "named":
        yield (
            "Being named keeps you from reviewing this submission, and may keep you from reviewing "
            "its authors' other work. If you are not its author, or didn't agree to this, please "
            "object: write to the chair, who can take you off it."
        )


def _facts(kind: MessageKind, tx: Transaction, submission: Submitted) -> Iterator[str]:
    yield f"Title: {one_line(submission.title)}"
    yield f"Id: {one_line(submission.id)}"
    yield f"Authors: {short_list([_in_words(one) for one in submission.authors if one])}"
    if submission.submitter:
        yield f"Sent in by: {submission.submitter}"
    if submission.withdrawn:
        yield "It is withdrawn. Only the chair can undo that."
        return
    if submission.reviewer:
        yield f"Reviews on its behalf: {submission.reviewer}"
    if paper := submission.paper:
        yield f"PDF: {counted(paper.pages, 'page')}, with the SHA-256 {paper.sha256}"
    elif tx.round.settings.papers == "required" and kind == "submitted":  # It may be on its way.
        yield "PDF: it needs one. Once that has arrived, you get another message."
    elif tx.round.settings.papers == "required" and kind == "edited":
        yield "PDF: none had arrived when this was written, and it needs one."


def _in_words(author: Author) -> str:
    name, address = one_line(author.get("name") or ""), author.get("email")
    return f"{name} <{address}>" if name and address else name or address or ""


def _duty(tx: Transaction) -> Iterator[str]:
    settings = tx.round.settings
    yield (
        "Submitting means reviewing, and for this submission that falls to you. After the call, "
        f"you will get about {counted(settings.reviews_per_submission, 'submission')} to review."
    )
    if due := settings.deadline or settings.randomness.freeze_at:
        yield f"Your ballot is due by {time_in_words(due)}."
    if settings.missing_ballot == "disqualify":
        yield "If it doesn't come, this submission is disqualified."
    elif settings.lottery_slots:
        yield "If it doesn't come, this submission loses an extra chance of acceptance."
