"""Keep the links that are asked for during a call. This module owns the writes to `guest_links`.

Such a link is for an address, whether or not that is somebody's in the round, and making it is no
event. So neither the answer to a request nor the log's growth shows who has submitted. A link
becomes a token, which lasts, once it is used by somebody who has a part in the round.
"""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from sqlalchemy import delete, exists, select
from sqlalchemy.ext.asyncio import AsyncConnection

from app.db import bulk
from app.db.expressions import NOW, in_round, is_one_of
from app.db.tables import GuestLinks
from app.services.access.authentication import new_token, token_hash
from app.services.context import Guest, Transaction

LIFETIME = timedelta(days=2)

_DELETE = delete(GuestLinks).where(in_round(GuestLinks))


async def issue(tx: Transaction, addresses: Sequence[str]) -> list[str]:
    """Make a link's token for each address, for a message that is about to be sent."""
    made = [new_token() for _ in addresses]
    if made:
        await bulk.copy(
            tx.conn,
            GuestLinks,
            [GuestLinks.round_id, GuestLinks.hash, GuestLinks.email, GuestLinks.expires_at],
            (
                (tx.round.id, token_hash(token), address, tx.now + LIFETIME)
                for token, address in zip(made, addresses, strict=True)
            ),
        )
    return made


async def still_works(tx: Transaction, guest: Guest) -> bool:
    is_it = in_round(GuestLinks) & (GuestLinks.hash == guest.link_hash)
    return await tx.value(select(exists().where(is_it, GuestLinks.expires_at > tx.now)))


async def remove(tx: Transaction, hashes: Iterable[bytes]) -> None:
    await tx.execute(_DELETE.where(is_one_of(GuestLinks.hash, hashes)))


async def remove_all_for(tx: Transaction, addresses: Iterable[str]) -> None:
    await tx.execute(_DELETE.where(is_one_of(GuestLinks.email, addresses)))


async def remove_expired(conn: AsyncConnection) -> None:
    await conn.execute(
        delete(GuestLinks).where(GuestLinks.expires_at <= select(NOW).scalar_subquery())
    )
