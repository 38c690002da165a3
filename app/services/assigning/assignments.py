"""Generate, upload and list the assignment."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence, Set

from sqlalchemy import func, literal, select, true, tuple_

from app.assignment.circle import Circle, draw
from app.assignment.committee import Committee
from app.assignment.errors import Infeasible
from app.assignment.problem import BidScores
from app.assignment.summary import summarize
from app.audit import events
from app.db.expressions import THIS_ROUND, in_round
from app.db.tables import Rounds, Seats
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
from app.services import stored_round
from app.services.access import people
from app.services.assigning import solving, steering
from app.services.assigning.committee import load_committee, load_expertise, load_topics
from app.services.assigning.obstacles import OUT_OF_DATE, faults_of, one_way_remedy, size_obstacle
from app.services.context import Transaction
from app.services.errors import NoAssignment, refuse_if_any
from app.services.paging import PageRequest, fetch_ordered_page
from app.services.setup import bids, circles, namesakes, seats, submissions, suspended_reviews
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
    and those outweigh any bid. It also keeps the circle."""
    if obstacle := size_obstacle(committee):
        raise NoAssignment(faults=[Fault(message=obstacle)])
    loaded = await bids.load(tx, committee.submissions)
    expertise = await load_expertise(tx, options)
    kept_circle = None if keep is None else await circles.load(tx)
    circle = kept_circle or await new_circle(committee, options)
    try:
        warnings = await asyncio.to_thread(
            solving.fill_pools,
            committee,
            loaded,
            expertise,
            circle,
            options,
            tx.round.settings.clusters,
            keep,
        )
    except Infeasible as error:
        raise await asyncio.to_thread(_refusal, error, committee, circle is not None) from None
    if committee.clustered:
        await submissions.store_clusters(tx, committee.submissions)
    method: events.AssignmentMethod = "generated" if keep is None else "refilled"
    summary = await _store(tx, committee, loaded.scores, method, circle, options.use_text)
    summary.warnings[:0] = warnings
    return summary


async def new_circle(committee: Committee, options: AssignmentOptions) -> Circle | None:
    return await asyncio.to_thread(draw, committee, options.seed) if options.one_way else None


async def was_matched_by_text(tx: Transaction) -> bool:
    return await tx.value(select(Rounds.matched_by_text).where(Rounds.id == THIS_ROUND))


def _refusal(error: Infeasible, committee: Committee, one_way: bool) -> NoAssignment:
    hint = "To drop the circle, POST to `assignments` without `one_way`."
    if one_way and len(committee.seats_by_person) <= 2 * committee.reviews_per_submission:
        return NoAssignment(one_way_remedy(committee), hint=hint)  # All are in the way.
    obstacles = [*error.obstacles, *steering.warn_of_choosers(committee)]
    faults = [Fault(message=text) for text in obstacles]
    remedies, hints = [], []
    if one_way:
        remedies.append(one_way_remedy(committee))
        hints.append(hint)
    if committee.clustered:
        remedies.append(_NO_CLUSTERED_ASSIGNMENT)
        hints.append(
            "Change the setting `clusters` or `rule`, PUT to `clusters`, or POST to `reviewers`."
        )
    if not remedies:
        return NoAssignment(faults=faults)
    return NoAssignment(" ".join(remedies), faults, hint=" ".join(hints))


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
    loaded = await bids.load(tx, committee.submissions)
    was_one_way = await circles.load(tx) is not None
    summary = await _store(tx, committee, loaded.scores, "uploaded", circle=None, used_text=False)
    if was_one_way:
        summary.warnings.insert(0, "With reviews of your own, the assignment is no longer one way.")
    return summary


async def summary_of_stored(tx: Transaction) -> AssignmentSummary:
    """Summarize a draft's assignment, with its faults as warnings."""
    tx.require_state("draft")
    committee = await load_committee(tx)
    loaded, circle = await bids.load(tx, committee.submissions), await circles.load(tx)
    summary = await _summarize(tx, committee, loaded.scores, one_way=circle is not None)
    if summary.reviews and (
        faults := await asyncio.to_thread(faults_of, committee, circle, loaded.forced)
    ):
        summary.faults = faults[:MOST_NAMED]
        summary.warnings[:0] = [OUT_OF_DATE, *summary.faults]
    return summary


async def _store(
    tx: Transaction,
    committee: Committee,
    scores: BidScores,
    method: events.AssignmentMethod,
    circle: Circle | None,
    used_text: bool,
) -> AssignmentSummary:
    await seats.store_pools(tx, committee.seats.values())
    await suspended_reviews.remove_all(tx)  # They belong to the assignment that this replaces.
    await circles.replace(tx, circle)
    await stored_round.change(tx, {Rounds.matched_by_text: used_text})
    summary = await _summarize(tx, committee, scores, one_way=circle is not None)
    tx.log(events.AssignmentSet(method, summary.reviews))
    return summary


async def _summarize(
    tx: Transaction, committee: Committee, scores: BidScores, *, one_way: bool
) -> AssignmentSummary:
    topics = await load_topics(tx)
    summary = await asyncio.to_thread(summarize, committee, scores, topics)
    warnings = await asyncio.to_thread(
        steering.warnings, committee, summary.mutual_reviews, one_way=one_way
    )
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
        people=len(committee.seats_by_person),
        reviews=sum(size * count for size, count in summary.pool_sizes.items()),
        pool_sizes=summary.pool_sizes,
        mutual_reviews=summary.mutual_reviews,
        allied_seats=summary.allied_seats,
        bids=bids_met if scores else None,
        topics=topics_met if topics else None,
        one_way=one_way,
        used_text=await was_matched_by_text(tx),
        warnings=[*warnings, *await namesakes.warn(tx)],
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
