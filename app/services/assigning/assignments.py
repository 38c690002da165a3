"""Generate, upload and list the assignment."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence, Set

from sqlalchemy import func, literal, select, true, tuple_

from app.assignment.committee import Committee
from app.assignment.errors import Infeasible
from app.assignment.problem import BidScores
from app.assignment.summary import summarize
from app.assignment.topics import Topics
from app.audit import events
from app.db.expressions import in_round
from app.db.tables import Seats
from app.mechanism.model import SCALE
from app.schemas.assigning.assignments import (
    AssignedReview,
    AssignmentOptions,
    AssignmentSummary,
    BidsMet,
    NewReview,
    TopicsMet,
)
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.services.access import people
from app.services.assigning import solving
from app.services.assigning.committee import load_committee, load_topics
from app.services.assigning.obstacles import OUT_OF_DATE, faults_of, size_obstacle
from app.services.context import Transaction
from app.services.errors import NoAssignment, refuse_if_any
from app.services.paging import PageRequest, fetch_ordered_page
from app.services.setup import bids, namesakes, seats, submissions, suspended_reviews
from app.services.setup.pairs import Pair
from app.wording import MOST_NAMED

Pools = dict[int, list[str]]
"""The pool of every seat, by the seat's id."""

_NO_CLUSTERED_ASSIGNMENT = (
    "No assignment was found in which everybody reviews outside their own cluster, with the "
    "clusters tried. Two clusters of unequal size can't have even loads without extra reviewers. "
    "Try another number of clusters, clusters of your own, more extra reviewers, or a rule that "
    "needs no clusters."
)


async def generate(tx: Transaction, options: AssignmentOptions) -> AssignmentSummary:
    tx.require_state("draft")
    return await solve(tx, await load_committee(tx), options)


async def solve(
    tx: Transaction, committee: Committee, options: AssignmentOptions, keep: Set[Pair] | None = None
) -> AssignmentSummary:
    """Assign everything afresh, and store the pools. A refill gives the pairs that it would `keep`,
    and those outweigh any bid."""
    loaded, topics = await bids.load(tx, committee.submissions), await load_topics(tx)
    if obstacle := size_obstacle(committee):
        raise NoAssignment(faults=[Fault(message=obstacle)])
    try:
        warnings = await asyncio.to_thread(
            solving.fill_pools, committee, loaded, topics, options, tx.round.settings.clusters, keep
        )
    except Infeasible as error:
        faults = [Fault(message=text) for text in error.obstacles]
        if not committee.clustered:
            raise NoAssignment(faults=faults) from None
        hint = "Change the setting `clusters` or `rule`, PUT to `clusters`, or POST to `reviewers`."
        raise NoAssignment(_NO_CLUSTERED_ASSIGNMENT, faults, hint=hint) from None
    if committee.clustered:
        await submissions.store_clusters(tx, committee.submissions)
    summary = await _store(
        tx, committee, loaded.scores, topics, "generated" if keep is None else "refilled"
    )
    summary.warnings[:0] = warnings
    return summary


async def upload(tx: Transaction, reviews: Sequence[NewReview]) -> AssignmentSummary:
    tx.require_state("draft")
    committee = await load_committee(tx)
    person_ids = await people.find(
        tx, (one for review in reviews if (one := review.get("reviewer")))
    )
    await asyncio.to_thread(refuse_if_any, _unknown_in(reviews, committee, person_ids))
    pools: Pools = {seat: [] for seat in committee.seats}
    for review in reviews:
        pools[review["seat"]].append(review["submission"])
    return await replace_pools(tx, committee, pools)


def _unknown_in(
    reviews: Sequence[NewReview], committee: Committee, person_ids: Mapping[str, int]
) -> Iterator[Fault]:
    for at, review in enumerate(reviews):
        seat, reviewer = committee.seats.get(review["seat"]), review.get("reviewer")
        if seat is None:
            message = f"The round has no seat {review['seat']}."
            yield Fault(location=f"body[{at}].seat", message=message)
        elif review["submission"] not in committee.submissions:
            message = f"The round has no submission {review['submission']}, or it was withdrawn."
            yield Fault(location=f"body[{at}].submission", message=message)
        elif reviewer and person_ids.get(reviewer) != seat.person:
            message = f"Seat {seat.id} is held by {committee.name(seat.person)}. Change `seat` too."
            yield Fault(location=f"body[{at}].reviewer", message=message)


async def replace_pools(tx: Transaction, committee: Committee, pools: Pools) -> AssignmentSummary:
    """Store pools that the organizer made, or refuse them with all their faults.

    The pools that are stored already are always taken back, even if they have gone out of date.
    That changes nothing, and the faults come as warnings.
    """
    if all(pools[seat.id] == seat.pool for seat in committee.seats.values()):
        return await summary_of_stored(tx)
    for seat in committee.seats.values():
        seat.pool = pools[seat.id]
    refuse_if_any(Fault(message=text) for text in await asyncio.to_thread(faults_of, committee))
    loaded, topics = await bids.load(tx, committee.submissions), await load_topics(tx)
    return await _store(tx, committee, loaded.scores, topics, "uploaded")


async def summary_of_stored(tx: Transaction) -> AssignmentSummary:
    """Summarize a draft's assignment, with its faults as warnings."""
    tx.require_state("draft")
    committee = await load_committee(tx)
    loaded, topics = await bids.load(tx, committee.submissions), await load_topics(tx)
    summary = await _summarize(committee, loaded.scores, topics)
    if summary.reviews and (faults := await asyncio.to_thread(faults_of, committee)):
        summary.faults = faults[:MOST_NAMED]
        summary.warnings = [OUT_OF_DATE, *summary.faults]
    summary.warnings += await namesakes.warn(tx)
    return summary


async def _store(
    tx: Transaction,
    committee: Committee,
    scores: BidScores,
    topics: Topics | None,
    method: events.AssignmentMethod,
) -> AssignmentSummary:
    await seats.store_pools(tx, committee.seats.values())
    await suspended_reviews.remove_all(tx)  # They belong to the assignment that this replaces.
    summary = await _summarize(committee, scores, topics)
    summary.warnings += await namesakes.warn(tx)
    tx.log(events.AssignmentSet(method, summary.reviews))
    return summary


async def _summarize(
    committee: Committee, scores: BidScores, topics: Topics | None
) -> AssignmentSummary:
    summary = await asyncio.to_thread(summarize, committee, scores, topics)
    bids_met = BidsMet(
        score=summary.bid_score / SCALE,
        wanted=summary.wanted,
        neutral=summary.neutral,
        unwanted=summary.unwanted,
    )
    topics_met = TopicsMet(
        matching_reviews=summary.topic_matches, unmatched=summary.without_a_match
    )
    return AssignmentSummary(
        submissions=len(committee.submissions),
        seats=len(committee.seats),
        reviews=sum(size * count for size, count in summary.pool_sizes.items()),
        pool_sizes=summary.pool_sizes,
        mutual_reviews=summary.mutual_reviews,
        allied_seats=summary.allied_seats,
        bids=bids_met if scores else None,
        topics=topics_met if topics else None,
    )


async def list_all(
    tx: Transaction, paging: PageRequest, reviewer: str | None = None, submission: str | None = None
) -> Page[AssignedReview]:
    """List the reviews seat by seat. The cursor is a seat and a place in its pool."""
    with_reviews = select(Seats.id, seats.HOLDER_EMAIL, Seats.pool).where(
        in_round(Seats), Seats.id >= paging.after, func.cardinality(Seats.pool) > 0
    )
    if reviewer is not None:
        with_reviews = with_reviews.where(await people.is_person(tx, Seats.person, reviewer))
    if submission is not None:
        with_reviews = with_reviews.where(Seats.pool.contains([submission]))
    some_seats = (
        with_reviews.order_by(Seats.id)
        .limit(paging.rows_to_fetch + 1)  # The cursor's own seat may have no review left.
        .subquery()
    )
    seat = some_seats.c.id
    entries = func.unnest(some_seats.c.pool).table_valued("submission", with_ordinality="place")
    entries = entries.render_derived()
    query = (
        select(seat.label("seat"), some_seats.c.reviewer, entries.c.submission)
        .add_columns(func.concat(seat, ".", entries.c.place).label("cursor"))
        .join_from(some_seats, entries, true())
        .where(
            tuple_(seat, entries.c.place)
            > tuple_(literal(paging.after), literal(paging.after_subkey))
        )
        .order_by(seat, entries.c.place)
    )
    if submission is not None:
        query = query.where(entries.c.submission == submission)
    return await fetch_ordered_page(tx, AssignedReview, query, paging)
