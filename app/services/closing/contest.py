"""Store and show what came of the prediction contest: its heats, and every seat's agreement."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from sqlalchemy import select

from app.audit.tally import RoundSnapshot
from app.db.expressions import in_round
from app.db.tables import Records, Seats
from app.mechanism.contest import Contest
from app.mechanism.decision import TicketEffect
from app.schemas.closing.contest import Heat, HeatSeat, MyContest, MyHeat, SeatAgreement
from app.schemas.fields import Page
from app.services import records
from app.services.closing import contest_wording
from app.services.context import Transaction
from app.services.paging import PageRequest, fetch_page
from app.services.setup import seats


class _Scores(msgspec.Struct):
    """All seats' scores, in the order of the seats' pseudonyms."""

    agreement: list[int | None]
    alike: list[int]
    opposite: list[int]
    heat: list[int | None]
    """The index of the seat's heat, if it was drawn for one."""
    winners: list[int | None]
    """One for each heat."""


async def store(
    tx: Transaction, snapshot: RoundSnapshot, contest: Contest, effects: Sequence[TicketEffect]
) -> None:
    """Store the heats in real ids, and all seats' scores. The bundles hold neither."""
    heats, agreement = contest.heats.tolist(), contest.agreement_or_none

    def described(members: list[int], winner: int | None, effect: TicketEffect) -> object:
        seat = None if winner is None else snapshot.seats[winner]
        return Heat(
            seats=[HeatSeat(seat=snapshot.seats[at].id, agreement=agreement[at]) for at in members],
            winner=seat.id if seat else None,
            submission=seat.backs if seat else None,
            effect=effect,
        ).model_dump(mode="json")

    heat_of = {seat: at for at, members in enumerate(heats) for seat in members}
    scores = _Scores(
        agreement=agreement,
        alike=contest.scores.alike.tolist(),
        opposite=contest.scores.opposite.tolist(),
        heat=[heat_of.get(seat) for seat in range(len(agreement))],
        winners=contest.winners,
    )
    await records.store(tx, "announced_heats", map(described, heats, contest.winners, effects))
    await records.store(tx, "agreements", [scores])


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
        )

    query = select(Seats.id.label("seat"), seats.HOLDER_EMAIL, Seats.submission, Seats.pseudonym)
    return await fetch_page(tx, item, query.where(in_round(Seats)), Seats.id, paging)


async def feedback_for(tx: Transaction, backs: Mapping[int, str | None]) -> dict[int, MyContest]:
    """Return what the holder of some seats may know, or nothing if the round had no contest.

    `backs` maps each seat's pseudonym to the submission that it backs, and so keys the answer.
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
        )
        could_be_drawn = backs[seat] is not None and tx.round.terms.lottery_slots > 0
        mine.summary = contest_wording.summary_of(mine, could_be_drawn)
        return mine

    return {seat: feedback(seat) for seat in backs}
