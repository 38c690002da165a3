"""The words of the messages that a call sends.

Anybody can cause these, and choose a submission's words. So those come after the personal link,
never in the subject, and always behind a label of ours on the same line.
"""

from collections.abc import Iterator

from app.mail.messages import one_line
from app.schemas.access.mail import ABOUT_A_SUBMISSION, MessageKind
from app.schemas.setup.submissions import Author
from app.services.context import Transaction
from app.services.mailing.recipients import Recipient, Submitted
from app.wording import counted, short_list, time_in_words

SUBJECTS: dict[MessageKind, str] = {
    "guest_link": "Your personal link",
    "more_time": "More time to submit",
    "submitted": "Submission received",
    "edited": "Submission changed",
    "paper_received": "Paper received",
    "withdrawn": "Submission withdrawn",
    "named": "You were named as an author",
    "duty_moved": "Who reviews has changed",
}
_NEWS: dict[MessageKind, str] = {
    "guest_link": "Somebody, probably you, asked for a link to {round}. With it you can submit.",
    "more_time": "The chair of {round} has given you more time to submit.",
    "submitted": "We have your submission to {round}. Thank you.",
    "edited": "We have saved your change to a submission to {round}.",
    "paper_received": "We have a new PDF for your submission to {round}.",
    "withdrawn": "A submission to {round}, in which you have a part, was withdrawn by its sender.",
    "named": "You were named as an author of a submission to {round}. You can see it on your page.",
    "duty_moved": "The sender of a submission to {round} has changed who reviews on its behalf.",
}


def news(kind: MessageKind, tx: Transaction, to: Recipient) -> Iterator[str]:
    """Yield the paragraphs that come before the link."""
    settings = tx.round.settings
    yield _NEWS[kind].format(round=f'"{one_line(settings.name)}"')
    until = max(filter(None, [settings.submissions_until, to.submits_until]), default=None)
    is_for_a_sender = kind not in ("named", "duty_moved", "withdrawn")
    if is_for_a_sender and until and tx.round.state == "draft" and tx.now <= until:
        yield f"You can submit, make changes and withdraw until {time_in_words(until)}."


def details(kind: MessageKind, tx: Transaction, to: Recipient, id_: str | None) -> Iterator[str]:
    """Yield the paragraphs that come after the link."""
    if kind == "guest_link":
        yield (
            "The link stops working after two days, unless by then you have used it to submit, or "
            "to see a submission of yours. If you didn't ask for it, you need do nothing."
        )
    if kind not in ABOUT_A_SUBMISSION:
        return
    # A message is worded when it is sent, and much can happen before that.
    if (submission := to.submitted.get(id_ or "")) is None:
        yield "You have no part in that submission any more."
        return
    yield "\n".join(_facts(tx, submission))
    if submission.is_theirs_to_review and kind in ("submitted", "named", "duty_moved"):
        yield " ".join(_duty(tx))
    if kind == "named":
        yield (
            "Being named keeps you from reviewing this submission, and may keep you from reviewing "
            "its authors' other work. If you are not its author, or didn't agree to this, please "
            "object: write to the chair, who can take you off it."
        )


def _facts(tx: Transaction, submission: Submitted) -> Iterator[str]:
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
    elif tx.round.settings.papers == "required":
        yield "PDF: none so far. It needs one, or it can't be reviewed."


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
