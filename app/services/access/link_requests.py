"""Limit the links that are asked for during a call. This module owns the writes to `link_requests`.

A refusal rests only on what the requester's own source has asked for, or on the round's total. If
it told of others' requests for an address, it would show who means to submit.
"""

import hmac
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import delete, func, select
from sqlalchemy.ext.asyncio import AsyncConnection

from app.db import bulk
from app.db.expressions import NOW, in_round, is_one_of
from app.db.tables import LinkRequests
from app.schemas import limits
from app.services.context import Transaction
from app.services.errors import RateLimited

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)


class LinkRequest(NamedTuple):
    address: str
    source: str


class _Counted(NamedTuple):
    address: bytes
    source: bytes
    created_at: datetime


async def count_in(tx: Transaction, requests: Sequence[LinkRequest]) -> list[bool | RateLimited]:
    """Say of each request whether it gets a link, or how it is refused. Those that do are kept."""
    asked = [_Counted(_tag(tx, one.address), _tag(tx, one.source), tx.now) for one in requests]
    of_the_day = in_round(LinkRequests) & (LinkRequests.created_at > tx.now - _DAY)
    related = select(LinkRequests.address, LinkRequests.source, LinkRequests.created_at).where(
        of_the_day,
        is_one_of(LinkRequests.address, {one.address for one in asked})
        | is_one_of(LinkRequests.source, {one.source for one in asked}),
    )
    tally = _Tally(tx, total=await tx.value(select(func.count()).where(of_the_day)))
    for earlier in await tx.all(_Counted, related):
        tally.note(earlier)

    verdicts = list(map(tally.judge, asked))
    await bulk.copy(
        tx.conn,
        LinkRequests,
        [LinkRequests.round_id, LinkRequests.address, LinkRequests.source, LinkRequests.created_at],
        (
            (tx.round.id, *one)
            for one, verdict in zip(asked, verdicts, strict=True)
            if not isinstance(verdict, RateLimited)
        ),
    )
    return verdicts


async def remove_old(conn: AsyncConnection) -> None:
    a_day_ago = select(NOW - _DAY).scalar_subquery()
    await conn.execute(delete(LinkRequests).where(LinkRequests.created_at <= a_day_ago))


def _tag(tx: Transaction, text: str) -> bytes:
    return hmac.digest(tx.round.pepper, f"link request\n{text}".encode(), "sha256")[:16]


class _Tally:
    def __init__(self, tx: Transaction, total: int) -> None:
        self._an_hour_ago, self._total = tx.now - _HOUR, total
        self._limits_sources = tx.caller.service.config.rate_limit > 0
        self._by_address: Counter[bytes] = Counter()
        self._by_source: Counter[bytes] = Counter()
        self._by_both_this_hour: Counter[tuple[bytes, bytes]] = Counter()

    def note(self, request: _Counted) -> None:
        self._by_address[request.address] += 1
        self._by_source[request.source] += 1
        if request.created_at > self._an_hour_ago:
            self._by_both_this_hour[request.address, request.source] += 1

    def judge(self, request: _Counted) -> bool | RateLimited:
        if reason := self._reason_to_refuse(request):
            return RateLimited(reason, retry_after=int(_HOUR.total_seconds()))
        self.note(request)
        self._total += 1
        return self._by_address[request.address] <= limits.LINKS_A_DAY_FOR_AN_ADDRESS

    def _reason_to_refuse(self, request: _Counted) -> str | None:
        most = limits.LINKS_AN_HOUR_FOR_AN_ADDRESS_FROM_A_SOURCE
        if self._by_both_this_hour[request.address, request.source] >= most:
            return (
                f"You have asked for {most} links to this address within an hour. Any of them "
                "works, so look in its inbox and spam folder, or ask again later."
            )
        most = limits.LINKS_A_DAY_FROM_A_SOURCE
        if self._limits_sources and self._by_source[request.source] >= most:
            return (
                f"Your network has asked for {most:,} links within a day, which is the most. Try "
                "from another, such as your phone's."
            )
        if self._total >= limits.LINKS_A_DAY_IN_A_ROUND:
            return (
                "This call has had too many requests for links today. Earlier links still work. "
                "Try again later, or write to the chair."
            )
        return None
