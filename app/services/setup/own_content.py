"""Check and store what an author says of their submission, and tell the co-authors."""

from collections.abc import Iterator, Sequence

from app.schemas import limits
from app.schemas.problems import Fault
from app.schemas.setup.call import NewOwnSubmission
from app.schemas.setup.submissions import Author, NewSubmission
from app.services.access import outbox, people
from app.services.context import Transaction
from app.services.errors import (
    Invalid,
    TooLarge,
    refuse_if_any,
)
from app.services.setup import (
    own_submissions,
    submissions,
    submitting,
)
from app.services.setup.own_submissions import addresses_in
from app.services.setup.submissions import StoredSubmission


async def store(
    tx: Transaction, person: int, id_: str, given: NewOwnSubmission, before: StoredSubmission | None
) -> bool:
    """Store the submission as an organizer's would be, and return whether anything changed."""
    own = await people.addresses_of(tx, person)
    authors = [one for one in given.authors if any(one.values())]
    if set(own).isdisjoint(addresses_in(authors)):
        authors.insert(0, Author(email=own[0]))
    refuse_if_any(_faults_of_authors(given, before))
    item = NewSubmission.model_construct(
        id=id_,
        title=given.title,
        abstract=given.abstract,
        url=given.url,
        topics=_chosen_topics(tx, given.topics, before),
        authors=authors,
        reviewer=await _reviewer(tx, given.reviewer, authors, before, default=own[0]),
    )
    added = await submitting.add(tx, [item], replace=True)
    if added.unchanged:
        return False
    if name := next((one.get("name") for one in authors if one.get("email") in own), None):
        await people.set_name(tx, person, name)
    await _tell_coauthors(tx, person, before, (await submissions.find(tx, [id_]))[id_])
    return True


def _faults_of_authors(given: NewOwnSubmission, before: StoredSubmission | None) -> Iterator[Fault]:
    seen, kept = set(), addresses_in(before.authors) if before else []
    for at, author in enumerate(given.authors):
        if address := author.get("email"):
            location = f"body.authors[{at}].email"
            if address in seen:
                yield Fault(location=location, message="This address is given twice.")
            elif "@" not in address and address not in kept:  # They could not be told.
                yield Fault(location=location, message="This must be an e-mail address.")
            seen.add(address)


def _chosen_topics(
    tx: Transaction, topics: Sequence[str], before: StoredSubmission | None
) -> list[str]:
    """Return the topics as the call spells them, or refuse one that it doesn't offer."""
    if not (offered := tx.round.settings.call_topics):
        return list(topics)
    allowed = {one.casefold(): one for one in [*(before.topics if before else ()), *offered]}
    refuse_if_any(
        Fault(location=f"body.topics[{at}]", message="This is not among the call's topics.")
        for at, topic in enumerate(topics)
        if topic.casefold() not in allowed
    )
    return [allowed[topic.casefold()] for topic in topics]


async def _reviewer(
    tx: Transaction,
    wanted: str | None,
    authors: Sequence[Author],
    before: StoredSubmission | None,
    default: str,
) -> str | None:
    """Return who is to review on its behalf. An exemption or an outsider, which only the organizer
    can give it, stays unless an author is named."""
    listed = addresses_in(authors)
    if wanted in listed:
        return wanted
    present: str | None = default
    if before is not None:
        present = (await own_submissions.reviewers_as_listed(tx, [before]))[before.id]
        if before.holder in before.author_ids and present not in listed:
            present = default
    if wanted not in (None, present):
        raise Invalid.at("body.reviewer", "This must be the address of one of the authors.")
    return present


async def _tell_coauthors(
    tx: Transaction, submitter: int, before: StoredSubmission | None, after: StoredSubmission
) -> None:
    """Tell those who are new, and those who have gained or lost the duty to review. Naming somebody
    makes a conflict, so it must never be secret."""
    known = {submitter, *(before.author_ids if before else ())}
    named = [person for person in after.author_ids if person not in known]
    swapped = {before.holder, after.holder} if before and before.holder != after.holder else set()
    moved = [
        person
        for person in swapped - {submitter, *named}
        if person is not None and (person in after.author_ids or person not in known)
    ]
    if not named and not moved:
        return
    if await people.count_coauthors_told(tx, submitter, len(named + moved)) > limits.COAUTHORS_TOLD:
        raise TooLarge(
            f"One person can have {limits.COAUTHORS_TOLD} messages sent to co-authors at most. "
            "Ask the chair to make this change."
        )
    await outbox.add(tx, "named", (outbox.Message(one, detail=after.id) for one in named))
    await outbox.add(tx, "duty_moved", (outbox.Message(one, detail=after.id) for one in moved))
