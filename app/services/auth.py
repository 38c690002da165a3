"""From a bearer token to a caller."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Collection

from app.db.pool import fetch_promptly
from app.schemas.tokens import Role
from app.services.context import Caller, Service
from app.services.errors import Forbidden, NotFound, Unauthenticated

GUESSABLE_LENGTH = 20
"""Only an admin token, which the operator may choose, can be shorter than this."""

_ROUND_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_FIND = """
    SELECT round_id::text, id, role, person, revoked_at IS NOT NULL AS revoked,
           expires_at <= peerbts_now() AS expired
    FROM tokens WHERE hash = $1
"""


def new_token() -> str:
    return f"pbts_{secrets.token_urlsafe(32)}"


def token_hash(token: str) -> bytes:
    """256 random bits can't be guessed, so a fast hash is enough."""
    return hashlib.sha256(token.encode()).digest()


async def identify(service: Service, token: str) -> Caller | None:
    """The token's holder, if it has one, in the token's own round. An admin has no round."""
    digest = token_hash(token)
    row = await fetch_promptly(service.pool, _FIND, digest)
    if hmac.compare_digest(digest, service.admin_hash):
        return Caller(service, "", "admin")
    if row is None:
        return None
    if row["revoked"] or row["expired"]:
        state = "was revoked" if row["revoked"] else "has expired"
        raise Unauthenticated(f"This token {state}. Ask the organizer for a new one.")
    return Caller(service, row["round_id"], row["role"], row["id"], row["person"])


def admit(caller: Caller, roles: Collection[Role], round_id: str | None) -> Caller:
    if round_id is not None and caller.role != "admin" and caller.round_id != round_id:
        raise Forbidden("This token belongs to another round.")
    if caller.role not in roles:
        raise Forbidden(f"This needs the role {' or '.join(roles)}, not {caller.role}.")
    if round_id is not None and caller.role == "admin":
        return Caller(caller.service, checked_round_id(round_id), "admin")
    return caller


def checked_round_id(round_id: str) -> str:
    if not _ROUND_ID.fullmatch(round_id):
        raise NotFound("There is no such round.")
    return round_id
