"""Issue, list, expire and revoke a round's tokens. This module owns the writes to `tokens`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import (
    ColumnElement,
    Exists,
    SQLColumnExpression,
    and_,
    delete,
    exists,
    func,
    insert,
    or_,
    select,
    union,
    update,
)
from sqlalchemy.dialects.postgresql import array

from app.audit import events
from app.audit.canonical import optional_timestamp
from app.db import bulk
from app.db.expressions import THIS_ROUND, in_round, is_one_of
from app.db.tables import People, Seats, Submissions, Tokens
from app.schemas.access.tokens import IssuedToken, NewReviewerTokens, NewToken, RoundRole, Token
from app.schemas.fields import Page
from app.services.access import guest_links, people
from app.services.access.authentication import new_token, token_hash
from app.services.context import Mailer, Transaction
from app.services.errors import AuthorRole, Forbidden, Invalid, NotFound
from app.services.paging import PageRequest, fetch_page
from app.services.token_status import SELECT_STATUS, TokenStatus

FRONTEND_LIFETIME = timedelta(hours=1)
"""The longest life of a token that a frontend obtains for a reviewer."""

_ACT_AS_REVIEWERS = ("reviewer", "frontend")

_SELECT = select(
    Tokens.id,
    Tokens.role,
    people.email_of(Tokens.person).label("email"),
    Tokens.created_at,
    Tokens.expires_at,
    Tokens.revoked_at,
).where(in_round(Tokens))
_UPDATE = update(Tokens).where(in_round(Tokens))


@dataclass(frozen=True)
class _Holder:
    """Whom a token is for. Only a reviewer's token has to name somebody."""

    person: int | None
    email: str | None
    name: str | None = None


async def issue(tx: Transaction, request: NewToken) -> IssuedToken:
    if request.role in _ACT_AS_REVIEWERS:
        _refuse_if_by_mail(tx)
    expires_at = request.expires_at
    if tx.caller.role == "frontend":
        if request.role != "reviewer":
            raise Forbidden("A frontend may obtain reviewer tokens only.")
        latest = tx.now + FRONTEND_LIFETIME
        expires_at = min(expires_at or latest, latest)

    holder = _Holder(await _person_for(tx, request), request.email)
    author_allowed = request.allow_author and request.role != "reviewer"
    [token] = await _store_new(tx, request.role, [holder], expires_at, author_allowed)
    return token


async def _person_for(tx: Transaction, request: NewToken) -> int | None:
    """Find the person that the token is for, and check that they may have its role."""
    if request.role == "reviewer":
        person = await people.find_one(tx, request.email)
        if person is None and request.email and tx.call_is_open:
            person = await people.find_or_admit(tx, request.email)
        if person is None:
            message = "A reviewer's link needs the address of a reviewer or author in the round."
            raise Invalid.at("body.email", message)
        return person
    if request.email is None:
        return None
    person = await people.find_or_add_one(tx, request.email)
    if not request.allow_author and await tx.value(select(_is_author(person))):
        raise AuthorRole
    return person


def _is_author(person: int | SQLColumnExpression[int | None]) -> Exists:
    return exists().where(
        in_round(Submissions),
        Submissions.author_ids.contains(array([person])),
        ~Submissions.withdrawn,
    )


async def issue_for_all_reviewers(tx: Transaction, request: NewReviewerTokens) -> list[IssuedToken]:
    """Issue a new token for each person who holds a seat. Their earlier ones stay valid."""
    _refuse_if_by_mail(tx)
    wanted = [select(Seats.person).where(in_round(Seats))]
    if request.include_authors:
        wanted.append(select(func.unnest(Submissions.author_ids)).where(in_round(Submissions)))
    query = (
        select(People.id.label("person"), People.email, People.name)
        .where(in_round(People), People.email.is_not(None), People.id.in_(union(*wanted)))
        .order_by(People.id)
    )
    holders = await tx.all(_Holder, query)
    return await _store_new(tx, "reviewer", holders, request.expires_at, author_allowed=False)


async def issue_for_links(tx: Transaction, persons: Sequence[int]) -> list[IssuedToken]:
    """Make a reviewer's token for each person, for a message that is about to be sent."""
    holders = [_Holder(person, email=None) for person in persons]
    return await _store_new(tx, "reviewer", holders, None, author_allowed=False) if holders else []


async def adopt_link(tx: Transaction, person: int, link_hash: bytes) -> int:
    """Make a guest's link the person's token, unless another request just has. Return its id."""
    if adopted := await tx.first(TokenStatus, SELECT_STATUS.where(Tokens.hash == link_hash)):
        adopted.require_live(tx.now)
        return adopted.id
    id_ = await tx.highest(Tokens, Tokens.id) + 1
    row = {
        Tokens.round_id: THIS_ROUND,
        Tokens.id: id_,
        Tokens.hash: link_hash,
        Tokens.role: "reviewer",
        Tokens.person: person,
        Tokens.author_allowed: False,
        Tokens.created_at: tx.now,
    }
    await tx.execute(insert(Tokens).values(row))
    issued = events.TokensIssued("reviewer", [(id_, person)], author_allowed=False)
    tx.log(issued, by=Mailer(tx.caller.service, tx.round.id, "admin"))
    return id_


def _refuse_if_by_mail(tx: Transaction) -> None:
    if tx.round.settings.access == "mail":
        raise Forbidden(
            "Only the service hands out this round's reviewers' links. Invite them by mail.",
            hint="POST an invitation to `mailings`. Under `access: mail` there are no frontends.",
        )


async def _store_new(
    tx: Transaction,
    role: RoundRole,
    holders: Sequence[_Holder],
    expires_at: datetime | None,
    author_allowed: bool,
) -> list[IssuedToken]:
    """Make a token for each holder, store its hash, and log them all as one event."""
    if expires_at is not None and expires_at <= tx.now:
        raise Invalid.at("body.expires_at", "That time is past.")
    last = await tx.highest(Tokens, Tokens.id)
    by_id = dict(enumerate(holders, last + 1))
    issued = [
        IssuedToken(
            id=id_,
            token=new_token(),
            role=role,
            email=holder.email,
            name=holder.name,
            expires_at=expires_at,
        )
        for id_, holder in by_id.items()
    ]
    common = {
        Tokens.round_id: tx.round.id,
        Tokens.role: role,
        Tokens.author_allowed: author_allowed,
        Tokens.created_at: tx.now,
        Tokens.expires_at: expires_at,
    }
    await bulk.copy(
        tx.conn,
        Tokens,
        [Tokens.id, Tokens.person, Tokens.hash, *common],
        ((new.id, by_id[new.id].person, token_hash(new.token), *common.values()) for new in issued),
    )
    await bulk.refresh_statistics(tx.conn, Tokens, len(issued))
    if issued:
        ids_and_people = [(id_, holder.person) for id_, holder in by_id.items()]
        tx.log(events.TokensIssued(role, ids_and_people, author_allowed))
    return issued


async def held_by_authors(tx: Transaction) -> list[Token]:
    """List the live tokens that see more than a reviewer's, whose holder became an author later."""
    is_live = or_(Tokens.expires_at.is_(None), Tokens.expires_at > tx.now)
    return await tx.all(Token, _SELECT.where(_is_too_wide_for_its_holder(), is_live))


def _is_too_wide_for_its_holder() -> ColumnElement[bool]:
    return and_(
        Tokens.role != "reviewer",
        ~Tokens.author_allowed,
        Tokens.person.is_not(None),
        Tokens.revoked_at.is_(None),
        _is_author(Tokens.person),
    )


async def list_all(
    tx: Transaction,
    paging: PageRequest,
    role: RoundRole | None,
    address: str | None,
    since: datetime | None,
) -> Page[Token]:
    query = _SELECT
    if role is not None:
        query = query.where(Tokens.role == role)
    if address is not None:
        query = query.where(await people.is_person(tx, Tokens.person, address))
    if since is not None:
        query = query.where(Tokens.created_at >= since)
    return await fetch_page(tx, Token, query, Tokens.id, paging)


async def set_expiry(tx: Transaction, token_id: int, expires_at: datetime | None) -> Token:
    token = await _get(tx, token_id)
    if token.expires_at != expires_at:
        await _refuse_more_time_for_an_author(tx, token, expires_at)
        token.expires_at = expires_at
        await tx.execute(
            _UPDATE.where(Tokens.id == token_id).values({Tokens.expires_at: expires_at})
        )
        tx.log(events.TokenExpirySet(token_id, optional_timestamp(expires_at)))
    return token


async def _refuse_more_time_for_an_author(
    tx: Transaction, token: Token, expires_at: datetime | None
) -> None:
    """Refuse to prolong or revive a token that could not be issued now. The opening lets an
    expired token pass, so its holder may have become an author since."""
    if token.expires_at is None:
        return
    gains_time = expires_at is None or expires_at > max(token.expires_at, tx.now)
    too_wide = exists().where(
        in_round(Tokens), Tokens.id == token.id, _is_too_wide_for_its_holder()
    )
    if gains_time and await tx.value(select(too_wide)):
        raise AuthorRole(
            f"{token.email} has become an author in this round, so their access gets no more "
            "time. If they should have it all the same, give it anew, which is logged.",
            hint="Issue a new token with `allow_author: true`.",
        )


async def revoke(tx: Transaction, token_id: int) -> None:
    """Revoke the token. Links that its holder asked for and never used go too, since the organizer
    can't list those."""
    token = await _get(tx, token_id)
    await guest_links.remove_all_for(tx, filter(None, [token.email]))
    await revoke_all(tx, [token_id])


async def revoke_all(tx: Transaction, token_ids: Iterable[int]) -> None:
    log_revocations(tx, await _revoke(tx, is_one_of(Tokens.id, token_ids)))


async def revoke_all_of(
    tx: Transaction, holders: Iterable[int], *, only_as_reviewers: bool = False
) -> list[int]:
    """Revoke these people's tokens, and return the tokens' ids for the caller to log."""
    theirs = is_one_of(Tokens.person, holders)
    return await _revoke(tx, theirs & (Tokens.role == "reviewer") if only_as_reviewers else theirs)


async def revoke_handed_out(tx: Transaction) -> None:
    """Revoke every token with which its holder could act as a reviewer."""
    log_revocations(tx, await _revoke(tx, is_one_of(Tokens.role, _ACT_AS_REVIEWERS)))


async def _revoke(tx: Transaction, which: ColumnElement[bool]) -> list[int]:
    live = _UPDATE.where(which, Tokens.revoked_at.is_(None))
    return sorted(await tx.values(live.values({Tokens.revoked_at: tx.now}).returning(Tokens.id)))


def log_revocations(tx: Transaction, token_ids: Iterable[int]) -> None:
    for token_id in token_ids:
        tx.log(events.TokenRevoked(token_id))


async def remove_all(tx: Transaction) -> None:
    await tx.execute(delete(Tokens).where(in_round(Tokens)))


async def merge_people(tx: Transaction, merges: people.Merges) -> None:
    await tx.execute(people.replace_merged(Tokens, Tokens.person, merges))


async def _get(tx: Transaction, token_id: int) -> Token:
    token = await tx.first(Token, _SELECT.where(Tokens.id == token_id))
    if token is None:
        raise NotFound(f"The round has no token {token_id}.")
    return token
