"""The words of every message. Those of a call are in `call_letters.py`.

The personal link comes before anything long that an organizer wrote, and on a line of its own.
"""

from collections.abc import Iterator

import msgspec

from app.audit.checkpoints import PublicKey
from app.mail.messages import Letter, one_line
from app.schemas.access.mail import NOTICES, OF_THE_CALL, WITH_A_LINK, MessageKind
from app.services.access.links import Page, link_to
from app.services.context import Transaction
from app.services.mailing import call_letters
from app.services.mailing.recipients import Recipient
from app.wording import counted, time_in_words

_SUBJECTS: dict[MessageKind, str] = {
    "invitation": "Invitation to review",
    "reminder": "Reminder to review",
    "decision": "Decisions",
    "link": "Your personal link",
    "pool_grown": "More to review",
    "reinstated": "A withdrawal was undone",
    "receipt": "Receipt for your ballot",
    "address_changed": "Your address was changed",
    "alias_added": "Two addresses were joined",
    "handed_over": "Your reviews were handed over",
    "reviews_taken": "Your reviews were taken away",
    "authorship_taken": "You were taken off a submission",
    "erased": "You were removed",
    "access_changed": "The organizer now hands out the links",
    "unnamed": "You were taken off a submission",
    **call_letters.SUBJECTS,
}
_SUBJECTS_WHILE_BIDDING = _SUBJECTS | {
    "invitation": "Invitation to bid",
    "reminder": "Reminder to bid",
}
_OBJECT = "If you didn't expect this, tell the organizer, and whoever runs this service."


def link_for(tx: Transaction, kind: MessageKind, token: str) -> str:
    page: Page = "submit" if tx.call_is_open or kind in OF_THE_CALL else "review"
    return link_to(page, tx.caller.service.config.public_url or "", tx.round.id, token)


def write(
    kind: MessageKind,
    tx: Transaction,
    to: Recipient,
    link: str,
    text: str | None,
    detail: str | None,
    submission: call_letters.Submitted | None,
) -> Letter:
    """Write a message. `text` is the organizer's paragraph, `detail` comes from the outbox, and
    `submission` is the one that a call's message is about."""
    subjects = _SUBJECTS_WHILE_BIDDING if tx.round.takes_bids else _SUBJECTS
    paragraphs = [
        f"Dear {one_line(to.name)}," if to.name else "Hello,",
        *(call_letters.news(kind, tx, to) if kind in OF_THE_CALL else _news(kind, tx, to, detail)),
    ]
    if kind in NOTICES:
        paragraphs += [*_notice(kind, tx, to, detail), _OBJECT]
    if kind in WITH_A_LINK:
        paragraphs += ["This link is yours alone. Don't forward it, or quote it in a reply:", link]
    paragraphs += call_letters.details(kind, tx, to, submission)
    if text:
        paragraphs += ["The organizer writes:", "\n".join(text.splitlines())]
    if kind in ("invitation", "link") and tx.round.opening:
        paragraphs.append(
            "Keep this message. With these two values, you can check the result afterwards:\n"
            f"Commitment: {tx.round.opening.commitment}\nKey: {PublicKey(tx.round.key)}"
        )
    if contact := tx.round.settings.contact:
        chair = f"{one_line(contact.name)}, " if contact.name else ""
        paragraphs.append(f"To reach the chair, don't reply, but write to {chair}{contact.email}")
    return Letter(
        subject=f"{subjects[kind]}: {tx.round.settings.name}",
        body="\n\n".join(paragraphs) + "\n",
        attachment=("receipt.json", detail.encode()) if kind == "receipt" and detail else None,
    )


def _news(kind: MessageKind, tx: Transaction, to: Recipient, detail: str | None) -> Iterator[str]:
    name = f'"{one_line(tx.round.settings.name)}"'
    match kind:
        case "invitation" | "reminder" if tx.round.takes_bids:
            yield (
                f"You will be reviewing for {name}. Please say which submissions you can judge, "
                "and any with which you have a conflict."
            )
            if until := tx.round.settings.bidding_until:
                yield f"Bidding ends at {time_in_words(until)}."
        # A message is worded when it is sent, which after an outage can be much later.
        case "invitation" | "reminder" | "pool_grown" | "reinstated" if tx.round.state == "closed":
            yield f"Reviewing for {name} has ended, before this message could reach you."
        case "reminder" if not to.ballots_owed:
            yield f"We were about to remind you of {name}, but your ballot is in now. Thank you."
        case "invitation":
            yield (
                f"Reviewing for {name} has opened. You have {counted(to.reviews, 'submission')} "
                "to review."
            )
            yield from _what_is_due(tx, to)
        case "reminder":
            yield (
                f"We are still waiting for {counted(to.ballots_owed, 'ballot')} from you, for "
                f"{name}. If you sent one before a submission was added to your list, it still "
                "counts, but please add that submission and send it again."
            )
            yield from _what_is_due(tx, to)
        case "pool_grown":
            yield (
                f"You have more to review for {name}. A ballot that you have sent still counts "
                "for what it covers. If it lacks a submission, please send it again."
            )
            yield from _what_is_due(tx, to)
        case "reinstated":
            yield (
                f"A submission to {name} that was withdrawn is back in the round, and you review "
                "on its behalf again."
            )
            if to.ballots_owed and tx.round.state == "open":
                yield f"So we are waiting for {counted(to.ballots_owed, 'ballot')} from you."
                yield from _what_is_due(tx, to)
        case "link":
            yield f"Here is a new link to your page for {name}."
            if to.ballots_owed and tx.round.state == "open":
                yield from _what_is_due(tx, to)
        case "decision":
            yield f"The results of {name} are out."
            yield from (f"{outcome}: {one_line(title)}" for title, outcome in to.decisions)
            if to.decisions:
                yield "Your page has any comments from the reviewers."
            if to.reviews:
                yield "You can see on your page how your own reviewing went."
        case "receipt":
            ballot = msgspec.json.decode(detail)["ballot"] if detail else {"version": 1}
            replaces = " It replaces any earlier one." if ballot["version"] > 1 else ""
            yield (
                f"We have a ballot from you for {name}.{replaces} Keep the attached receipt: it "
                "proves what you sent. It holds your ballot, so keep it to yourself."
            )
            yield (
                "If you didn't send this ballot, tell the organizer, and whoever runs this service."
            )


def _notice(kind: MessageKind, tx: Transaction, to: Recipient, detail: str | None) -> Iterator[str]:
    organizer = f'The organizer of "{one_line(tx.round.settings.name)}"'
    is_by_mail = tx.round.settings.access == "mail"
    match kind:
        case "address_changed":
            sealed = ", and can't be read from there" if is_by_mail else ""
            yield (
                f"{organizer} has changed your address to {detail or 'a new one'}. Your links no "
                "longer work, and new ones go there. Ballots that you have sent still "
                f"count{sealed}."
            )
        case "alias_added":
            alias, _, own = (detail or f"another address {to.email}").rpartition(" ")
            links = "Earlier links no longer work, and new ones" if is_by_mail else "New links"
            yield (
                f"{organizer} has recorded that {alias} and {own} are one person. {links} go to "
                f"{own}."
            )
        case "handed_over":
            yield (
                f"{organizer} has handed a set of your reviews over to somebody else. Any ballot "
                "that you sent for those no longer counts, and the new reviewer can't read it."
            )
        case "reviews_taken" if detail:
            yield f"{organizer} has made a change, by which you no longer review on behalf of:"
            yield detail
        case "reviews_taken":
            yield f"{organizer} has made a change, by which you are no longer an extra reviewer."
        case "authorship_taken":
            yield f"{organizer} has made a change, by which you are no longer an author of:"
            yield detail or "The title of their submission"
            yield "If you were to review on its behalf, that may have gone to somebody else too."
        case "unnamed":
            yield (
                f'The sender of a submission to "{one_line(tx.round.settings.name)}" has taken you '
                "off its list of authors. You don't review on its behalf."
            )
            yield f"Title: {detail or 'The title of their submission'}"
        case "erased":
            yield (
                f"{organizer} has removed you from it, as an author and as a reviewer. Your links "
                "no longer work. With this message sent, the round has no record of your address."
            )
        case "access_changed":
            yield (
                f"{organizer} has chosen to hand out the reviewers' links. Yours still works, but "
                "the organizer can now make another, and with it see your page and act as you."
            )


def _what_is_due(tx: Transaction, to: Recipient) -> Iterator[str]:
    if to.deadline and to.deadline < tx.now:
        yield (
            f"Your deadline was {time_in_words(to.deadline)}. The organizer can give you more time."
        )
    elif to.deadline:
        yield f"The deadline is {time_in_words(to.deadline)}."
    if tx.round.settings.missing_ballot == "disqualify":
        yield "If a ballot doesn't come, the submission for which you review is disqualified."
