"""Fill the gaps in an assignment, and disturb as little as possible."""

import asyncio

import numpy as np

from app.assignment.assign import refill
from app.assignment.committee import Committee
from app.audit import events
from app.schemas.assignments import AssignedReview
from app.schemas.mishaps import Refilled, RefillOptions
from app.schemas.problems import Fault
from app.services import assignments, ballots, bids, duties
from app.services import committee as committees
from app.services.context import Tx
from app.services.errors import DeadlinePassed, WrongState, refuse_if


async def run(tx: Tx, options: RefillOptions) -> Refilled:
    tx.require_changeable("draft", "open")
    committee = await committees.load(tx)
    refuse_if(
        Fault(location=f"body.{field}", message=f"The round has no seat {seat}.")
        for field, seats in (("vacate", options.vacate), ("spare", options.spare))
        for seat in seats
        if seat not in committee.seats
    )
    rows = await tx.rows("SELECT id FROM submissions WHERE round_id = $1 AND withdrawn")
    withdrawn = {row["id"] for row in rows}
    if tx.round.state == "draft":
        added = await _in_a_draft(tx, committee, options)
    else:
        added = await _while_open(tx, committee, options, withdrawn)

    m = committee.reviews_per_submission
    short = {id_: m - len(board) for id_, board in committee.boards().items() if len(board) < m}
    return Refilled(
        added=[
            AssignedReview(
                seat=seat, reviewer=committee.name(committee.seats[seat].person), submission=id_
            )
            for seat, id_ in added
        ],
        unfilled={id_: gaps for id_, gaps in short.items() if id_ not in withdrawn},
    )


async def _in_a_draft(tx: Tx, committee: Committee, options: RefillOptions) -> list[events.Review]:
    """Pools must still come out balanced, so other reviews may have to move too."""
    if options.vacate or options.spare:
        raise WrongState("Before the opening, remove a seat instead of vacating or sparing it.")
    before = set(committee.pairs())
    await assignments.solve(tx, committee, options, keep=before)
    seats = committee.seats.values()
    return [(s.id, item) for s in seats for item in s.pool if (s.person, item) not in before]


async def _while_open(
    tx: Tx, committee: Committee, options: RefillOptions, withdrawn: set[str]
) -> list[events.Review]:
    late = await duties.out_of_time(tx, committee.seats)
    if len(late) == len(committee.seats):
        raise DeadlinePassed("Nobody could deliver a new review. Extend the deadline first.")
    rows = await tx.rows("SELECT id FROM seats WHERE round_id = $1 AND vacated")
    vacated = {row["id"] for row in rows}
    if leaving := sorted(set(options.vacate) - vacated):
        for seat in leaving:
            committee.seats[seat].pool = []
        await tx.run(
            "UPDATE seats SET vacated = true WHERE round_id = $1 AND id = ANY($2)", leaving
        )
        await ballots.set_aside(tx, leaving, tx.log(events.SeatsVacated(leaving)))

    excused = {seat.id for seat in committee.seats.values() if seat.backs in withdrawn}
    gone = {committee.seats[seat].person for seat in (*vacated, *leaving)}
    theirs = {seat.id for person in gone for seat in committee.held[person]}
    resting = {*theirs, *excused, *late, *options.spare}
    scores = (await bids.load(tx, committee))[0] if options.use_bids else {}
    rng = np.random.default_rng(options.seed)
    added = await asyncio.to_thread(
        refill, committee, rng, scores, withdrawn=withdrawn, resting=resting
    )
    changed = {*leaving, *(seat for seat, _ in added)}
    await committees.store_pools(tx, map(committee.seats.__getitem__, changed))
    if added:
        tx.log(events.GapsRefilled(added))
    return added
