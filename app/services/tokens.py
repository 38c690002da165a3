"""Issue, list, expire and revoke a round's tokens."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from app.audit import events
from app.audit.canonical import optional_timestamp
from app.db.pool import copy, refresh_statistics
from app.schemas.fields import Page
from app.schemas.tokens import IssuedToken, NewReviewerTokens, NewToken, RoundRole, Token
from app.services import people
from app.services.auth import new_token, token_hash
from app.services.context import Tx
from app.services.errors import AuthorRole, Forbidden, Invalid, NotFound
from app.services.paging import Window

FRONTEND_LIFETIME = timedelta(hours=1)

_SELECT = f"""
    SELECT id, role, {people.email_of("tokens.person")} AS email, created_at, expires_at, revoked_at
    FROM tokens WHERE round_id = $1
"""
_IS_AUTHOR = """
    EXISTS (SELECT FROM submissions
            WHERE round_id = $1 AND author_ids @> ARRAY[{}] AND NOT withdrawn)
"""

Holder = tuple[int | None, str | None, str | None]
"""A person's number, address and name."""


async def issue(tx: Tx, request: NewToken) -> IssuedToken:
    expires_at = request.expires_at
    if tx.caller.role == "frontend":
        if request.role != "reviewer":
            raise Forbidden("A frontend may obtain reviewer tokens only.")
        latest = tx.now + FRONTEND_LIFETIME
        expires_at = min(expires_at or latest, latest)

    person, author = None, False
    if request.role == "reviewer":
        person = (await people.find(tx, [request.email or ""])).get(request.email or "")
        if person is None:
            message = "A reviewer's token needs the address of a reviewer or author in the round."
            raise Invalid.at("body.email", message)
    elif request.email is not None:
        person = (await people.enrol(tx, {request.email: None}))[request.email]
        author = bool(await tx.number(f"SELECT {_IS_AUTHOR.format('$2::int')}", person))
        if author and not request.allow_author:
            raise AuthorRole
    allowed = request.allow_author and request.role != "reviewer"
    [token] = await _mint(tx, request.role, [(person, request.email, None)], expires_at, allowed)
    return token


async def issue_for_all(tx: Tx, request: NewReviewerTokens) -> list[IssuedToken]:
    """A new token for each person who holds a seat. Their earlier ones stay valid."""
    rows = await tx.rows(
        """
        SELECT id, email, name FROM people
        WHERE round_id = $1 AND email IS NOT NULL AND id IN (
            SELECT person FROM seats WHERE round_id = $1
            UNION SELECT unnest(author_ids) FROM submissions WHERE round_id = $1 AND $2
        )
        ORDER BY id
        """,
        request.include_authors,
    )
    holders = [(person, email, name) for person, email, name in rows]
    return await _mint(tx, "reviewer", holders, request.expires_at, False)


async def _mint(
    tx: Tx, role: RoundRole, holders: Sequence[Holder], expires_at: datetime | None, allowed: bool
) -> list[IssuedToken]:
    if expires_at is not None and expires_at <= tx.now:
        raise Invalid.at("body.expires_at", "That time is past.")
    last = await tx.number("SELECT max(id) FROM tokens WHERE round_id = $1")
    issued = [
        IssuedToken(
            id=number, token=new_token(), role=role, email=email, name=name, expires_at=expires_at
        )
        for number, (_, email, name) in enumerate(holders, last + 1)
    ]
    owners = [(token.id, holder[0]) for token, holder in zip(issued, holders, strict=True)]
    await copy(
        tx.conn,
        "tokens",
        "round_id id person hash role author_allowed created_at expires_at",
        (
            (tx.round.id, *owner, token_hash(token.token), role, allowed, tx.now, expires_at)
            for token, owner in zip(issued, owners, strict=True)
        ),
    )
    await refresh_statistics(tx.conn, len(issued), "tokens")
    if issued:
        tx.log(events.TokensIssued(role, owners, allowed))
    return issued


async def held_by_authors(tx: Tx) -> list[tuple[int, str | None]]:
    """Live tokens that see more than a reviewer's, whose holder became an author afterwards."""
    rows = await tx.rows(
        f"""
        {_SELECT} AND role <> 'reviewer' AND NOT author_allowed AND person IS NOT NULL
        AND revoked_at IS NULL AND coalesce(expires_at > $2, true)
        AND {_IS_AUTHOR.format("tokens.person")}
        """,
        tx.now,
    )
    return [(row["id"], row["email"]) for row in rows]


async def list_all(tx: Tx, window: Window) -> Page[Token]:
    rows = await tx.rows(f"{_SELECT} AND id > $2 ORDER BY id LIMIT $3", window.after, window.fetch)
    return window.page(rows, lambda row: Token(**row), lambda row: row["id"])


async def set_expiry(tx: Tx, token: int, expires_at: datetime | None) -> Token:
    if (await _get(tx, token)).expires_at != expires_at:
        query = "UPDATE tokens SET expires_at = $3 WHERE round_id = $1 AND id = $2"
        await tx.run(query, token, expires_at)
        tx.log(events.TokenExpirySet(token, optional_timestamp(expires_at)))
    return await _get(tx, token)


async def revoke(tx: Tx, token: int) -> None:
    if (await _get(tx, token)).revoked_at is None:
        query = "UPDATE tokens SET revoked_at = $3 WHERE round_id = $1 AND id = $2"
        await tx.run(query, token, tx.now)
        tx.log(events.TokenRevoked(token))


async def _get(tx: Tx, token: int) -> Token:
    row = await tx.row(f"{_SELECT} AND id = $2", token)
    if row is None:
        raise NotFound(f"The round has no token {token}.")
    return Token(**row)
