from typing import Annotated

from fastapi import Header

from app.api.parameters import Paging
from app.api.roles import Admin, Member, Organizer
from app.api.routing import documented, router
from app.schemas.fields import Page
from app.schemas.setup.rounds import (
    Round,
    RoundChange,
    RoundSettings,
)
from app.services.errors import (
    Frozen,
    WrongState,
)
from app.services.setup import (
    deletion,
    rounds,
)

routes = router("Rounds", prefix="/v1/rounds")


@routes.post("", status_code=201)
async def create_round(
    caller: Admin,
    settings: RoundSettings,
    idempotency_key: Annotated[str | None, Header(pattern=r"^[!-~]{1,200}$")] = None,
) -> Round:
    """Creates a draft. A repeat with the same `Idempotency-Key` answers with the same round."""
    return await rounds.create(caller, settings, idempotency_key)


@routes.get("")
async def list_rounds(caller: Admin, paging: Paging) -> Page[Round]:
    return await rounds.list_all(caller, paging)


@routes.get("/{round}")
async def get_round(caller: Member) -> Round:
    async with caller.read() as tx:
        return rounds.describe(tx.round)


@routes.patch("/{round}", openapi_extra=documented(WrongState, Frozen))
async def change_round(caller: Organizer, change: RoundChange) -> Round:
    async with caller.write() as tx:
        return await rounds.change_settings(tx, change)


@routes.delete("/{round}", status_code=204, openapi_extra=documented(WrongState))
async def delete_round(caller: Organizer) -> None:
    """Deletes a draft for good, with its people, tokens and log. A round that has opened stays."""
    async with caller.write() as tx:
        await deletion.delete_round(tx)
