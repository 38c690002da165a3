"""Take ballots, and give a signed receipt for each."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

import msgspec

from app.audit import events, records
from app.audit.bundle import VERSION, Receipt
from app.audit.canonical import canonical, digest
from app.audit.labels import label_salt
from app.schemas.ballots import Ballot
from app.schemas.fields import scaled
from app.services import duties, log
from app.services.ballot_rules import faults_of
from app.services.context import Caller, Tx
from app.services.duties import Duty
from app.services.errors import (
    DeadlinePassed,
    Invalid,
    NotFound,
    Refusal,
    Stale,
    WrongState,
)

_STORE = """
    INSERT INTO ballots (round_id, seat, version, event, covers, record, comments)
    VALUES ($1, $2, $3, $4, $5, $6, $7)
    ON CONFLICT (round_id, seat) DO UPDATE
    SET (version, event, covers, record, comments) = ($3, $4, $5, $6, $7)
"""


@dataclass(frozen=True)
class Casting:
    caller: Caller
    seat: int
    ballot: Ballot
    if_match: str | None


async def cast_all(tx: Tx, castings: Sequence[Casting]) -> list[Receipt | Refusal]:
    """Take ballots in order, as if each had its own transaction: a refusal harms no other."""
    seats = await duties.load(tx, (casting.seat for casting in castings))
    outcomes: list[Receipt | Refusal | Duty] = []
    for casting in castings:
        try:
            outcomes.append(_cast(tx, duties.owned(seats, casting.seat, casting.caller), casting))
        except Refusal as refusal:
            outcomes.append(refusal)

    changed = {outcome.ballot.seat for outcome in outcomes if isinstance(outcome, Receipt)}
    await tx.conn.executemany(
        _STORE,
        [
            (
                tx.round.id,
                duty.seat,
                duty.version,
                duty.event,
                duty.pool,
                duty.record,
                duty.comments,
            )
            for duty in map(seats.__getitem__, changed)
        ],
    )
    await tx.write_log()
    return [await receipt(tx, item) if isinstance(item, Duty) else item for item in outcomes]


def require_time(tx: Tx, duty: Duty) -> None:
    """Refuse unless the seat's holder may still act on it."""
    tx.require_changeable("open")
    deadline = duties.deadline_of(tx.round.settings, duty.extension)
    if deadline is not None and tx.now > deadline:
        raise DeadlinePassed(f"The deadline was {deadline}. The organizer can extend it.")


def _cast(tx: Tx, duty: Duty, casting: Casting) -> Receipt | Duty:
    """Record the ballot in `duty` and in the log. For a repeat of the stored one, which changes
    nothing, return a copy of the duty instead."""
    require_time(tx, duty)
    if not duty.pool:
        raise WrongState("This seat has nothing to review.")
    ballot = casting.ballot
    faults = list(faults_of(tx.round.terms.mechanism(), duty.pool, ballot))
    texts = sorted((item, text) for item, text in ballot.comments.items() if text)
    record = None if faults else _record(duty, ballot)
    if record is not None and _repeats(duty, record, texts):
        return replace(duty)
    require_match(casting.if_match, duty)
    if record is None:
        raise Invalid(faults=faults)

    comments = records.Comments(secrets.token_hex(16), texts) if texts else None
    record.comments = digest(comments) if comments else None
    proof = tx.round.log.subtrees[::-1]  # The frontier is the audit path of the next leaf.
    cast = events.BallotCast(
        tx.round.opened.index, duty.seat, duty.person, record.version, digest(record)
    )
    tx.log(cast, by=casting.caller)
    duty.version, duty.event = record.version, cast.index
    duty.record, duty.comments = canonical(record), canonical(comments) if comments else None
    return _receipt(tx, record, comments, msgspec.to_builtins(cast), proof, tx.checkpoint())


def _record(duty: Duty, ballot: Ballot) -> records.Ballot:
    approved = set(ballot.approvals or ())
    order = ballot.ranking or sorted(duty.pool, key=lambda item: item not in approved)
    pseudonyms = dict(zip(duty.pool, duty.pseudonyms, strict=True))
    return records.Ballot(
        seat=duty.seat,
        version=duty.version + 1,
        submissions=order,
        approvals=None if ballot.approvals is None else len(approved),
        predictions=[scaled(ballot.predictions[item]) for item in order],
        comments=None,
        seat_pseudonym=duty.pseudonym,
        pseudonyms=[pseudonyms[item] for item in order],
        salt=secrets.token_hex(16),
    )


def _repeats(duty: Duty, new: records.Ballot, texts: list[tuple[str, str]]) -> bool:
    old, comments = duty.stored()
    return (
        old is not None
        and (old.submissions, old.approvals) == (new.submissions, new.approvals)
        and old.predictions == new.predictions
        and (comments.texts if comments else []) == texts
    )


def require_match(if_match: str | None, duty: Duty) -> None:
    if if_match is not None:
        tags = {tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")}
        if str(duty.version) not in tags and not ("*" in tags and duty.record):
            raise Stale


async def set_aside(tx: Tx, seats: Sequence[int], cause: events.Event) -> None:
    await tx.run(
        """
        INSERT INTO ballots (round_id, seat, version, event, covers)
        SELECT $1, unnest($2::int[]), 1, $3, '{}'
        ON CONFLICT (round_id, seat) DO UPDATE
        SET (version, event, covers, record, comments) = (ballots.version + 1, $3, '{}', NULL, NULL)
        """,
        seats,
        cause.index,
    )


async def receipt(tx: Tx, duty: Duty) -> Receipt:
    """The receipt of the stored ballot again, byte for byte: Ed25519 is deterministic."""
    record, comments = duty.stored()
    if record is None or duty.event is None:
        raise NotFound("This seat has no ballot.")
    size = duty.event + 1
    proof = await log.inclusion_path(tx, duty.event, size)
    event = await log.event_at(tx, duty.event)
    return _receipt(tx, record, comments, event, proof, await log.checkpoint_at(tx, size))


def _receipt(
    tx: Tx,
    record: records.Ballot,
    comments: records.Comments | None,
    event: dict[str, object],
    proof: list[bytes],
    checkpoint: str,
) -> Receipt:
    salts = [label_salt(tx.round.roster_salt, pseudonym) for pseudonym in record.pseudonyms]
    path = [node.hex() for node in proof]
    return Receipt(
        "peerbts-receipt", VERSION, tx.round.id, record, comments, salts, event, path, checkpoint
    )
