"""Read, lock and change a round's own row. This module owns the writes to `rounds`."""

import hmac
import secrets
import uuid
from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

import msgspec
from pydantic import BaseModel, ConfigDict, field_validator
from sqlalchemy import bindparam, delete, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.ext.asyncio import AsyncConnection

from app.audit.events import RoundOpened
from app.audit.terms import Terms
from app.db.expressions import NOW, THIS_ROUND, Column
from app.db.queries import RoundQueries
from app.db.tables import Rounds
from app.mechanism.model import Settings
from app.schemas.setup.rounds import Expectations, RoundSettings, State
from app.services.errors import NotFound
from app.services.keyring import CURRENT_KEY

SELECT_ROUNDS = select(
    Rounds.id,
    Rounds.state,
    Rounds.settings,
    Rounds.pepper,
    Rounds.key,
    Rounds.opening,
    Rounds.expected_size,
    Rounds.expectations,
    Rounds.frozen.label("freeze_logged"),
    Rounds.published,
    Rounds.closed_at,
    Rounds.released_at.label("released_by_hand_at"),
    Rounds.log_size,
    Rounds.log_frontier,
)
_ROW = SELECT_ROUNDS.add_columns(Rounds.log_time).where(Rounds.id == THIS_ROUND)
_READ = _ROW.add_columns(NOW.label("clock"))
# FOR NO KEY UPDATE. The clock is read outside the subquery, and so only once the lock is ours.
_LOCK = select(_ROW.with_for_update(key_share=True).subquery(), NOW.label("clock"))

_UPDATE = update(Rounds).where(Rounds.id == THIS_ROUND)
SAVE_LOG_HEAD = _UPDATE.values(
    {
        Rounds.log_size: bindparam("size"),
        Rounds.log_frontier: bindparam("frontier"),
        Rounds.log_time: bindparam("time"),
    }
)
"""The log runs this as part of its own statement, which saves a trip to the database."""


class StoredRound(BaseModel):
    """A round's row, without its secret."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    id: str
    state: State
    settings: RoundSettings
    pepper: bytes
    """The key for the roster's salt and for the tags of e-mail domains. It is never revealed."""
    key: bytes
    opening: RoundOpened | None
    """The event that opened the round, or None in a draft."""
    expected_size: float | None
    expectations: Expectations | None
    """From the opening's preflight. A round that release 0.1.0 opened has none."""
    freeze_logged: bool
    published: bool
    closed_at: datetime | None
    released_by_hand_at: datetime | None
    log_size: int
    log_frontier: bytes

    @field_validator("opening", mode="before")
    @classmethod
    def _parse_opening(cls, stored: object) -> object:
        return msgspec.convert(stored, RoundOpened | None)

    @property
    def opened(self) -> RoundOpened:
        """The opening event, for code that knows that the round is no draft."""
        assert self.opening is not None, "the caller has checked the round's state"
        return self.opening

    @property
    def terms(self) -> Terms:
        return self.opened.terms

    @property
    def has_a_call(self) -> bool:
        return self.settings.submissions_until is not None

    @property
    def takes_bids(self) -> bool:
        """Whether it is a draft in which reviewers bid, or did until `bidding_until`."""
        return self.state == "draft" and self.settings.bidding_until is not None

    @property
    def released_at(self) -> datetime | None:
        """Since when participants may see their results, if they may."""
        return self.released_by_hand_at if self.settings.release == "manual" else self.closed_at

    @cached_property
    def mechanism(self) -> Settings:
        """The part of the terms that the mechanism reads."""
        return self.terms.mechanism()

    @cached_property
    def roster_salt(self) -> str:
        return hmac.digest(self.pepper, b"the roster's salt", "sha256")[:16].hex()


class CurrentRound(StoredRound):
    clock: datetime
    """The database's, when the row was read."""
    log_time: datetime | None

    @property
    def read_at(self) -> datetime:
        return max(self.clock, self.log_time or self.clock)


async def load(db: RoundQueries, *, lock: bool) -> CurrentRound:
    """Read the round. With `lock`, first wait until no other transaction holds its lock."""
    found = await db.first(CurrentRound, _LOCK if lock else _READ)
    if found is None:
        raise NotFound("There is no such round.")
    return found


async def read_secret(db: RoundQueries) -> bytes:
    secret = await db.value(select(Rounds.secret).where(Rounds.id == THIS_ROUND))
    assert secret is not None, "the caller has checked the round's state"
    return secret


async def add(conn: AsyncConnection, settings: RoundSettings, idempotency_key: str | None) -> str:
    """Add a draft and return its id. If the key was used before, return that round's id."""
    new_round = insert(Rounds).values(
        {
            Rounds.id: str(uuid.uuid4()),
            Rounds.idempotency_key: idempotency_key,
            Rounds.settings: settings.model_dump(mode="json"),
            Rounds.pepper: secrets.token_bytes(32),
            Rounds.key: CURRENT_KEY.scalar_subquery(),
        }
    )
    # This update changes nothing. Unlike DO NOTHING, it returns the row that exists.
    new_or_existing = new_round.on_conflict_do_update(
        index_elements=[Rounds.idempotency_key], set_={Rounds.idempotency_key: idempotency_key}
    )
    return (await conn.execute(new_or_existing.returning(Rounds.id))).scalar_one()


async def change(db: RoundQueries, values: Mapping[Column[Any], object]) -> None:
    await db.execute(_UPDATE.values(dict(values)))


async def take_numbers(db: RoundQueries, counter: Column[int], count: int) -> range:
    """Take the counter's next numbers. None is given out twice, even after its row is deleted."""
    advance = _UPDATE.values({counter: counter + count}).returning(counter)
    last: int = (await db.execute(advance)).scalar_one()
    return range(last - count + 1, last + 1)


async def remove(db: RoundQueries) -> None:
    """Delete the round, and with it its log. A trigger refuses that unless it is a draft."""
    await db.execute(delete(Rounds).where(Rounds.id == THIS_ROUND))
