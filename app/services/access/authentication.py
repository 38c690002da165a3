"""Turn a bearer token into a caller, and check the caller's role and round."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from sqlalchemy import BindParameter, bindparam, exists, literal, null, select, union_all

from app.db import connections
from app.db.expressions import NOW, is_one_of
from app.db.queries import bind_rows
from app.db.tables import GuestLinks, Tokens
from app.schemas.access.tokens import Role, RoundRole
from app.services.context import Caller, Guest, Service
from app.services.errors import Forbidden, NotFound
from app.services.token_status import SELECT_STATUS, TokenStatus

GUESSABLE_LENGTH = 20
"""Only an admin token, which the operator may choose, can be shorter than this."""

_ROUND_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")

_HASHES: BindParameter[list[bytes]] = bindparam("hashes")
_FIND = union_all(
    SELECT_STATUS.add_columns(Tokens.hash, Tokens.round_id, Tokens.role, Tokens.person)
    .add_columns(null().label("guest"), NOW.label("read_at"))
    .where(is_one_of(Tokens.hash, _HASHES)),
    select(null(), null(), GuestLinks.expires_at, GuestLinks.hash, GuestLinks.round_id)
    .add_columns(literal("reviewer"), null(), GuestLinks.email, NOW)
    .where(is_one_of(GuestLinks.hash, _HASHES), ~exists().where(Tokens.hash == GuestLinks.hash)),
)
"""Selects tokens, and the guests' links that have not become tokens."""


@dataclass(frozen=True)
class _StoredToken(TokenStatus):
    hash: bytes
    round_id: str
    role: RoundRole
    person: int | None
    guest: str | None
    read_at: datetime


def new_token() -> str:
    return f"pbts_{secrets.token_urlsafe(32)}"


def token_hash(token: str) -> bytes:
    """Hash a token for storing. 256 random bits can't be guessed, so a fast hash is enough."""
    return hashlib.sha256(token.encode()).digest()


async def identify(service: Service, token: str) -> Caller | None:
    """Return the token's holder, or None for an unknown token. The admin has no round yet."""
    hash_ = token_hash(token)
    # The admin's token is looked up too, so that its timing gives nothing away.
    stored = await service.batcher.submit("tokens", hash_, partial(_find_all, service))
    if hmac.compare_digest(hash_, service.admin_token_hash):
        return Caller(service, round_id="", role="admin")
    if stored is None:
        return None
    stored.require_live(stored.read_at)
    if stored.guest is not None:
        return Caller(service, stored.round_id, stored.role, guest=Guest(stored.guest, hash_))
    return Caller(service, stored.round_id, stored.role, stored.id, stored.person)


async def _find_all(service: Service, hashes: list[bytes]) -> list[_StoredToken | None]:
    async with connections.quick_query(service.engine) as conn:
        result = await conn.execute(_FIND, {"hashes": hashes})
    found = {token.hash: token for token in bind_rows(_StoredToken, result)}
    return [found.get(hash_) for hash_ in hashes]


def authorize(caller: Caller, roles: Collection[Role], round_id: str | None) -> Caller:
    """Refuse a caller of another round or role. The admin is returned as acting on this round."""
    if round_id is not None and caller.role != "admin" and caller.round_id != round_id:
        raise Forbidden("This token belongs to another round.")
    if caller.role not in roles:
        raise Forbidden(f"This needs the role {' or '.join(roles)}, not {caller.role}.")
    if round_id is not None and caller.role == "admin":
        return Caller(caller.service, checked_round_id(round_id), "admin")
    return caller


def checked_round_id(round_id: str) -> str:
    """Return the id if it is a UUID. Anything else names no round, and would trouble Postgres."""
    if not _ROUND_ID.fullmatch(round_id):
        raise NotFound("There is no such round.")
    return round_id
