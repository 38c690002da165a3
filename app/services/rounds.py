"""Create, describe and change a round."""

import secrets
import uuid
from collections.abc import Iterator
from datetime import datetime

from app.audit import drand, events
from app.audit.canonical import optional_timestamp, timestamp
from app.db.pool import connection
from app.mechanism.model import SCALE
from app.mechanism.rbts import SMALLEST_BOARD
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.schemas.rounds import Round, RoundChange, RoundSettings
from app.services import advice
from app.services.context import ROUND_COLUMNS, Caller, StoredRound, Tx
from app.services.errors import WrongState, refuse_if
from app.services.paging import Window


async def create(admin: Caller, settings: RoundSettings, idempotency_key: str | None) -> Round:
    refuse_if(_contradictions(settings))
    async with connection(admin.service.pool) as conn, conn.transaction():
        round_id = await conn.fetchval(
            """
            INSERT INTO rounds (id, idempotency_key, settings, pepper) VALUES ($1, $2, $3, $4)
            ON CONFLICT (idempotency_key) DO UPDATE SET idempotency_key = $2
            RETURNING id::text
            """,
            uuid.uuid4(),
            idempotency_key,
            settings.model_dump(mode="json"),
            secrets.token_bytes(32),
        )
        async with Caller(admin.service, round_id, "admin").within(conn) as tx:
            if tx.round.log.size == 0:
                tx.log(events.RoundCreated())
            return describe(tx.round)


async def list_all(admin: Caller, window: Window) -> Page[Round]:
    query = f"SELECT position, {ROUND_COLUMNS} FROM rounds WHERE position > $1 ORDER BY 1 LIMIT $2"
    async with connection(admin.service.pool) as conn:
        rows = await conn.fetch(query, window.after, window.fetch)
    return window.page(rows, lambda row: describe(StoredRound.of(row)), lambda row: row["position"])


def describe(stored: StoredRound) -> Round:
    settings, opening, randomness = stored.settings, stored.opening, stored.settings.randomness
    draw_at = randomness.draw_at if randomness.source == "drand" else None
    slack = opening.terms.slack / SCALE if opening else settings.slack
    return Round(
        **dict(settings) | {"slack": slack},
        id=stored.id,
        state=stored.state,
        warnings=advice.on_settings(settings, stored.expected_size),
        submissions=opening.terms.submissions if opening else None,
        commitment=opening.commitment if opening else None,
        expected_size=stored.expected_size,
        freeze_at=randomness.freeze_at,
        drand_round=drand.round_at(draw_at) if draw_at else None,
        opened_at=datetime.fromisoformat(opening.time) if opening else None,
        closed_at=stored.closed_at,
        published=stored.published,
    )


async def update(tx: Tx, change: RoundChange) -> Round:
    tx.require_changeable("draft", "open")
    before = tx.round.settings
    given = {name: getattr(change, name) for name in change.model_fields_set}
    if tx.round.opening and given.get("slack") == describe(tx.round).slack:
        del given["slack"]  # The number that "auto" came to, sent back as it was read.
    if "randomness" in given:
        parts = change.randomness.model_dump(exclude_unset=True)
        if parts.get("source", before.randomness.source) == before.randomness.source:
            given["randomness"] = before.randomness.model_copy(update=parts)
    after = before.model_copy(update=given)
    changed = sorted(name for name in given if getattr(after, name) != getattr(before, name))

    if tx.round.state == "open":
        _log_change_while_open(tx, before, after, changed)
    elif changed:
        tx.log(events.RoundUpdated(changed))
    refuse_if(_contradictions(after))
    if {"rule", "clusters"}.intersection(changed):
        await tx.run("UPDATE submissions SET cluster = NULL WHERE round_id = $1 AND cluster >= 0")
    tx.round.settings = after
    await tx.run("UPDATE rounds SET settings = $2 WHERE id = $1", after.model_dump(mode="json"))
    return describe(tx.round)


def _log_change_while_open(
    tx: Tx, before: RoundSettings, after: RoundSettings, changed: list[str]
) -> None:
    if frozen := set(changed) - {"name", "deadline", "randomness"}:
        raise WrongState(f"Opening the round froze {', '.join(sorted(frozen))}.")
    if "name" in changed:
        tx.log(events.RoundUpdated(["name"]))
    if "randomness" in changed:
        old, new = before.randomness.draw_at, after.randomness.draw_at
        moved = before.randomness.model_copy(update={"draw_at": new})
        if moved != after.randomness or old is None or new is None or new < old:
            raise WrongState("Of an open round's randomness, only `draw_at` can move: to later.")
        tx.log(events.DrawPostponed(timestamp(old), timestamp(new)))
    if "deadline" in changed:
        if before.deadline is None or (after.deadline and after.deadline < before.deadline):
            raise WrongState("An open round's deadline can only be extended, or lifted.")
        tx.log(events.DeadlineExtended(None, optional_timestamp(after.deadline)))


def _contradictions(settings: RoundSettings) -> Iterator[Fault]:
    def fault(field: str, message: str) -> Fault:
        return Fault(location=f"body.{field}", message=message)

    if settings.lottery_slots >= settings.slots:
        yield fault("lottery_slots", f"Must be less than slots, which is {settings.slots}.")
    if settings.lottery_slots and settings.reviews_per_submission < SMALLEST_BOARD:
        yield fault("reviews_per_submission", "A lottery needs at least 3 reviews a submission.")

    randomness = settings.randomness
    if (randomness.source == "commit_reveal") != (randomness.draw_at is None):
        yield fault("randomness.draw_at", "Give it for drand and announced, and only for them.")
    if (randomness.source == "announced") != (randomness.description is not None):
        yield fault(
            "randomness.description", "Name the public source for announced, and only for it."
        )
    if settings.deadline and randomness.freeze_at and settings.deadline > randomness.freeze_at:
        yield fault(
            "deadline",
            f"It is after the inputs freeze, at {randomness.freeze_at}. Put the draw later.",
        )
