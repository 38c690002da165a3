"""Let requests name the people whom an earlier release stored under a faulty address."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

from sqlalchemy import select

from app.db.expressions import in_round
from app.db.tables import People
from app.schemas import addresses
from app.services.context import Caller

T = TypeVar("T")


async def honouring(caller: Caller, handle: Callable[[], Awaitable[T]]) -> T:
    """Handle a request. If it has an address that would be refused or respelt, start again with
    those that the round holds. Nothing was changed by then, as addresses are checked first."""
    with suppress(addresses.MayBeHeld), addresses.holding(None):
        return await handle()
    is_unusual = ~People.email.regexp_match(f"^{addresses.PLAIN}$")
    async with caller.read() as tx:
        held = await tx.values(select(People.email).where(in_round(People), is_unusual))
    with addresses.holding(set(filter(None, held))):
        return await handle()
