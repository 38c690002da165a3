"""Store and show what came of the prediction contest: its heats, and every seat's agreement."""

import asyncio
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import select

from app.audit.tally import RoundSnapshot
from app.db.expressions import in_round
from app.db.tables import Records, Seats
from app.mechanism.contest import Contest
from app.mechanism.decision import TicketEffect
from app.schemas.closing.contest import (
    ContestPart,
    Heat,
    HeatSeat,
    MyContest,
    MyHeat,
    SeatAgreement,
)
from app.schemas.fields import Page
from app.services import records
from app.services.closing import contest_wording
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page
from app.services.setup import seats

_Parts = list[tuple[int, ContestPart]]
"""The boards on which a seat was scored or had its tie-break, and which of the two."""


class _Scores(msgspec.Struct):
    """All seats' scores, in the order of the seats' pseudonyms."""

    agreement: list[int | None]
    alike: list[int]
    opposite: list[int]
    heat: list[int | None]
    """The index of the seat's heat, if it was drawn for one."""
    winners: list[int | None]
    """One for each heat."""
    full: list[int | None] | None = None
    """The full agreements, under level scoring."""

    def full_of(self, seat: int) -> int | None:
        return self.full[seat] if self.full else None


async def store(
    tx: Transaction, snapshot: RoundSnapshot, contest: Contest, effects: Sequence[TicketEffect]
) -> None:
    """Store the heats in real ids, and all seats' scores. The bundles hold neither."""
    heats, is_level = contest.heats.tolist(), tx.round.terms.is_level
    heat_of = {seat: at for at, members in enumerate(heats) for seat in members}
    scores = _Scores(
        agreement=contest.or_none(contest.scores),
        alike=contest.scores.alike.tolist(),
        opposite=contest.scores.opposite.tolist(),
        heat=[heat_of.get(seat) for seat in range(len(snapshot.seats))],
        winners=contest.winners,
        full=contest.or_none(contest.tie_breaks) if is_level else None,
    )

    def member(at: int) -> HeatSeat:
        seat = snapshot.seats[at].id
        return HeatSeat(
            seat=seat, agreement=scores.agreement[at], full_agreement=scores.full_of(at)
        )

    def described(members: list[int], winner: int | None, effect: TicketEffect) -> object:
        seat = None if winner is None else snapshot.seats[winner]
        return Heat(
            seats=list(map(member, members)),
            winner=seat.id if seat else None,
            submission=seat.backs if seat else None,
            effect=effect,
        ).model_dump(mode="json")

    await records.store(tx, "announced_heats", map(described, heats, contest.winners, effects))
    await records.store(tx, "agreements", [scores])
    if is_level:
        await records.store(tx, "contest_parts", await asyncio.to_thread(_parts, contest))


def _parts(contest: Contest) -> list[_Parts]:
    parts: list[_Parts] = [[] for _ in contest.has_ballot]
    used = contest.tie_breaks.judged
    columns = (contest.seat[used], np.nonzero(used)[0], contest.scores.judged[used])
    for seat, board, is_core in zip(*(column.tolist() for column in columns), strict=True):
        parts[seat].append((board, "scored" if is_core else "tie_break"))
    return parts


async def parts_for(tx: Transaction, seats: Iterable[int]) -> dict[int, dict[int, ContestPart]]:
    """Map some seats' pseudonyms to their `_Parts`. It is empty unless the scoring was level."""
    if not tx.round.terms.is_level:
        return {}
    stored = await records.load(tx, "contest_parts", seats, _Parts)
    return {seat: dict(parts) for seat, parts in stored.items()}


async def list_heats(tx: Transaction, paging: PageRequest) -> Page[Heat]:
    def heat(body: bytes) -> Heat:
        return Heat.model_validate_json(body)

    tx.require_state("closed")
    bodies = select(Records.body).where(in_round(Records), Records.section == "announced_heats")
    return await fetch_page(tx, heat, bodies, Records.position, paging)


async def list_agreements(tx: Transaction, paging: PageRequest) -> Page[SeatAgreement]:
    tx.require_state("closed")
    if not tx.round.terms.has_heats:
        return Page(items=[], next=None)
    scores = await records.load_one(tx, "agreements", _Scores)

    def item(
        seat: int, reviewer: str | None, submission: str | None, pseudonym: int
    ) -> SeatAgreement:
        heat = scores.heat[pseudonym]
        return SeatAgreement(
            seat=seat,
            reviewer=reviewer,
            submission=submission,
            agreement=scores.agreement[pseudonym],
            pairs_alike=scores.alike[pseudonym],
            pairs_opposite=scores.opposite[pseudonym],
            heat=None if heat is None else heat + 1,
            won=heat is not None and scores.winners[heat] == pseudonym,
            full_agreement=scores.full_of(pseudonym),
        )

    query = select(Seats.id.label("seat"), seats.HOLDER_EMAIL, Seats.submission, Seats.pseudonym)
    return await fetch_page(tx, item, query.where(in_round(Seats)), Seats.id, paging)


async def feedback_for(
    tx: Transaction,
    backs: Mapping[int, str | None],
    parts: Mapping[int, Mapping[int, ContestPart]],
) -> dict[int, MyContest]:
    """Return what the holder of some seats may know, or nothing if the round had no contest.

    `backs` maps each seat's pseudonym to the submission that it backs, and so keys the answer.
    `parts` come from `parts_for`.
    """
    if not tx.round.terms.has_heats:
        return {}
    scores = await records.load_one(tx, "agreements", _Scores)
    drawn = [at for seat in backs if (at := scores.heat[seat]) is not None]
    heats = await records.load(tx, "announced_heats", drawn, dict[str, Any])
    delivered = sorted(agreement for agreement in scores.agreement if agreement is not None)

    def my_heat(seat: int) -> MyHeat | None:
        if (at := scores.heat[seat]) is None:
            return None
        heat, winner = Heat.model_validate(heats[at]), scores.winners[at]
        return MyHeat(
            size=len(heat.seats),
            best_agreement=None if winner is None else scores.agreement[winner],
            won=winner == seat,
            effect=heat.effect if winner == seat else None,
        )

    def is_short(seat: int) -> bool:
        """Say whether level scoring had fewer of its reviews to go by than of the others'."""
        terms = tx.round.terms
        pool = terms.submissions * terms.reviews_per_submission // len(scores.agreement)
        return seat in parts and len(parts[seat]) < pool - 1

    def feedback(seat: int) -> MyContest:
        agreement, others = scores.agreement[seat], len(delivered) - 1
        is_comparable = agreement is not None and others > 0
        mine = MyContest(
            summary="",
            agreement=agreement,
            pairs_alike=scores.alike[seat],
            pairs_opposite=scores.opposite[seat],
            better_than=bisect_left(delivered, agreement or 0) / others if is_comparable else None,
            heat=my_heat(seat),
            full_agreement=scores.full_of(seat),
        )
        could_be_drawn = backs[seat] is not None and tx.round.terms.lottery_slots > 0
        mine.summary = contest_wording.summary_of(mine, could_be_drawn, is_short(seat))
        return mine

    return {seat: feedback(seat) for seat in backs}
