"""Let requests name the people whom an earlier release stored under a faulty address."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, TypeVar

from sqlalchemy import Select, select

from app.db.expressions import in_round
from app.db.tables import FormerAddresses, People
from app.schemas import addresses
from app.services.context import Caller

T = TypeVar("T")


async def honouring(caller: Caller, handle: Callable[[], Awaitable[T]]) -> T:
    """Handle a request. If it has an address that would be refused or respelt, start again with
    those that the round holds. Nothing was changed by then, as addresses are checked first."""
    with suppress(addresses.MayBeHeld), addresses.holding(None):
        return await handle()
    async with caller.read() as tx:
        held = [*await tx.values(_unusual(People)), *await tx.values(_unusual(FormerAddresses))]
    with addresses.holding(set(filter(None, held))):
        return await handle()


def _unusual(table: type[People] | type[FormerAddresses]) -> Select[Any]:
    is_plain = table.email.regexp_match(f"^{addresses.PLAIN}$")
    return select(table.email).where(in_round(table), ~is_plain)
