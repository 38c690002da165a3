"""Let reviewers enter their own bids, conflicts and topics, until `bidding_until` or the opening.

A reviewer sees every submission but their own, and no conflict but those that they declared. To
leave out or mark any other would tell them something about its authors.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import and_, exists, func, select

from app.audit import events
from app.db.expressions import Query, in_round, is_one_of
from app.db.tables import Bids, Conflicts, Seats, Submissions
from app.mechanism.model import SCALE
from app.schemas import limits
from app.schemas.fields import Page, distinct_topics
from app.schemas.problems import Fault
from app.schemas.setup.bidding import BidsSaved, MyBid, MyTopics, OpenToBids
from app.schemas.setup.bids import BidValue
from app.services.context import Transaction
from app.services.errors import DeadlinePassed, Forbidden, WrongState, refuse_if_any
from app.services.paging import PageRequest, fetch_page
from app.services.searching import holds_words
from app.services.setup import bids, call, conflicts, seats
from app.services.setup.submissions import SEARCHED
from app.wording import time_in_words

_BidsById = Mapping[str, BidValue | None]

_FAIR_SCORES = range(-SCALE, 2 * SCALE + 1)
"""The bids that a reviewer may give, from `no` to `yes`, so that none can outbid all the others."""


async def list_submissions(
    tx: Transaction, paging: PageRequest, words: str | None
) -> Page[OpenToBids]:
    def item(has_bid: bool, score: int | None, in_conflict: bool, **columns: Any) -> OpenToBids:
        bid = _bid_of(has_bid, score, in_conflict)
        return OpenToBids(**columns, bid=bid / SCALE if isinstance(bid, int) else bid)

    person = await _bidder(tx)
    query = _open_to(person).where(holds_words(words, *SEARCHED))
    query = query.add_columns(Submissions.title, Submissions.abstract, Submissions.topics)
    return await fetch_page(tx, item, query, Submissions.position, paging)


async def place(tx: Transaction, given: Sequence[MyBid]) -> BidsSaved:
    """Store the bids. Those on other submissions stay as they are."""
    person = await _bidder(tx)
    wanted = {_submission_of(item): item["bid"] for item in given}
    before = await _bids_by_id(tx, _open_to(person), wanted)
    withdrawn = await _bids_by_id(tx, _open_to(person, withdrawn=True), wanted)
    refuse_if_any(_faults(given, before, withdrawn))

    # Null is how the list shows no bid. In the place of a bid, it stands for `none`.
    changed = {
        id_: wanted[id_] or 0 for id_ in wanted if id_ in before and wanted[id_] != before[id_]
    }
    await conflicts.retract_own(tx, person, [id_ for id_ in changed if before[id_] == "conflict"])
    await conflicts.declare_own(tx, person, [id_ for id_ in changed if changed[id_] == "conflict"])
    scores = {(person, id_): bid for id_, bid in changed.items() if isinstance(bid, int)}
    await bids.store(tx, scores.items(), keep_forced=True)
    return BidsSaved(saved=len(wanted))


async def get_topics(tx: Transaction) -> MyTopics:
    held = await _topics_by_seat(tx, await _bidder(tx))
    listed = select(func.unnest(Submissions.topics).label("topic"))
    topic = listed.where(in_round(Submissions), ~Submissions.withdrawn).subquery().c.topic
    commonest = (
        select(func.min(topic))
        .group_by(func.lower(topic))
        .order_by(func.count().desc(), func.lower(topic))
        .limit(limits.PAGE)
    )
    return MyTopics(topics=_joined(held), offered=await tx.values(commonest))


async def set_topics(tx: Transaction, topics: list[str]) -> MyTopics:
    """Replace the topics of all the caller's seats, unless these are what they have together."""
    person = await _bidder(tx)
    held = await _topics_by_seat(tx, person)
    if topics != _joined(held):
        await seats.choose_topics(tx, person, topics)
        tx.log(events.ReviewersAdded([person]))
    return await get_topics(tx)


async def _bidder(tx: Transaction) -> int:
    """Return the caller's number, or refuse them if they may not bid now."""
    until, person = tx.round.settings.bidding_until, tx.caller.person
    if until is None:
        raise WrongState("This round takes no bids from its reviewers.")
    if tx.round.state != "draft":
        raise WrongState("Bidding ended when the round opened.")
    # Nobody reads the others' work while they can still edit their own.
    if await call.is_open_to_the_caller(tx):
        raise WrongState("Bidding starts when your time to submit has ended.")
    if tx.now > until:
        raise DeadlinePassed(
            f"Bidding ended on {time_in_words(until)}. The organizer can extend it."
        )
    holds_a_seat = select(exists().where(in_round(Seats), Seats.person == person))
    if person is None or not await tx.value(holds_a_seat):
        raise Forbidden("You have nothing to review in this round, and so nothing to bid on.")
    return person


def _open_to(person: int, *, withdrawn: bool = False) -> Query:
    """Select the ids that the person may bid on, or could until those were withdrawn, with the
    columns that `_bid_of` takes."""
    backs_it = exists().where(
        in_round(Seats), Seats.person == person, Seats.submission == Submissions.id
    )
    in_conflict = exists().where(
        in_round(Conflicts),
        Conflicts.person == person,
        Conflicts.submission == Submissions.id,
        Conflicts.by_reviewer,
    )
    their_bid = and_(in_round(Bids), Bids.person == person, Bids.submission == Submissions.id)
    return (
        select(Submissions.id, Bids.person.is_not(None).label("has_bid"), Bids.score)
        .add_columns(in_conflict.label("in_conflict"))
        .outerjoin_from(Submissions, Bids, their_bid)
        .where(in_round(Submissions), Submissions.withdrawn == withdrawn)
        .where(~Submissions.author_ids.contains([person]), ~backs_it)
    )


def _bid_of(has_bid: bool, score: int | None, in_conflict: bool) -> BidValue | None:
    if in_conflict:
        return "conflict"
    return "forced" if has_bid and score is None else score


async def _bids_by_id(tx: Transaction, query: Query, ids: Iterable[str]) -> _BidsById:
    def bid_by_id(id: str, **columns: Any) -> tuple[str, BidValue | None]:  # noqa: A002
        return id, _bid_of(**columns)

    return dict(await tx.all(bid_by_id, query.where(is_one_of(Submissions.id, ids))))


def _submission_of(item: MyBid) -> str:
    return item.get("submission") or item.get("id", "")


def _faults(given: Sequence[MyBid], before: _BidsById, withdrawn: _BidsById) -> Iterator[Fault]:
    for at, item in enumerate(given):
        id_, bid = _submission_of(item), item["bid"]
        if id_ in withdrawn and bid == withdrawn[id_]:  # The list was read before the withdrawal.
            continue
        if not id_ or item.get("id", id_) != id_:
            yield Fault(location=f"body[{at}].submission", message="Name one submission.")
        elif id_ not in before:
            yield Fault(location=f"body[{at}].submission", message="It is not in your list.")
        elif bid not in (None, "conflict", before[id_]) and not (
            isinstance(bid, int) and bid in _FAIR_SCORES
        ):
            message = "Give yes, maybe, none, no or conflict, or a number from -1 to 2."
            yield Fault(location=f"body[{at}].bid", message=message)


async def _topics_by_seat(tx: Transaction, person: int) -> dict[int, list[str]]:
    query = select(Seats.id, seats.TOPICS).where(in_round(Seats), Seats.person == person)
    return await tx.mapping(query.order_by(Seats.id))


def _joined(topics_by_seat: Mapping[int, list[str]]) -> list[str]:
    """Return the topics of all the seats as one list, as their holder sees them."""
    topics = [topic for topics in topics_by_seat.values() for topic in topics]
    return distinct_topics(topics)[: limits.TOPICS]
