"""Take ballots, and answer each with a signed receipt.

A round's log takes one writer at a time, and a commit waits for the disk. So ballots are committed
in groups: those that arrive during one commit all go into the next. None is acknowledged before its
transaction has committed.
"""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.audit import events, records
from app.audit.bundle import Receipt
from app.audit.canonical import canonical, digest
from app.schemas.fields import scaled
from app.schemas.reviewing.ballots import Ballot
from app.services import token_status
from app.services.access import outbox, people
from app.services.context import Caller, Transaction
from app.services.errors import Invalid, Refusal, WrongState
from app.services.reviewing import ballot_rules, deadlines, receipts, seat_ballots
from app.services.reviewing.seat_ballots import SeatBallot


@dataclass(frozen=True)
class SentBallot:
    caller: Caller
    seat_id: int
    ballot: Ballot
    if_match: str | None = None


@dataclass(frozen=True)
class _Repeat:
    """The seat's stored ballot was sent again. That changes nothing, and gets the same receipt."""

    seat: SeatBallot
    """A copy, since a later ballot of the same batch may change the seat."""


async def cast(sent: SentBallot) -> Receipt:
    """Cast the ballot with the round's next group commit."""
    queue_key = ("ballots", sent.caller.round_id)
    return await sent.caller.service.batcher.submit(queue_key, sent, commit_together)


async def commit_together(batch: Sequence[SentBallot]) -> list[Receipt | Refusal]:
    """Cast one round's ballots in order, in one transaction. A refusal of one harms no other."""
    # The transaction is nobody's own, so it has no token. Each sender's is checked below.
    async with replace(batch[0].caller, token_id=None).write() as tx:
        tokens = await token_status.load(tx, (sent.caller.token_id for sent in batch))
        seats = await seat_ballots.load(tx, (sent.seat_id for sent in batch))
        outcomes: list[Receipt | Refusal | _Repeat] = []
        for sent in batch:
            try:
                if sent.caller.token_id is not None:
                    tokens[sent.caller.token_id].require_live(tx.now)
                seat = seat_ballots.pick_own(seats, sent.seat_id, sent.caller)
                outcomes.append(_cast_one(tx, seat, sent))
            except Refusal as refusal:
                outcomes.append(refusal)

        changed = {outcome.ballot.seat for outcome in outcomes if isinstance(outcome, Receipt)}
        await seat_ballots.store(tx, (seats[seat] for seat in changed))
        if tx.round.settings.access == "mail":
            await _acknowledge_by_mail(tx, [one for one in outcomes if isinstance(one, Receipt)])
        await tx.write_log()  # A repeat's receipt is read from the log, and may be of this batch.
        return [
            await receipts.for_stored_ballot(tx, one.seat) if isinstance(one, _Repeat) else one
            for one in outcomes
        ]


async def _acknowledge_by_mail(tx: Transaction, new: Sequence[Receipt]) -> None:
    """Queue each receipt for its sender's present address, even if that changes before it goes."""
    addresses = await people.own_addresses(tx, (receipt.event["person"] for receipt in new))
    messages = (
        outbox.Message(one.event["person"], addresses[one.event["person"]], canonical(one).decode())
        for one in new
    )
    await outbox.add(tx, "receipt", messages)


def _cast_one(tx: Transaction, seat: SeatBallot, sent: SentBallot) -> Receipt | _Repeat:
    """Check the ballot. Unless it is a repeat, log it and put it in `seat`, ready for storing."""
    deadlines.require_in_time(tx, seat.extension)
    if not seat.pool:
        raise WrongState("This ballot has no papers to review.")
    faults = list(ballot_rules.faults_of(tx.round.mechanism, set(seat.pool), sent.ballot))
    if tx.round.settings.comments == "required":
        faults += ballot_rules.missing_comments(set(seat.pool), sent.ballot)
    if faults:
        # A pool that shrinks can leave a ballot with more approvals than a new one may have.
        if _is_unchanged(seat, sent.ballot):
            return _Repeat(replace(seat))
        seat.require_version(sent.if_match)  # A stale version explains more than the faults do.
        raise Invalid(faults=faults)

    if _is_unchanged(seat, sent.ballot) and _covers_just_the_pool(seat):
        return _Repeat(replace(seat))
    seat.require_version(sent.if_match)  # Only now, since a retry still has the old ETag.

    record, comments = _as_records(seat, sent.ballot)
    # The frontier is the inclusion proof of the next event. A proof runs from the leaf up.
    proof = tx.frontier.subtrees[::-1]
    event = events.BallotCast(
        opening=tx.round.opened.index,
        seat=seat.id,
        person=seat.person,
        version=record.version,
        digest=digest(record),
    )
    tx.log(event, by=sent.caller)
    seat.version, seat.event, seat.sealed = record.version, event.index, False
    seat.record = canonical(record)
    seat.comments = canonical(comments) if comments else None
    return receipts.for_new_ballot(tx, record, comments, event, proof)


def _as_records(seat: SeatBallot, ballot: Ballot) -> tuple[records.Ballot, records.Comments | None]:
    """Put a valid ballot in the audit format, as the seat's next version. That format lists the
    approved submissions first, and its `approvals` says how many they are."""
    texts = sorted((item, text) for item, text in ballot.comments.items() if text)
    comments = records.Comments(secrets.token_hex(16), texts) if texts else None
    approved = set(ballot.approvals or ())
    pseudonyms = dict(zip(seat.pool, seat.pool_pseudonyms, strict=True))
    # A public bundle shows this order, so it must owe nothing to the ids or to the pool's order.
    approved_first = sorted(seat.pool, key=lambda item: (item not in approved, pseudonyms[item]))
    order = ballot.ranking or approved_first
    record = records.Ballot(
        seat=seat.id,
        version=seat.version + 1,
        submissions=order,
        approvals=None if ballot.approvals is None else len(approved),
        predictions=[scaled(ballot.predictions[item]) for item in order],
        comments=digest(comments) if comments else None,
        seat_pseudonym=seat.pseudonym,
        pseudonyms=[pseudonyms[item] for item in order],
        salt=secrets.token_hex(16),
    )
    return record, comments


def _is_unchanged(seat: SeatBallot, sent: Ballot) -> bool:
    """Say whether this is what counts of the stored ballot, and covers the whole pool."""
    stored = seat.what_counts()
    if stored is None or len(sent.predictions) != len(seat.pool):
        return False
    approvals = None if sent.approvals is None else sorted(sent.approvals)
    return (
        stored.ranking == sent.ranking
        and (stored.approvals and sorted(stored.approvals)) == approvals
        and stored.predictions == sent.predictions
        and stored.comments == {item: text for item, text in sent.comments.items() if text}
    )


def _covers_just_the_pool(seat: SeatBallot) -> bool:
    stored = seat.stored_ballot()
    return stored is not None and len(stored.submissions) == len(seat.pool)
