"""Tell people, unasked, of what the organizer has done to their part in a round.

Whoever was mailed a link is told of a loss, whatever the round's `access` is now. Otherwise an
organizer could switch access by mail off, take a reviewer's place, and switch it on again.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple, get_args

from sqlalchemy import ColumnElement, exists, select, true

from app.db.expressions import in_round, is_one_of
from app.db.tables import Mailings, Outbox, People, Submissions
from app.mail.messages import one_line
from app.schemas.access.mail import WITH_A_LINK
from app.services.access import outbox
from app.services.access.outbox import Message
from app.services.context import Transaction

Loss = Literal["reviews_taken", "authorship_taken", "erased", "unnamed"]

_WAS_MAILED_A_LINK = exists().where(
    in_round(Outbox),
    Outbox.person == People.id,
    Outbox.kind.in_(WITH_A_LINK),
    Outbox.state != "failed",
)


class Part(NamedTuple):
    """Somebody's part in a round, and the submission that it is on behalf of, if any."""

    person: int
    submission: str | None


async def to_be_warned(tx: Transaction, persons: Iterable[int]) -> dict[int, str]:
    """Return the address of each of these people who must hear if it is changed or passed over:
    everybody under access by mail, and otherwise those who were mailed a link."""
    is_owed = true() if tx.round.settings.access == "mail" else _WAS_MAILED_A_LINK
    return await _addresses(tx, is_one_of(People.id, persons), is_owed)


async def tell_of_losses(tx: Transaction, kind: Loss, lost: Collection[Part]) -> None:
    """Tell those who were mailed a link. Somebody who has just been told of the same submissions is
    not told twice."""
    if not lost:
        return
    is_concerned = is_one_of(People.id, {person for person, _ in lost})
    addresses = await _addresses(tx, is_concerned, _WAS_MAILED_A_LINK)
    if not addresses:
        return
    told = [(person, id_) for person, id_ in lost if person in addresses and id_ is not None]
    title_of = await tx.mapping(
        select(Submissions.id, Submissions.title).where(
            in_round(Submissions), is_one_of(Submissions.id, {id_ for _, id_ in told})
        )
    )
    titles = defaultdict(list)
    for person, id_ in told:
        titles[person].append(one_line(title_of[id_]))
    messages = (Message(one, to, "\n".join(titles[one]) or None) for one, to in addresses.items())
    just_queued = select(Outbox.person, Outbox.address, Outbox.detail).where(
        in_round(Outbox),
        outbox.IS_WAITING,
        Outbox.kind.in_(get_args(Loss)),
        Outbox.created_at == tx.now,
    )
    known = set(await tx.all(Message, just_queued))
    await outbox.add(tx, kind, (message for message in messages if message not in known))


async def tell_of_new_access(tx: Transaction) -> None:
    """Tell those who were mailed a link that `access` has changed. Under access by mail their links
    have just been revoked, so they get new ones."""
    addresses = await _addresses(tx, _WAS_MAILED_A_LINK)
    if tx.round.settings.access == "mail":
        await outbox.add(tx, "link", map(Message, addresses), is_bulk=True)
    else:
        notices = (Message(person, address) for person, address in addresses.items())
        await outbox.add(tx, "access_changed", notices, is_bulk=True)


async def tell_of_work(
    tx: Transaction, kind: Literal["invitation", "pool_grown", "reinstated"], persons: Iterable[int]
) -> None:
    """Tell these reviewers that there is more for them to do, if the service mails their links."""
    were_invited = exists().where(in_round(Mailings), Mailings.kind == "invitation")
    if tx.round.state == "draft":
        persons = await _addresses(tx, is_one_of(People.id, persons), _WAS_MAILED_A_LINK)
    elif tx.round.settings.access != "mail" and not await tx.value(select(were_invited)):
        return
    await outbox.add(tx, kind, map(Message, dict.fromkeys(persons)))


async def _addresses(tx: Transaction, *conditions: ColumnElement[bool]) -> dict[int, str]:
    query = select(People.id, People.email).where(in_round(People), *conditions).order_by(People.id)
    return {person: address for person, address in (await tx.mapping(query)).items() if address}
