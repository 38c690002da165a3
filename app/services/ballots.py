"""Take ballots, and give a signed receipt for each."""

import secrets
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import msgspec

from app.audit import events, records
from app.audit.bundle import VERSION, Receipt
from app.audit.canonical import canonical, digest
from app.mechanism.model import Settings
from app.mechanism.quota import max_approvals
from app.schemas.ballots import Ballot
from app.schemas.fields import scaled
from app.schemas.problems import Fault
from app.services import duties, log
from app.services.context import Caller, Tx
from app.services.duties import Duty
from app.services.errors import DeadlinePassed, NotFound, Refusal, Stale, WrongState, refuse_if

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
    faults = list(_faults(tx.round.terms.mechanism(), duty.pool, ballot))
    texts = sorted((item, text) for item, text in ballot.comments.items() if text)
    if not faults and _repeats(duty, _record(duty, ballot), texts):
        return replace(duty)
    if casting.if_match is not None and not _matches(casting.if_match, duty):
        raise Stale
    refuse_if(faults)

    comments = records.Comments(secrets.token_hex(16), texts) if texts else None
    record = _record(duty, ballot)
    record.comments = digest(comments) if comments else None
    proof = tx.round.log.subtrees[::-1]  # The frontier is the audit path of the next leaf.
    cast = events.BallotCast(duty.seat, duty.person, record.version, digest(record))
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


def _matches(if_match: str, duty: Duty) -> bool:
    tags = {tag.strip().removeprefix("W/").strip('"') for tag in if_match.split(",")}
    return str(duty.version) in tags or ("*" in tags and duty.record is not None)


def _faults(settings: Settings, pool: list[str], ballot: Ballot) -> Iterator[Fault]:
    def fault(field: str, message: str) -> Fault:
        return Fault(location=f"body.{field}", message=message)

    wanted, other = ("ranking", "approvals")[:: 1 if settings.ballot == "ranking" else -1]
    listed: list[str] | None = getattr(ballot, wanted)
    if listed is None or getattr(ballot, other) is not None:
        yield fault(wanted, f"This round takes `{wanted}`, and not `{other}`.")

    members = set(pool)
    parts = {wanted: listed, "predictions": ballot.predictions, "comments": ballot.comments}
    for field, named in parts.items():
        if strays := [item for item in named or () if item not in members]:
            names = ", ".join(f"{item:.200}" for item in strays)
            yield fault(field, f"Not in your pool, or no longer: {names}. Read `me/seats` again.")
        absent = [] if named is None else sorted(members.difference(named))
        if absent and field in ("ranking", "predictions"):
            yield fault(field, f"It must cover the whole pool, and lacks {', '.join(absent)}.")
    if twice := [item for item, count in Counter(listed).items() if count > 1]:
        yield fault(wanted, f"Listed more than once: {', '.join(twice)}.")
    most = max_approvals(settings, len(pool))
    if settings.ballot == "approval" and len(set(listed or ())) > most:
        yield fault(wanted, f"You may approve at most {most}.")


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
    path = [node.hex() for node in proof]
    return Receipt(
        "peerbts-receipt", VERSION, tx.round.id, record, comments, event, path, checkpoint
    )
