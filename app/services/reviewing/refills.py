"""Fill the gaps in an assignment, and disturb as little as possible."""

import asyncio
from collections.abc import Set

import numpy as np

from app.assignment.assign import refill
from app.assignment.committee import Committee
from app.audit import events
from app.schemas import limits
from app.schemas.assigning.assignments import AssignedReview
from app.schemas.problems import Fault
from app.schemas.reviewing.refills import Refilled, RefillOptions
from app.services.access import notices
from app.services.assigning import assignments
from app.services.assigning.committee import load_committee, load_expertise
from app.services.context import Transaction
from app.services.errors import DeadlinePassed, WrongState, refuse_if_any
from app.services.reviewing import deadlines, seat_ballots
from app.services.setup import bids, circles, seats, submissions, suspended_reviews


async def fill_gaps(tx: Transaction, options: RefillOptions) -> Refilled:
    tx.require_changeable("draft", "open")
    committee = await load_committee(tx)
    refuse_if_any(
        Fault(location=f"body.{field}", message=f"The round has no seat {seat}.")
        for field, named in (("vacate", options.vacate), ("spare", options.spare))
        for seat in named
        if seat not in committee.seats
    )
    if "use_text" not in options.model_fields_set:
        options = options.model_copy(update={"use_text": await assignments.was_matched_by_text(tx)})
    withdrawn = await submissions.withdrawn_ids(tx)
    warnings = None
    if tx.round.state == "draft":
        added, warnings = await _in_a_draft(tx, committee, options)
    else:
        added = await _while_open(tx, committee, options, withdrawn)

    m = committee.reviews_per_submission
    return Refilled(
        added=[
            AssignedReview(
                seat=seat, reviewer=committee.name(committee.seats[seat].person), submission=id_
            )
            for seat, id_ in added
        ],
        unfilled={
            id_: m - len(board)
            for id_, board in committee.boards().items()
            if len(board) < m and id_ not in withdrawn
        },
        warnings=warnings,
    )


async def _in_a_draft(
    tx: Transaction, committee: Committee, options: RefillOptions
) -> tuple[list[events.Review], list[str]]:
    """Assign afresh, keeping what can be kept, and return the new reviews and any warnings. Pools
    must still come out balanced, so reviews that had no gap may have to move too."""
    if options.vacate or options.spare:
        raise WrongState(
            "Before the round opens, remove a reviewer who has dropped out.",
            hint="A draft takes neither `vacate` nor `spare`. DELETE the seat instead.",
        )
    before = set(committee.pairs())
    summary = await assignments.solve(tx, committee, options, keep=before)
    added = [
        (seat.id, submission)
        for seat in committee.seats.values()
        for submission in seat.pool
        if (seat.person, submission) not in before
    ]
    return added, summary.warnings


async def _while_open(
    tx: Transaction, committee: Committee, options: RefillOptions, withdrawn: Set[str]
) -> list[events.Review]:
    """Vacate the seats that dropped out, and add reviews for the gaps. No other review moves."""
    late = await deadlines.out_of_time(tx, committee.seats)
    if len(late) == len(committee.seats):
        raise DeadlinePassed("Nobody could deliver a new review. Extend the deadline first.")
    vacated_before = await seats.vacated_ids(tx)
    if leaving := sorted(set(options.vacate) - vacated_before):
        await _vacate(tx, committee, leaving)

    # Somebody who has dropped out of one seat gets no new review on any of their others.
    dropouts = {committee.seats[seat].person for seat in (*vacated_before, *leaving)}
    of_dropouts = {seat.id for person in dropouts for seat in committee.seats_by_person[person]}
    excused = {seat.id for seat in committee.seats.values() if seat.backs in withdrawn}
    excluded = {*of_dropouts, *excused, *late, *options.spare}

    scores = (await bids.load(tx, committee.submissions)).scores if options.use_bids else {}
    rng = np.random.default_rng(options.seed)
    # A circle that is drawn now is not stored, since the reviews so far don't keep to it.
    circle = await circles.load(tx) or await assignments.new_circle(committee, options)
    suspended = await suspended_reviews.by_holder(tx)
    added = await asyncio.to_thread(
        refill,
        committee,
        rng,
        scores,
        expertise=await load_expertise(tx, options),
        circle=circle,
        withdrawn=withdrawn,
        suspended=[pair for pair in suspended if pair[1] in committee.submissions],
        excluded_seats=excluded,
        largest_pool=limits.POOL,
    )
    changed = {*leaving, *(seat for seat, _ in added)}
    await seats.store_pools(tx, (committee.seats[seat] for seat in changed))
    if added:
        tx.log(events.GapsRefilled(added))
        grown = (committee.seats[seat].person for seat, _ in added)
        await notices.tell_of_work(tx, "pool_grown", grown)
    return added


async def _vacate(tx: Transaction, committee: Committee, leaving: list[int]) -> None:
    for seat in leaving:
        committee.seats[seat].pool = []
    await seats.mark_vacated(tx, leaving)
    await suspended_reviews.remove_of_seats(tx, leaving)
    await seat_ballots.set_aside(tx, leaving, cause=tx.log(events.SeatsVacated(leaving)))
