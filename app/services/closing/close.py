"""Close a round: once, in one transaction, and with the same answer ever after."""

import asyncio
import unicodedata

from msgspec.structs import asdict

from app.audit import drand, events, tally
from app.audit.canonical import digest, encoded_list
from app.audit.records import Inputs
from app.audit.records import Result as Selections
from app.audit.tally import RoundSnapshot
from app.db.tables import Rounds
from app.mechanism.decision import Decision, TicketEffect
from app.mechanism.lottery import Ticket
from app.mechanism.randomness import commitment_to, derive_seed
from app.schemas.closing.results import Closing, DrawnTicket, Result
from app.services import log, records, stored_round
from app.services.closing import (
    accuracy,
    contest,
    draws,
    freeze,
    interventions,
    result_warnings,
    results,
)
from app.services.context import Caller, Transaction
from app.services.errors import BallotsMissing, TooEarly
from app.services.reviewing import deadlines, progress


async def close_round(caller: Caller, request: Closing) -> Result:
    async with caller.read() as tx:
        if tx.round.state == "closed":
            return await results.get(tx)
        tx.require_state("open")
    randomness = tx.round.settings.randomness
    draws.require_ready(randomness, request, tx.now)
    # This is between the two transactions, so that a slow relay holds no lock and no connection.
    beacon = await draws.get_beacon(randomness, request, caller.service.config.drand_relays)

    async with caller.write() as tx:
        if tx.round.state == "closed":
            return await results.get(tx)
        draws.require_ready(tx.round.settings.randomness, request, tx.now)
        if tx.round.settings.randomness != randomness:
            raise TooEarly("The draw has just been postponed.", retry_after=1)
        return await _decide(tx, request, beacon)


async def _decide(tx: Transaction, request: Closing, beacon: drand.Beacon | None) -> Result:
    """Freeze the inputs, run the tally, and store and log what came of it."""
    snapshot = await freeze.load_snapshot(tx)
    terms, version = tx.round.terms, await log.version_so_far(tx, tx.round)
    inputs = await asyncio.to_thread(snapshot.inputs, terms)
    awaited = await _count_awaited_ballots(tx, snapshot, inputs)
    if awaited and not request.force:
        raise BallotsMissing(
            f"Ballots that are owed, and whose reviewers still have time: {awaited}. Wait, or "
            "close the round without them.",
            hint="`progress` lists them, as `missing` or `partial`. Close with `force: true`.",
        )

    secret = await stored_round.read_secret(tx)
    announced = unicodedata.normalize("NFC", request.value) if request.value else None
    seed = derive_seed(
        tx.round.id, secret, events.public_value(beacon, announced), terms.derivation
    )
    await freeze.log_freeze(tx, inputs, version)
    sides = await asyncio.to_thread(snapshot.sides, terms)
    decision = await asyncio.to_thread(tally.run_mechanism, terms, inputs, seed, sides)
    del inputs  # A large round needs the memory for its boards.
    outcome_digest = await _store_outcome(tx, decision)
    chosen, effects = await asyncio.to_thread(tally.result_of, terms, snapshot, decision)

    result = Result(
        **asdict(chosen),
        tickets=[] if decision.contest else _describe_tickets(snapshot, decision.tickets, effects),
        secret=secret.hex(),
        commitment=commitment_to(secret),
        public_value=beacon.randomness.hex() if beacon else announced,
        closed_at=tx.now,
        warnings=result_warnings.about(tx.round.settings, snapshot, decision, chosen)
        + await progress.warn_of_recusals(tx),
    )
    await records.store(tx, "result", [chosen])
    await records.store(tx, "announcement", [result.model_dump(mode="json")])
    await _store_ranking(tx, snapshot, decision, chosen)
    if decision.contest is not None:
        await contest.store(tx, snapshot, decision.contest, effects)
    await accuracy.store(tx, decision.boards, len(snapshot.seats))
    await stored_round.change(tx, {Rounds.state: "closed", Rounds.closed_at: tx.now})
    closed = events.RoundClosed(
        forced=awaited > 0, beacon=beacon, announced=announced, outcome=outcome_digest
    )
    if version >= 2:
        closed.interventions = await interventions.count(tx)
    tx.log(closed)
    return result


async def _count_awaited_ballots(tx: Transaction, snapshot: RoundSnapshot, inputs: Inputs) -> int:
    """Count the seats that owe a ballot, or a longer one, and could still send it."""
    if tx.is_past_freeze:
        return 0
    owing = [
        seat.id
        for seat, row in zip(snapshot.seats, inputs.inputs, strict=True)
        if len(row.reviewed) < len(row.pool) and seat.backs not in snapshot.withdrawn
    ]
    return len(owing) - len(await deadlines.out_of_time(tx, owing))


async def _store_outcome(tx: Transaction, decision: Decision) -> str:
    """Store the boards, tickets and heats, and return the outcome's digest."""
    boards = await records.encode(tally.boards_of(decision))
    outcome = tally.outcome_of(tx.round.terms, decision, encoded_list(boards))
    await records.store_encoded(tx, "boards", boards)
    await records.store(tx, "tickets", outcome.tickets)
    await records.store(tx, "heats", outcome.heats or [])
    return await asyncio.to_thread(digest, outcome)


async def _store_ranking(
    tx: Transaction, snapshot: RoundSnapshot, decision: Decision, chosen: Selections
) -> None:
    """Store the places and the waiting list, if the rule gives them."""
    if places := tally.places_of(tx.round.terms, decision):
        waiting = await asyncio.to_thread(tally.waiting_list, snapshot, decision, chosen)
        await records.store(tx, "places", [places])
        await records.store(tx, "waiting_list", [waiting])


def _describe_tickets(
    snapshot: RoundSnapshot, tickets: list[Ticket], effects: list[TicketEffect]
) -> list[DrawnTicket]:
    """Put real ids in the place of the tickets' pseudonyms."""
    seats = (None if ticket.seat is None else snapshot.seats[ticket.seat] for ticket in tickets)
    return [
        DrawnTicket(
            board=snapshot.submissions[ticket.board],
            seat=seat.id if seat else None,
            submission=seat.backs if seat else None,
            effect=effect,
        )
        for ticket, seat, effect in zip(tickets, seats, effects, strict=True)
    ]
