"""Erase a person's name and addresses. The log never held them, so the round still verifies."""

from app.audit import events
from app.schemas.mishaps import Erased, Erasure
from app.services import people
from app.services.context import Tx
from app.services.errors import NotFound

_FORGET = """
    UPDATE people SET email = NULL, name = NULL FROM people AS before
    WHERE people.round_id = $1 AND before.round_id = $1 AND before.id = people.id
          AND (people.id = $2 OR people.same_as = $2)
    RETURNING before.email
"""
# $2 lists addresses, and $3 is the name of an author who has none.
_IS_THEM = """
    (author->>'email' = ANY($2) OR author->>'email' IS NULL AND lower(author->>'name') = lower($3))
"""
_BLANK_AUTHORS = f"""
    UPDATE submissions SET authors = (
        SELECT jsonb_agg(CASE WHEN {_IS_THEM} THEN '{{}}' ELSE author END ORDER BY at)
        FROM jsonb_array_elements(authors) WITH ORDINALITY AS listed (author, at)
    )
    WHERE round_id = $1
          AND EXISTS (SELECT FROM jsonb_array_elements(authors) AS author WHERE {_IS_THEM})
    RETURNING 1
"""
_REVOKE = (
    "UPDATE tokens SET revoked_at = $3 WHERE round_id = $1 AND person = $2 AND revoked_at IS NULL"
)


async def erase(tx: Tx, request: Erasure) -> Erased:
    tx.require("closed")
    person = (await people.find(tx, [request.email or ""])).get(request.email or "")
    addresses = [row["email"] for row in await tx.rows(_FORGET, person)]
    authorships = await tx.rows(_BLANK_AUTHORS, addresses, request.name)
    if not addresses and not authorships:
        raise NotFound(
            "Nobody was found. They may be erased already; and one who has an address goes by that."
        )
    await tx.run(_REVOKE, person, tx.now)
    tx.log(events.PersonErased(person))
    return Erased(addresses=len(addresses), authorships=len(authorships))
